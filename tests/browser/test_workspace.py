from xml.etree import ElementTree

from playwright.sync_api import expect

from seiscore.io.workspace import parse_workspace

PICKS = "distance,time\n50,9\n100,17\n200,31\n"


def test_work_outlasts_a_lost_connection_and_travels_by_link_and_file(new_tab):
    owner = new_tab().open("rays")
    owner.set_number("Source depth", 21)
    owner.wait_for_source("rays.source", "data.y[0] == 21")
    answer = owner.text("answer").inner_text()
    owner.page.get_by_role("button", name="Copy link").click()
    link = owner.page.get_by_role("textbox", name="Link to this view")
    expect(link).to_be_visible()
    address = link.input_value()

    figure = ElementTree.fromstring(owner.download("SVG"))
    assert "Travel time T(x)" in figure.itertext()
    report = owner.download("Report").decode()
    assert answer in report
    assert "<td>Source depth</td><td>21 km</td>" in report
    assert 'src="data:image/png' in report

    owner.upload("<i>mine</i>.csv", PICKS, which=1)
    owner.wait_for_source("time.picks", "data.x.length == 3")
    with owner.page.expect_navigation():
        owner.drop_connection()
    owner.wait_until_drawn().wait_for_source("time.picks", "data.x.length == 3")
    expect(owner.number_box("Source depth")).to_have_value("21")
    saved = owner.open("workspace").download("Save")
    assert list(parse_workspace(saved, "saved").surveys) == ["<i>mine</i>.csv"]

    other = new_tab().open(address.rpartition("/")[2])
    expect(other.text("answer")).to_have_text(answer)
    expect(other.open("workspace").text("answer")).not_to_contain_text("mine")
    other.upload("saved.seiscore", saved)
    expect(other.page.locator(".tabulator-cell", has_text="<i>mine</i>.csv").first).to_be_visible()

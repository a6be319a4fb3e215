from playwright.sync_api import expect

from dashboard.routes import ROUTES
from tests.browser.driver import Tab

PICKS = "offset_m,time_ms\n5,12\n10,22\n20,31\n40,40\n"


def test_home_leads_to_every_page_by_its_question(tab):
    cards = tab.open().page.locator("a.card")
    for route in ROUTES:
        expect(cards.filter(has_text=route.question)).to_have_attribute("href", route.name)
    cards.first.click()
    expect(tab.text("question")).to_have_text(ROUTES[0].question)
    expect(tab.wait_until_drawn().text("answer")).to_be_in_viewport(ratio=1)


def test_the_server_is_also_reached_as_localhost(browser, server):
    tab = Tab(browser, server.url.replace("127.0.0.1", "localhost")).open()
    tab.page.get_by_role("button", name="All pages").click()
    expect(tab.page.locator("#pages").get_by_text("Model and rays")).to_be_visible()
    tab.close()
    assert tab.problems == []


def test_picks_and_theme_follow_their_visitor_and_no_other(new_tab):
    owner = new_tab().open("rays")
    owner.upload("mine.csv", PICKS, which=1)
    owner.wait_for_source("time.picks", "data.x.length == 4")
    owner.page.get_by_role("button", name="Toggle theme").click()
    owner.page.wait_for_function("document.cookie.includes('theme=dark')")
    owner.open("rays").wait_for_source("time.picks", "data.x.length == 4")
    expect(owner.page.locator(".mui-dark").first).to_be_attached()

    other = new_tab().open("rays")
    expect(other.text("answer")).to_contain_text("At 300 km")
    expect(other.text("answer")).not_to_contain_text("picks")
    expect(other.page.locator(".mui-dark")).to_have_count(0)

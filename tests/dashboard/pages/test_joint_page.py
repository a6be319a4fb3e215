import pytest

from dashboard.pages.joint import JointPage
from seiscore.examples.joint import JOINT_EXAMPLES
from seiscore.io.section_picks import format_section_picks


@pytest.fixture
def page():
    opened = JointPage(max_iterations=5)
    _ = opened.sidebar, opened.main
    return opened


def test_it_opens_on_the_trade_off_between_depth_and_time(page):
    assert "trades with origin time" in page.sentence()
    assert "depth 1 trades off with time 1" in page.resolution.caption.object
    assert page.live["resolution"].figure.title.split(" resolved")[0] in page.result.summary()
    assert page.result.misfit < page.result.rival.misfit


def test_without_damping_unresolved_unknowns_are_marked(page):
    page.param.update(damping=0.0, race=False)
    figure = page.live["resolution"].figure
    assert int(figure.title.split()[0]) < 10 and "depth 1 ?" in figure.yticks.values()
    assert f"resolve {figure.title.removesuffix(' resolved')} unknowns" in page.sentence()


def test_a_dragged_event_is_found_again_and_survives_a_link(page):
    page.param.update(free=("x", "depth", "time"), race=False)
    stars = page.live["section"].marks("events").source
    stars.data = dict(stars.data, y=[11.6, 12.2, 12.0, 3.0, 99.0])
    assert list(stars.data["y"][3:]) == [3.0, 14.0]
    assert page.result.model.depth[3] == pytest.approx(3, abs=0.3)
    assert JointPage(link=page.link()[0]).events == page.events


def test_impossible_changes_leave_a_message_and_the_last_result(page):
    stars = page.live["section"].marks("events").source
    stars.data = {"x": [1.0], "y": [2.0]}
    assert "not added or removed" in page.messages.error.object and len(stars.data["x"]) == 5
    page.gradient_1 = -3.0
    assert "falls to zero" in page.messages.error.object and page.result.status == "out of date"


def test_picks_from_a_file_are_located(page):
    table = format_section_picks(JOINT_EXAMPLES["layered"].picks(0.01))
    page.source.read(table.encode(), "mine.csv")
    assert page.result.truth is None
    assert page.result.model.x == pytest.approx([1.6, 7.4, 12.8, 4.5, 9.8], abs=0.5)

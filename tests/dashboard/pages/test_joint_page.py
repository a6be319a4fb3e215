import pytest
from bokeh.document import Document

from dashboard.pages.joint import JointPage
from dashboard.pages.joint.section import JointSection
from seiscore.examples.joint import JOINT_EXAMPLES


@pytest.fixture
def page():
    opened = JointPage()
    opened.settings.steps.value = 5
    return opened


def test_it_opens_on_the_trade_off_between_depth_and_time():
    page = JointPage()
    assert "trades with origin time" in page.answer.object
    assert "depth 1 trades off with time 1" in page.resolution.caption.object
    first, second = page.lap.runs.values()
    assert first[-1].converged and first[-1].misfit < second[-1].misfit < 0.01


def test_a_dragged_event_is_found_again_and_survives_a_link(page):
    page.settings.free["Velocity"].value = False
    moved = dict(page.section.events.data, z=[11.6, 12.2, 12.0, 3.0, 99.0])
    page.section.events.data = moved
    assert list(page.section.events.data["z"][3:]) == [3.0, 14.0]
    assert page.fit.model.depth[3] == pytest.approx(3, abs=0.3)
    edits, dragged = page.edits(), page.settings.example
    page.settings.example = page.settings.chosen
    assert page.edits() == {}
    page.restore_edits(edits)
    assert page.settings.example == dragged


def test_impossible_changes_leave_a_message_and_the_last_result():
    page = JointPage()
    before = page.fit
    page.section.events.data = {"x": [1.0], "z": [2.0]}
    assert "not added or removed" in page.messages.error.object
    assert len(page.section.events.data["x"]) == 5
    page.settings.gradients[0].value = -3.0
    assert "falls to zero" in page.messages.error.object
    assert page.fit is before


def test_the_script_reproduces_the_solver_on_show(page, tmp_path, monkeypatch):
    page.settings.basis.value = "4 × 5 blocks"
    page.settings.known.value = ["depth 2"]
    page.settings.solver.value = "Conjugate gradients"
    (tmp_path / "picks.csv").write_text(page.downloads.files["Results"][1]()["picks.csv"])
    monkeypatch.chdir(tmp_path)
    exec(page.downloads.files["Python"][1](), names := {})
    assert names["fit"].model.vector() == pytest.approx(page.fit.model.vector(), abs=1e-4)
    assert page.fit.model.depth[1] == 12.2
    assert "Errors from the truth" in page.report().html()


def test_placing_the_events_in_a_held_document_is_not_taken_for_a_drag():
    drags, document = [], Document()
    section = JointSection(lambda *places: drags.append(places))
    document.add_root(section.figure)
    document.hold()
    section.place(JOINT_EXAMPLES["layered"])
    document.unhold()
    assert drags == []
    section.events.data = dict(section.events.data, z=[1.0] * 5)
    assert len(drags) == 1

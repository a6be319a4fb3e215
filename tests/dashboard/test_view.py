from pathlib import Path

import pytest

from dashboard import view
from dashboard.components.model_edits import with_node_added
from dashboard.pages.rays import RaysPage
from dashboard.pages.workspace import WorkspacePage
from seiscore import Picks, SeiscoreError, Workspace, read_workspace
from seiscore.io.workspace import format_workspace

SAVED = Path(__file__).parents[1] / "io" / "saved" / "format-1.seiscore"


def restored(saved):
    page = RaysPage()
    list(view.restore(page, saved))
    return page


def test_a_link_carries_the_example_its_settings_and_its_edits():
    page = RaysPage()
    page.models.load("Triplication")
    page.settings.source_depth.value = 3.0
    page.editor.edit(lambda model: with_node_added(model, 5.0, 5.6))
    other = restored(view.from_link(view.to_link(view.capture(page, ["Source depth (km)"]))))
    assert other.scene.arrivals.time.tolist() == page.scene.arrivals.time.tolist()
    assert other.messages.notice.object == ""


def test_settings_in_a_file_of_the_first_format_still_apply():
    page = restored(read_workspace(SAVED).views["rays"])
    assert (page.scene.setup.source_depth, page.messages.notice.object) == (12, "")


@pytest.mark.parametrize(
    "settings",
    [{"Picks": "Yours: theirs"}, {"Gone": 1}, {"Spherical": "yes"}, {"Source depth (km)": [1]}],
)
def test_a_setting_that_cannot_apply_is_named(settings):
    page = restored({"settings": settings, "edits": {"rows": 3}, "runs": []})
    assert next(iter(settings)) in page.messages.notice.object
    assert "the edits" in page.messages.notice.object


def test_a_cut_link_is_refused():
    code = view.to_link(view.capture(RaysPage(), []))
    with pytest.raises(SeiscoreError, match="cut short"):
        view.from_link(code[:-12])


def test_choosing_an_example_keeps_the_visitors_own_picks_on_offer():
    workspace = Workspace()
    workspace.picks = mine = Picks([10.0, 20.0], [2.0, 4.0], name="mine")
    workspace.use_example("Another page's", Picks([30.0], [6.0], name="example"))
    page = RaysPage(workspace=workspace)
    page.data.choice.widget.value = "Yours: mine"
    assert page.data.picks is workspace.picks is mine


def test_opening_and_clearing_a_workspace_can_be_undone():
    page = WorkspacePage()
    page.read(format_workspace(read_workspace(SAVED)), "saved")
    page.read(b"junk", "other")
    assert "other" in page.messages.error.object
    assert "<b>fit</b>" in page.table.value["name"].tolist()
    assert "&lt;b&gt;fit" in page.report().html()
    assert "<b>" not in page.report().html()
    page.undo.clicks += 1
    assert page.workspace.is_empty

from types import SimpleNamespace

import pytest

from dashboard.pages.workspace import WorkspacePage
from seiscore import Model, Picks, Workspace
from seiscore.io.workspace import format_workspace
from seiscore.plots import colours

PICKS = Picks([10, 20], [2.0, 3.9])


def opened(workspace):
    page = WorkspacePage(workspace=workspace)
    _ = page.sidebar, page.main
    return page


def test_undo_outlasts_a_second_clear_and_a_reload():
    page = opened(workspace := Workspace(picks=PICKS))
    page.read(b"distance,time", "picks.csv")
    assert "not a zip" in page.messages.error.object and workspace.picks is PICKS
    page.clear()
    page.clear()
    assert workspace.is_empty
    opened(workspace).undo()
    assert workspace.picks is PICKS


def test_an_item_is_renamed_removed_with_what_is_its_own_and_brought_back():
    workspace = Workspace(picks=PICKS, model=Model([0], [5]))
    first, second = workspace.items
    workspace.settings |= {f"bounds/{first}": {"error": 0.1}, f"rays/{second}": {"spherical": True}}
    workspace.leave("fit", Model([0, 9], [4, 6]), first)
    page = opened(workspace)
    page.table._on_edit_callbacks[0](SimpleNamespace(row=0, value="Line 7"))
    assert list(workspace.surveys) == ["Line 7"]
    saved = format_workspace(workspace)
    page.table.selection = [0]
    page.remove()
    assert (list(workspace.items), list(workspace.settings), workspace.profiles) == (
        [second],
        [f"rays/{second}"],
        {},
    )
    page.read(saved, "saved.seiscore")
    assert list(workspace.results_of(first)) == ["fit"]
    assert page.table.value["name"].tolist() == ["Line 7", "model"]


@pytest.mark.parametrize(("depth", "fastest"), [(0.03, 9), (35, 9), (6371, 15)])
def test_a_whole_earth_sets_the_view_only_when_nothing_shallower_is_shown(depth, fastest):
    profiles = {"earth": Model([0, 100, 6371], [6, 8, 13]), "mine": Model([0, depth], [2, 7])}
    figure = WorkspacePage(workspace=Workspace(profiles=profiles))._overlay()
    assert depth <= figure.ylim[1] <= min(1.5 * depth, 6371) and figure.xlim[1] < fastest


def test_each_profile_has_its_own_look_and_any_left_out_are_counted():
    profiles = {f"fit {number}": Model([0, 10], [4, 5 + number]) for number in range(15)}
    figure = (page := WorkspacePage(workspace=Workspace(profiles=profiles)))._overlay()
    assert len({layer.style for layer in figure.layers}) == 14
    assert colours.BOUNDS not in [layer.style.colour for layer in figure.layers]
    assert "14 of 15" in " ".join(page.remarks())

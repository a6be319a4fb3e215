from dashboard import theme
from dashboard.pages.workspace import WorkspacePage
from seiscore import Model, Picks, Workspace


def test_undo_outlasts_a_second_clear_and_a_reload():
    picks = Picks([10, 20], [2.0, 3.9])
    page = WorkspacePage(workspace=(workspace := Workspace(picks=picks)))
    page.read(b"distance,time", "picks.csv")
    assert "Nothing was changed" in page.answer.object
    for _ in range(2):
        page.clear.clicks += 1
    assert (workspace.is_empty, page.messages.error.object) == (True, "")
    assert WorkspacePage().undo.disabled
    WorkspacePage(workspace=workspace).undo.clicks += 1
    assert workspace.picks is picks


def test_each_profile_has_its_own_look_and_any_left_out_are_counted():
    profiles = {f"fit {number}": Model([0, 10], [4, 5 + number]) for number in range(15)}
    page = WorkspacePage(workspace=Workspace(profiles=profiles))
    lines = [item.renderers[0].glyph for item in page.overlay.figure.legend[0].items]
    assert len({(line.line_color, str(line.line_dash)) for line in lines}) == 14
    assert theme.BOUNDS not in [line.line_color for line in lines]
    assert "14 of 15" in page.messages.notes.object

from dashboard import view
from dashboard.pages.mystery import MysteryPage
from dashboard.pages.mystery.controls import HOST, JOIN
from seiscore import Workspace
from seiscore.teaching import Classroom


def truth_drawn(page):
    return len(page.figures.profile.figure.select_one({"name": "truth_data"}).data["depth"]) > 0


def test_playing_alone_and_passing_the_game_on(tmp_path):
    page = MysteryPage(classroom=Classroom(tmp_path))
    for move in ("buy", "buy", "bounds"):
        page.act(move)
    page.table.widget.value.iloc[0, 1] = 99
    page.act("typed")
    assert "row 1" in page.messages.error.object
    assert not truth_drawn(page)
    page.act("submit")
    assert "5 of 5 ranges held" in page.answer.object
    other = MysteryPage(classroom=Classroom(tmp_path))
    list(view.restore(other, view.from_link(view.to_link(view.capture(page, [])))))
    assert (other.answer.object, len(other.picks), truth_drawn(other)) == (
        page.answer.object,
        8,
        True,
    )


def test_a_student_keeps_their_seat_and_sees_no_truth_or_classmate_early(tmp_path):
    classroom, workspace = Classroom(tmp_path), Workspace()
    host = MysteryPage(classroom=classroom)
    host.settings.mode.value = HOST
    host.act("open")
    student = MysteryPage(workspace=workspace, classroom=classroom)
    student.settings.mode.value = JOIN
    student.settings.code.value, student.settings.name.value = host.seat.game.code, "=Ada"
    for move in ("join", "buy", "best", "submit", "reveal"):
        student.act(move)
    assert "only the instructor" in student.messages.error.object
    assert "Ada" not in student.downloads.files["Class"][1]()
    host.follow_class()
    assert "1 joined, 1 submitted" in host.answer.object
    assert not (truth_drawn(host) or truth_drawn(student))
    assert host.seat.key not in str(view.capture(host, ["Hidden earth"]))

    host.act("reveal")
    reloaded = MysteryPage(workspace=workspace, classroom=classroom)
    reloaded.settings.mode.value = JOIN
    assert "You score" in reloaded.answer.object
    assert truth_drawn(reloaded)
    assert "'=Ada" in host.downloads.files["Class"][1]()

from dashboard import view
from dashboard.pages.mystery import MysteryPage
from dashboard.pages.mystery.controls import ALONE, HOST, JOIN
from seiscore import Workspace
from seiscore.teaching import Classroom, Puzzle


def truth_drawn(page):
    return len(page.figures.profile.figure.select_one({"name": "truth_data"}).data["depth"]) > 0


def joined(classroom, game, name):
    page = MysteryPage(classroom=classroom)
    page.settings.mode.value = JOIN
    page.settings.show_student(game.code, name)
    page.settings.name.param.trigger("enter_pressed")
    return page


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

    assert len(host.figures.picks.data["offset"]) == 0
    host.act("reveal")
    assert len(host.figures.picks.data["offset"]) == 7
    reloaded = MysteryPage(workspace=workspace, classroom=classroom)
    reloaded.settings.mode.value = JOIN
    assert "You score" in reloaded.answer.object
    assert truth_drawn(reloaded)
    assert "'=Ada" in host.downloads.files["Class"][1]()
    assert (depths := host.seat.game.results().filter(like="_km_at_")).equals(depths.round(6))


def test_a_typed_depth_leaves_the_table_in_place_and_is_kept(tmp_path):
    page, kept = MysteryPage(classroom=Classroom(tmp_path)), []
    page.messages.on_result = lambda: kept.append(page.edits())
    rows = page.table.widget.value
    rows.iloc[0, 2] = 20.125
    page.act("typed")
    assert page.table.widget.value is rows
    assert kept[-1]["draft"][1][0] == 20.125
    for mode in (JOIN, ALONE):
        page.settings.mode.value = mode
    assert page.draft.depth_max[0] == 20.125
    page.act("send")
    page.act("buy")
    assert "Send the picks again" in page.messages.notice.object
    page.act("another")
    assert "draft" not in page.edits()


def test_a_student_is_told_whose_seat_it_is_and_what_counts(tmp_path):
    game = (classroom := Classroom(tmp_path)).open(Puzzle.random(1))
    page, idle = joined(classroom, game, "Ada"), joined(classroom, game, "Cy")
    for move in ("bounds", "submit", "best"):
        page.act(move)
    page.settings.show_student(game.code, "Bo")
    page.act("join")
    assert "as Ada" in page.messages.notice.object
    assert page.settings.typed() == (game.code, "Ada")
    assert "not submitted" in page.answer.object
    game.reveal(game.host_key)
    idle.follow_class()
    assert list(idle.table.widget.value) == ["Velocity (km/s)", "True (km)"]


def test_an_instructor_returns_to_an_earlier_class(tmp_path):
    host = MysteryPage(classroom=Classroom(tmp_path))
    settings = host.settings
    settings.mode.value, settings.earth.value, settings.noise.value = HOST, "Triplication", 0
    host.act("open")
    assert (host.seat, settings.earth.value) == (None, "Triplication")
    settings.noise.value = 0.001
    host.act("open")
    first = host.seat.game
    assert settings.earth.value != "Triplication"
    host.act("open")
    settings.classes.value = first.code
    host.act("reveal")
    assert first.revealed
    assert settings.class_code.object == first.code

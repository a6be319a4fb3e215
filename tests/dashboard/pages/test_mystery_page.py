import json
from pathlib import Path

import numpy as np
import pytest

from dashboard.pages.mystery import MysteryPage, game
from dashboard.pages.mystery.settings import ALONE, HOST, JOIN
from seiscore import Model, SeiscoreError, read_workspace
from seiscore.teaching import Classroom, Puzzle
from seiscore.teaching.classroom import return_code

SAVED = Path(__file__).parents[2] / "release" / "saved"


@pytest.fixture
def classroom(tmp_path):
    return Classroom(tmp_path)


def opened(classroom, **given):
    page = MysteryPage(classroom=classroom, **given)
    _ = page.sidebar, page.main
    return page


def joined(classroom, code, name):
    page = opened(classroom, mode=JOIN)
    page.join(code, name)
    return page


def drawn(page, plot, name):
    return sum(len(layer) for layer in page.live[plot].figure.layers if layer.name == name)


def test_playing_alone_and_passing_the_game_on(classroom):
    page = opened(classroom)
    page.buy()
    page.buy()
    page.fill("bounds")
    assert not drawn(page, "claims", "truth")
    page.submit()
    assert "5 of 5 ranges held" in page.answer.object
    other = opened(classroom, link=page.link()[0])
    assert (other.answer.object, len(other.picks)) == (page.answer.object, 8)
    assert drawn(other, "claims", "truth")


def test_format_1_gives_the_score_that_it_gave(classroom):
    saved = json.loads((SAVED / "links.json").read_text(encoding="utf-8"))["mystery"]
    page = opened(classroom, workspace=read_workspace(SAVED / "mystery.seiscore"))
    assert (
        page.sentence() == opened(classroom, link=saved["link"]).sentence() == saved["link_answer"]
    )
    assert (page.noise, page.budget, page.offset, page.messages.notice.object) == (0.11, 13, 10, "")


def test_a_student_keeps_their_seat_and_sees_no_truth_or_classmate_early(classroom):
    host = opened(classroom, mode=HOST)
    host.open_class()
    student = joined(classroom, host.seat.game.code, "=Ada")
    student.buy()
    student.fill("best")
    student.submit()
    with pytest.raises(SeiscoreError, match="only the instructor"):
        student.reveal()
    assert "Ada" not in student.class_results().to_string()
    host.follow_class()
    assert "1 joined, 1 submitted" in host.answer.object
    assert not (
        drawn(host, "claims", "truth")
        or drawn(student, "claims", "truth")
        or drawn(host, "time", "picks")
    )
    assert host.seat.key not in str(host.state()) + host.report().html()
    host.reveal()
    assert drawn(host, "time", "picks") == 7
    reloaded = opened(classroom, workspace=student.workspace)
    assert "You score" in reloaded.answer.object and drawn(reloaded, "claims", "truth")
    assert "'=Ada" in host.downloads()["Picks or scores"][1]()


def test_wrong_depths_are_not_submitted_and_deep_ones_are_not_changed_in_silence(classroom):
    page = opened(classroom)
    with pytest.raises(SeiscoreError, match="row 1"):
        page.type_in(np.array([[30, 0, 0, 0, 0], [20.0] * 5]))
    with pytest.raises(SeiscoreError, match="row 1"):
        page.submit()
    assert page.seat.player.answer is None
    page.type_in(np.array([[0.0] * 5, [20.125, 500, 50, 50, 50]]))
    assert "above 50 km" in page.messages.notice.object
    page.mode = JOIN
    page.mode = ALONE
    assert opened(classroom, workspace=page.workspace).draft.depth_max.tolist()[:2] == [20.125, 50]
    page.send()
    page.buy()
    assert "Send the picks again" in page.messages.notice.object
    page.another()
    assert page.drafts is None


def test_a_student_is_told_whose_seat_it_is_and_what_counts(classroom):
    code = classroom.open(Puzzle.random(1)).code
    page = joined(classroom, code, "Ada")
    page.fill("bounds")
    page.submit()
    page.fill("best")
    page.join(code, "Bo")
    assert "as Ada" in page.messages.notice.object
    assert "not submitted" in page.answer.object


def test_reveal_asks_first_if_a_student_has_not_submitted(classroom):
    host = opened(classroom, mode=HOST)
    host.open_class()
    idle = joined(classroom, host.seat.game.code, "Cy")
    host.reveal()
    assert "Cy" in host.messages.notice.object and not host.revealed
    host.reveal()
    idle.follow_class()
    assert list(idle.table.widget.value) == ["Velocity (km/s)", "True (km)"]


def test_seats_are_saved_at_once_and_come_back_by_their_return_codes(classroom, tmp_path):
    host, saves = opened(classroom, mode=HOST), []
    host.keep_now = lambda: saves.append(dict(host.workspace.files))
    host.open_class()
    assert host.seat.key in str(saves)
    code = host.seat.game.code
    student, restarted = joined(classroom, code, "Ada"), Classroom(tmp_path)
    with pytest.raises(SeiscoreError, match="return code"):
        joined(restarted, code, "ada")
    with pytest.raises(SeiscoreError, match="no seat"):
        opened(restarted).join(code, "", "0")
    for before in (host, student):
        again = opened(restarted)
        again.join(code, "", return_code(before.seat.key).lower())
        assert (again.seat.key, again.mode) == (before.seat.key, before.mode)


def test_a_double_click_opens_one_class_and_an_earlier_one_can_be_shown(classroom, monkeypatch):
    host = opened(classroom, mode=HOST)
    own = host.workspace.add("model", Model([0, 30], [4, 8]))
    host.open_class(own.id)
    host.open_class()
    first = host.seat.game
    assert first.puzzle.truth is own.data
    monkeypatch.setattr(game, "_DOUBLE_CLICK_SECONDS", 0)
    host.open_class()
    assert host.seat.game is not first
    host.show_class(first.code)
    host.reveal()
    assert first.revealed

"""Pages as a server runs them: work on other threads, and results handed back through a loop."""

import queue
from functools import partial

import pytest

from dashboard.components import runner
from dashboard.frame import run
from seiscore import Picks
from tests.dashboard.frame.toy import CountPage, opened


class QuickPage(CountPage):
    quick = True


class PatientPage(CountPage):
    automatic = False


class Loop(queue.Queue):
    def turn(self):
        self.get(timeout=60)()

    def finish(self, page):
        while page.run.running:
            self.turn()


@pytest.fixture
def loop(monkeypatch):
    loop = Loop()
    monkeypatch.setattr(runner, "_find_event_loop", lambda: loop.put)
    monkeypatch.setattr(run, "FRAME_SECONDS", 0.0)
    return loop


def said(page):
    return (
        page.answer.object,
        page.report().answer,
        page.files()["summary.txt"],
        page.downloads()["Table"][1](),
    )


def test_an_iterate_and_a_cancelled_run_say_so_everywhere(loop):
    page = opened(last=9)
    assert page.answer.object == "Working…"
    loop.turn()
    assert all("intermediate step" in each for each in said(page))
    page.cancel()
    loop.turn()
    assert all("cancelled" in each for each in said(page))
    assert (page.result.number, page.live["count"].plot.title.text) == (1, "Count (cancelled)")
    page.solve()
    loop.finish(page)
    assert page.answer.object == "Step 9 of 9, on 2 picks."


def test_until_the_new_result_comes_the_old_one_is_marked(loop):
    page = opened(last=2)
    loop.finish(page)
    page.last = 4
    assert all("an earlier result" in each for each in said(page))
    assert page.report().settings["Steps"] == "2"


@pytest.mark.parametrize("page_class", [CountPage, QuickPage])
def test_the_newest_request_wins_and_an_abandoned_ones_error_does_not_linger(loop, page_class):
    page = opened(page_class, last=2)
    loop.finish(page)
    page.fail_at = 1
    page.param.update(fail_at=None, last=5)
    loop.finish(page)
    assert (page.answer.object, page.messages.error.object) == ("Step 5 of 5, on 2 picks.", "")


def test_a_result_for_other_data_is_never_shown(loop):
    page, shown = opened(QuickPage, last=2), []
    loop.finish(page)
    page.param.watch(lambda event: event.new and shown.append(len(event.new.picks)), "result")
    page.last = 4
    page.picks = Picks([1, 2, 3], [1, 2, 3])
    assert page.result is None
    loop.finish(page)
    assert set(shown) == {3}


def test_a_reloaded_page_carries_on_with_the_run(loop):
    page = opened(last=6)
    loop.turn()
    again = opened(workspace=page.workspace)
    loop.finish(again)
    assert again.run.job is page.run.job and len(again.run.history) == 6


def test_a_run_is_stepped_and_replayed():
    page = opened(last=4)
    page.step()
    page.step()
    assert (page.result.number, page.result.status) == (2, "unfinished")
    page.solve()
    page.run.replay(0)
    assert (page.result.number, len(page.run.history)) == (1, 4)


def test_an_error_ends_a_run_and_names_the_pages_control():
    page = opened()
    page.fail_at = 2
    assert page.messages.error.object == "step 2 failed; try other “Steps”"
    assert page.result.status == "out of date"


def test_a_page_that_waits_for_its_button_marks_its_result_meanwhile():
    page = opened(PatientPage)
    page.last = 5
    assert (page.result.status, page.result.number) == ("out of date", 3)
    page.solve()
    assert (page.result.status, page.result.number) == ("finished", 5)


def test_a_tab_is_built_when_first_opened_and_rests_while_shut():
    page, calls = opened(), []
    tabs = page.tabs(
        {name: lambda name=name: page.words(lambda: calls.append(name) or "") for name in "ab"}
    )
    tabs.active = 1
    page.last = 2
    tabs.active = 0
    assert calls == ["a", "b", "b", "a"]


@pytest.mark.parametrize("part", ["answer_text", "for_other_pages"])
@pytest.mark.parametrize("solved_before", [False, True])
def test_a_fault_in_showing_a_result_frees_the_run_button(loop, monkeypatch, part, solved_before):
    page = opened(last=2)
    button = page.run_buttons()[0][0]
    loop.finish(page)
    monkeypatch.setattr(CountPage, part, lambda _: 1 / 0)
    for start in (
        partial(page.run.start, page.run.job) if solved_before else page.solve,
        page.solve,
    ):
        with pytest.raises(ZeroDivisionError):
            start()
            loop.finish(page)
        assert (page.run.running, button.label) == (False, "Run")
        assert "a fault in seiscore" in page.messages.error.object


def test_a_fault_in_a_later_step_frees_the_run_button(loop, monkeypatch):
    page = opened(last=2)
    button = page.run_buttons()[0][0]
    loop.turn()
    monkeypatch.setattr(CountPage, "answer_text", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        loop.finish(page)
    assert (page.run.running, button.label) == (False, "Run")

import queue
import threading

import pytest

from dashboard.components.run_control import RunControl
from dashboard.components.runner import Runner
from dashboard.components.text import Messages
from seiscore.errors import InputError


def refuse():
    raise InputError("<b>no</b> such phase")


def drain(runner, loop):
    while runner.busy:
        loop.get(timeout=60)()


@pytest.mark.parametrize(("slow", "expected"), [(False, [0, 3]), (True, [3])])
def test_requests_made_meanwhile_collapse_into_the_newest(slow, expected):
    loop, shown = queue.Queue(), []
    runner = Runner(Messages(), slow=slow, post=loop.put)
    for request in range(4):
        runner.submit(lambda request=request: request, shown.append)
    drain(runner, loop)
    assert shown == expected


def test_work_runs_on_another_thread_and_is_shown_on_this_one():
    loop, threads = queue.Queue(), []
    runner = Runner(Messages(), post=loop.put)
    runner.submit(threading.get_ident, lambda ran: threads.extend([ran, threading.get_ident()]))
    drain(runner, loop)
    assert threads[0] != threads[1] == threading.get_ident()


def test_cancelled_work_is_not_shown_and_a_closed_runner_takes_none():
    loop, shown = queue.Queue(), []
    runner = Runner(Messages(), post=loop.put)
    runner.submit(lambda: 1, shown.append)
    runner.cancel()
    drain(runner, loop)
    runner.close()
    runner.submit(lambda: 2, shown.append, patience=60)
    assert shown == []


def test_a_users_mistake_becomes_a_message_and_a_fault_is_raised():
    messages, shown = Messages(), []
    Runner(messages).submit(refuse, shown.append)
    assert (messages.error.object, shown) == ("<b>no</b> such phase", [])
    with pytest.raises(ZeroDivisionError):
        Runner(messages).submit(lambda: 1 / 0, shown.append)
    assert "fault in seiscore" in messages.error.object


def control_over(iterates, show, messages=None, **options):
    messages, options = messages or Messages(), {"every": True, **options}
    return RunControl(messages, iterates, show, lambda i: (None, f"Step {i}."), **options)


def test_a_run_is_stepped_and_replayed():
    shown, ended = [], []
    control = control_over(lambda: "abc", shown.append, stepping=True, on_finished=ended.append)
    control.step()
    control.step()
    assert (shown, control.running, ended) == (["a", "b"], False, [])
    control.start()
    control.replay.value = 1
    assert (shown[2:], ended) == (["a", "b", "c", "b"], ["c"])


def test_a_job_passes_to_another_control_without_starting_again():
    first = control_over(lambda: iter("abc"), print, stepping=True)
    first.step()
    shown = []
    control_over(refuse, shown.append).resume(first.job)
    assert shown == ["b", "c"]


def test_a_run_shows_every_iterate_however_many():
    shown = []
    control = control_over(lambda: range(1200), shown.append)
    control.start()
    assert shown == list(range(1200))
    assert (control.running, control.status.object) == (False, "Finished. Step 1199.")


def test_cancel_stops_a_run_at_the_iterate_in_hand():
    shown = []

    def show(iterate):
        shown.append(iterate)
        if iterate == 2:
            control.cancel()

    control = control_over(lambda: range(10), show)
    control.start()
    assert shown == [0, 1, 2]
    assert control.status.object.startswith("Cancelled")


def test_an_error_ends_a_run_and_is_shown():
    def iterates():
        yield 0
        refuse()

    messages, shown = Messages(), []
    control = control_over(iterates, shown.append, messages)
    control.start()
    assert (shown, control.running) == ([0], False)
    assert "such phase" in messages.error.object

import queue
import threading

import pytest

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

import logging
from unittest.mock import Mock

from bokeh.server.connection import ServerConnection

from dashboard.server import ignore_departures


def test_a_message_from_a_visitor_who_has_left_is_not_logged_but_a_fault_is(caplog, monkeypatch):
    log = logging.getLogger("bokeh.server.protocol_handler")
    monkeypatch.setattr(log, "handlers", [caplog.handler])
    monkeypatch.setattr(log, "propagate", False)
    ignore_departures()
    connection = ServerConnection(Mock(), Mock(), Mock(), Mock())
    connection.detach_session()
    for name, fail in (
        ("departure", lambda: connection.session),
        ("fault", Mock(side_effect=AssertionError)),
    ):
        try:
            fail()
        except AssertionError:
            log.exception(name)
    assert caplog.messages == ["fault"]

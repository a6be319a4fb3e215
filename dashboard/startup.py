"""Run once by `panel serve --setup`, before the server listens."""

from dashboard.server import (
    allow_own_origins,
    ignore_departures,
    lock_for_clicks,
    require_password,
    start_warm_up,
    tune_for_latency,
)
from seiscore.parallel import serial_algebra

serial_algebra()  # Never taken back.
allow_own_origins()
require_password()
ignore_departures()
lock_for_clicks()
tune_for_latency()
start_warm_up()

"""Run once by `panel serve --setup`, before the server listens."""

from dashboard.bokeh_defaults import remember_defaults
from dashboard.memory import share_one_heap
from dashboard.server import (
    allow_own_origins,
    ignore_departures,
    lock_for_clicks,
    require_password,
    start_warm_up,
    tune_for_latency,
)

share_one_heap()
allow_own_origins()
require_password()
ignore_departures()
lock_for_clicks()
tune_for_latency()
remember_defaults()
start_warm_up()

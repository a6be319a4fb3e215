"""Run once by `panel serve --setup`, before the server listens."""

from dashboard.server import allow_own_origins, start_warm_up, tune_for_latency

allow_own_origins()
tune_for_latency()
start_warm_up()

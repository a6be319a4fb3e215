"""Run once by `panel serve --setup`, before the server listens."""

from dashboard.server import allow_own_origins, start_warm_up

allow_own_origins()
start_warm_up()

"""The *Earthquakes* page."""

from dashboard.pages.earthquakes.page import EarthquakesPage
from dashboard.pages.earthquakes.solve import warm_up

__all__ = ["EarthquakesPage", "warm_up"]

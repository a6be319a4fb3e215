"""The *Earthquakes* page."""

from dashboard.pages.earthquakes.page import EarthquakesPage

__all__ = ["EarthquakesPage", "warm_up"]

warm_up = EarthquakesPage.warm_up

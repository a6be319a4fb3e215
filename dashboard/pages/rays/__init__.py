"""The *Model and rays* page."""

from dashboard.pages.rays.page import RaysPage

__all__ = ["RaysPage", "warm_up"]

warm_up = RaysPage.warm_up

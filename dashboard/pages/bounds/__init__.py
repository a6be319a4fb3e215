"""The *Depth bounds* page."""

from dashboard.pages.bounds.page import BoundsPage

__all__ = ["BoundsPage", "warm_up"]

warm_up = BoundsPage.warm_up

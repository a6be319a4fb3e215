"""The *Bounds* page."""

from dashboard.pages.bounds.page import BoundsPage
from dashboard.pages.bounds.solve import warm_up

__all__ = ["BoundsPage", "warm_up"]

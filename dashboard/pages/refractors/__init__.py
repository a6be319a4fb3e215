"""The *Dipping refractors* page."""

from dashboard.pages.refractors.page import RefractorsPage
from dashboard.pages.refractors.solve import warm_up

__all__ = ["RefractorsPage", "warm_up"]

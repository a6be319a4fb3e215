"""The *Dipping refractors* page."""

from dashboard.pages.refractors.page import RefractorsPage

__all__ = ["RefractorsPage", "warm_up"]

warm_up = RefractorsPage.warm_up

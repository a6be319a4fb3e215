"""The *Tomography* page."""

from dashboard.pages.tomography.page import TomographyPage

__all__ = ["TomographyPage", "warm_up"]

warm_up = TomographyPage.warm_up

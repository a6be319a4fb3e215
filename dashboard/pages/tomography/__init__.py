"""The *Tomography* page."""

from dashboard.pages.tomography.page import TomographyPage
from dashboard.pages.tomography.solve import warm_up

__all__ = ["TomographyPage", "warm_up"]

"""The *Seismograms* page."""

from dashboard.pages.seismograms.page import SeismogramsPage
from dashboard.pages.seismograms.scene import warm_up

__all__ = ["SeismogramsPage", "warm_up"]

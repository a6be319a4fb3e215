"""The *Seismograms* page."""

from dashboard.pages.seismograms.page import SeismogramsPage

__all__ = ["SeismogramsPage", "warm_up"]

warm_up = SeismogramsPage.warm_up

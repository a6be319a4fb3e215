"""The *Layers and amplitudes* page."""

from dashboard.pages.amplitudes.page import AmplitudesPage

__all__ = ["AmplitudesPage", "warm_up"]

warm_up = AmplitudesPage.warm_up

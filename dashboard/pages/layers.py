"""The *Layers and amplitudes* page, under the name that it had in release 0.1."""

from dashboard.pages.amplitudes import AmplitudesPage as LayersPage
from dashboard.pages.amplitudes import warm_up

__all__ = ["LayersPage", "warm_up"]

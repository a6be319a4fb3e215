"""The *Model and rays* page."""

from dashboard.pages.rays.page import RaysPage
from dashboard.pages.rays.scene import warm_up

__all__ = ["RaysPage", "warm_up"]

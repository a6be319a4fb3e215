"""The *Source* page."""

from dashboard.pages.source.page import SourcePage
from dashboard.pages.source.solve import warm_up

__all__ = ["SourcePage", "warm_up"]

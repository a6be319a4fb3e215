"""The *Source* page."""

from dashboard.pages.source.page import SourcePage

__all__ = ["SourcePage", "warm_up"]

warm_up = SourcePage.warm_up

"""The *Depth to rock* page."""

from dashboard.pages.section.page import SectionPage

__all__ = ["SectionPage", "warm_up"]

warm_up = SectionPage.warm_up

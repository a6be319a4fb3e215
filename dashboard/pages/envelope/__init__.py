"""The *Ray envelope* page."""

from dashboard.pages.envelope.page import EnvelopePage

__all__ = ["EnvelopePage", "warm_up"]

warm_up = EnvelopePage.warm_up

"""The *Ray envelope* page."""

from dashboard.pages.envelope.page import EnvelopePage
from dashboard.pages.envelope.scene import warm_up

__all__ = ["EnvelopePage", "warm_up"]

"""The *Reflectors* page."""

from dashboard.pages.reflectors.method import warm_up
from dashboard.pages.reflectors.page import ReflectorsPage

__all__ = ["ReflectorsPage", "warm_up"]

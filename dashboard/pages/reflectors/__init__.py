"""The *Reflectors* page."""

from dashboard.pages.reflectors.page import ReflectorsPage

__all__ = ["ReflectorsPage", "warm_up"]

warm_up = ReflectorsPage.warm_up

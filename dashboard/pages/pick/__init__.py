"""The Pick page: shot gathers in, first breaks out."""

from dashboard.pages.pick.page import PickPage

warm_up = PickPage.warm_up

__all__ = ["PickPage", "warm_up"]

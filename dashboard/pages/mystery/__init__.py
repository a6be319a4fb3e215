"""The Mystery earth page: find a hidden model, alone or as a class, and say how sure you are."""

from dashboard.pages.mystery.page import MysteryPage, warm_up

__all__ = ["MysteryPage", "warm_up"]

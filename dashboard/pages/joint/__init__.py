"""The *Joint inversion* page."""

from dashboard.pages.joint.page import JointPage

__all__ = ["JointPage", "warm_up"]

warm_up = JointPage.warm_up

"""The *Joint inversion* page."""

from dashboard.pages.joint.page import JointPage
from dashboard.pages.joint.race import warm_up

__all__ = ["JointPage", "warm_up"]

"""Hypocentres, origin times and velocity together, in a section (Shah and Udwadia, 1978)."""

from seiscore.methods.joint.invert import joint_inversion, joint_iterates
from seiscore.methods.joint.model import JointModel, first_guess
from seiscore.methods.joint.problem import Spreads
from seiscore.methods.joint.result import JointFit

__all__ = ["JointFit", "JointModel", "Spreads", "first_guess", "joint_inversion", "joint_iterates"]

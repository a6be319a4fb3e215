"""Hypocentres, origin times and velocity together, in a section (Shah and Udwadia, 1978)."""

from seiscore.methods.joint.experiment import experiment_iterates, joint_experiment
from seiscore.methods.joint.invert import joint_inversion, joint_iterates
from seiscore.methods.joint.model import JointModel, first_guess
from seiscore.methods.joint.problem import Spreads
from seiscore.methods.joint.result import JointFit
from seiscore.methods.joint.settings import ExperimentSettings, JointSettings

__all__ = [
    "ExperimentSettings",
    "JointFit",
    "JointModel",
    "JointSettings",
    "Spreads",
    "experiment_iterates",
    "first_guess",
    "joint_experiment",
    "joint_inversion",
    "joint_iterates",
]

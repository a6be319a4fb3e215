"""Hypocentres, origin times and velocity together, in a vertical section."""

from functools import partial

from seiscore.examples.example import Example
from seiscore.examples.joint import JOINT_EXAMPLES, JointExample, picks_or_example
from seiscore.io.section_picks import format_section_picks
from seiscore.methods.joint import ExperimentSettings, experiment_iterates, joint_experiment
from seiscore.observations.section_picks import SectionPicks
from seiscore.registry import papers
from seiscore.registry.record import QUAKES, Input, Method


def _example(case: JointExample) -> Example:
    """The settings alone make the picks, so that a page can change the true earth."""
    settings = {
        "true_surface": case.surface,
        "true_lateral": case.lateral,
        "true_gradients": case.gradients,
        "gradient": case.start_gradient,
    }
    return Example({}, settings | {"race": True, "max_iterations": 25}, case.truth)


def _table(picks: SectionPicks | JointExample) -> str:
    return format_section_picks(picks.picks(0.01) if isinstance(picks, JointExample) else picks)


METHOD = Method(
    name="joint",
    title="Joint inversion",
    group=QUAKES,
    question="Can one set of picks give both hypocentres and velocities?",
    summary="Move events and sensors in a cross-section, race two solvers, and watch depth trade "
    "off with origin time.",
    settings=ExperimentSettings,
    inputs=[
        Input(
            "picks",
            "A table of event, sensor_x and time, or a synthetic example: layered (the default) "
            "or tilted.",
            picks_or_example,
            "picks.csv",
            _table,
            required=False,
        )
    ],
    function=joint_experiment,
    iterates=experiment_iterates,
    examples={
        "Five layers (synthetic)": partial(_example, JOINT_EXAMPLES["layered"]),
        "Faster to the right (synthetic)": partial(_example, JOINT_EXAMPLES["tilted"]),
    },
    papers=[papers.SHAH],
)

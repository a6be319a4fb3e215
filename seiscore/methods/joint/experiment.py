"""A joint inversion with its start chosen: of a synthetic example, or of picks from a file."""

from collections import deque
from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from seiscore.errors import InputError
from seiscore.methods.joint.invert import joint_iterates
from seiscore.methods.joint.model import BasisName, JointModel, first_guess
from seiscore.methods.joint.problem import USUALLY_FREE, Spreads
from seiscore.methods.joint.result import JointFit
from seiscore.methods.joint.settings import SOLVERS, ExperimentSettings, JointSettings
from seiscore.methods.joint.synthetic import LAYERED, JointExample
from seiscore.observations.section_picks import SectionPicks
from seiscore.settings import takes

# Where the velocity starts, for picks from a file: km/s at the surface, and 1/s.
_USUAL_SURFACE, _USUAL_GRADIENT = 4.5, 0.1


@takes(ExperimentSettings)
def joint_experiment(picks: SectionPicks | JointExample = LAYERED, **settings: Any) -> JointFit:
    """Hypocentres, origin times and velocity together in a section (Shah and Udwadia, 1978).

    Picks are first located in a linear gradient. An example makes its own picks, starts with the
    errors of the report, and is compared with its truth.

    Parameters
    ----------
    picks : SectionPicks or JointExample
        Sensor positions (km) and arrival times (s), or a synthetic section.

    Returns
    -------
    JointFit
        The events (km, s) and the velocity (km/s), with their errors and resolution.
    """
    return deque(experiment_iterates(picks, **settings), maxlen=1)[0]


@takes(ExperimentSettings)
def experiment_iterates(
    picks: SectionPicks | JointExample = LAYERED, **settings: Any
) -> Iterator[JointFit]:
    """Run `joint_experiment` step by step.

    Parameters
    ----------
    picks
        Arrival times in s with sensor positions in km, or a synthetic example.

    Yields
    ------
    JointFit
        The fit after each step. In a `race`, each has the other solver's as its `rival`.
    """
    chosen = ExperimentSettings(**settings)
    free, truth = list(USUALLY_FREE if chosen.free is None else chosen.free), None
    basis: BasisName = "block" if chosen.blocks else "layer"
    if isinstance(picks, JointExample):
        example, spreads = adjusted(picks, chosen), Spreads()
        picks = example.picks(chosen.noise, chosen.error, chosen.error_growth, chosen.seed)
        start, truth = example.start(basis, free, chosen.fixed), example.truth
        remark = "Synthetic picks of the report's events, with stand-in sensors and velocities."
    else:
        free += ["surface"] * (chosen.surface_velocity is None and chosen.free is None)
        picks, start, remark = _located(picks, chosen, basis)
        spreads = Spreads.of_a_guess(picks)
    given = {name: getattr(chosen, f"{name}_spread") for name in ("position", "time", "gradient")}
    spreads = replace(chosen.spreads or spreads, **{k: v for k, v in given.items() if v})
    straying = (
        f"At a damping of 1, events may stray {spreads.position:.2g} km and {spreads.time:.2g} s "
        f"from their start, and gradients {spreads.gradient:g} per s."
    )
    options = {each.name: getattr(chosen, each.name) for each in fields(JointSettings)}
    options |= {"free": free, "spreads": spreads}
    other = [name for name in SOLVERS if name != chosen.solver and chosen.race]
    runs = [
        joint_iterates(picks, start, **options | {"solver": s}) for s in (chosen.solver, *other)
    ]
    latest: dict[int, JointFit] = {}
    for steps in zip_longest(*runs):
        latest |= {number: step for number, step in enumerate(steps) if step is not None}
        about = {"settings": chosen, "truth": truth, "remarks": (remark, straying)}
        yield replace(latest[0], rival=latest.get(1), **about)  # type: ignore[arg-type]


def adjusted(example: JointExample, settings: ExperimentSettings) -> JointExample:
    """The example with whatever the settings change in its earth and its survey."""
    if settings.surface_velocity is not None:
        raise InputError("an example has its own surface velocity; set the true one instead")
    changes = {
        "surface": settings.true_surface,
        "lateral": settings.true_lateral,
        "gradients": settings.true_gradients,
        "events": settings.events,
        "sensors": settings.sensors,
        "start_gradient": settings.gradient,
    }
    return replace(example, **{k: v for k, v in changes.items() if v is not None})  # type: ignore[arg-type]


def _located(
    picks: SectionPicks, settings: ExperimentSettings, basis: BasisName
) -> tuple[SectionPicks, JointModel, str]:
    if settings.error is not None:
        picks = replace(picks, error=np.full(len(picks), settings.error))
    surface = settings.surface_velocity or _USUAL_SURFACE
    gradient = _USUAL_GRADIENT if settings.gradient is None else settings.gradient
    remark = f"The velocity started from {surface:g} km/s + {gradient:g} per s × depth."
    return picks, first_guess(picks, surface, gradient, basis), remark

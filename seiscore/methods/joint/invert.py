"""The two solvers, behind one generator of iterates."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from seiscore.methods.joint.model import JointModel
from seiscore.methods.joint.problem import USUALLY_FREE, JointProblem
from seiscore.methods.joint.result import JointFit
from seiscore.methods.joint.settings import JointSettings
from seiscore.observations.section_picks import SectionPicks
from seiscore.settings import takes
from seiscore.solvers.conjugate_gradients import conjugate_gradients
from seiscore.solvers.gauss_newton import iterates
from seiscore.solvers.problem import Settings


@takes(JointSettings)
def joint_iterates(picks: SectionPicks, start: JointModel, **options: Any) -> Iterator[JointFit]:
    """Run `joint_inversion` step by step.

    Parameters
    ----------
    picks
        Arrival times in s, with sensor positions in km.
    start
        The starting velocities in km/s, and events in km and s.

    Yields
    ------
    JointFit
        The start, and then the model after each step.
    """
    chosen = JointSettings(**options)
    free, max_iterations = (
        USUALLY_FREE if chosen.free is None else chosen.free,
        chosen.max_iterations,
    )
    problem = JointProblem(
        picks, start, free=free, fixed=chosen.fixed, damping=chosen.damping, spreads=chosen.spreads
    )
    # A long step can land on a zigzag velocity, which fits rising rays almost as well.
    cautious = problem.free[problem.kinds == "velocity"].any()
    longest = 0.5 * np.sqrt(problem.free.sum()) if cautious else np.inf
    settings = Settings(max_iterations=max_iterations, tolerance=1e-6, max_step=longest)
    if chosen.solver == "levenberg-marquardt":
        steps = (
            (state.parameters, state.predicted, state.stop, state.converged)
            for state in iterates(problem.least_squares(), settings)
        )
    else:
        problem.rays(start.vector())  # so that a start without rays is refused in its own words
        descents = conjugate_gradients(
            problem.objective,
            problem.gradient,
            start.vector(),
            max_iterations=max_iterations,
            tolerance=settings.tolerance,
        )
        steps = ((at.x, problem.predict(at.x), at.stop, at.converged) for at in descents)
    history: tuple[float, ...] = ()
    earlier: tuple[JointModel, ...] = ()
    for vector, predicted, stop, converged in steps:
        history += (float(((picks.time - predicted) ** 2).sum() / 2),)
        model = start.with_vector(vector)
        yield JointFit(problem, model, predicted, history, stop, converged, chosen, earlier)
        earlier += (model,)


@takes(JointSettings)
def joint_inversion(picks: SectionPicks, start: JointModel, **options: Any) -> JointFit:
    """Events and velocity that fit arrival times: the least of

        J = ½ Σ ((time − origin time − T) / error)² + ½ damping² Σ ((unknown − start) / spread)²

    Picks without errors are given 0.01 s.

    Parameters
    ----------
    picks : SectionPicks
        Sensor positions (km) and arrival times (s).
    start : JointModel
        The events (km, s) and the velocity (km/s) to start from, such as a `first_guess`.

    Returns
    -------
    JointFit
        The same quantities, with their errors and resolution.
    """
    return deque(joint_iterates(picks, start, **options), maxlen=1)[0]

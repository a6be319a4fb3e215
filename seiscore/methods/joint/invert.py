"""The two solvers, behind one generator of iterates."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from seiscore.errors import InputError
from seiscore.methods.joint.model import JointModel
from seiscore.methods.joint.problem import JointProblem
from seiscore.methods.joint.result import JointFit
from seiscore.observations.section_picks import SectionPicks
from seiscore.solvers.conjugate_gradients import conjugate_gradients
from seiscore.solvers.gauss_newton import iterates
from seiscore.solvers.problem import Settings

Solver = Literal["levenberg-marquardt", "conjugate-gradients"]


def joint_iterates(
    picks: SectionPicks,
    start: JointModel,
    *,
    solver: Solver = "levenberg-marquardt",
    max_iterations: int = 100,
    **options: Any,
) -> Iterator[JointFit]:
    """The start, then the model after each step. The arguments are those of `joint_inversion`."""
    problem = JointProblem(picks, start, **options)
    # A long step can land on a zigzag velocity, which fits rising rays almost as well.
    cautious = problem.free[problem.kinds == "velocity"].any()
    longest = 0.5 * np.sqrt(problem.free.sum()) if cautious else np.inf
    settings = Settings(max_iterations=max_iterations, tolerance=1e-6, max_step=longest)
    if solver == "levenberg-marquardt":
        steps = (
            (state.parameters, state.predicted, state.stop, state.converged)
            for state in iterates(problem.least_squares(), settings)
        )
    elif solver == "conjugate-gradients":
        problem.rays(start.vector())  # so that a start without rays is refused in its own words
        descents = conjugate_gradients(
            problem.objective,
            problem.gradient,
            start.vector(),
            max_iterations=max_iterations,
            tolerance=settings.tolerance,
        )
        steps = ((at.x, problem.predict(at.x), at.stop, at.converged) for at in descents)
    else:
        raise InputError(
            f"unknown solver {solver!r}; use levenberg-marquardt or conjugate-gradients"
        )
    history: tuple[float, ...] = ()
    for vector, predicted, stop, converged in steps:
        history += (float(((picks.time - predicted) ** 2).sum() / 2),)
        yield JointFit(problem, start.with_vector(vector), predicted, history, stop, converged)


def joint_inversion(picks: SectionPicks, start: JointModel, **options: Any) -> JointFit:
    """Events and velocity that fit arrival times: the least of

        J = ½ Σ ((time − origin time − T) / error)² + ½ damping² Σ ((unknown − start) / spread)²

    | Option | Meaning |
    |---|---|
    | `solver` | "levenberg-marquardt" (the default), or the report's "conjugate-gradients" |
    | `free` | which of "x", "depth", "time", "velocity", "surface"; by default all but the last |
    | `fixed` | single unknowns to hold at their start, such as "depth 2" or "gradient 5" |
    | `damping`, `spreads` | the pull towards the start: 1, and a `Spreads`; 0 for none |
    | `max_iterations` | 100 |

    Picks without errors are given 0.01 s.
    """
    return deque(joint_iterates(picks, start, **options), maxlen=1)[0]

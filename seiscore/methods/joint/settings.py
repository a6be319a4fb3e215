"""The choices in a joint inversion, and in an experiment with one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from seiscore.errors import InputError
from seiscore.methods.bounds.settings import SPEED
from seiscore.methods.fitting import WideningSettings
from seiscore.methods.joint.problem import Spreads
from seiscore.settings import setting

Solver = Literal["levenberg-marquardt", "conjugate-gradients"]
SOLVERS: dict[Solver, str] = {
    "levenberg-marquardt": "Levenberg-Marquardt",
    "conjugate-gradients": "Conjugate gradients",
}
_SHORT = {"lm": "levenberg-marquardt", "cg": "conjugate-gradients"}
_FIT: dict[str, Any] = {"group": "The inversion"}
_START: dict[str, Any] = {"group": "The start", "advanced": True}
_TRUTH: dict[str, Any] = {"group": "A synthetic example", "advanced": True}


def _spread(label: str, what: str, unit: str, span: tuple[float, float]) -> Any:
    about = f"How far {what} may stray from its start at a damping of 1: one standard deviation."
    return setting(None, label, about, unit=unit, above=0, span=span, **_START)


@dataclass(frozen=True, kw_only=True)
class JointSettings(WideningSettings):
    """The settings of `joint_inversion`."""

    solver: Solver = setting(
        "levenberg-marquardt",
        "Solver",
        "Levenberg-Marquardt (lm), or the conjugate gradients (cg) of Shah and Udwadia.",
        choices=SOLVERS,
        parse=lambda text: _SHORT.get(text, text),
        **_FIT,
    )
    free: Sequence[str] | None = setting(
        None,
        "Unknowns",
        "Which of x, depth, time, velocity and surface to estimate; by default all but surface.",
        **_FIT,
    )
    fixed: Sequence[str] = setting(
        (),
        "Held fixed",
        "Single unknowns that keep their starting values, such as 'depth 2' or 'gradient 5'. In "
        "a synthetic example, an event's are then exact, as for a shot.",
        flag="--fix",
        advanced=True,
        **_FIT,
    )
    damping: float = setting(
        1.0, "Damping", "The pull towards the start; 0 for none.", least=0, span=(0, 10), **_FIT
    )
    spreads: Spreads | None = setting(
        None, "Spreads", "How far each kind of unknown may stray at a damping of 1.", **_START
    )
    max_iterations: int = setting(
        100,
        "Most iterations",
        "The solver stops after this many steps. Shah and Udwadia took about four.",
        least=0,
        span=(1, 300),
        flag="--iterations",
        advanced=True,
        **_FIT,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.spreads, Spreads | None):
            raise InputError("the spreads must be a Spreads")


@dataclass(frozen=True, kw_only=True)
class ExperimentSettings(JointSettings):
    """The settings of `joint_experiment`. What is None is the example's, or suits the picks."""

    blocks: bool = setting(
        False,
        "Velocity varies along the line",
        "Describe the velocity by 4 × 5 blocks with 31 unknowns, in place of 5 layers.",
        **_FIT,
    )
    race: bool = setting(
        False, "Run both solvers", "Run the other solver too, and compare.", advanced=True, **_FIT
    )
    error: float | None = setting(
        None,
        "Pick error",
        "The standard deviation of every pick. By default, the file's or the noise, or 0.01 s.",
        unit="s",
        above=0,
        span=(0.001, 0.1),
        **_FIT,
    )
    surface_velocity: float | None = setting(
        None,
        "Surface velocity",
        "The known velocity at the surface, for your own picks. By default it is estimated.",
        **SPEED,
        **_START,
    )
    gradient: float | None = setting(
        None,
        "Starting gradient",
        "The gradient dv/dz to start from; 0.1 for your own picks.",
        unit="1/s",
        least=0,
        span=(0, 0.6),
        **_START,
    )
    position_spread: float | None = _spread("Position spread", "an event", "km", (0.1, 5))
    time_spread: float | None = _spread("Origin time spread", "an origin time", "s", (0.05, 3))
    gradient_spread: float | None = _spread("Gradient spread", "dv/dz", "1/s", (0.01, 0.5))
    noise: float = setting(
        0.01,
        "Noise",
        "The standard deviation of the Gaussian noise that is added to each pick.",
        unit="s",
        least=0,
        span=(0, 0.1),
        **_TRUTH,
    )
    seed: int = setting(1, "Noise seed", "Another number gives other noise.", least=0, **_TRUTH)
    error_growth: float = setting(
        0.0,
        "Error growth with offset",
        "The stated error grows by this much with offset, so that distant picks count for less.",
        unit="s/km",
        least=0,
        span=(0, 0.02),
        **_TRUTH,
    )
    true_surface: float | None = setting(
        None,
        "True surface velocity",
        "The velocity at the top left.",
        span=(2, 6),
        **SPEED,
        **_TRUTH,
    )
    true_lateral: float | None = setting(
        None,
        "True lateral gradient",
        "How fast the velocity rises towards the right.",
        unit="1/s",
        span=(-0.1, 0.1),
        **_TRUTH,
    )
    true_gradients: Sequence[float] | None = setting(
        None,
        "True vertical gradients",
        "The gradient dv/dz in each of five layers, which are 2.8 km thick.",
        unit="1/s",
        **_TRUTH,
    )
    events: Sequence[Sequence[float]] | None = setting(
        None,
        "True events",
        "The events that make the picks.",
        columns={"x": "km", "depth": "km", "origin time": "s"},
        **_TRUTH,
    )
    sensors: Sequence[float] | None = setting(
        None, "Sensors", "The positions of the sensors along the surface.", unit="km", **_TRUTH
    )

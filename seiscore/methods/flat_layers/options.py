"""The choices in fitting flat layers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from seiscore._arrays import require_positive
from seiscore.errors import InputError
from seiscore.solvers.problem import Settings

Strategy = Literal["together", "simultaneous", "stripping", "times"]


@dataclass(frozen=True, kw_only=True)
class LayerOptions:
    """Times are always fitted first, for thickness and vp. `strategy` says what follows.

    | `strategy` | Then |
    |---|---|
    | "together" | every unknown, from times and amplitudes |
    | "simultaneous" | the same with the thicknesses held, as in the thesis |
    | "stripping" | likewise, but one interface at a time from the top |
    | "times" | nothing |

    Unknowns are named h1, vp1, vs1, rho1, Q1, … from the top. Those in `fixed` keep their starting
    values: by default rho1, and vs1 too unless the `free_surface`'s response, which depends on it,
    is modelled. `priors` gives unknowns a (value, standard deviation), and frees them. Q counts if
    the start has it, and is held unless `fit_q`. With `source_strength` each shot has an unknown
    ln(amplitude at 1 km). Without a `frequency` (Hz), head-wave amplitudes solve for one.

    `error` (s) replaces the picks' own; with neither, it is estimated from their scatter.
    `amplitude_error` is relative. After the first stage, times and amplitudes count as if their
    errors were divided by `time_weight` and `amplitude_weight`. With `formal_errors`,
    error bars are not widened when the residuals fail their tests.
    """

    strategy: Strategy = "together"
    fixed: Sequence[str] | None = None
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    error: float | None = None
    amplitude_error: float = 0.1
    time_weight: float = 1.0
    amplitude_weight: float = 1.0
    frequency: float | None = None
    free_surface: bool = True
    source_strength: bool = True
    fit_q: bool = False
    formal_errors: bool = False
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        if self.strategy not in get_args(Strategy):
            known = ", ".join(get_args(Strategy))
            raise InputError(f"unknown strategy {self.strategy!r}; use one of {known}")
        for name in ("error", "amplitude_error", "frequency"):
            if (value := getattr(self, name)) is not None:
                require_positive(value, f"the {name.replace('_', ' ')}")
        if not (0 <= self.time_weight < 1e6 and 0 <= self.amplitude_weight < 1e6):
            raise InputError("the weights of times and amplitudes must be zero or more")
        if self.fit_q and self.frequency is None:
            raise InputError("Q cannot be told from the frequency; give the frequency")

    @property
    def held(self) -> Sequence[str]:
        """`fixed`, or its default."""
        default = ("rho1",) if self.free_surface else ("vs1", "rho1")
        return default if self.fixed is None else self.fixed

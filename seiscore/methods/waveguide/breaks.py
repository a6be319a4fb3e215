"""Say what kind of rock makes a break in a travel-time curve."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore.forward.delay import vertical_slowness
from seiscore.methods.curves.concavity import TimeLimits, from_source
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide.branches import WIDE_GAP, Branch
from seiscore.methods.waveguide.equations import Reduced, constant_layer
from seiscore.methods.waveguide.slabs import Slabs

Kind = Literal["waveguide", "velocity jump", "constant layer", "gap"]


@dataclass(frozen=True)
class Break:
    """Between one branch's last pick, at offset `start`, and the next's first, at `end` (km).

    The deepest ray above turns at `velocity_above` and the first below at `velocity_below` (km/s).
    That ray's `delay` (s) is what the overburden does not explain; one layer of `layer_velocity`
    and `layer_thickness` would, if these are not None. All are estimates.

    `top` and `thickness` are the least and greatest (km) of the rock between those two rays, which
    holds any waveguide. A "gap" needs no waveguide but may hide one.
    """

    kind: Kind
    start: float
    end: float
    velocity_above: float
    velocity_below: float
    delay: float
    layer_velocity: float | None
    layer_thickness: float | None
    top: tuple[float, float] = (0.0, np.inf)
    thickness: tuple[float, float] = (0.0, np.inf)

    @property
    def may_be_slow(self) -> bool:
        """Whether the bounds allow a waveguide here."""
        return self.kind in ("waveguide", "gap") and self.start > 0


def classify(
    curve: FlatCurve, before: Branch | None, branch: Branch, above: Slabs, lid: float
) -> Break:
    """The break ahead of `branch`, under the slabs `above`, whose last slowness is `lid` (s/km)."""
    p, x, tau = (values[:1] for values in branch.rays(lid * (1 - 1e-3)))
    first = Reduced.stripped(p, x, tau, above)
    layer = constant_layer(first.distance[0], first.time[0], p[0])
    start, end = (0.0 if before is None else before.spline.span[1]), float(x[0])
    kind: Kind = "gap"
    if before is not None:
        if jumps_in_time(curve, before, branch) or _surely_slow(before, branch, above):
            kind = "waveguide"
        elif first.delay[0] <= branch.limit + _stripping_error(before, above, p[0]):
            kind = "velocity jump"
        elif end - start < WIDE_GAP * (1 - 1e-9) * min(before.spacing, branch.spacing):
            kind = "constant layer"
    if kind == "velocity jump":
        layer = None
    velocities = float(1 / lid), float(1 / p[0])
    return Break(kind, start, end, *velocities, float(first.delay[0]), *(layer or (None, None)))


def _stripping_error(before: Branch, above: Slabs, p: float) -> float:
    """The delay (s) of ray `p` that the errors of the branch above and its last slope allow."""
    top, lid = above.slow[0], above.fast[-1]
    doubt = abs(before.allowed.greatest_slope[-1] - lid)
    depth = above.thickness.sum() * doubt / max(top - lid, doubt)
    return before.limit + 2 * depth * float(vertical_slowness(lid, p))


def jumps_in_time(curve: FlatCurve, before: Branch, branch: Branch) -> bool:
    """With no slow zone there is no shadow, and the earliest picks are one concave curve."""
    rows = np.intersect1d(np.append(before.rows, branch.rows), curve.first)
    bracket = from_source if before.anchored else TimeLimits.bracket
    return not bracket(*curve.limits(rows), curve.surface).consistent


def _surely_slow(before: Branch, branch: Branch, above: Slabs) -> bool:
    """Burmin's test: the equivalent layer is slower than the rock above, whatever the errors."""
    allowed = branch.allowed
    steepest = min(allowed.greatest_slope[0], above.fast[-1])
    p = np.linspace(np.clip(allowed.least_slope[0], 1e-3 * steepest, steepest), steepest, 5)
    x = np.full(len(p), allowed.offset[0])
    first = Reduced.stripped(p, x, allowed.earliest[0] - before.limit - p * x, above)
    layers = [constant_layer(*ray) for ray in zip(first.distance, first.time, p, strict=True)]
    speeds = [layer[0] for layer in layers if layer]
    return bool(speeds) and max(speeds) * before.allowed.greatest_slope[-1] < 1

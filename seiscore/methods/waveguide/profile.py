"""One model from a broken curve: invert a branch, strip it from the next, and so on down."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.methods.curves.concavity import highest_intercept
from seiscore.methods.curves.herglotz import herglotz
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide.branches import Branch
from seiscore.methods.waveguide.breaks import Break, classify
from seiscore.methods.waveguide.equations import Reduced
from seiscore.methods.waveguide.fit import Fitter
from seiscore.methods.waveguide.refractions import Refractions
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.methods.waveguide.slabs import NOTHING, Slabs

_SHUFFLED_LAYERS, _RECEIVERS = 8, 40


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """One of the many models that fit, with its time (s) at the picks in `rows` of the table.

    `zones` has the top and bottom (km) of each waveguide, whose layers could lie in any order.
    `residual` is observed minus predicted, and `fits` says that all are within their limits.
    """

    model: Model
    zones: tuple[tuple[float, float], ...]
    rows: Ints
    distance: Floats
    predicted: Floats
    residual: Floats
    fits: bool

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residual**2)))

    @cached_property
    def refractions(self) -> Refractions:
        """The model's rays and times, traced afresh to evenly spaced receivers."""
        return Refractions.of(self.model, np.linspace(0, self.distance.max(), _RECEIVERS + 1)[1:])

    def shuffled(self, seed: int = 0) -> Self:
        """With each waveguide cut into layers and these rearranged, which changes no time."""
        model, random = self.model, np.random.default_rng(seed)
        for top, bottom in self.zones:
            model = rearranged(model, top, bottom, random.permutation(_SHUFFLED_LAYERS))
        return replace(self, model=replace(model, name="shuffled"))

    def to_dataframe(self) -> pd.DataFrame:
        names = ("distance", "predicted", "residual")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        return f"<Profile {self.model.name!r}: {len(self.zones)} waveguides, RMS {self.rms:.3g} s>"


def rearranged(model: Model, top: float, bottom: float, order: Ints) -> Model:
    """`model` with equal layers from `top` to `bottom` (km) stacked in another `order`."""
    cuts = np.linspace(top, bottom, len(order) + 1)
    z, v, tiny = model.depth, model.vp, 1e-9 * bottom
    cuts = np.where(
        np.abs(cuts[:, None] - z).min(axis=1) < tiny,
        z[np.abs(cuts[:, None] - z).argmin(axis=1)],
        cuts,
    )
    cuts = np.concatenate([[z[0]], cuts, [max(z[-1], cuts[-1])]])
    depth, velocity, level = [], [], z[0]
    for layer in (0, *(order + 1), len(order) + 1):
        upper, lower = cuts[layer : layer + 2]
        inside = (z > upper) & (z < lower)
        # At a jump, a layer's top takes the row below and its bottom the row above.
        ends = np.interp(upper, z, v), np.interp(-lower, -z[::-1], v[::-1])
        depth.append(level + (np.r_[upper, z[inside], lower] - upper))
        velocity.append(np.r_[ends[0], v[inside], ends[1] if lower > upper else ends[0]])
        level = depth[-1][-1]
    rows = np.append(np.concatenate(depth), level), np.append(np.concatenate(velocity), v[-1])
    return Model(*rows, name=model.name, units=model.units)


@dataclass(frozen=True, eq=False)
class Descent:
    """A profile, with each break as it looked from above and the fitter of the branch past it."""

    profile: Profile
    breaks: tuple[Break, ...]
    fitters: tuple[Fitter, ...]


def descend(
    curve: FlatCurve,
    branches: Sequence[Branch],
    settings: WaveguideSettings,
    slowest: float,
    pinned: Mapping[int, float] | None = None,
    known: Sequence[Break] = (),
) -> Descent:
    """`pinned` gives the waveguides of some breaks one slowness; `known` breaks keep their kind."""
    above, lid = NOTHING, curve.surface
    breaks: list[Break] = []
    fitters, zones, predicted = [], [], []
    for before, branch, after in zip(
        [None, *branches], branches, [*branches[1:], None], strict=False
    ):
        # Errors can make a branch end flatter than the next begins, which no earth does.
        flattest = 0.0 if after is None else (branch.slopes[1] + after.slopes[0]) / 2
        p, x, tau = branch.rays(lid if branch.anchored else lid * (1 - 1e-3), flattest)
        if branch.anchored:
            above = Slabs.between(p, np.diff(np.maximum.accumulate(herglotz(p, x))))
        else:
            index = len(breaks)
            found = known[index] if known else classify(curve, before, branch, above, lid)
            floor = None if found.kind == "waveguide" else _floor(curve, (before, branch), above)
            reduced = Reduced.stripped(p, x, tau, above)
            fitter = Fitter(reduced, branch.limit, settings.method, settings.cells, floor)
            span = p[0], max(slowest, lid) if found.kind == "waveguide" else lid
            if pinned and index in pinned:
                fit = fitter.within(pinned[index], pinned[index], steady=False)
            else:
                fit = list(fitter.trimmed(*span))[-1] if settings.trim else fitter.within(*span)
            top = float(above.thickness.sum())
            if thickness := fit.hidden.slower_than(lid * (1 + 1e-9)):
                zones.append((top, top + thickness))
            above = above.over(fit.hidden).over(fit.turning)
            breaks.append(found)
            fitters.append(fitter)
        lid = p[-1]
        predicted.append(_earliest(above, p[0], lid, curve.offset[branch.rows]))
    rows = np.concatenate([branch.rows for branch in branches])
    residual = curve.time[rows] - np.concatenate(predicted)
    model = Model(*above.profile(lid), name="one model that fits", units=curve.picks.units)
    fits = bool(np.all(np.abs(residual) <= curve.limit[rows]))
    profile = Profile(
        model, tuple(zones), rows, curve.offset[rows], curve.time[rows] - residual, residual, fits
    )
    return Descent(profile, tuple(breaks), tuple(fitters))


def _floor(
    curve: FlatCurve, branches: Sequence[Branch | None], above: Slabs
) -> Callable[[Floats], Floats]:
    """The least delay (s) below the slabs `above` for a ray p not to beat the earliest picks."""
    parts = [(b.spline, curve.offset[np.intersect1d(b.rows, curve.first)]) for b in branches if b]
    time = np.concatenate([spline.time(x) for spline, x in parts])
    offset, once = np.unique(np.concatenate([x for _, x in parts]), return_index=True)
    return lambda p: highest_intercept(offset, time[once], p) - above.delay(p)


def _earliest(slabs: Slabs, first: float, last: float, offset: Floats) -> Floats:
    """The least of tau(p) + p x (s) over the rays of one branch."""
    p = first - (first - last) * np.linspace(0, 1, 200) ** 1.5
    tau, time = slabs.delay(p), np.full(len(offset), np.inf)
    for slope, intercept in zip(p, tau, strict=True):
        time = np.minimum(time, intercept + slope * offset)
    return time

"""What a fit of phases says: depths and velocities in their bands, and each phase's misfit."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints, Mask
from seiscore.earth.layered import LayeredSection
from seiscore.io.rayinvr_model import RayinvrSection
from seiscore.methods.section.bands import Band
from seiscore.methods.section.crust.arrivals import Arrivals, arrive
from seiscore.methods.section.crust.fit import Fit
from seiscore.methods.section.crust.given import Given, written
from seiscore.methods.section.crust.phases import FIRST, HEAD, REFLECTED, Ray
from seiscore.methods.section.crust.profile import Profile
from seiscore.methods.section.crust.unknowns import split
from seiscore.methods.section.settings import SectionSettings
from seiscore.observations import Picks

# The part of each depth that is added to its standard deviation, for rock unlike layers.
MODEL_ERROR = 0.01
_DRAWS = 400
_NINETY = 1.645


class PhaseFit(NamedTuple):
    """Of the `picks` of one `code`: how many were `traced`, their `rms` (s) and mean `chi2`."""

    code: str
    rays: str
    picks: int
    traced: int
    rms: float
    chi2: float


@dataclass(frozen=True, eq=False)
class Solution:
    """`done` is the share of the run that is behind it."""

    picks: Picks
    settings: SectionSettings
    given: Given | None
    fit: Fit
    done: float

    @property
    def profile(self) -> Profile:
        return self.fit.profile

    @property
    def layers(self) -> int:
        return self.profile.layers

    @property
    def named(self) -> Ints:
        """Which boundaries of `model` are those of the counted layers."""
        return self.fit.unknowns.named

    @property
    def only_traced(self) -> bool:
        return not len(self.fit.values)

    @cached_property
    def model(self) -> LayeredSection:
        """The best section, in which a counted layer may have several parts."""
        return self.fit.unknowns.section(self.fit.values)

    def velocity_at(self, x: ArrayLike, elevation: ArrayLike) -> Floats:
        """The velocity (km/s) at positions and elevations (km)."""
        return self.model.velocity(x, -np.asarray(elevation, dtype=float))

    def rayinvr_model(self) -> RayinvrSection:
        """As a v.in: on the start's nodes, or else flattened if the earth was curved."""
        unknowns, values = self.fit.unknowns, self.fit.values
        if self.given is None:
            return written(unknowns.section(values, flat=True), self.named, self.profile.at_sea)
        return self.given.updated([values[part] for part in unknowns.parts], self.model)

    # The picks.

    def trace(self, rows: Ints, ray: Ray | None = None) -> Arrivals:
        """The times of these rows of the profile: by their own rays, or all by one `ray`."""
        flat = self.fit.unknowns.section(self.fit.values, flat=True)
        rays = ray and dict.fromkeys(self.profile.rays, (ray,))
        return arrive(flat, self.named, self.profile, rows, rays=rays, whole=False)

    @cached_property
    def arrivals(self) -> Arrivals:
        """Of every pick once the run has ended, and until then of those being fitted."""
        every = len(self.fit.arrivals.rows) == len(self.profile.rows)
        if self.done < 1 or (self.only_traced and every):
            return self.fit.arrivals
        return self.trace(np.lexsort((np.abs(self.profile.offset), self.profile.branch)))

    @cached_property
    def predicted(self) -> Floats:
        """The computed time (s) of each pick of `profile`; NaN if it has none."""
        times = np.full(len(self.profile.rows), np.nan)
        times[self.arrivals.rows] = self.arrivals.times
        return times

    @property
    def residuals(self) -> Floats:
        return self.profile.picks.time - self.predicted

    @property
    def rows(self) -> Ints:
        """The row in `picks` of each pick of `profile`."""
        return self.profile.rows

    def _misfit(self, chosen: Mask) -> tuple[int, int, float, float]:
        traced = chosen & np.isfinite(self.predicted)
        residuals, errors = self.residuals[traced], self.profile.errors[traced]
        if not traced.any():
            return int(chosen.sum()), 0, np.nan, np.nan
        rms, chi2 = np.sqrt(np.mean(residuals**2)), np.mean((residuals / errors) ** 2)
        return int(chosen.sum()), int(traced.sum()), float(rms), float(chi2)

    @cached_property
    def phases(self) -> list[PhaseFit]:
        return [
            PhaseFit(code, "+".join(map(str, rays)), *self._misfit(self.profile.phase == index))
            for index, (code, rays) in enumerate(self.profile.rays.items())
        ]

    @cached_property
    def overall(self) -> PhaseFit:
        return PhaseFit("all", "", *self._misfit(self.profile.phase >= 0))

    picks_used = property(lambda self: self.overall.traced)
    rms = property(lambda self: self.overall.rms)
    chi2_per_datum = property(lambda self: self.overall.chi2)

    # Where the rays have been.

    def reflections(self, interface: int) -> Floats:
        """The positions (km) at which reflections touch the base of a layer, counted from 1."""
        own = self.fit.arrivals.codes == 10 * self.named[interface] + REFLECTED
        places = self.fit.deepest[own & ~self.fit.out_of_range, 1:].mean(axis=1)
        return np.sort(places[np.isfinite(places)])

    def reflecting(self, interface: int, x: Floats) -> Mask:
        """Whether a reflection touches an interface within a fifth of its depth of each `x`."""
        places = np.r_[-np.inf, self.reflections(interface), np.inf]
        after = np.searchsorted(places, x)
        depth = np.median(self.model.z[self.named[interface]] - self.model.z[0])
        return np.minimum(places[after] - x, x - places[after - 1]) <= max(
            depth / 5, self.profile.spacing
        )

    @cached_property
    def ray_depth(self) -> Floats:
        """How far down (km below elevation zero) the rays reach, on each column of `model`."""
        x, z, _ = np.vstack(self.fit.arrivals.paths).T
        columns, deepest = self.model.x, self.model.z[0].copy()
        after = np.clip(np.searchsorted(columns, x), 1, len(columns) - 1)
        for column in (after - 1, after):
            np.maximum.at(deepest, column, z)
        return deepest

    def entered(self, layer: int) -> Mask:
        """On which columns of `model` rays reach into a layer, counted from 1."""
        first = self.named[layer - 1]
        deep_enough = self.ray_depth >= self.model.z[first] - 0.02 * (
            self.model.z[first] - self.model.z[0]
        )
        return (
            deep_enough
            & (self.fit.arrivals.codes // 10 + (self.fit.arrivals.codes % 10 == HEAD) > first).any()
        )

    # Bands.

    @cached_property
    def _drawn(self) -> list[Floats]:
        """`z`, `top` and `bottom` of sections from the posterior, as [row, draw, column]."""
        values = self.fit.values[:, None] if self.only_traced else self.fit.draws(_DRAWS)
        return split(self.fit.unknowns.values(values))

    @property
    def model_error(self) -> float:
        return self.settings.changed().get("model_error", MODEL_ERROR)

    def datum(self, x: Floats) -> Floats:
        """The level (km below elevation zero) from which depths are measured."""
        return 0 * x if self.profile.at_sea else self.profile.ground(x)

    def _depth_band(self, best: Floats, drawn: Floats) -> Band:
        x, ground = self.model.x, self.model.z[int(self.profile.at_sea)]
        ends = np.quantile(drawn, [0.05, 0.95], axis=0, method="nearest")
        with np.errstate(invalid="ignore"):
            allowance = _NINETY * self.model_error * (best - ground) * (ends[1] > ends[0])
            above, below = np.hypot(ends - best, allowance)
            low, high = np.maximum(best - above, np.minimum(ground, best)), best + below
        low, high = np.where(np.isinf(best), ends[0], low), np.where(np.isinf(best), np.inf, high)
        datum = self.datum(x) if self.profile.at_sea else ground
        return Band(x, best - datum, low - datum, high - datum)

    @cached_property
    def boundaries(self) -> list[Band]:
        """The base of each layer but the deepest, on the columns of `model`."""
        return [self._depth_band(self.model.z[k], self._drawn[0][k]) for k in self.named[1:-1]]

    @cached_property
    def contour(self) -> Band:
        """Where the velocity that was asked for is first reached, on the columns of `model`."""
        solid, model = int(self.profile.at_sea), self.model
        best, drawn = (
            _first_reached(z[solid:], top[solid:], bottom[solid:], self.settings.velocity or np.inf)
            for z, top, bottom in ((model.z, model.top, model.bottom), self._drawn)
        )
        floor = self.ray_depth + self.profile.spacing
        return self._depth_band(*(np.where(z > floor, np.inf, z) for z in (best, drawn)))

    @cached_property
    def x(self) -> Floats:
        """Each receiver's position (km)."""
        picks = self.profile.picks
        return np.unique(picks.distance if picks.receiver_x is None else picks.receiver_x)

    @cached_property
    def interfaces(self) -> list[Band]:
        """The base of each layer but the deepest, under each receiver."""
        return [band.at(self.x) for band in self.boundaries]

    @cached_property
    def target(self) -> int:
        """The answer's interface: the Moho if named, or the deepest that a ray meets; else 0."""
        rays = [ray for own in self.profile.rays.values() for ray in own]
        reached = self.layers if FIRST in rays else max(ray.layers_needed for ray in rays)
        layers = min(reached, self.layers)
        return self.profile.moho or (layers - 1) * (layers > 1 + self.profile.at_sea)

    @cached_property
    def answer(self) -> Band:
        if self.settings.velocity or not self.target:
            return self.contour.at(self.x)
        return self.interfaces[self.target - 1]

    depth = property(lambda self: self.answer.depth)
    depth_low = property(lambda self: self.answer.low)
    depth_high = property(lambda self: self.answer.high)

    def velocity_band(self, layer: int, where: str = "mean") -> Floats:
        """Rows of the best velocity (km/s) and the ends of its 90% band, on the columns of `model`.

        `where` is the layer's "top" or "base", or its "mean": its thickness over its vertical time.
        """
        first, last = self.named[layer - 1 : layer + 1]

        def of(z: Floats, top: Floats, bottom: Floats) -> Floats:
            if where != "mean":
                return top[first] if where == "top" else bottom[last - 1]
            thickness = np.diff(z[first : last + 1], axis=0) + 1e-12
            upper, lower = top[first:last], bottom[first:last] * (1 + 1e-9)
            return thickness.sum(0) / (thickness * np.log(lower / upper) / (lower - upper)).sum(0)

        best = of(self.model.z, self.model.top, self.model.bottom)
        return np.vstack([best, np.quantile(of(*self._drawn), [0.05, 0.95], axis=0)])

    def velocity_error(self, x: Floats, z: Floats) -> Floats:
        """One standard deviation (km/s) of the velocity at points (km) that broadcast together."""
        some = zip(*(each[:, :40].swapaxes(0, 1) for each in self._drawn), strict=True)
        best = self.model.velocity(x, z)
        changes = [LayeredSection(self.model.x, *each).velocity(x, z) - best for each in some]
        return np.sqrt(np.mean(np.square(changes), axis=0))


def _first_reached(z: Floats, top: Floats, bottom: Floats, velocity: float) -> Floats:
    """The least depth (km) at which layers, along the first axis, reach a velocity."""
    share = np.clip((velocity - top) / np.maximum(bottom - top, 1e-9), 0, 1)
    reached = (np.maximum(top, bottom) >= velocity) & (z[1:] > z[:-1])
    return np.where(reached, z[:-1] + share * np.diff(z, axis=0), np.inf).min(axis=0)

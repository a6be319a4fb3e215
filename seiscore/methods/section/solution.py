"""The numbers of a section: its depths, its model, its fit to the picks and its checks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from seiscore._arrays import Floats, Ints, Mask
from seiscore.earth.layered import LayeredSection
from seiscore.methods.section.advice import Unseen, unseen_layers
from seiscore.methods.section.bands import Band, Bands
from seiscore.methods.section.classical import Classical, classical_depths
from seiscore.methods.section.fit import Fit
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.quick import times_through
from seiscore.methods.section.rivals import Rivals
from seiscore.methods.section.settings import SectionSettings
from seiscore.observations import Picks

_OUTLIER = 4.0  # standard deviations
_LATE = 3.0
# What the allowance for the model is multiplied by on a line that has no reversed shots.
_UNREVERSED = 5.0
# The same where no geophone is near enough to a shot to measure the cover.
_NO_DIRECT_WAVE = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """`picks` are as given; `layout` has those that were used."""

    picks: Picks
    rivals: Rivals
    settings: SectionSettings

    @property
    def layout(self) -> Layout:
        return self.rivals.layout

    @property
    def rows(self) -> Ints:
        """The rows of `picks` that were used."""
        return self.layout.line.rows

    @cached_property
    def bands(self) -> Bands:
        return Bands(self.rivals, self.settings, self.model_error)

    @property
    def x(self) -> Floats:
        """The geophones' positions (km)."""
        return self.layout.geophones

    @cached_property
    def answer(self) -> Band:
        """Under each geophone: the depth of the velocity asked for, or of the last interface."""
        return self.bands.answer.at(self.x)

    @property
    def depth(self) -> Floats:
        return self.answer.depth

    @property
    def depth_low(self) -> Floats:
        return self.answer.low

    @property
    def depth_high(self) -> Floats:
        return self.answer.high

    @cached_property
    def interfaces(self) -> list[Band]:
        """Under each geophone, from the top down."""
        return [band.at(self.x) for band in self.bands.interfaces]

    @property
    def layers(self) -> int:
        return self.bands.layered.fit.layers

    @property
    def best(self) -> Fit:
        """The one of the rival sections that is drawn."""
        return self.rivals.drawn(self.settings.layers).fit

    @cached_property
    def stretch(self) -> Floats:
        """On each column, the answer's depth over its depth in the `best` section."""
        own = self.bands.own_depth(self.rivals.drawn(self.settings.layers))
        depth = self.bands.answer.depth
        known = np.isfinite(own + depth) & (own > 0) & (depth > 0)
        if not known.any():
            return np.ones(len(own))
        return np.interp(
            self.layout.x, self.layout.x[known], (depth[known] / own[known]).clip(0.3, 3)
        )

    @cached_property
    def model(self) -> LayeredSection:
        """The `best` section, stretched so that it passes through the answer."""
        section = self.best.section
        z = section.z[0] + (section.z - section.z[0]) * self.stretch
        return LayeredSection(section.x, z, section.top, section.bottom)

    @cached_property
    def ray_depth(self) -> Floats:
        """On each column of `model`, the depth (km) of the ground that the rays sample.

        A head wave feels the rock for about a geophone spacing under its path.
        """
        layout, (x, z, _) = self.layout, self.best.rays.vertices.T
        deepest = np.zeros(len(layout.x))
        column = np.interp(x, layout.x, np.arange(len(deepest))).round().astype(int)
        np.maximum.at(deepest, column, z - layout.ground(x))
        smooth = ndimage.uniform_filter1d(ndimage.maximum_filter1d(deepest, 5), 5)
        return smooth * self.stretch + layout.spacing

    def velocity_at(self, x: ArrayLike, elevation: ArrayLike) -> Floats:
        """The velocity (km/s) of `model` at positions and elevations (km)."""
        return self.model.velocity(x, np.negative(elevation))

    @cached_property
    def _fit_weights(self) -> list[tuple[float, Fit]]:
        weights = self.rivals.weights(self.settings.layers)
        return [(w, member.fit) for w, member in zip(weights, self.rivals.members, strict=True)]

    @cached_property
    def predicted(self) -> Floats:
        """The times (s) of the picks used, triggers included: the rivals' weighted mean."""
        return np.sum([weight * fit.times for weight, fit in self._fit_weights], axis=0)

    def predict(self, picks: Picks) -> Floats:
        """The same times (s) for other pairs of shots and receivers on this line."""
        times = [w * times_through(fit, picks) for w, fit in self._fit_weights]
        return np.sum(times, axis=0)

    @property
    def residuals(self) -> Floats:
        return self.layout.picks.time - self.predicted

    @property
    def picks_used(self) -> int:
        return len(self.rows)

    @property
    def rms(self) -> float:
        """Of all the residuals (s), outliers included."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def chi2_per_datum(self) -> float:
        """Against the errors stated, or else against the scatter that needs no model to measure."""
        error = self.layout.picks.stated_errors(self.settings.error)
        return float(
            np.mean((self.residuals / (self.layout.scatter if error is None else error)) ** 2)
        )

    @cached_property
    def outliers(self) -> Mask:
        """Which of the picks used are blunders. The fit gives them almost no weight."""
        return np.abs(self.residuals) > _OUTLIER * self.best.deviation

    @cached_property
    def triggers(self) -> Floats:
        """The time (s) by which each shot's picks are late."""
        return np.sum([weight * fit.triggers for weight, fit in self._fit_weights], axis=0)

    @cached_property
    def late_shots(self) -> Mask:
        """The shots whose trigger errors stand out from the others', and from the picks' errors."""
        usual = max(1.5 * np.median(np.abs(self.triggers)), np.median(self.best.deviation) / 1.5)
        return np.abs(self.triggers) > _LATE * usual

    @cached_property
    def reversed(self) -> bool:
        """Whether refracted waves reach some geophone from both directions."""
        fit, receivers = self.rivals.layered(self.settings.layers).fit, self.layout.line.receivers
        far = (fit.turning >= 1) if (fit.turning >= 1).any() else fit.turning >= 0
        ends = [receivers[far & (self.layout.picks.side == side), 0] for side in (1, -1)]
        return all(map(len, ends)) and bool(ends[0].min() <= ends[1].max())

    def too_far(self, interface: int) -> bool:
        """Whether the shortest offset exceeds the depth of an interface, counted from 0."""
        z = self.rivals.layered(self.settings.layers).fit.section.z
        return bool(self.layout.line.separation.min() > np.median(z[1:-1][interface] - z[0]))

    @cached_property
    def model_error(self) -> float:
        """The part of each depth that is added to its standard deviation."""
        allowed, free = (self.rivals.best(layers).fit for layers in (self.settings.layers, None))
        worse = np.median(allowed.noise) / np.median(free.noise)
        factor = max(1.0, worse**3) * (1 if self.reversed else _UNREVERSED)
        factor *= _NO_DIRECT_WAVE if self.too_far(-1) else 1
        return float(min(self.settings.model_error * factor, 0.5))

    @cached_property
    def refractor(self) -> int:
        """The interface, from 1, that lies nearest the answer."""
        if not self.settings.velocity:
            return self.layers - 1
        depths = [np.median(band.depth) for band in (self.answer, *self.interfaces)]
        apart = np.abs(np.minimum(depths[1:], 1e6) - min(depths[0], 1e6))
        return int(apart.argmin()) + 1

    @cached_property
    def unseen(self) -> Unseen | None:
        """How far a layer that gives no first arrival could move the `refractor`."""
        layered = self.bands.layered
        return (
            unseen_layers(layered.fit, self.refractor) if layered.seen[self.refractor - 1] else None
        )

    @cached_property
    def classical(self) -> Classical | None:
        """Plus-minus and GRM depths of the `refractor`, under the cover's mean velocity.

        Each layer has its known velocity, or else that of the section.
        """
        fit, inside = self.bands.layered.fit, self.layout.inside
        section, above = fit.section, slice(self.refractor)
        thickness = np.diff(section.z, axis=0)[above, inside]
        velocity = (section.top + section.bottom) / 2
        for effect in self.bands.effects:
            if effect.kind == "velocity" and effect.used:
                velocity[int(effect.row[0]) - 1] = effect.row[1]
        time = thickness / velocity[above, inside]
        refracted = (fit.turning.astype(int) == self.refractor) & ~self.outliers
        return classical_depths(self.layout, refracted, float(thickness.sum() / time.sum()))

    @cached_property
    def next_borehole(self) -> tuple[float, float]:
        """Where (km) one more hole would narrow the band most, and by what part of its width."""
        return self.bands.best_borehole()

    @property
    def next_shot(self) -> tuple[float, float]:
        """The same for one more shot, and the band of the deepest interface."""
        return self.bands.layered.next_shot

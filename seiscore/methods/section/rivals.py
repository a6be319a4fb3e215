"""Sections of different forms, fitted to the same picks and weighed by their evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.layered import FIRST, Survey
from seiscore.methods.section.advice import best_shot
from seiscore.methods.section.draws import DRAWS, Draws
from seiscore.methods.section.fit import Fit, fit_layers
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.settings import MAX_LAYERS
from seiscore.methods.section.start import flat_starts

# No section has the earth's form, so evidence is overconfident. Its logarithm is divided by this.
_TEMPERATURE = 4.0
# A section that trails the best by more than this contradicts the picks.
CONTRADICTED = 30.0
# What the labels of a file add to the evidence of the section that follows them.
_LABELLED = 8.0
# The evidence that earns a section one more layer, or the place of a layered one in the drawing.
_DECISIVE = 6.0
_LEAST_CONTRAST = 1.2


@dataclass(frozen=True, eq=False)
class Rival:
    """A `fit`, which may have kept each pick in the layer of its label."""

    fit: Fit
    seed: int
    labelled: bool = False

    @cached_property
    def draws(self) -> Draws:
        return Draws.of(self.fit, self.seed)

    @property
    def graded(self) -> bool:
        return self.fit.unknowns.start.graded

    @property
    def score(self) -> float:
        return self.fit.evidence + _LABELLED * self.labelled

    @property
    def name(self) -> str:
        if self.graded:
            return "no sharp interface"
        return f"{self.fit.layers} layers" + ", as labelled" * self.labelled

    @cached_property
    def seen(self) -> list[bool]:
        """For each interface, whether rays cross it into a layer that is clearly faster."""
        section = self.fit.section
        contrast = np.median(2 * section.top[1:] / (section.top + section.bottom)[:-1], axis=1)
        crossing = (self.fit.turning[:, None] >= np.arange(1, section.layers)).sum(axis=0)
        return ((contrast > _LEAST_CONTRAST) & (crossing >= 3)).tolist()

    @property
    def floor(self) -> float:
        """The median depth (km) of the deepest interface."""
        return float(np.median(self.fit.section.z[-2] - self.fit.section.z[0]))

    def midway(self, interface: int) -> Floats:
        """On each column, the velocity (km/s) halfway across the jump at an interface, from 1."""
        return np.sqrt(self.fit.section.bottom[interface - 1] * self.fit.section.top[interface])

    @cached_property
    def next_shot(self) -> tuple[float, float]:
        return best_shot(self.fit)

    @cached_property
    def distinct(self) -> bool:
        """Whether every layer gives first arrivals of its own."""
        own = np.bincount(self.fit.turning.astype(int), minlength=self.fit.layers)
        return all(self.seen) and bool(own.min() >= 3)


@dataclass(frozen=True, eq=False)
class Rivals:
    """The `members` fitted so far, of `planned`."""

    layout: Layout
    members: tuple[Rival, ...]
    planned: int

    def weights(self, layers: int | None = None) -> Floats:
        """Each member's probability, given the number of `layers` if that is known."""
        score = np.array([m.score if self.allows(m, layers) else -np.inf for m in self.members])
        weights = np.exp((score - score.max()) / _TEMPERATURE)
        return weights / weights.sum()

    def allows(self, member: Rival, layers: int | None) -> bool:
        return layers is None or (member.fit.layers == layers and not member.graded)

    def best(self, layers: int | None = None) -> Rival:
        return self.members[int(self.weights(layers).argmax())]

    def layered(self, layers: int | None = None) -> Rival:
        """The member whose interfaces are reported: the simplest that fits about as well as any."""
        if layers is not None:
            return self.best(layers)
        for member in self.members:
            if member.labelled and member.score > self.best().score - CONTRADICTED:
                return member
        return max(self._plain(), key=lambda m: m.score - _DECISIVE * m.fit.layers)

    def _plain(self) -> list[Rival]:
        sharp = [m for m in self.members if not m.graded]
        return [m for m in sharp if m.distinct or m.fit.layers == 2] or sharp

    @cached_property
    def other_floors(self) -> list[Rival]:
        """Members that would put the deepest layer elsewhere, each as many times as it is to stand
        in for the `layered` one among the draws. That one keeps the majority."""
        layered = self.layered()
        others = [
            m for m in self._plain() if m.distinct and abs(np.log(m.floor / layered.floor)) > 0.2
        ]
        if layered.labelled or not others:
            return []
        odds = np.exp(np.minimum([m.score - layered.score for m in others], 0) / _TEMPERATURE)
        counts = DRAWS * odds / max(1 + odds.sum(), odds.sum() / 0.4)
        counts[counts < 0.05 * DRAWS] = 0  # too few to reach into a 90% band
        return [m for m, count in zip(others, counts, strict=True) for _ in range(int(count))]

    def drawn(self, layers: int | None = None) -> Rival:
        """The `layered` member, unless another fits decisively better."""
        layered, best = self.layered(layers), self.best(layers)
        return best if best.score > layered.score + 2 * _DECISIVE else layered

    @cached_property
    def wander(self) -> Floats:
        """[2, member, draw, column]: two random fields of unit variance, for errors of the model.

        Most of each is shared by a whole spread, as when the cover's velocity is misjudged, and the
        rest changes within a few geophones.
        """
        random, layout = np.random.default_rng(1), self.layout
        lengths = np.repeat([layout.reach / 2, 3 * layout.spacing], 4)
        size = np.repeat([0.8, 0.6], 4) / np.sqrt(2)
        shape = (2, DRAWS // 2, 1, len(lengths))
        angle = random.normal(size=shape) / lengths * layout.x[:, None]
        waves = np.cos(angle + random.uniform(0, 2 * np.pi, shape)) @ size
        waves /= np.sqrt((waves**2).mean(axis=1, keepdims=True))
        paired = np.concatenate([waves, -waves], axis=1)
        return np.stack([np.roll(paired, 7 * k, axis=1) for k in range(len(self.members))], axis=1)


def fit_rivals(layout: Layout, layers: int | None = None) -> Iterator[Rivals]:
    """Yield after each fit. Those of the number of `layers`, if that is given, come first."""
    starts = {count: flat_starts(layout, count) for count in {2, 3, 4, layers or 2}}
    plan = [starts[3][0], starts[2][0], starts[4][0].smoothed(), starts[4][0], *starts[3][1:]]
    plan += starts[layers] if layers and layers > 4 else []
    plan.sort(key=lambda start: len(start.velocity) != layers or start.graded)
    surveys: list[Survey | None] = [None] * len(plan)
    if (labels := layer_labels(layout)) is not None:
        codes = np.where(np.isnan(labels), FIRST, 10 * labels + 1).astype(int)
        plan.append(flat_starts(layout, int(np.nanmax(labels)))[0])
        surveys.append(Survey(layout.line.shots, layout.line.receivers, codes))
    members: tuple[Rival, ...] = ()
    for start, survey in zip(plan, surveys, strict=True):
        rival = max((member.fit.evidence for member in members), default=-np.inf)
        fit = fit_layers(layout, start, survey, rival=rival)
        members += (Rival(fit, len(members), survey is not None),)
        yield Rivals(layout, members, len(plan))


def layer_labels(layout: Layout) -> Floats | None:
    """Each pick's layer, from 1 for the direct wave, if the labels name two or more layers."""
    labels = layout.picks.layer
    if labels is None or np.isnan(labels).all():
        return None
    labels = labels + (np.nanmin(labels) == 0)
    usable = np.isin(labels[~np.isnan(labels)], range(1, MAX_LAYERS + 1)).all()
    return labels if usable and np.nanmax(labels) > 1 else None

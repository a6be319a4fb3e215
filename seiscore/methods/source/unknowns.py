"""The unknowns of a source, and the derivatives of its synthetics with respect to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism, scalar_moment
from seiscore.forward.signals import Complexes
from seiscore.forward.teleseismic.subevent import Subevent, centroid, total_tensor
from seiscore.methods.source.misfit import Comparison, Match

ANGLES = ("strike", "dip", "rake")
# One standard deviation of the weak pull towards the hypocentre: km of depth, and km of distance
# for each second since the origin.
DEPTH_SPREAD, SPREADING_SPEED = 15.0, 2.0
# And towards no further moment, as a share of the largest subevent's. Near the surface the rays
# cancel, so that moment could otherwise be added unseen.
MOMENT_SPREAD = 0.5
_STEP = 1e-4


@dataclass(frozen=True)
class Trial:
    """Subevents of relative moment. Those that are `shared` have the mechanism of number `lead`.

    The first begins at the origin, however weak it is.
    """

    subevents: tuple[Subevent, ...]
    shared: tuple[bool, ...] = (False,)
    lead: int = 0

    @classmethod
    def of(cls, subevents: Sequence[Subevent], alike: Sequence[bool]) -> "Trial":
        """In order of time, with those marked `alike` given the mechanism of their largest."""
        order = sorted(range(len(subevents)), key=lambda k: subevents[k].time)
        ordered, marked = [subevents[k] for k in order], [alike[k] for k in order]
        ordered[0] = replace(ordered[0], time=0.0, north=0.0, east=0.0)
        lead = max(range(len(order)), key=lambda k: (marked[k], ordered[k].moment))
        shared = tuple(mark and k != lead for k, mark in enumerate(marked))
        angles = ordered[lead].mechanism._asdict()
        tied = (replace(e, **angles) if tie else e for e, tie in zip(ordered, shared, strict=True))
        return cls(tuple(tied), shared, lead)

    @property
    def alike(self) -> list[bool]:
        """Which subevents have the leading mechanism."""
        return [tie or k == self.followed for k, tie in enumerate(self.shared)]

    @property
    def followed(self) -> int:
        """The subevent whose mechanism a new one would share: the lead, or else the largest."""
        largest = int(np.argmax([each.moment for each in self.subevents]))
        return self.lead if any(self.shared) else largest

    def adding(self, subevent: Subevent, shared: bool) -> "Trial":
        return Trial((*self.subevents, subevent), (*self.shared, shared), self.followed)

    def deepened(self, km: float) -> "Trial":
        moved = (replace(each, depth=max(each.depth + km, 0)) for each in self.subevents)
        return replace(self, subevents=tuple(moved))

    def without(self, k: int) -> "Trial":
        """Less one subevent. If that is the first, the next takes its place at the origin."""
        alike = self.alike
        return Trial.of(self.subevents[:k] + self.subevents[k + 1 :], alike[:k] + alike[k + 1 :])

    def merging(self, k: int) -> "Trial":
        """With subevents k and k + 1 as one, of their summed tensor."""
        pair, alike = self.subevents[k : k + 2], self.alike
        tensor = total_tensor(pair)
        values = Mechanism.from_tensor(tensor)._asdict() | {"moment": scalar_moment(tensor)}
        alike[k : k + 2] = [alike[k] and alike[k + 1]]
        one = changed(pair[0], values | {"depth": centroid(pair, "depth")})
        return Trial.of((*self.subevents[:k], one, *self.subevents[k + 2 :]), alike)

    def in_order(self) -> "Trial":
        return Trial.of(self.subevents, self.alike)


class Freedom(NamedTuple):
    """The depths (km) that subevents may take, and whether they may leave the epicentre.

    Two equal depths fix the depth, and a `mechanism` fixes that of every subevent. `doubt` moves
    the depth (km) towards which they are drawn from the hypocentre's.
    """

    depths: tuple[float, float]
    locate: bool
    mechanism: Mechanism | None = None
    doubt: float = 0.0

    def imposed_on(self, trial: Trial) -> Trial:
        angles = {} if self.mechanism is None else self.mechanism._asdict()
        least, greatest = self.depths
        allowed = (
            replace(each, depth=min(max(each.depth, least), greatest), **angles)
            for each in trial.subevents
        )
        return replace(trial, subevents=tuple(allowed))


class _Unknown(NamedTuple):
    """`field` is one of a subevent's, or the position of a sample of its time function."""

    subevent: int
    field: str | int
    unit: str
    scale: float
    lower: float = -np.inf
    upper: float = np.inf
    prior: float = 0.0
    spread: float = np.inf

    @property
    def name(self) -> str:
        field = self.field if isinstance(self.field, str) else f"sample {self.field + 1} of"
        return f"{field} {self.subevent + 1}"


def _unknowns(comparison: Comparison, trial: Trial, freedom: Freedom) -> list[_Unknown]:
    waves, unknowns = comparison.waves, []
    # A quarter of the shortest period is a modest change of time.
    beat, end = 0.25 / waves.band.high, float(waves.times[-1])
    hypocentre = float(np.clip(waves.origin.depth, *freedom.depths)) + freedom.doubt
    main = int(np.argmax([each.moment for each in trial.subevents]))
    largest = trial.subevents[main].moment
    for k, each in enumerate(trial.subevents):
        if not trial.shared[k] and freedom.mechanism is None:
            unknowns += [_Unknown(k, name, "°", 12.0) for name in ANGLES]
        if freedom.depths[0] < freedom.depths[1]:
            unknowns.append(
                _Unknown(k, "depth", "km", 2 * beat, *freedom.depths, hypocentre, DEPTH_SPREAD)
            )
        if each.heights:
            # The tallest sample is held, because the time function is normalised.
            free = np.delete(np.arange(len(each.heights)), np.argmax(each.heights)).tolist()
            unknowns += [_Unknown(k, j, "", max(each.heights) / 2, 0) for j in free]
        else:
            unknowns += [
                _Unknown(k, name, "s", beat, beat / 10, 0.6 * end) for name in ("rise", "fall")
            ]
        # Only ratios of moment are fitted, so the largest is held.
        if k != main:
            step, spread = max(each.moment, largest / 10) / 2, MOMENT_SPREAD * largest
            unknowns.append(_Unknown(k, "moment", "× largest", step, 1e-3 * largest, spread=spread))
        if k:
            unknowns.append(_Unknown(k, "time", "s", beat, 0, end))
        if k and freedom.locate:
            reach = SPREADING_SPEED * each.centroid_time
            unknowns += [_Unknown(k, way, "km", reach, spread=reach) for way in ("north", "east")]
    return unknowns


class Parameters:
    """From a vector of unknowns to synthetics and their derivatives."""

    def __init__(self, comparison: Comparison, start: Trial, freedom: Freedom) -> None:
        largest = max(each.moment for each in start.subevents)
        relative = (replace(each, moment=each.moment / largest) for each in start.subevents)
        self.comparison = comparison
        self.start = freedom.imposed_on(replace(start, subevents=tuple(relative)))
        self.unknowns = _unknowns(comparison, self.start, freedom)
        self._match: tuple[bytes, Match] | None = None
        self._jacobian: tuple[bytes, Floats] | None = None

    def values(self) -> list[float]:
        return [_value(self.start.subevents[each.subevent], each.field) for each in self.unknowns]

    def trial(self, x: Floats) -> Trial:
        changes: list[dict[str | int, float]] = [{} for _ in self.start.subevents]
        for unknown, value in zip(self.unknowns, x.tolist(), strict=True):
            changes[unknown.subevent][unknown.field] = value
        angles = {key: value for key, value in changes[self.start.lead].items() if key in ANGLES}
        subevents = (
            changed(each, own | angles if tied else own)
            for each, own, tied in zip(
                self.start.subevents, changes, self.start.shared, strict=True
            )
        )
        return replace(self.start, subevents=tuple(subevents))

    def match(self, x: Floats) -> Match:
        if self._match is None or self._match[0] != x.tobytes():
            spectra = self.comparison.radiator.spectra(self.trial(x).subevents)
            self._match = x.tobytes(), self.comparison.match(spectra)
        return self._match[1]

    def jacobian(self, x: Floats) -> Floats:
        if self._jacobian is None or self._jacobian[0] != x.tobytes():
            match = self.match(x)
            windows = self.comparison.windows(self._derivatives(self.trial(x), match.lags))
            self._jacobian = x.tobytes(), self.comparison.linearise(match, windows).T
        return self._jacobian[1]

    def _derivatives(self, trial: Trial, lags: Floats) -> Complexes:
        """Exact, but for central differences in the time function."""
        radiator, omega = self.comparison.radiator, self.comparison.omega
        first_depth = trial.subevents[0].depth
        position = {(each.subevent, each.field): k for k, each in enumerate(self.unknowns)}
        # The last column takes the derivatives by whatever is fixed.
        columns = np.zeros((len(position) + 1, len(lags), len(omega)), complex)
        layer = radiator.structure.source.layer_at(first_depth)
        for k, each in enumerate(trial.subevents):
            waves = radiator.leaving(each.depth, radiator.delay(each, first_depth) + lags)
            tensors = np.array([each.mechanism.tensor(), *each.mechanism.tensor_slopes()])
            weights = radiator.excitation(each.depth, each.moment * tensors)
            slowness = radiator.slowness_at(each.depth)
            weights = np.concatenate([weights, weights[:, :1] * slowness[:, None, :, 2]], axis=1)
            plain, *by_angle, by_depth = (weights @ waves).swapaxes(0, 1)
            pulse = each.pulse(omega)
            later = plain * (-1j * omega * pulse)
            for name, column in zip(ANGLES, by_angle, strict=True):
                owner = trial.lead if trial.shared[k] else k
                columns[position.get((owner, name), -1)] += column * pulse
            columns[position.get((k, "depth"), -1)] += by_depth * (1j * omega * pulse)
            # Every record's clock starts with the direct wave of the first subevent.
            clock = radiator.waves.direct_eta[layer, :, None]
            columns[position.get((0, "depth"), -1)] += later * clock
            for (owner, field), at in position.items():
                if owner != k or field in (*ANGLES, "depth"):
                    continue
                if field in ("north", "east"):
                    columns[at] = -later * slowness[:, 1, int(field == "east"), None]
                elif field in ("time", "moment"):
                    columns[at] = later if field == "time" else plain * (pulse / each.moment)
                else:
                    columns[at] = plain * _pulse_slope(each, field, omega)
        return columns[:-1]


def _value(subevent: Subevent, field: str | int) -> float:
    return getattr(subevent, field) if isinstance(field, str) else subevent.heights[field]


def changed(subevent: Subevent, changes: Mapping[Any, float]) -> Subevent:
    named: dict[str, Any] = {key: value for key, value in changes.items() if isinstance(key, str)}
    heights = tuple(changes.get(j, height) for j, height in enumerate(subevent.heights))
    return replace(subevent, heights=heights, **named)


def _pulse_slope(subevent: Subevent, field: str | int, omega: Floats) -> Complexes:
    value = _value(subevent, field)
    low, high = max(value - _STEP, 0), value + _STEP
    above, below = (changed(subevent, {field: each}).pulse(omega) for each in (high, low))
    return (above - below) / (high - low)

"""The unknowns of a source, and the derivatives of its synthetics with respect to them."""

from collections.abc import Mapping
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
DEPTH_SPREAD, SPREADING_SPEED = 15.0, 1.5
# And towards no further moment, as a share of the largest subevent's. Near the surface the rays
# cancel, so that moment could otherwise be added unseen.
MOMENT_SPREAD = 0.5
_STEP = 1e-4


@dataclass(frozen=True)
class Trial:
    """Subevents of relative moment, of which those that are `shared` have the first's mechanism."""

    subevents: tuple[Subevent, ...]
    shared: tuple[bool, ...] = (False,)

    def adding(self, subevent: Subevent, shared: bool) -> "Trial":
        return Trial((*self.subevents, subevent), (*self.shared, shared))

    def deepened(self, km: float) -> "Trial":
        moved = (replace(each, depth=max(each.depth + km, 0)) for each in self.subevents)
        return Trial(tuple(moved), self.shared)

    def without(self, k: int) -> "Trial":
        """Less one subevent. If that is the first, the next takes its place at the origin."""
        first, *later = (each for j, each in enumerate(self.subevents) if j != k)
        shared = [each and k > 0 for j, each in enumerate(self.shared) if j != k]
        return Trial((replace(first, time=0.0, north=0.0, east=0.0), *later), tuple(shared))

    def merging(self, k: int) -> "Trial":
        """With subevents k and k + 1 as one, of their summed tensor."""
        pair, shared = self.subevents[k : k + 2], list(self.shared)
        tensor = total_tensor(pair)
        values = Mechanism.from_tensor(tensor)._asdict() | {"moment": scalar_moment(tensor)}
        shared[k : k + 2] = [shared[k] and shared[k + 1]]
        one = changed(pair[0], values | {"depth": centroid(pair, "depth")})
        return Trial((*self.subevents[:k], one, *self.subevents[k + 2 :]), tuple(shared))

    def in_order(self) -> "Trial":
        pairs = sorted(zip(self.subevents, self.shared, strict=True), key=lambda pair: pair[0].time)
        return Trial(*zip(*pairs, strict=True))


class Freedom(NamedTuple):
    """The depths (km) that subevents may take, and whether they may leave the epicentre."""

    depths: tuple[float, float]
    locate: bool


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
    hypocentre = float(np.clip(waves.origin.depth, *freedom.depths))
    largest = max(each.moment for each in trial.subevents)
    for k, each in enumerate(trial.subevents):
        if not trial.shared[k]:
            unknowns += [_Unknown(k, name, "°", 12.0) for name in ANGLES]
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
        if k:
            size = trial.subevents[0].moment
            unknowns.append(
                _Unknown(
                    k,
                    "moment",
                    "× first",
                    max(each.moment, size / 10) / 2,
                    1e-3 * size,
                    spread=MOMENT_SPREAD * largest,
                )
            )
            unknowns.append(_Unknown(k, "time", "s", beat, 0, end))
        if k and freedom.locate:
            reach = SPREADING_SPEED * each.centroid_time
            unknowns += [_Unknown(k, way, "km", reach, spread=reach) for way in ("north", "east")]
    return unknowns


class Parameters:
    """From a vector of unknowns to synthetics and their derivatives."""

    def __init__(self, comparison: Comparison, start: Trial, freedom: Freedom) -> None:
        self.comparison, self.start = comparison, start
        self.unknowns = _unknowns(comparison, start, freedom)
        self._match: tuple[bytes, Match] | None = None
        self._jacobian: tuple[bytes, Floats] | None = None

    def values(self) -> list[float]:
        return [_value(self.start.subevents[each.subevent], each.field) for each in self.unknowns]

    def trial(self, x: Floats) -> Trial:
        subevents: list[Subevent] = []
        for k, each in enumerate(self.start.subevents):
            pairs = zip(self.unknowns, x.tolist(), strict=True)
            changes = {unknown.field: value for unknown, value in pairs if unknown.subevent == k}
            if self.start.shared[k]:
                changes.update(zip(ANGLES, subevents[0].mechanism, strict=True))
            subevents.append(changed(each, changes))
        return Trial(tuple(subevents), self.start.shared)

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
        """Exact in depth, time, place and moment; by central differences in angles and pulse."""
        radiator, omega = self.comparison.radiator, self.comparison.omega
        first_depth = trial.subevents[0].depth
        position = {(each.subevent, each.field): k for k, each in enumerate(self.unknowns)}
        columns = np.zeros((len(position), len(lags), len(omega)), complex)
        layer = radiator.structure.source.layer_at(first_depth)
        for k, each in enumerate(trial.subevents):
            waves = radiator.leaving(each.depth, radiator.delay(each, first_depth) + lags)
            turned = [_difference(each, name, lambda s: s.mechanism.tensor()) for name in ANGLES]
            tensors = each.moment * np.array([each.mechanism.tensor(), *turned])
            weights, slowness = (
                radiator.excitation(each.depth, tensors),
                radiator.slowness_at(each.depth),
            )
            weights = np.concatenate([weights, weights[:, :1] * slowness[:, None, :, 2]], axis=1)
            plain, *by_angle, by_depth = np.moveaxis(weights @ waves, 1, 0)
            pulse = each.pulse(omega)
            later = plain * (-1j * omega * pulse)
            for name, column in zip(ANGLES, by_angle, strict=True):
                columns[position[0 if trial.shared[k] else k, name]] += column * pulse
            columns[position[k, "depth"]] += by_depth * (1j * omega * pulse)
            # Every record's clock starts with the direct wave of the first subevent.
            columns[position[0, "depth"]] += later * radiator.waves.direct_eta[layer, :, None]
            for (owner, field), at in position.items():
                if owner != k or field in (*ANGLES, "depth"):
                    continue
                if field in ("north", "east"):
                    columns[at] = -later * slowness[:, 0, int(field == "east"), None]
                elif field in ("time", "moment"):
                    columns[at] = later if field == "time" else plain * (pulse / each.moment)
                else:
                    columns[at] = plain * _difference(each, field, lambda s: s.pulse(omega))
        return columns


def _value(subevent: Subevent, field: str | int) -> float:
    return getattr(subevent, field) if isinstance(field, str) else subevent.heights[field]


def changed(subevent: Subevent, changes: Mapping[Any, float]) -> Subevent:
    named: dict[str, Any] = {key: value for key, value in changes.items() if isinstance(key, str)}
    heights = tuple(changes.get(j, height) for j, height in enumerate(subevent.heights))
    return replace(subevent, heights=heights, **named)


def _difference(subevent: Subevent, field: str | int, quantity: Any) -> np.ndarray:
    value = _value(subevent, field)
    low, high = value - _STEP if field in ANGLES else max(value - _STEP, 0), value + _STEP
    above, below = (quantity(changed(subevent, {field: each})) for each in (high, low))
    return (above - below) / (high - low)

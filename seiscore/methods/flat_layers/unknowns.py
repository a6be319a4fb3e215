"""The unknowns of a flat-layer fit as one vector, and the data that it predicts."""

from dataclasses import replace

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.forward.flat_layers.model import MAX_VS_RATIO
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.observations import Picks

MAX_SHOTS = 200
# Rows times unknowns, which bounds the memory of a Jacobian.
MAX_ENTRIES = 10_000_000
# The logarithm of an amplitude is unstable where a reflection coefficient passes through zero.
_FAINT = 0.1
_FREQUENCIES = (1e-6, 1e9)
_UNITS = {"h": "km", "vp": "km/s", "vs": "km/s", "rho": "g/cm³", "Q": "", "f": "Hz", "source": ""}


class Unknowns:
    """Data rows are every pick's time, then ln(amplitude) of the picks `amplitude_rows`.

    `kind` and `layer` (from 1) describe each unknown; `free` marks those not fixed for good.
    `masked` counts the amplitudes set aside because rays cannot model them in `start`. With
    `timed`, as in the first stage, only the times are data.
    """

    def __init__(
        self, picks: Picks, start: FlatLayers, options: LayerOptions, *, timed: bool = False
    ) -> None:
        assert picks.phase is not None
        self.picks, self.options = picks, options
        count = len(start.vp)
        self.survey = Survey(picks.phase, picks.distance, count)
        self.amplitude_rows, self.masked = self._usable_amplitudes(start, timed)
        rows = self.amplitude_rows
        values = {"h": start.thickness, "vp": start.vp}
        self.data = picks.time
        self.shot = np.zeros(len(rows), dtype=np.intp)
        if len(rows):
            assert picks.amplitude is not None
            self._loud = Survey(picks.phase[rows], picks.distance[rows], count)
            self.data = np.append(picks.time, np.log(abs(picks.amplitude[rows])))
            values |= self._amplitude_unknowns(start.completed())
        self.kind = np.array([kind for kind, group in values.items() for _ in group])
        self.layer = np.concatenate([np.arange(len(group)) + 1 for group in values.values()])
        self.names = [
            f"{kind}{k}" if kind != "f" else "f"
            for kind, k in zip(self.kind, self.layer, strict=True)
        ]
        self.units = [_UNITS[kind] for kind in self.kind]
        limits.check_count(len(self.data) * len(self.names), MAX_ENTRIES, "data times unknowns")
        self._where = {kind: np.flatnonzero(self.kind == kind) for kind in _UNITS}
        self.start = np.concatenate(list(values.values()))
        self._set_free(count)
        if len(rows):
            self.match_levels(self.start)
        self._set_limits(start)

    def _usable_amplitudes(self, model: FlatLayers, timed: bool) -> tuple[Ints, int]:
        options, survey, given = self.options, self.survey, self.picks.amplitude
        if timed or given is None or options.strategy == "times" or options.amplitude_weight == 0:
            return np.empty(0, dtype=np.intp), 0
        measured = abs(given) > 0
        strength = survey.reflection_strength(model)
        typical = [
            np.percentile(strength[survey.index == k], 25) for k in range(len(survey.phases))
        ]
        usable = measured & (survey.amplitudes(model) > 0) & ~survey.is_near_critical(model)
        usable &= strength > np.maximum(_FAINT * np.array(typical)[survey.index], 1e-9)
        return np.flatnonzero(usable), int(np.count_nonzero(measured & ~usable))

    def _amplitude_unknowns(self, start: FlatLayers) -> dict[str, Floats]:
        options, values = self.options, {"vs": start.vs, "rho": start.density}
        if start.q is not None or options.fit_q:
            if options.frequency is None:
                raise InputError("the model has Q, so give the frequency of the amplitudes")
            values["Q"] = np.full(len(start.vp), 300.0) if start.q is None else start.q
        if options.frequency is None and any(phase.refractor > 0 for phase in self._loud.phases):
            values["f"] = np.array([5.0])
        if options.source_strength:
            if self.picks.shot_x is not None:
                self.shot = np.unique(self.picks.shot_x[self.amplitude_rows], return_inverse=True)[
                    1
                ]
            limits.check_count(self.shot.max() + 1, MAX_SHOTS, "shots of unknown strength")
            values["source"] = np.zeros(self.shot.max() + 1)
        return values  # type: ignore[return-value]

    def _set_limits(self, start: FlatLayers) -> None:
        """One unit of damping is 10% of a layer's property, and all of Q, f or a source."""
        where, self.scale = self._where, 0.1 * self.start
        self.scale[where["vs"]] = 0.1 * start.vp[: len(where["vs"])] / 1.732
        self.scale[np.append(where["Q"], where["f"])] *= 10
        self.scale[where["source"]] = 1.0
        self.lower, self.upper = self.start / 1000, np.full(len(self.start), np.inf)
        self.lower[where["source"]], self.lower[where["f"]] = -np.inf, _FREQUENCIES[0]
        self.lower[where["vp"]], self.upper[where["vp"]] = limits.MIN_VELOCITY, limits.MAX_VELOCITY

    def _set_free(self, count: int) -> None:
        options = self.options
        possible = {
            f"{kind}{k + 1}" for kind in ("h", "vp", "vs", "rho", "Q") for k in range(count)
        }
        for name in (
            {*options.held, *options.prior_values} - (possible - {f"h{count}"}) - {*self.names}
        ):
            raise InputError(f"there is no unknown {name!r}; they are {', '.join(self.names)}")
        self.free: Mask = ~np.isin(self.names, list(set(options.held) - set(options.prior_values)))
        self.free &= ((self.kind != "Q") | options.fit_q) & ((self.kind != "vs") | (self.start > 0))
        pairs = [options.prior_values.get(name, (0.0, np.inf)) for name in self.names]
        self.prior, self.prior_sigma = np.array(pairs, dtype=float).T

    def match_levels(self, x: Floats) -> Floats:
        """Set the frequency and sources in `x` to suit the amplitudes; returns their residuals."""
        where = self._where
        gap = self.data[len(self.picks) :] - self.log_amplitudes(x)
        if len(f := where["f"]) and self.free[f[0]]:
            head = np.array([phase.refractor > 0 for phase in self._loud.phases])[self._loud.index]
            if not (len(where["source"]) and head.all()):
                shift = gap[head].mean() - (gap[~head].mean() if len(where["source"]) else 0.0)
                x[f] = np.clip(x[f] * np.exp(-shift), *_FREQUENCIES)
                gap -= shift * head
        if len(sources := where["source"]):
            level = np.bincount(self.shot, gap) / np.bincount(self.shot) * self.free[sources]
            x[sources] += level
            gap -= level[self.shot]
        return gap

    def layers(self, x: Floats) -> FlatLayers:
        parts = [x[self._where[kind]] for kind in ("vs", "rho", "Q")]
        model = FlatLayers(x[self._where["h"]], x[self._where["vp"]])
        return replace(
            model,
            **{
                name: part
                for name, part in zip(("vs", "density", "q"), parts, strict=True)
                if len(part)
            },
        )

    def plausible(self, x: Floats) -> Floats:
        """The error past which each unknown is unresolved: a quarter or a half of its value."""
        share = np.where(np.isin(self.kind, ("vp", "vs", "rho")), 0.25, 0.5)
        return np.where(self.kind == "source", np.inf, share * x)

    def frequency(self, x: Floats) -> float:
        """Hz. It has no effect if it was neither given nor solved for."""
        return float(x[self._where["f"]].sum() or self.options.frequency or 1.0)

    def sources(self, x: Floats) -> Floats:
        """ln(strength) of each shot."""
        return x[self._where["source"]] if self.options.source_strength else np.zeros(1)

    def log_amplitudes(self, x: Floats) -> Floats:
        """NaN if the model is not an elastic one, or has lost a ray."""
        h, vp, vs, density, q = (x[self._where[kind]] for kind in ("h", "vp", "vs", "rho", "Q"))
        if (vs >= MAX_VS_RATIO * vp).any():
            return np.full(len(self.shot), np.nan)
        loss = 1 / q if len(q) else np.zeros(len(vp))
        medium = (h, vp, vs, density, loss, self.frequency(x), self.options.free_surface)
        size = self._loud.radiate(*medium)[0]
        return np.log(np.maximum(size, 1e-300)) + self.sources(x)[self.shot]

    def predict(self, x: Floats) -> Floats:
        time = self.survey.trace(x[self._where["h"]], x[self._where["vp"]]).time
        return np.append(time, self.log_amplitudes(x)) if len(self.shot) else time

    def jacobian(self, x: Floats, columns: Mask) -> Floats:
        """Exact for times. For amplitudes, by differences with the rays found again."""
        matrix, times = np.zeros((len(self.data), len(x))), len(self.picks)
        slopes = self.survey.trace(x[self._where["h"]], x[self._where["vp"]]).derivatives
        matrix[:times, : slopes.shape[1]] = slopes
        if len(self.shot):
            for k in np.flatnonzero(columns & (self.kind != "source")):
                step = np.where(np.arange(len(x)) == k, 1e-5 * x[k], 0.0)
                above, below = self.log_amplitudes(x + step), self.log_amplitudes(x - step)
                if np.isnan(change := above - below).any():
                    here = self.log_amplitudes(x)
                    sided = np.where(np.isnan(above), here - below, above - here)
                    change = np.nan_to_num(2 * sided)
                matrix[times:, k] = change / (2 * step[k])
            if len(sources := self._where["source"]):
                matrix[times + np.arange(len(self.shot)), sources[self.shot]] = 1.0
        return matrix * columns

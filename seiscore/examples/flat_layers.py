"""Synthetic surveys over the flat models of Shahriar (1987, Tables 3.1-3.5).

Velocities and densities are the thesis's. Its figures, and with them the thicknesses and offsets,
are not available, so those are stand-ins.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.observations import Picks

AMPLITUDE_NOISE = 0.03
_AS_IN_THESIS = {"frequency": 5.0, "free_surface": False, "source_strength": False}


@dataclass(frozen=True, eq=False)
class LayerExample:
    """A true model, the `offsets` (km) of each phase, and a start and `options` for the fit.

    `shots` maps each position (km) to its strength, `missing` is the share of receivers that record
    nothing, and `misnamed` relabels phases in the picks.
    """

    truth: FlatLayers
    start: FlatLayers
    offsets: Mapping[str, ArrayLike]
    options: Mapping[str, Any] = field(default_factory=lambda: _AS_IN_THESIS)
    shots: Mapping[float, float] = field(default_factory=lambda: {0.0: 1.0})
    missing: float = 0.0
    misnamed: Mapping[str, str] = field(default_factory=dict)

    def picks(
        self, noise: float = 0.01, amplitude_noise: float = AMPLITUDE_NOISE, seed: int = 1
    ) -> Picks:
        """With Gaussian `noise` (s) on times and `amplitude_noise` on ln(amplitude).

        Exact data are given an error of 1 ms. Rays that the true model lacks are left out.
        """
        rays = [
            (x, strength, name, offset)
            for x, strength in self.shots.items()
            for name, offsets in self.offsets.items()
            for offset in np.ravel(offsets)
        ]
        shot, strength, phase, offset = map(np.array, zip(*rays, strict=True))
        survey = Survey(phase, offset, len(self.truth.vp))
        time = survey.times(self.truth)
        physics = self.options["frequency"], self.options["free_surface"]
        amplitude = strength * survey.amplitudes(self.truth, *physics)
        recorded = np.isfinite(time) & (np.random.default_rng(0).random(len(time)) >= self.missing)
        if not recorded.any():
            raise InputError("no ray of this survey exists in the true model")
        draws = np.random.default_rng(seed).normal(size=(2, len(time)))
        # The last of several shots is fired back along the line.
        direction = np.where((shot == shot.max()) & (len(self.shots) > 1), -1, 1)
        return Picks.from_line(
            shot[recorded],
            (shot + direction * offset)[recorded],
            (time + noise * draws[0])[recorded],
            error=noise or 0.001,
            phase=np.array([self.misnamed.get(name, name) for name in phase[recorded]]),
            amplitude=(amplitude * np.exp(amplitude_noise * draws[1]))[recorded],
            name="synthetic flat layers",
        )


def _layers(thickness: list[float], *rows: tuple[float, ...]) -> FlatLayers:
    return FlatLayers(np.array(thickness), *np.array(rows).T)


_SLOW, _MIDDLE, _FAST = (6.0, 3.464, 2.525), (6.5, 3.753, 2.714), (7.0, 4.042, 2.904)
_CRUST = _layers([10, 15], _SLOW, _MIDDLE, _FAST)
_START = _layers([11, 14], (5.8, *_SLOW[1:]), (6.7, 3.87, 2.66), (7.3, 3.92, 2.96))
_NEAR, _FAR = np.arange(2.0, 41, 2), np.arange(4.0, 97, 4)
_HEAD_1, _HEAD_2 = np.arange(70.0, 161, 10), np.arange(140.0, 261, 10)
_PLAIN = LayerExample(_CRUST, _START, {"R1": _NEAR, "R2": _FAR, "H1": _HEAD_1, "H2": _HEAD_2})
_MULTIPLE = replace(_PLAIN, offsets={"R1": _NEAR, "R2^1R2": _FAR})

LAYER_EXAMPLES = {
    "Three layers (synthetic)": _PLAIN,
    "Low-velocity layer (synthetic)": LayerExample(
        _layers([10, 15], _MIDDLE, _SLOW, _FAST),
        _layers([11, 14], (6.3, *_MIDDLE[1:]), (6.2, 3.57, 2.47), (7.3, 3.92, 2.96)),
        {"R1": _NEAR, "R2": _FAR, "H2": _HEAD_2},
    ),
    "Seen through a multiple (synthetic)": _MULTIPLE,
    "Wrongly named phase (synthetic)": replace(_MULTIPLE, misnamed={"R2^1R2": "R2"}),
    "Nothing held fixed (synthetic)": replace(_PLAIN, options=_AS_IN_THESIS | {"fixed": ()}),
    "Three shots, gaps and Q (synthetic)": replace(
        _PLAIN,
        truth=replace(_CRUST, q=np.array([300.0, 500, 800])),
        start=replace(_START, q=np.full(3, 400.0)),
        options={"frequency": 5.0, "free_surface": True, "source_strength": True, "fit_q": True},
        shots={0.0: 1.0, 30.0: 2.5, 290.0: 0.6},
        missing=0.3,
    ),
}

"""Refraction lines with synthetic picks, whose true layers and noise can be changed."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.examples.example import Example
from seiscore.forward.head_waves import Spread, head_waves
from seiscore.observations import Picks
from seiscore.units import Units

_METRES = Units("m", "ms")


@dataclass(frozen=True, eq=False)
class RefractionExample:
    """A survey (km) over `truth`, picked to `noise` (s). `layers` is how many to fit."""

    name: str
    truth: DippingLayers
    survey: Picks
    noise: float
    layers: int
    remark: str = ""

    def example(self) -> Example:
        return Example({"picks": self.picks()}, {"dipping": True}, self.truth, self.remark)

    def picks(
        self, truth: DippingLayers | None = None, noise: float | None = None, seed: int = 1
    ) -> Picks:
        """First arrivals with Gaussian errors. Without noise they have no error column."""
        survey, sigma = self.survey, self.noise if noise is None else noise
        if not 0 <= sigma < np.inf:
            raise InputError(f"the noise must be zero or more, not {sigma:g} s")
        time = head_waves(truth or self.truth, Spread.of(survey)).time
        time += np.random.default_rng(seed).normal(0, sigma, len(time))
        assert survey.shot_x is not None and survey.receiver_x is not None
        return Picks.from_line(
            survey.shot_x,
            survey.receiver_x,
            time.round(9),
            error=np.full(len(time), sigma) if sigma else None,
            shot_elevation=survey.shot_elevation,
            receiver_elevation=survey.receiver_elevation,
            name=f"synthetic: {self.name}",
            units=survey.units,
        )


def _spread(shots: list[float], geophones: Floats, relief: float = 0.0) -> Picks:
    """Every geophone for every shot; places and the height of a hill are in m."""
    shot, receiver = (x.ravel() / 1000 for x in np.meshgrid(shots, geophones, indexing="ij"))
    shot_z, receiver_z = (
        (relief / 1000 * np.sin(np.pi * x / max(shot)) ** 2).round(6) for x in (shot, receiver)
    )
    heights = {"shot_elevation": shot_z, "receiver_elevation": receiver_z} if relief else {}
    return Picks.from_line(shot, receiver, np.zeros(len(shot)), units=_METRES, **heights)


def _cocrust() -> RefractionExample:
    offsets = np.arange(4.0, 285.0, 8.0)
    survey = Picks.from_line(np.repeat([0.0, 300.0], 36), np.r_[offsets, 300 - offsets], [0.0] * 72)
    truth = DippingLayers.from_thicknesses(
        [3.4, 6.074, 6.487, 6.744, 8.126],
        [2.797, 7.393, 11.431, 24.007],
        [2.148, 15.5, 8.067, 19.367],
        (0.0, 300.0),
    )
    remark = (
        "Synthetic picks from the COCRUST model of southern Saskatchewan (Shahriar, 1987, "
        "Table 5.7). The field picks, good to 0.1 s, are not published."
    )
    return RefractionExample("COCRUST model", truth, survey, 0.01, 5, remark)


REFRACTION_EXAMPLES = {
    "Bedrock under a hill (synthetic)": RefractionExample(
        "dipping bedrock under a hill",
        DippingLayers.from_thicknesses(
            [0.45, 1.5, 3.6], [0.004, 0.008], [0.003, 0.019], (0, 0.144)
        ),
        _spread([0, 36, 72, 108, 144], np.arange(1.5, 144, 3), relief=2.5),
        0.0005,
        3,
    ),
    "COCRUST reversed profile (synthetic)": _cocrust(),
    "A hidden layer (synthetic)": RefractionExample(
        "a hidden layer",
        DippingLayers.from_thicknesses([0.5, 1.5, 4.0], [0.007, 0.004], [0.008, 0.005], (0, 0.096)),
        _spread([0, 48, 96], np.arange(1.0, 96, 2)),
        0.0003,
        2,
        "The middle layer gives no first arrival, so two layers fit, with the bedrock too shallow.",
    ),
}

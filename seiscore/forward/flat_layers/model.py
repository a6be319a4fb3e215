"""Uniform flat layers over a half-space."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, column
from seiscore.earth import Model
from seiscore.errors import InputError

MAX_LAYERS = 30
# A greater vs / vp would need a negative bulk modulus.
MAX_VS_RATIO = 0.866


@dataclass(frozen=True, eq=False)
class FlatLayers:
    """`vp` (km/s) of each layer from the top, and the `thickness` (km) of all but the last.

    `vs` (km/s), `density` (g/cm³) and `q` are optional. Where amplitudes need them, `completed`
    supplies the first two; without `q` there is no attenuation.
    """

    thickness: Floats
    vp: Floats
    vs: Floats | None = None
    density: Floats | None = None
    q: Floats | None = None

    def __post_init__(self) -> None:
        count = len(column(self.vp, "vp"))
        limits.check_count(count, MAX_LAYERS, "layers")
        if count < 2:
            raise InputError("give at least one layer and the half-space under it")
        for name, given in self._columns().items():
            values = column(given, name, count - (name == "thickness"))
            object.__setattr__(self, name, values)
            valid = np.isfinite(values) & (values >= 0 if name == "vs" else values > 0)
            for k in np.flatnonzero(~valid):
                raise InputError(f"layer {k + 1}: {name} is {values[k]:g}; it must be above 0")
        for k in np.flatnonzero((self.vp < limits.MIN_VELOCITY) | (self.vp > limits.MAX_VELOCITY)):
            raise InputError(f"layer {k + 1}: vp of {self.vp[k]:g} km/s is implausible")
        if self.vs is not None:
            for k in np.flatnonzero(self.vs >= MAX_VS_RATIO * self.vp):
                raise InputError(f"layer {k + 1}: vs must be below {MAX_VS_RATIO} times vp")

    @classmethod
    def from_model(cls, model: Model) -> Self:
        """The layers of a `Model` that has no gradient, with its first row at the surface."""
        rows = model.to_dataframe().drop(columns=["depth", "qs"], errors="ignore").to_numpy()
        changes = np.flatnonzero((np.diff(rows, axis=0) != 0).any(axis=1))
        for k in changes[np.diff(model.depth)[changes] > 0]:
            raise InputError(
                f"the model has a gradient below {model.depth[k]:g} km; give uniform layers, "
                "as a table with a thickness or top column"
            )
        tops, first = np.unique(model.depth[changes], return_index=True)
        above = np.append(changes[first], len(rows) - 1)[np.append(tops > model.depth[0], True)]
        depths = np.append(model.depth[0], model.depth[above[:-1]])
        given = (model.vs, model.density, model.qp)
        return cls(np.diff(depths), model.vp[above], *(v if v is None else v[above] for v in given))

    @property
    def top(self) -> Floats:
        """The depth (km) of each layer's top."""
        return np.append(0.0, np.cumsum(self.thickness))

    def completed(self) -> "FlatLayers":
        """With vs = vp / 1.732 and density = 0.252 + 0.3788 vp (eq. 3.11) where they are missing.

        That line is for crustal rock, so the density is kept from falling below a soil's 1.6.
        """
        vs = self.vp / 1.732 if self.vs is None else self.vs
        density = (
            np.maximum(0.252 + 0.3788 * self.vp, 1.6) if self.density is None else self.density
        )
        return FlatLayers(self.thickness, self.vp, vs, density, self.q)

    def to_model(self, **others: Any) -> Model:
        """`others` are further fields of `Model`, such as its name."""
        return Model.from_layers(
            self.top, self.vp, vs=self.vs, density=self.density, qp=self.q, **others
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row per layer. The half-space's thickness is infinite."""
        return pd.DataFrame(self._columns() | {"thickness": np.append(self.thickness, np.inf)})

    def _columns(self) -> dict[str, Floats]:
        return {name: values for name, values in vars(self).items() if values is not None}

"""The 1-D earth model that every method shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.units import Units

EARTH_RADIUS = 6371.0
PROPERTIES = ("vp", "vs", "density", "qp", "qs")


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Properties against depth: linear between rows, with a jump where a depth is repeated.

    Depth is in km, positive down; velocities are in km/s (vs is 0 in a fluid) and density in
    g/cm³. The end values continue above the first row and below the last. `interfaces` names
    depths, as in `{"moho": 35.0, "cmb": 2891.5, "icb": 5153.5}`. `radius` (km) is used only for
    spherical rays, and `units` only for display.
    """

    depth: Floats
    vp: Floats
    vs: Floats | None = None
    density: Floats | None = None
    qp: Floats | None = None
    qs: Floats | None = None
    interfaces: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    radius: float | None = field(default=None, kw_only=True)
    name: str = field(default="model", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)

    def __post_init__(self) -> None:
        depth = column(self.depth, "depth")
        if not len(depth):
            raise InputError("a model needs at least one row")
        limits.check_count(len(depth), limits.MAX_MODEL_ROWS, "model rows")
        object.__setattr__(self, "depth", depth)
        object.__setattr__(self, "interfaces", dict(self.interfaces))
        for name in PROPERTIES:
            if name == "vp" or getattr(self, name) is not None:
                object.__setattr__(self, name, column(getattr(self, name), name, len(depth)))
        for name, values in self._columns().items():
            require_finite(values, name)
        self._check_depths()
        self._check_properties()

    def _check_depths(self) -> None:
        depth = self.depth
        reject_rows(
            np.diff(depth, prepend=depth[0]) < 0,
            lambda row: (
                f"depth {depth[row]:g} km lies above the row before it ({depth[row - 1]:g} km); "
                "list rows from the top down, with depth positive downward"
            ),
        )
        for name, level in self.interfaces.items():
            if not depth[0] <= level <= depth[-1]:
                raise InputError(f"interface {name!r} at {level:g} km lies outside the model")
        if self.radius is not None:
            require_positive(self.radius, "the radius")
            if self.radius < depth[-1]:
                raise InputError(
                    f"the model reaches {depth[-1]:g} km, below the centre of a planet of radius "
                    f"{self.radius:g} km"
                )

    def _check_properties(self) -> None:
        vp, vs = self.vp, self.vs
        reject_rows(
            vp > limits.MAX_VELOCITY,
            lambda row: f"vp of {vp[row]:g} km/s is implausible; if it is in m/s, declare that",
        )
        reject_rows(
            vp < limits.MIN_VELOCITY,
            lambda row: f"vp of {vp[row]:g} km/s is implausibly slow; check its value and unit",
        )
        if vs is not None:
            reject_rows(
                (vs < 0) | (vs >= vp),
                lambda row: (
                    f"vs of {vs[row]:g} km/s must be at least 0 and below vp ({vp[row]:g} km/s)"
                ),
            )
        for name in ("density", "qp", "qs"):
            if (values := getattr(self, name)) is not None:
                reject_rows(values < 0, f"{name} cannot be negative".format)

    @classmethod
    def from_layers(cls, top: ArrayLike, vp: ArrayLike, **others: Any) -> Self:
        """Constant layers from the depth (km) of each one's top; the last is a half-space.

        `others` are the remaining fields of `Model`, with one value per layer.
        """
        tops = column(top, "top")
        per_layer = {"vp": vp} | {name: others.pop(name, None) for name in PROPERTIES[1:]}
        # Checking the layers as rows first makes an error name the layer at fault.
        layers = cls(tops, **per_layer)  # type: ignore[arg-type]
        rows = {name: np.repeat(values, 2)[:-1] for name, values in layers._columns().items()}
        others.update(rows, depth=np.repeat(tops, 2)[1:])
        return cls(**others)

    def _columns(self) -> dict[str, Floats]:
        named = {name: getattr(self, name) for name in ("depth", *PROPERTIES)}
        return {name: values for name, values in named.items() if values is not None}

    def depth_reaching(self, velocity: ArrayLike) -> Floats:
        """Depth (km) at which vp first reaches each `velocity` (km/s); infinite if never."""
        wanted = column(velocity, "velocity")
        row = np.searchsorted(np.maximum.accumulate(self.vp), wanted)
        below = np.minimum(row, len(self.vp) - 1)
        above = np.maximum(below - 1, 0)
        rise = self.vp[below] - self.vp[above]
        share = np.divide(wanted - self.vp[above], rise, out=np.zeros_like(rise), where=rise > 0)
        depth = self.depth[above] + share * (self.depth[below] - self.depth[above])
        return np.where(row < len(self.vp), depth, np.inf)

    def plot(self) -> Any:
        """Velocity against depth, as a HoloViews plot."""
        return resolve_name("seiscore.plots.model:profile")(self)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per model row, in km, km/s and g/cm³."""
        return pd.DataFrame(self._columns())

    def __repr__(self) -> str:
        return (
            f"<Model {self.name!r}: {len(self.depth)} rows to {self.depth[-1]:g} km, "
            f"vp {self.vp.min():g}-{self.vp.max():g} km/s>"
        )

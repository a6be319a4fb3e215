"""A stack of uniform fluid layers, cut from a model and flattened if it is a sphere."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_positive
from seiscore.earth import EARTH_RADIUS, Model
from seiscore.earth.flattening import flatten, unflatten
from seiscore.errors import InputError
from seiscore.units import Units

MAX_LAYERS = 500
# Unless told otherwise, gradients are cut into no more slices than this.
USUAL_SLICES = 120
# Degrees. Beyond, waves meet the core and the antipode, which a flat stack cannot imitate.
MAX_DEGREES = 100.0
_WATER_DENSITY = 1.03


@dataclass(frozen=True, eq=False, repr=False)
class Layers:
    """`velocity` (km/s) and `density` (g/cm³) from the top down; the last is a half-space.

    `thickness` (km) has one value fewer. With a `radius` (km) the stack is a flattened sphere:
    velocity and thickness are then the flattened ones, and distances are in degrees. Source and
    receivers lie at the `top` (km).
    """

    velocity: Floats
    density: Floats
    thickness: Floats
    radius: float | None = field(default=None, kw_only=True)
    top: float = field(default=0.0, kw_only=True)
    name: str = field(default="layers", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        count = len(column(self.velocity, "velocity"))
        if count < 2:
            raise InputError("a uniform model reflects nothing; give it at least two layers")
        limits.check_count(count, MAX_LAYERS, "layers")
        for name, length in (("velocity", count), ("density", count), ("thickness", count - 1)):
            values = column(getattr(self, name), name, length)
            reject_rows(~(np.isfinite(values) & (values > 0)), f"{name} must be above zero".format)
            object.__setattr__(self, name, values)
        if self.radius is not None:
            require_positive(self.radius, "the radius")

    @classmethod
    def from_model(cls, model: Model, edges: ArrayLike, *, spherical: bool = False) -> Self:
        """The values of `model` halfway between `edges` (km); the last slice continues downward.

        Flattening is z = a ln(a/r) and c = v a/r, and leaves density alone. A model without
        densities gets Gardner's 1.74 v^¼, or that of sea water where vs is 0.
        """
        depth = column(edges, "edges")
        middle = (depth[:-1] + depth[1:]) / 2
        velocity, notes = np.interp(middle, model.depth, model.vp), []
        if model.density is None:
            water = _is_water(model, middle, velocity)
            density = np.where(water, _WATER_DENSITY, 1.74 * velocity**0.25)
            notes.append("The model has no densities, so Gardner's relation gave them.")
        else:
            density = np.interp(middle, model.depth, model.density)
        radius = (model.radius or EARTH_RADIUS) if spherical else None
        if radius is not None:
            velocity, depth = flatten(middle, velocity, radius)[1], flatten(depth, 1, radius)[0]
        # Where nothing changes there is no interface, and no thickness to be found.
        new = np.append(True, (np.diff(velocity) != 0) | (np.diff(density) != 0))
        return cls(
            velocity[new],
            density[new],
            np.diff(depth[:-1][new]),
            radius=radius,
            top=float(depth[0]),
            name=model.name,
            units=model.units,
            notes=tuple(notes),
        )

    @classmethod
    def for_waves(
        cls,
        model: Model,
        period: float,
        reach: float,
        *,
        spherical: bool = False,
        step: float | None = None,
        most: int = USUAL_SLICES,
    ) -> Self:
        """`model` cut for waves of `period` (s) out to `reach` (km, or degrees if `spherical`).

        Uniform layers stay whole. Gradients are cut into slices of `step` km, or else of a
        quarter wavelength, coarser if that would make over `most`. A sphere is cut off well
        below the deepest turning point.
        """
        depth = np.unique(model.depth)
        if spherical:
            radius = model.radius or EARTH_RADIUS
            bottom = depth[0] + radius * min(0.33 * math.radians(reach), 0.44)
            depth = np.append(depth[depth < bottom], bottom)
        span = np.diff(depth)
        upper, lower = (
            np.interp(depth[:-1] + share * span, model.depth, model.vp) for share in (0.25, 0.75)
        )
        graded = (upper != lower) | spherical
        if step is None:
            slices = graded * span / (np.minimum(upper, lower) * period / 4)
            slices *= min(1, most / max(slices.sum(), 1))
        else:
            require_positive(step, "the thickness of a slice")
            slices = graded * span / step
        counts = np.ceil(np.clip(slices - 1e-9, 1, 1e9)).astype(int)
        limits.check_count(int(counts.sum()) + 1, MAX_LAYERS, "layers")
        cuts = map(np.linspace, depth[:-1], depth[1:], counts + 1)
        edges = np.unique(np.concatenate([depth, *cuts]))
        edges = edges if spherical else np.append(edges, edges[-1] + 1)
        layers = cls.from_model(model, edges, spherical=spherical)
        if not graded.any():
            return layers
        note = f"Gradients were cut into uniform slices, making {len(layers)} layers."
        return replace(layers, notes=(*layers.notes, note))

    def with_thickness(self, thickness: Floats) -> Self:
        return replace(self, thickness=thickness)

    def ranges(self, offsets: ArrayLike) -> tuple[Floats, Floats]:
        """Flat range (km) of each offset (km or degrees), and the sphere's focusing (Δ/sin Δ)^½."""
        given = column(offsets, "distance")
        reject_rows(
            ~(np.isfinite(given) & (given > 0)),
            lambda row: f"distances must be above zero, not {given[row]:g}",
        )
        if self.radius is None:
            return given, np.ones(len(given))
        reject_rows(
            given > MAX_DEGREES,
            lambda row: f"{given[row]:g}° is beyond the limit of {MAX_DEGREES:g}° for flat layers",
        )
        angle = np.radians(given)
        return self.radius * angle, np.sqrt(angle / np.sin(angle))

    @property
    def depth(self) -> Floats:
        """The true depth (km) of the top of each layer."""
        flat = self.top + np.append(0.0, np.cumsum(self.thickness))
        return flat if self.radius is None else unflatten(flat, 1, self.radius)[0]

    @property
    def true_velocity(self) -> Floats:
        """The velocity (km/s) in the middle of each layer, with any flattening undone."""
        if self.radius is None:
            return self.velocity
        depth = self.depth
        gaps = np.diff(depth)
        return self.velocity * (1 - (depth + np.append(gaps, gaps[-1]) / 2) / self.radius)

    def to_model(self, name: str | None = None) -> Model:
        return Model.from_layers(
            self.depth,
            self.true_velocity,
            density=self.density,
            radius=self.radius,
            name=name or self.name,
            units=self.units,
        )

    def to_dataframe(self) -> pd.DataFrame:
        """Per layer, from 1: true depth of its top and thickness (km), velocity and density."""
        depth = self.depth
        columns = {"layer": np.arange(1, len(self) + 1), "depth": depth}
        columns |= {"thickness": np.append(np.diff(depth), np.inf), "velocity": self.true_velocity}
        return pd.DataFrame(columns | {"density": self.density})

    def __len__(self) -> int:
        return len(self.velocity)

    def __repr__(self) -> str:
        return f"<Layers {self.name!r}: {len(self)} to {self.units.format_length(self.depth[-1])}>"


def _is_water(model: Model, depth: Floats, velocity: Floats) -> np.ndarray:
    """The slices of a sea on top: without shear, or if that is not stated, at water's speed."""
    wet = np.abs(velocity - 1.5) < 0.05
    if model.vs is not None:
        wet = np.interp(depth, model.depth, model.vs) == 0
    return np.logical_and.accumulate(wet)

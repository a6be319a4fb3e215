"""A fitted section, with its errors, its rays and what it leaves open."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import HeadWaves, head_waves, ray_paths
from seiscore.methods.refractors import advice
from seiscore.methods.refractors.hidden import HiddenLayer, hidden_layers
from seiscore.methods.refractors.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.iterate import Iterate

if TYPE_CHECKING:
    from seiscore.methods.refractors.invert import LayerSearch


@dataclass(frozen=True, eq=False, repr=False)
class LayerFit:
    """Layers fitted to first arrivals. `state` has the unknowns, their errors and the history."""

    search: "LayerSearch"
    state: Iterate

    @property
    def picks(self) -> Picks:
        return self.search.picks

    @property
    def unknowns(self) -> Unknowns:
        return self.search.best.unknowns

    @cached_property
    def layers(self) -> DippingLayers:
        return self.unknowns.layers(self.state.parameters)

    @property
    def rms(self) -> float:
        """Of the picks used, unweighted, in s."""
        return self.state.rms

    @property
    def appraisal(self) -> Appraisal:
        return self.state.appraisal

    @property
    def errors_stated(self) -> bool:
        """Whether error bars rest on the picks' own errors, rather than on their scatter."""
        return self.search.breaks.sigma is not None

    @cached_property
    def waves(self) -> HeadWaves:
        breaks = self.search.breaks
        return head_waves(self.layers, breaks.spread, breaks.held(len(self.layers)))

    @property
    def picks_per_layer(self) -> Ints:
        return np.bincount(self.waves.layer, minlength=len(self.layers))

    def rays(self, rows: Ints) -> list[Floats]:
        """Corners (x, z; km) of the rays of these `rows` of the picks used."""
        spread = self.search.breaks.spread.select(rows)
        waves = head_waves(self.layers, spread, self.waves.layer[rows])
        return ray_paths(self.layers, spread, waves)

    def ground_z(self, x: float) -> float:
        """Minus the elevation (km), level beyond the ends of the line."""
        return float(np.interp(x, *self.unknowns.ground))

    def depth_errors(self, x: Floats) -> Floats:
        """One standard deviation (km) of the depth of each interface (rows) under each `x`."""
        depth, slope = np.split(self.unknowns.to_planes, 2)
        return self._errors_of(depth[:, None] + slope[:, None] * x[:, None])

    def _errors_of(self, weights: Floats) -> Floats:
        """Of sums of thicknesses; infinite if the sum can change without changing the fit."""
        appraisal, count = self.appraisal, len(self.layers)
        full = np.concatenate([np.zeros((*weights.shape[:-1], count)), weights], axis=-1)
        with np.errstate(invalid="ignore"):
            variance = np.vecdot(full @ appraisal.covariance, full)
        scaled = full * appraisal.scale
        size = np.vecdot(scaled, scaled)
        unseen = size - ((scaled @ appraisal.spectrum.right) ** 2).sum(axis=-1)
        assumed = np.vecdot(scaled @ appraisal.scaled_resolution, scaled) < size / 2
        open_ended = (unseen > 1e-4 * size) | assumed | np.isnan(variance)
        return np.where(open_ended, np.inf, np.sqrt(np.abs(variance)))

    def to_dataframe(self, x: float = 0.0) -> pd.DataFrame:
        """The top of each layer under `x` (km), with one standard deviation of each value.

        `depth` is vertical, in km below the ground there, and `elevation` is the same place in
        the picks' own datum. `dip` is in degrees, positive down towards +x. `crossover` is the
        offset (km) from which the layer's head wave is first, for flat layers of these depths.
        """
        layers, ground = self.layers, self.ground_z(x)
        z = np.append(ground, layers.depth_at(x))
        slope_error = self._errors_of(np.split(self.unknowns.to_planes, 2)[1])
        dip_error = np.degrees(slope_error / (1 + layers.slope**2))
        return pd.DataFrame(
            {
                "velocity": layers.velocity,
                "depth": z - ground,
                "dip": np.append(0.0, layers.dip),
                "elevation": 0.0 - z,
                "velocity_error": self.state.errors[: len(layers)],
                "depth_error": np.append(0.0, self.depth_errors(np.array([x]))),
                "dip_error": np.append(0.0, dip_error + (np.inf if self.search.dip_held else 0)),
                "crossover": np.append(0.0, self._crossovers(x)),
                "picks": self.picks_per_layer,
            }
        )

    def _thickness(self, x: float) -> Floats:
        z = np.maximum.accumulate(np.append(self.ground_z(x), self.layers.depth_at(x)))
        return np.diff(z)

    def _crossovers(self, x: float) -> Floats:
        """NaN for a layer whose wave is never first."""
        slowness = 1 / self.layers.velocity
        vertical = np.sqrt(np.maximum(slowness[:-1] ** 2 - slowness[:, None] ** 2, 0))
        intercept = 2 * np.tril(vertical, -1) @ self._thickness(x)
        exists = slowness <= np.minimum.accumulate(slowness)
        with np.errstate(divide="ignore", invalid="ignore"):
            meet = (intercept[:, None] - intercept) / (slowness - slowness[:, None])
        meet[:, ~exists] = np.nan
        above = np.tri(len(slowness), k=-1, dtype=bool)
        starts = np.fmax.reduce(np.where(above, meet, 0), axis=1)
        ends = np.fmin.reduce(np.where(above.T, meet, np.inf), axis=1)
        return np.where(exists & (starts <= ends), starts, np.nan)[1:]

    @property
    def middle(self) -> float:
        return float(self.unknowns.ends.mean())

    @property
    def origin(self) -> float:
        """Where tables give depths (km): x = 0, or the line's nearer end if that is far away."""
        left, right = self.unknowns.ends
        nearest = float(np.clip(0.0, left, right))
        return nearest if abs(nearest) > 0.1 * (right - left) else 0.0

    def profile(self, x: float | None = None) -> Model:
        """The layers under `x` (km; by default mid-line), against depth below the ground."""
        top = np.append(0.0, np.cumsum(self._thickness(self.middle if x is None else x)))
        present = np.diff(top, append=np.inf) > 0
        name = f"layers of {self.picks.name}"
        velocity = self.layers.velocity[present]
        return Model.from_layers(top[present], velocity, name=name, units=self.picks.units)

    @cached_property
    def hidden(self) -> list[HiddenLayer]:
        """For each refractor, the layer that could hide above it and deepen it most, mid-line."""
        seen = self.picks_per_layer > 0
        return hidden_layers(self.layers.velocity, self._thickness(self.middle), seen)

    def residuals(self) -> pd.DataFrame:
        """One row per pick used (km, s). `row` is its place in `picks`; layer 1 is direct."""
        breaks = self.search.breaks
        return pd.DataFrame(
            {
                "row": breaks.rows,
                "shot_x": breaks.spread.x[:, 0],
                "receiver_x": breaks.spread.x[:, 1],
                "time": breaks.time,
                "predicted": self.state.predicted,
                "residual": self.state.residual,
                "layer": self.waves.layer + 1,
            }
        )

    @property
    def warnings(self) -> list[str]:
        return advice.warnings(self)

    def sentence(self) -> str:
        return advice.sentence(self)

    def __repr__(self) -> str:
        return f"<LayerFit: {self.sentence()}>"

"""A fitted section, with its errors, its rays and what it leaves open."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import HeadWaves, head_waves, ray_paths
from seiscore.methods.refractors import misfit
from seiscore.methods.refractors.hidden import HiddenLayer, crossovers, hidden_layers
from seiscore.methods.refractors.search import Found
from seiscore.methods.refractors.settings import RefractorSettings
from seiscore.methods.refractors.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.iterate import Iterate

_NINETY_PERCENT = 1.645
_RANGE = ("depth", "depth_low", "depth_high")


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Layers fitted to first arrivals. `state` has the unknowns, their errors and the history."""

    search: Found
    state: Iterate
    settings: RefractorSettings = field(default_factory=RefractorSettings)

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

    @cached_property
    def correlation(self) -> float:
        """Between neighbouring residuals, if it is beyond chance: the sign of what planes miss."""
        return misfit.correlation(self.search.breaks, self.state.residual)

    @property
    def chi2_per_datum(self) -> float:
        """Against the picks' errors, or with none, against the scatter about the best model."""
        return self.state.chi2 / len(self.search.breaks)

    @property
    def error_factor(self) -> float:
        """By how much the misfit has widened the errors: 1 if it is only the picks' noise."""
        excess = 1.0
        if self.errors_stated and self.state.fits_errors is False:
            excess = self.state.chi2 / max(len(self.search.breaks) - self.unknowns.size, 1)
        return float(np.sqrt(excess * misfit.picks_per_independent(self.correlation)))

    def depths(self, x: Floats) -> Floats:
        """Of each interface (rows) below the ground at each `x` (km); negative in the air."""
        return self.layers.depth_at(x) - np.interp(x, *self.unknowns.ground)

    def depth_errors(self, x: Floats) -> Floats:
        """One standard deviation (km) of the depth of each interface (rows) under each `x`.

        It is the error of the plane, and the relief about the plane that the residuals reveal.
        """
        depth, slope = np.split(self.unknowns.to_planes, 2)
        of_plane = self._errors_of(depth[:, None] + slope[:, None] * x[:, None])
        ground = self.correlation, self.rms, self.layers.velocity, self.depths(x)
        return np.hypot(of_plane, misfit.interface_relief(*ground))

    def depth_table(self) -> pd.DataFrame:
        """A row for the top of each layer under each geophone (km), with its 90% range."""
        spread = self.search.breaks.spread
        x = np.unique(spread.x[:, 1])
        depth, reach = self.depths(x).T, _NINETY_PERCENT * self.depth_errors(x).T
        x, layer = np.meshgrid(x, np.arange(2, len(self.layers) + 1), indexing="ij")
        ranged = np.maximum([depth, depth - reach, depth + reach], 0)
        columns = {"x": x, "layer": layer, **dict(zip(_RANGE, ranged, strict=True))}
        columns["elevation"] = 0 - np.interp(x, *self.unknowns.ground) - ranged[0]
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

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
                "crossover": np.append(0.0, crossovers(layers.velocity, self._thickness(x))),
                "picks": self.picks_per_layer,
            }
        )

    def _thickness(self, x: float) -> Floats:
        z = np.maximum.accumulate(np.append(self.ground_z(x), self.layers.depth_at(x)))
        return np.diff(z)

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

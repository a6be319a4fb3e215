"""What a catalogue has taught about the earth under its network, kept for locating new events."""

from collections import defaultdict
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.earth.grid import Grid
from seiscore.earth.projection import MapFrame
from seiscore.methods.earthquakes.batches import batches
from seiscore.methods.earthquakes.error_model import SHARED, SOURCES, ErrorModel, Rays
from seiscore.methods.earthquakes.fields import Mesh
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.prediction import Prediction, Solution, adjust, solve
from seiscore.methods.earthquakes.relocation import Fit, Medium
from seiscore.methods.earthquakes.weights import doubt_of
from seiscore.observations.stations import Stations, split_code

# km. A station that has moved farther stands on other ground.
_SAME_SITE = 0.1
_POINTS_AT_ONCE = 4000


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A velocity model, and the mean and covariance of the delays that the real earth adds to it.

    The model is the 1-D `model`, the corrections of `stations` and, after tomography, the change
    `log_slowness` at `nodes` on the map `frame`. The first `errors.terms` stations have terms of
    their own. The coefficients of `errors` have this `mean` and the covariance `root` `root`ᵀ,
    as learned from `events` events with `spare` picks beyond those that locate them.
    """

    frame: MapFrame
    model: Model
    stations: Stations
    errors: ErrorModel
    mean: Floats
    root: np.ndarray
    events: int
    spare: int
    nodes: Grid | None = None
    log_slowness: Floats | None = None
    name: str = "calibration"

    def match(self, network: Network) -> Ints:
        """The row among `stations` of each station of `network`, or −1 if it is new or moved."""
        own, namesakes = self.stations, defaultdict(list)
        sites = np.column_stack([*self.frame.to_map(own.latitude, own.longitude), -own.elevation])
        for row, code in enumerate(own.code.tolist()):
            namesakes[split_code(code.casefold())[1]].append(row)

        def row_of(code: str, site: Floats) -> int:
            rows = namesakes[split_code(code.casefold())[1]]
            near = [row for row in rows if np.linalg.norm(sites[row] - site) < _SAME_SITE]
            return min(near, key=lambda row: own.code[row] != code, default=-1)

        return np.array(list(map(row_of, network.stations.code.tolist(), network.position)))

    def corrections(self, network: Network) -> Floats:
        """The P and S corrections (s) of each station. A new station keeps those of its file."""
        row = self.match(network)
        kept = np.column_stack([self.stations.p_correction, self.stations.s_correction])
        return np.where(row[:, None] >= 0, kept[row], network.corrections)

    def terms(self, network: Network) -> Ints:
        row = self.match(network)
        return np.where(row < self.errors.terms, row, -1)

    def medium(self, network: Network, executor: Executor | None = None) -> Medium:
        layered = Layered(network, self.model)
        if self.nodes is None or self.log_slowness is None:
            return layered
        return Mesh(layered, self.nodes).perturbed(self.log_slowness, executor)

    def predict(self, rays: Rays) -> list[Prediction]:
        found = []
        for own in batches(rays.medium.network):
            columns = rays.columns(self.errors, own)
            factors = self._factors(columns.reshape(own.size, -1)).reshape(columns.shape)
            precise, mean = factors.astype(float), columns @ self.mean.astype("f4")
            scatter, picking = (
                rays.scatter(self.errors, own)[0],
                rays.pick_variances(self.errors, own),
            )
            found.append(Prediction(own, mean, precise @ precise.mT, scatter, picking, factors))
        return found

    def _factors(self, columns: np.ndarray) -> np.ndarray:
        """`columns` @ `root`, in strips that skip the zeros under its diagonal."""
        found = np.empty_like(columns)
        for first in range(0, len(self.root), 256):
            strip = slice(first, first + 256)
            found[:, strip] = columns[:, : strip.stop] @ self.root[: strip.stop, strip]
        return found

    def delays(self, rays: Rays, which: Ints, coefficients: Floats | None = None) -> Floats:
        """The delay (s) of some of `rays`: the mean, or that for each column of `coefficients`."""
        values = (self.mean if coefficients is None else coefficients).astype("f4")
        parts = np.array_split(which, len(which) // _POINTS_AT_ONCE + 1)
        found = [rays.columns(self.errors, part) @ values for part in parts if len(part)]
        return np.concatenate(found, dtype=float) if found else np.zeros(0)

    def locate(self, medium: Medium, start: Fit, sigma: Floats) -> Solution:
        """Relocate events that taught it nothing, from a `start` whose picks err by `sigma` (s)."""
        network = medium.network
        layered, term = Layered(network, self.model), self.terms(network)
        known = self.corrections(network).ravel()[network.channel]
        predictions = self.predict(Rays.traced(layered, start.hypocentres, term, start.travel_time))
        fit, doubt, _ = adjust(
            medium, start, known, predictions, doubt_of(start.residual, sigma**2)
        )
        rays, used = (
            Rays.traced(layered, fit.hypocentres, term, fit.travel_time),
            np.flatnonzero(network.used),
        )
        # The mean follows the event; its covariance changes too little to repay the work.
        mean = np.zeros(len(known))
        mean[used] = self.delays(rays, used)
        for batch in predictions:
            batch.mean[:] = mean[batch.rays]
        return self.completed(
            solve(medium, fit, known, predictions, doubt, self.errors.allowance), rays
        )

    def completed(self, solution: Solution, rays: Rays) -> Solution:
        """`solution`, with the delays of the picks that have no weight."""
        unused = np.flatnonzero(~rays.medium.network.used)
        delays = self.delays(rays, unused)
        solution.delay[unused] += delays
        solution.fit.residual[unused] -= delays
        return solution

    def field(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation of the model's error in ln(slowness), for P and for S.

        `points` are km east and north on `frame`, and depth; the results have a column for each.
        """
        found, basis = np.empty((2, 2, len(points))), self.errors.basis
        for first in range(0, len(points), _POINTS_AT_ONCE):
            some = points[first : first + _POINTS_AT_ONCE, None]
            for wave in (0, 1):
                modes = basis.integrals(some, np.ones((len(some), 1)), np.full(len(some), wave))
                columns = np.pad(modes, ((0, 0), (0, self.errors.size - modes.shape[1])))
                variance = (self._factors(columns) ** 2).sum(axis=1)
                deviation = np.sqrt(variance + self.errors.amplitudes[SHARED] ** 2)
                found[:, wave, first : first + len(some)] = columns @ self.mean, deviation
        return found[0], found[1]

    def to_dataframe(self) -> pd.DataFrame:
        """The standard deviation of each source of error, in percent of velocity or in s."""
        relative = np.array(["station" not in name and "picks" not in name for name in SOURCES])
        sizes = self.errors.amplitudes * np.where(relative, 100, 1)
        unit = np.where(relative, "% of velocity", "s")
        return pd.DataFrame({"source": SOURCES, "standard_deviation": sizes, "unit": unit})

    def __repr__(self) -> str:
        return f"<Calibration from {self.events:,} events at {len(self.stations):,} stations>"

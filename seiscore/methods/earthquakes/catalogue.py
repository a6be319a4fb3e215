"""Locating any number of events in a known model: in pieces, side by side, and resumably."""

import hashlib
import io
import zipfile
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.errors import FileError
from seiscore.io.document import write_file
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import BEYOND_REACH, Network
from seiscore.methods.earthquakes.pick_errors import own_variances
from seiscore.methods.earthquakes.prediction import Solution
from seiscore.methods.earthquakes.relocation import Fit, Medium, formal_covariance, relocate
from seiscore.methods.earthquakes.search import (
    below_the_sensors,
    rough_fit,
    settle,
    try_other_depths,
)
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.parallel import run_each

PIECE_PICKS = 12_000
# The share of a travel time by which an uncalibrated model may be wrong.
_ROUGHLY = 0.03


@dataclass(frozen=True, eq=False)
class Piece:
    """Some events to locate, from the hypocentres `start` or else by a search."""

    medium: Medium
    corrections: Floats
    calibration: Calibration | None
    start: Floats | None
    max_distance: float | None
    from_origins: bool
    folder: Path | None

    def solved(self) -> tuple[Solution, Mask]:
        """The events, and the rays beyond the distance limit; from `folder` if they are there."""
        if self.folder is None:
            return self._solve()
        path = self.folder / f"piece-{self._fingerprint()}.npz"
        try:
            *arrays, beyond = np.load(path).values()
            return Solution(Fit(*arrays[:6]), *arrays[6:]), beyond
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
            solution, beyond = self._solve()
        buffer, (fit, *rest) = io.BytesIO(), astuple(solution)
        np.savez(buffer, *fit, *rest, beyond)
        write_file(buffer.getvalue(), path)
        return solution, beyond

    def _fingerprint(self) -> str:
        """Of all that the answer depends on. The first words are the version of the saved form."""
        network, model = self.medium.network, self.medium.flat.model
        arrays = [network.time, network.event, network.channel, network.used, network.pair]
        arrays += [network.position, network.low, network.high, network.origins, self.corrections]
        arrays += [*own_variances(network), model.depth, self.medium.flat.speeds]
        arrays += self.medium.times(np.zeros((len(network.time), 3)), np.arange(len(network.time)))
        if self.calibration is not None:
            arrays += [self.calibration.mean.round(6), self.calibration.errors.amplitudes.round(6)]
        digest = hashlib.sha256(f"form 1 {self.max_distance} {self.from_origins}".encode())
        for array in arrays:
            digest.update(np.ascontiguousarray(array).tobytes())
        return digest.hexdigest()[:24]

    def _solve(self) -> tuple[Solution, Mask]:
        flat, network = self.medium.flat, self.medium.network
        delay, beyond = self.corrections.ravel()[network.channel], np.zeros(len(network.time), bool)
        if self.start is None:
            fit = rough_fit(flat, delay, from_origins=self.from_origins, steps=4)
            if self.max_distance is not None:
                beyond = too_far(network, fit, self.max_distance)
                flat = replace(flat, network=network.without(beyond, BEYOND_REACH))
        else:
            fit = relocate(flat, self.start, delay, np.ones(len(delay)), steps=0)
        sigma = self._sigma(flat, fit, delay)
        if self.start is None:
            # Without layers the misfit seldom has another minimum that the depth profile misses.
            if len(flat.kinks) or self.calibration is None:
                fit = try_other_depths(flat, fit, delay, sigma)
            flat, fit = below_the_sensors(flat, fit, delay, sigma)
        medium = self.medium.on(flat.network)
        if self.calibration is not None:
            fit = relocate(medium, fit.hypocentres, delay, sigma, steps=0)
            return self.calibration.locate(medium, fit, sigma), beyond
        fit, errors = settle(medium, relocate(medium, fit.hypocentres, delay, sigma), delay)
        covariance = formal_covariance(flat.network, fit, errors.root_weight(fit.residual))
        return Solution(fit, delay, errors.sigma, covariance, covariance), beyond

    def _sigma(self, flat: Layered, fit: Fit, delay: Floats) -> Floats:
        if self.calibration is None:
            return settle(flat, fit, delay)[1].sigma
        network, (fixed, shape) = flat.network, own_variances(flat.network)
        scatter = self.calibration.errors.amplitudes[-2:][network.wave]
        variance = fixed + shape * scatter**2 + (_ROUGHLY / 3 * fit.travel_time) ** 2
        return np.where(network.used, np.sqrt(variance), np.inf)


def too_far(network: Network, fit: Fit, limit: float) -> Mask:
    """The rays longer than `limit` km, except of events that cannot do without them."""
    beyond = network.used & (np.hypot(*network.offsets(fit.hypocentres).T) > limit)
    spare = network.counts - network.unknowns
    return beyond & (network.sum_by_event(1 * beyond) <= spare)[network.event]


def in_pieces(
    medium: Medium,
    corrections: Floats,
    calibration: Calibration | None,
    events: Ints,
    start: Floats | None,
    settings: LocateSettings,
    executor: Executor | None,
) -> Iterator[tuple[Ints, Solution, Mask]]:
    """Locate `events`, yielding those of each piece, their solution and their rays out of reach.

    Events that the same station felt first share a piece, and so have their neighbours in it.
    """
    network, folder = medium.network, Path(settings.resume) if settings.resume else None
    if not len(events):
        return
    if folder:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(f"cannot be made ({error.strerror})", str(folder)) from None
    earliest, first = np.flatnonzero(network.time == 0), np.zeros(len(network.event_id), int)
    first[network.event[earliest]] = network.station[earliest]
    events = events[np.argsort(first[events], kind="stable")]
    count = min(-(-network.counts[events].sum() // PIECE_PICKS), len(events))
    groups = [np.sort(group) for group in np.array_split(events, count)]
    limits = settings.max_distance, settings.start_from_origins or settings.in_pairs, folder
    # In rounds, since an executor would otherwise hold a copy of every piece at once.
    for some in (groups[at : at + 64] for at in range(0, count, 64)):
        pieces = (
            Piece(
                medium.take(own),
                corrections,
                calibration,
                None if start is None else start[own],
                *limits,
            )
            for own in some
        )
        for own, solved in zip(some, run_each(Piece.solved, pieces, executor), strict=True):
            yield own, *solved


def gathered(network: Network, parts: list[tuple[Ints, Solution]]) -> Solution:
    """One solution for all events of `network`, from those of groups of them."""
    by_event = np.argsort(np.concatenate([events for events, _ in parts]))
    by_ray = np.argsort(np.concatenate([network.rays_of(events) for events, _ in parts]))

    def joined(owners: list, name: str) -> np.ndarray:
        values = np.concatenate([getattr(owner, name) for owner in owners])
        return values[by_ray if name in _OF_RAYS else by_event]

    solutions = [solution for _, solution in parts]
    fit = Fit(*(joined([each.fit for each in solutions], f.name) for f in fields(Fit)))
    return Solution(fit, *(joined(solutions, f.name) for f in fields(Solution)[1:]))


_OF_RAYS = ("residual", "travel_time", "gradient", "delay", "sigma")

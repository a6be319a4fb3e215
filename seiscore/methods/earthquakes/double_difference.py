"""Relocating neighbouring events relative to each other, with errors from simulated data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import plural
from seiscore.methods.earthquakes.batches import matrix_power
from seiscore.methods.earthquakes.pair_system import Noise, PairSystem
from seiscore.methods.earthquakes.pairs import Pairs
from seiscore.methods.earthquakes.relocation import Medium, bounds, normal_matrices

MAX_PAIRED_EVENTS = 50_000
STEPS, DRAWS = 9, 100
_LENIENT_STEPS, _DRAWS_AT_ONCE = 3, 20
# The share of its own location's precision that holds an event whose picks are all in pairs.
_LEAST_ANCHOR = 0.1
# Relative errors count from the mean of the events up to this many links away.
_NEIGHBOURHOOD = 6
_SIGNS, _TRIALS = np.array([-1, 1], "f4"), 6


@dataclass(frozen=True, eq=False, repr=False)
class Relocation:
    """Events moved from `before` to `after`, which took each `first_residual` to `residual` (s).

    Picks were differenced between events up to `separation` km apart. `unapplied` (s) is the
    unused part of the learned delays, and `earths` holds draws of each ray's error in them.
    """

    pairs: Pairs
    before: Floats
    after: Floats
    first_residual: Floats
    residual: Floats
    noise: Noise
    system: PairSystem
    separation: float
    unapplied: Floats
    earths: Floats

    @property
    def kept(self) -> Mask:
        return self.noise.weight > 0

    def partners(self) -> sparse.csr_array:
        """The weight of the differences between each two events."""
        weight = np.tile(np.add.reduceat(self.noise.weight, self.pairs.starts), 2)
        one, other = self.pairs.events.T
        places = np.r_[one, other], np.r_[other, one]
        return sparse.csr_array((weight, places), shape=(len(self.after),) * 2)

    @cached_property
    def links(self) -> pd.DataFrame:
        """Each event's differences by kind, their RMS (s), and its cluster: 1 for the largest."""
        pairs, count = self.pairs, len(self.after)
        place = (4 * pairs.events[pairs.pair] + pairs.kind[:, None])[self.kept].ravel()
        links, squares = (
            np.bincount(place, values, 4 * count).reshape(-1, 2, 2)
            for values in (None, np.repeat(self.residual[self.kept] ** 2, 2))
        )
        names = ["p_delays", "s_delays", "p_differences", "s_differences"]
        table = pd.DataFrame(links.reshape(-1, 4), columns=names)
        total = np.where(links.any(axis=2), links.sum(axis=2), np.nan)
        table[["delay_rms_s", "difference_rms_s"]] = np.sqrt(squares.sum(axis=2) / total)
        group = connected_components(self.partners() > 0)[1]
        rank = np.argsort(np.argsort(-np.bincount(group), kind="stable"))
        return table.assign(cluster=(rank[group] + 1) * links.any(axis=(1, 2)))

    def sentences(self) -> list[str]:
        found = []
        for source, name in enumerate(("from waveforms", "of picks")):
            if (kept := self.kept & (own := self.pairs.kind // 2 == source)).any():
                before, after = (
                    1000 * np.median(np.abs(r[own])) for r in (self.first_residual, self.residual)
                )
                found.append(
                    f"The median residual of {own.sum():,} differences {name} went from "
                    f"{before:.1f} to {after:.1f} ms; {kept.sum() / own.sum():.0%} were kept."
                )
        cluster = self.links["cluster"]
        return [
            *found,
            f"{(cluster > 0).sum():,} events are linked, in {plural(cluster.max(), 'cluster')}; "
            f"{(cluster == 0).sum():,} are not, and keep their own locations.",
        ]


def relocate_pairs(
    medium: Medium,
    pairs: Pairs,
    located: Floats,
    relative: Floats,
    separation: float,
    learned: Callable[[Floats], tuple[Floats, Floats]],
) -> Iterator[Relocation]:
    """Each step, with events drawn to where they were `located` alone.

    `relative` is the covariance of those locations. From given hypocentres, `learned` gives each
    ray's delay (s) by a calibration, and `DRAWS` errors of that. It corrects the differences of
    picks, and those of waveforms as far as their residuals bear it out.
    """
    rays, (low, high) = pairs.rays, bounds(medium)
    paired = np.zeros(len(pairs.pick))
    paired[pairs.first[pairs.kind >= 2]] = paired[pairs.second[pairs.kind >= 2]] = 1
    share = np.maximum(
        1 - rays.sum_by_event(paired) / rays.sum_by_event(1.0 * (pairs.pick >= 0)), _LEAST_ANCHOR
    )
    held = (~rays.free)[:, None] * np.eye(4)
    anchor = share[:, None, None] * matrix_power(relative + held, -1) + 1e14 * held
    places, weight, first = located, 1 / pairs.error**2, None
    observed, unapplied = pairs.observed, np.zeros(len(pairs.pair))
    earths = np.zeros((len(rays.event), DRAWS))
    for step in range(STEPS + 1):
        time, gradient = medium.times(places[rays.event, :3], np.arange(len(rays.event)))
        arrival = time + places[rays.event, 3]
        residual = pairs.centred(observed - arrival[pairs.first] + arrival[pairs.second], weight)
        first = residual if first is None else first
        apart = np.linalg.norm(np.subtract(*places[pairs.events.T, :3]), axis=1)[pairs.pair]
        noise = Noise.of(pairs, residual, apart, strict=step > _LENIENT_STEPS + 1)
        weight = noise.weight
        system = PairSystem(pairs, np.column_stack([gradient, np.ones(len(time))]), weight, anchor)
        yield Relocation(
            pairs, located, places, first, residual, noise, system, separation, unapplied, earths
        )
        if step == _LENIENT_STEPS:
            delay, earths = learned(places)
            change = delay[pairs.first] - delay[pairs.second]
            applied = change * np.where(pairs.kind < 2, _borne_out(system, change, residual), 1)
            observed, unapplied = observed - applied, change - applied
            residual = pairs.centred(residual - applied, weight)
        if step < STEPS:
            shift = system.shifts(residual[:, None], (located - places)[..., None])[..., 0]
            places = np.clip(places + shift, low, high)


def _borne_out(system: PairSystem, change: Floats, residual: Floats) -> float:
    """The share of a predicted `change` in the delays that their residuals show, from 0 to 1."""
    left = system.unexplained(change[:, None])[:, 0]
    weighted = left * system.weight * (system.pairs.kind < 2)
    return float(np.clip(weighted @ residual / np.maximum(weighted @ left, 1e-300), 0, 1))


def pair_errors(relocation: Relocation, relative: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """Each event's covariance about the catalogue's mean position, and about its neighbours'.

    They come from solving for `DRAWS` sets of simulated errors. A pick's error enters every pair
    that uses it, and the event's own location, whose covariance is `relative`. `sigma` (s) is each
    ray's pick error.
    """
    pairs, noise, system = relocation.pairs, relocation.noise, relocation.system
    rays, random, count = pairs.rays, np.random.default_rng(0), len(sigma)
    rows = system.design / sigma[:, None]
    normal = normal_matrices(rows, rays.starts)
    to_location = matrix_power(relative, 0.5) @ matrix_power(normal, -0.5)

    def differences(size: Floats, shift: Ints | int = 0) -> sparse.csr_array:
        columns = np.c_[pairs.first + shift, pairs.second + shift]
        return _rows(np.c_[size, -size], columns, 2 * count)

    # Errors as matrices that act on standard normal draws. Picks and waveforms draw apart.
    by_waveform, channel = pairs.kind < 2, rays.channel[pairs.first]
    offset = np.subtract(*relocation.after[pairs.events.T, :3])[pairs.pair]
    recurring = differences(noise.measured * np.sqrt(noise.shared / 2), count * by_waveform)
    tilted = _rows(
        offset * noise.growth[:, None], 3 * channel[:, None] + np.arange(3), 3 * channel.max() + 3
    )
    fresh = (noise.measured * np.sqrt(1 - noise.shared)).astype("f4")[:, None]
    earth_errors, errors, enlarge = differences(np.ones(len(channel)))[:, :count], [], None
    for earths in np.split(relocation.earths.astype("f4"), DRAWS // _DRAWS_AT_ONCE, axis=1):
        draws, tilts = (
            random.standard_normal((m.shape[1], _DRAWS_AT_ONCE), "f4") for m in (recurring, tilted)
        )
        made = recurring @ draws + tilted @ tilts
        made += fresh * random.standard_normal(made.shape, "f4")
        earth = earth_errors @ earths
        earth += np.outer(relocation.unapplied.astype("f4"), random.choice(_SIGNS, _DRAWS_AT_ONCE))
        alone = to_location @ rays.sum_by_event(rows[..., None] * draws[:count, None])
        if enlarge is None:
            enlarge, shrink = _to_match_residuals(system, made[:, :_TRIALS], earth[:, :_TRIALS])
        errors.append(system.shifts(enlarge * made + shrink * earth, alone))
    error = np.concatenate(errors, axis=2)
    # With itself among them, or an even number of links would lead one of a lone pair back home.
    partners = relocation.partners().sign() + sparse.eye_array(len(error))
    mean, links = error.reshape(len(error), -1), partners.sum(axis=1)[:, None]
    for _ in range(_NEIGHBOURHOOD):
        mean = partners @ mean / links
    apart = error - mean.reshape(error.shape)
    # Dividing by less than the count allows for the scatter of a covariance from few draws.
    return error @ error.mT / (DRAWS - 6), apart @ apart.mT / (DRAWS - 6)


def _rows(values: Floats, columns: Ints, width: int) -> sparse.csr_array:
    starts = np.arange(0, values.size + 1, values.shape[1])
    return sparse.csr_array(
        (values.ravel().astype("f4"), columns.ravel(), starts), shape=(len(values), width)
    )


def _to_match_residuals(system: PairSystem, made: Floats, earth: Floats) -> tuple[Floats, Floats]:
    """Factors for each difference's errors of measurement and of the `earth`.

    The first are as large as the residuals, and so too small by what the events absorb. The second
    may leave at most half of the residuals' variance.
    """
    kind = system.pairs.kind
    whole, left, structure = (
        np.bincount(kind, system.weight * (values**2).sum(axis=1)) + 1e-300
        for values in (made, system.unexplained(made), system.unexplained(earth))
    )
    factors = np.clip(whole / left, 1, 9), np.minimum(whole / 2, structure) / structure
    enlarge, shrink = (np.sqrt(each).astype("f4")[kind, None] for each in factors)
    return enlarge, shrink

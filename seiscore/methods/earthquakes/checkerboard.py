"""Which sizes of anomaly a network's rays can recover, and where."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.volume import Volume


@dataclass(frozen=True, eq=False)
class Checkerboard:
    """The `pattern` put in and what was `recovered`, in percent of Vp and Vs as `Volume.change`.

    `width` is that of a square in km. `correlation` compares the two, for P and for S, over the
    nodes that rays come near.
    """

    width: float
    pattern: Floats
    recovered: Floats
    correlation: tuple[float, ...]

    def sentence(self) -> str:
        scores = " and ".join(
            f"{score:.2f} for {name}"
            for score, name in zip(self.correlation, ("Vp", "Vs"), strict=True)
            if np.isfinite(score)
        )
        outcome = f"come back with a correlation of {scores}" if scores else "meet too few rays"
        return f"Squares {self.width:g} km wide {outcome}."


class HasVolume(Protocol):
    @property
    def volume(self) -> Volume | None: ...

    @property
    def errors(self) -> PickErrors: ...


def checkerboard(
    result: HasVolume,
    width: float | None = None,
    *,
    percent: float = 5.0,
    executor: Executor | None = None,
) -> Checkerboard:
    """Invert the delays of a smooth checkerboard, with the picks' noise, as they were inverted.

    Squares are `width` km wide (by default three nodes) and half as thick. Their delays come
    from the eikonal solver; hypocentres and corrections are free to absorb them.

    Parameters
    ----------
    result
        A result with a 3-D model.
    width
        Of a square, in km.
    percent
        The greatest change of velocity in the pattern.
    executor
        Where the time fields are solved.

    Returns
    -------
    Checkerboard
        The pattern and what was recovered of it, in percent.
    """
    if (volume := result.volume) is None:
        raise InputError("a checkerboard tests a 3-D model; find one first")
    nodes = volume.nodes
    width = 3 * nodes.spacing[0] if width is None else width
    require_positive(width, "a square's width")
    # The offset of half a node keeps nodes off the pattern's zeros.
    phase = (nodes.nodes() - nodes.origin + np.divide(nodes.spacing, 2)) / [width, width, width / 2]
    squares = percent * np.sin(np.pi * phase).prod(axis=1).reshape(nodes.shape)
    pattern = np.array([squares, squares])
    changed = volume.log_slowness - np.log1p(pattern / 100)
    delay = _times(volume, changed, executor) - _times(volume, volume.log_slowness, executor)
    # The model of a very large catalogue comes from a sample of it, whose errors it holds.
    errors = result.errors if len(result.errors.sigma) == len(delay) else volume.errors
    sigma = np.where(volume.mesh.medium.network.used, errors.sigma, 0)
    delay += sigma * np.random.default_rng(0).standard_normal(len(delay))
    blank = replace(volume, unknowns=np.zeros_like(volume.unknowns))
    recovered = replace(blank, unknowns=blank.step(volume.separation(), delay)).change
    seen = np.isfinite(volume.where_seen(pattern))
    correlation = tuple(
        float(np.corrcoef(squares[where], found[where])[0, 1]) if where.sum() > 2 else np.nan
        for found, where in zip(recovered, seen, strict=True)
    )
    return Checkerboard(width, pattern, recovered, correlation)


def _times(volume: Volume, model: Floats, executor: Executor | None) -> Floats:
    mesh, places = volume.mesh, volume.fit.hypocentres
    sources = mesh.inside(places[mesh.medium.network.event])
    times = np.zeros(len(sources))
    for channel, field, _ in mesh.solve(model, places, executor, trace=False):
        rays = mesh.rays_of[channel]
        times[rays] = field.at(sources[rays])
    return times

"""Times, paths and Jacobians of chosen rays through a layered section."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from seiscore._arrays import Floats, Ints
from seiscore.earth.layered import LayeredSection
from seiscore.errors import InputError
from seiscore.forward.layered.gather import trace_gather
from seiscore.forward.layered.graph import ROWS, link_times, sweep

FIRST = 0
_REFRACTED, _REFLECTED = 1, 2
# A layer that pinches out keeps this part of a column's width, so that rays still cross it.
_THINNEST = 1e-6
# The mesh favours a refraction's own layer, since bending cannot move a path into another.
_FAVOUR = 0.99


def ray_code(name: str) -> int:
    """The code of a ray in the notation of Zelt and Smith (1992): 10 L + n for "L.n".

    L.1 is refracted in layer L (from 1), L.2 is reflected from its base and L.3 is the head wave
    along its base. "first" is the first arrival, by any path.
    """
    if name == "first":
        return FIRST
    if not re.fullmatch(r"[1-9][0-9]?\.[123]", name):
        raise InputError(f"{name!r} is not a ray; write L.1, L.2 or L.3, where L is a layer")
    return int(name.replace(".", ""))


@dataclass(frozen=True, eq=False)
class Survey:
    """For each ray, a row (x, z) in km of `shots` and of `receivers`, and its `ray_code`."""

    shots: Floats
    receivers: Floats
    codes: ArrayLike = FIRST

    @cached_property
    def stations(self) -> tuple[Floats, Ints, Ints]:
        """The distinct places, and the two that each ray joins.

        By reciprocity either end may be the source, so the end with fewer places comes first.
        """
        places, index = np.unique(
            np.vstack([self.shots, self.receivers]), axis=0, return_inverse=True
        )
        near, far = sorted(index.reshape(2, -1), key=lambda ends: len(np.unique(ends)))
        return places, near, far

    @cached_property
    def gathers(self) -> list[tuple[list[int], Ints]]:
        """Each source, ray code and direction along the line, with the rays that share them."""
        places, near, far = self.stations
        way = np.where(places[far, 0] < places[near, 0], -1, 1)
        keys = np.column_stack([near, np.broadcast_to(self.codes, len(near)), way])
        order = np.lexsort(keys.T)
        starts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
        return [(keys[rows[0]].tolist(), rows) for rows in np.split(order, starts)]


@dataclass(frozen=True, eq=False)
class Rays:
    """`times` (s), NaN for a ray that cannot exist, and their `jacobian` with respect to the
    section's flattened `values`.

    Ray i has the rows `starts[i]` to `starts[i] + sizes[i]` of `vertices`, from either end:
    x and z (km), and the layer from 0 plus the part of its thickness that lies above the point.
    """

    times: Floats
    jacobian: sparse.csr_array
    vertices: Floats
    starts: Ints
    sizes: Ints

    def path(self, ray: int) -> Floats:
        return self.vertices[self.starts[ray] : self.starts[ray] + self.sizes[ray]]


def trace(
    section: LayeredSection, survey: Survey, *, refine: float = 2, tolerance: float = 2e-4
) -> Rays:
    """Trace each ray of `survey`, whose ends must lie between the section's first and last column.

    Shortest paths are found on a mesh with `refine` columns for each of the section's: about
    70 under the longest ray suit it best. They are
    then bent until a step gains less than `tolerance` times the time to cross a column, and have a
    vertex for each column, so the columns must be close enough to draw a ray. Short of its critical
    distance, a refraction or a head wave is continued by the reflection from the same interface.
    Of two branches of one ray that arrive within about 0.5% of each other, either may be found.
    """
    x, layers = section.x, section.layers
    places, _, far = survey.stations
    if places[:, 0].min() < x[0] or places[:, 0].max() > x[-1]:
        raise InputError(f"shots and receivers must lie between x = {x[0]:g} and {x[-1]:g} km")
    width = (x[-1] - x[0]) / (len(x) - 1)
    z = section.z + _THINNEST * width * np.arange(layers + 1)[:, None]
    model = np.stack([z[:-1], z[1:], section.top, section.bottom], axis=-1)
    places_on_x = np.linspace(0, len(x) - 1, max(round((len(x) - 1) * refine), 1) + 1)
    mesh = np.interp(places_on_x, np.arange(len(x)), x)
    shares = np.tile(np.linspace(0, 1, ROWS + 1), (layers, 1))
    shares[-1] **= 2  # rays keep near the top of the deepest layer
    levels = np.append(shares[:, :-1] + np.arange(layers)[:, None], layers)
    upper, lower, top, bottom = _on_columns(x, model, mesh).T[..., None]
    nodes = (upper + shares * (lower - upper), top + shares * (bottom - top))
    links = link_times(mesh, *(np.ascontiguousarray(values) for values in nodes))
    stations = _place(places, _on_columns(x, model, places[:, 0]), mesh, levels, width)
    gain = tolerance * width / float(section.top.mean())

    @cache
    def links_for(code: int) -> Floats:
        if code % 10 != _REFRACTED:
            return links
        return links * np.where(np.arange(layers) == code // 10 - 1, _FAVOUR, 1)[:, None, None]

    traced, parts = [], []
    for (source, code, way), rows in survey.gathers:
        own, others = stations[source], stations[far[rows]]
        inside = others[:, 2] == code // 10 - 1
        for chosen, ends_inside in ((~inside, False), (inside, True)):
            chosen = chosen & (code == FIRST or np.maximum(others[:, 2], own[2]) < code // 10)
            if chosen.any() and len(stages := _stages(code, layers, int(own[2]), ends_inside)):
                count = int(np.abs(others[chosen, 3] - own[3]).max()) + 1
                came = sweep(links_for(code), stages, int(own[3]), int(own[4]), way, count)
                traced.append(rows[chosen])
                parts.append(
                    trace_gather(
                        x,
                        model,
                        mesh,
                        levels,
                        stages,
                        came,
                        way,
                        own,
                        others[chosen],
                        gain,
                        code != FIRST,
                    )
                )
    return _collect(traced, parts, len(far), (3 * layers + 1) * len(x))


def _on_columns(x: Floats, model: Floats, places: Floats) -> Floats:
    left = np.clip(np.searchsorted(x, places) - 1, 0, len(x) - 2)
    share = ((places - x[left]) / (x[left + 1] - x[left]))[:, None]
    return model[:, left] + share * (model[:, left + 1] - model[:, left])


def _place(places: Floats, under: Floats, mesh: Floats, levels: Floats, width: float) -> Floats:
    """Rows of (x, z, layer, nearest column, nearest node). An interface is in the layer above."""
    x, z = places.T
    margin = _THINNEST * width / 2
    layer = (z > under[:-1, :, 1] + margin).sum(axis=0)
    upper, lower = under[layer, np.arange(len(x)), :2].T
    z = np.minimum(z, lower - margin)
    level = layer + np.maximum(z - upper, 0) / (lower - upper)
    column = np.interp(x, mesh, np.arange(len(mesh))).round()
    node = np.interp(level, levels, np.arange(len(levels))).round()
    return np.column_stack([x, z, layer, column, node])


def _stages(code: int, layers: int, source_layer: int, ends_inside: bool) -> Ints:
    """The stages of a ray, as `graph` describes them; none if the section lacks its layer."""
    layer, kind = code // 10 - 1, code % 10
    if code == FIRST:
        stages = [(0, layers - 1, 0, 0)]
    elif layer + (kind > _REFLECTED) >= layers:
        stages = []
    elif kind == _REFRACTED:
        above = [(0, layer - 1, 0, layer)]
        stages = above * (source_layer < layer) + [(layer, layer, 0, layer)]
        stages += above * (not ends_inside)
    else:
        above = [(0, layer, 0, layer + 1)]
        stages = above + [(layer + 1, layer + 1, 1, layer + 1)] * (kind > _REFLECTED) + above
    return np.array(stages, dtype=np.intp)


def _collect(traced: list[Ints], parts: list[tuple], count: int, unknowns: int) -> Rays:
    """Put the gathers' rays back in the survey's order."""
    found = np.bincount(np.concatenate([np.empty(0, int), *traced]), minlength=count)
    missing = np.flatnonzero(found == 0)
    none, nothing = np.zeros(len(missing), np.intp), np.empty(0, np.intp)
    absent = (none * np.nan, none, np.empty((0, 3)), none, nothing, np.empty(0))
    times, sizes, vertices, entries, indices, values = map(
        np.concatenate, zip(*parts, absent, strict=True)
    )
    order = np.argsort(np.concatenate([*traced, missing]))
    pointers = np.append(0, entries.cumsum())
    jacobian = sparse.csr_array((values, indices, pointers), shape=(count, unknowns))
    starts = sizes.cumsum() - sizes
    return Rays(times[order], jacobian[order], vertices, starts[order], sizes[order])

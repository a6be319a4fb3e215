"""The time and the path of each pick, by whichever of its phase's rays suits it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints, Mask
from seiscore.earth.flattening import flatten
from seiscore.earth.layered import LayeredSection
from seiscore.forward.layered import Rays, Survey, trace
from seiscore.methods.section.crust.phases import FIRST, HEAD, REFLECTED, REFRACTED, Ray
from seiscore.methods.section.crust.profile import Profile
from seiscore.methods.section.crust.unknowns import EARTH_RADIUS

# Rays are traced in batches of about this many vertices, to bound the memory.
_BATCH = 250_000
_TOLERANCE = 2e-4
# The columns of the shortest paths' mesh under the longest ray.
_MESH = 70


@dataclass(frozen=True, eq=False)
class Arrivals:
    """For the picks at `rows` of a profile: `times` (s), NaN where no ray joins the two ends, and
    the `codes` of their rays in the section's own layers.

    `lag` has a column for each ray that a pick may take, with how far (s) it was behind the chosen
    one. `jacobian` and `paths`, which are rows of (x, z, level), are kept only when asked for.
    """

    rows: Ints
    times: Floats
    codes: Ints
    lag: Floats
    jacobian: sparse.csr_array
    paths: Sequence[Floats]


def arrive(
    section: LayeredSection,
    named: Ints,
    profile: Profile,
    rows: Ints,
    *,
    rays: Mapping[str, Sequence[Ray]] | None = None,
    wanted: np.ndarray | None = None,
    whole: bool = True,
) -> Arrivals:
    """Trace the picks at `rows` through a flat `section`, whose counted boundaries are `named`.

    Of a phase's refractions and head waves the earliest counts, and so does a later branch that
    turns in its layer or is overtaken from beneath a reflector. Of those and its reflections, the
    nearest to the pick is taken. `wanted` limits the rays tried, in the shape of `lag`.
    """
    mapped = (rays or profile.rays).values()
    sharp = {ray.layer for own in mapped for ray in own if ray.kind != REFRACTED}
    lists = [_codes(own, named, sharp) for own in mapped]
    most = max(map(len, lists))
    padded = np.array([own + [(0, 0)] * (most - len(own)) for own in lists])
    codes, families = padded[profile.phase[rows]].transpose(2, 0, 1)
    tried = codes > 0 if wanted is None else (codes > 0) & wanted
    ends = [profile.near[rows], profile.far[rows]]
    for each in ends if profile.curved else ():
        each[:, 1] = flatten(each[:, 1], 1.0, EARTH_RADIUS)[0]
    crossed = np.abs(np.subtract(*(np.searchsorted(section.x, each[:, 0]) for each in ends)))
    batch = (tried.sum(axis=1) * (crossed + 4 * section.layers)).cumsum() // _BATCH

    refine = min(1, _MESH * np.ptp(section.x) / profile.reach / (len(section.x) - 1))
    times, chosen = np.full(codes.shape, np.inf), np.zeros(len(rows), np.intp)
    turns, jacobians, paths = np.zeros(codes.shape, bool), [], []
    for part in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(batch)) + 1):
        pick, option = np.nonzero(tried[part])
        sources, receivers = (end[part[pick]] for end in ends)
        survey = Survey(sources, receivers, codes[part[pick], option])
        found = trace(section, survey, refine=refine, tolerance=_TOLERANCE)
        times[part[pick], option] = np.nan_to_num(found.times, nan=np.inf)
        turns[part[pick], option] = _turns(found, codes[part[pick], option])
        chosen[part] = _choose(
            times[part], codes[part], families[part], turns[part], profile.picks.time[rows[part]]
        )
        if whole:
            index = np.zeros((len(part), most), np.intp)
            index[pick, option] = np.arange(len(pick))
            taken = index[np.arange(len(part)), chosen[part]]
            jacobians.append(found.jacobian[taken])
            paths += [found.path(ray).copy() for ray in taken]
    each_choice = np.arange(len(rows)), chosen
    best = np.where(np.isfinite(times[each_choice]), times[each_choice], np.nan)
    jacobian = sparse.vstack(jacobians, format="csr") if whole else sparse.csr_array((0, 0))
    lag = np.where(tried, np.nan_to_num(times - best[:, None], nan=0, posinf=0), np.nan)
    return Arrivals(rows, best, codes[each_choice], lag, jacobian, paths)


def _codes(rays: Sequence[Ray], named: Ints, sharp: set[int]) -> list[tuple[int, int]]:
    """The tracer's codes for `rays`, from the top down, each with its family: the number of
    `sharp` interfaces that it passes, or −1 if only the first arrival will do.

    A refraction may turn in any part of its layer; the other rays belong to the last part.
    """
    found = []
    for ray in rays:
        family = sum(layer < ray.layer + (ray.kind == HEAD) for layer in sharp)
        above, last = named[[0, -1] if ray == FIRST else [ray.layer - 1, ray.layer]]
        parts = range(above + 1, last + 1) if ray.kind == REFRACTED else [last]
        found += [(10 * part + ray.kind, -1 if ray == FIRST else family) for part in parts]
    return found


def _turns(rays: Rays, codes: Ints) -> Mask:
    """Which rays turn inside their own layer, and so are real branches of a refraction."""
    traced = np.flatnonzero(rays.sizes)
    order, deepest = traced[rays.starts[traced].argsort()], np.zeros(len(codes))
    deepest[order] = np.maximum.reduceat(rays.vertices[:, 2], rays.starts[order])
    return np.abs(codes // 10 - 0.5 - deepest) < 0.499


def _choose(times: Floats, codes: Ints, families: Ints, turns: Mask, observed: Floats) -> Ints:
    reflected = codes % 10 == REFLECTED
    rivals = (families[:, None] <= families[..., None]) & ~reflected[:, None]
    earliest = times <= np.where(rivals, times[:, None], np.inf).min(axis=2)
    allowed = reflected | earliest | (turns & (families >= 0))
    return np.where(allowed, np.abs(times - observed[:, None]), np.inf).argmin(axis=1)

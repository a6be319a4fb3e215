"""Travel times at given distances."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask, column
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.rays.arrivals import RAY, Arrivals
from seiscore.forward.rays.fan import EDGE, Fan, X
from seiscore.forward.rays.medium import Medium
from seiscore.forward.rays.names import split_phases
from seiscore.forward.rays.phases import FIRST_ARRIVALS, phase_routes

# A ray trapped at a constant radius would circle a sphere for ever.
MAX_LAPS = 10
# Arrivals closer than this, relatively, in time and in ray parameter are the same ray.
SAME_TIME, SAME_RAY_PARAMETER = 1e-7, 1e-8

Columns = dict[str, np.ndarray]

NO_ARRIVALS: Columns = {
    name: np.zeros(0, dtype)
    for names, dtype in (
        (("time", "ray_parameter", "tau", "bottom_depth"), float),
        (("takeoff_angle", "incidence_angle"), float),
        (("phase", "kind"), str),
        (("index",), np.intp),
        (("_rays",), RAY),
    )
    for name in names
}


def travel_times(
    model: Model,
    distances: ArrayLike,
    phase: str | Sequence[str] = "P",
    source_depth: float = 0.0,
    receiver_depth: float = 0.0,
    spherical: bool = False,
) -> Arrivals:
    """Every arrival of the named phases at each distance: the roots of X(p) = distance.

    Parameters
    ----------
    model
        The velocities in km/s, linear in depth between rows.
    distances
        One or several, in any order: km in a flat earth, and degrees in a sphere.
    phase
        One name or several, in TauP's spelling. In a flat earth "P" and "S" are all the direct,
        turning and head waves. "first" and "first S" are the earliest of those, and "reflections"
        and "S reflections" the primary reflection from every jump.
    source_depth
        In km, and negative above sea level.
    receiver_depth
        In km, and negative above sea level.
    spherical
        Whether the model is a sphere. `Arrivals.notes` gives the radius used.

    Returns
    -------
    Arrivals
        One entry for each arrival, with its time in s and its ray parameter in s/km or s/degree.
    """
    asked = _check_distances(distances, spherical)
    medium = Medium(model, source_depth, receiver_depth, spherical)
    fans: list[Fan] = []
    found = []
    for name in split_phases(phase):
        columns = _solve_phase(medium, name, asked, fans)
        _note_absences(medium, name, asked, columns["index"])
        found.append(columns)
    columns = found[0] if len(found) == 1 else _distinct(_join(found), by_name=True)
    return Arrivals(
        distance=asked[columns["index"]],
        missing=np.delete(asked, columns["index"]),
        notes=tuple(medium.notes),
        spherical=bool(spherical),
        _fans=tuple(fans),
        **columns,
    )


def _check_distances(distances: ArrayLike, spherical: bool) -> Floats:
    asked = column(distances, "distances")
    limits.check_count(len(asked), limits.MAX_DISTANCES, "distances")
    if len(bad := asked[~np.isfinite(asked) | (asked < 0)]):
        raise InputError(f"a distance must be zero or a positive number, not {bad[0]:g}")
    if spherical and (asked > 360).any():
        raise InputError(
            f"a distance of {asked.max():g} is over 360; on a sphere distances are in degrees"
        )
    return asked


def _solve_phase(medium: Medium, name: str, asked: Floats, fans: list[Fan]) -> Columns:
    """The arrivals of one name, in order. The fans that were searched are added to `fans`."""
    found, count = [], 0
    earliest = np.full(len(asked), np.inf) if name in FIRST_ARRIVALS else None
    for route in phase_routes(medium, name):
        fans.append(fan := Fan(route))
        if len(fan.band) and (columns := _solve_route(fan, asked, len(fans) - 1, earliest)):
            count += len(columns["time"])
            limits.check_count(count, limits.MAX_ARRIVALS, "arrivals")
            found.append(columns)
    columns = _distinct(_join(found), by_name=False)
    if earliest is None:
        return columns
    return _take(columns, np.diff(columns["index"], prepend=-1) != 0)


def _solve_route(fan: Fan, asked: Floats, number: int, earliest: Floats | None) -> Columns | None:
    """The arrivals of one route; given the `earliest` times so far, only those that lower them."""
    route = fan.route
    targets, index = _targets(fan, asked)
    target, band, s, time = fan.solve(targets)
    if earliest is not None:
        np.minimum.at(earliest, index[target], time)
        leads = time <= earliest[index[target]]
        target, band, s, time = target[leads], band[leads], s[leads], time[leads]
    if not len(target):
        return None
    ceiling, deficit = fan.parameters(band, s)
    p = ceiling - deficit
    rays = np.empty(len(p), RAY)
    rays["fan"], rays["length"] = number, targets[target]
    rays["ceiling"], rays["deficit"] = ceiling, deficit
    phases, kinds = fan.labels()
    takeoff, incidence = route.angles(p)
    return {
        "time": time,
        "ray_parameter": p / route.medium.scale,
        "phase": phases[band],
        "tau": time - p * targets[target],
        "takeoff_angle": takeoff,
        "incidence_angle": incidence,
        "bottom_depth": route.bottoms(ceiling, deficit)[0],
        "kind": kinds[band],
        "index": index[target],
        "_rays": rays,
    }


def _targets(fan: Fan, asked: Floats) -> tuple[Floats, Ints]:
    """The ascending distances that a ray may travel, and the receiver at which each ends."""
    lengths = asked
    if fan.route.medium.radius:
        short = np.minimum(asked, 360 - asked)
        halves = min(fan.samples[X].max() * (1 + EDGE) / math.pi, 2 * MAX_LAPS)
        ways = [
            180 * (half + 1) - short if half % 2 else 180 * half + short
            for half in range(int(halves) + 1)
        ]
        lengths = np.radians(np.concatenate(ways))
    order = lengths.argsort(kind="stable")
    return lengths[order], order % max(len(asked), 1)


def _join(parts: list[Columns]) -> Columns:
    if len(parts) == 1:
        return parts[0]
    parts = [NO_ARRIVALS, *parts]
    return {name: np.concatenate([part[name] for part in parts]) for name in NO_ARRIVALS}


def _take(columns: Columns, which: Ints | Mask) -> Columns:
    return {name: values[which] for name, values in columns.items()}


def _distinct(columns: Columns, *, by_name: bool) -> Columns:
    """Sort by distance and time, and keep once a ray that two cells, routes or names share."""
    order = np.lexsort((columns["time"], columns["index"]))
    index, time, p = (columns[name][order] for name in ("index", "time", "ray_parameter"))
    repeated = (index[1:] == index[:-1]) & (np.diff(time) <= SAME_TIME * time[1:])
    repeated &= (np.abs(np.diff(p)) <= SAME_RAY_PARAMETER * p[1:]) | (time[1:] == 0)
    if by_name:
        phase = columns["phase"][order]
        repeated &= phase[1:] == phase[:-1]
    return _take(columns, np.delete(order, np.flatnonzero(repeated) + 1))


def _note_absences(medium: Medium, name: str, asked: Floats, reached: Ints) -> None:
    absent = np.delete(asked, reached)
    if not len(absent):
        return
    listed = ", ".join(f"{distance:g}" for distance in absent[:5])
    unit = "°" if medium.radius else " km"
    more = f" and {len(absent) - 5:,} more distances" if len(absent) > 5 else ""
    medium.note(f"No {name!r} ray reaches {listed}{unit}{more}.")
    if medium.radius and name in ("P", "S", "Pg", "Sg") and medium.source != medium.receiver:
        direct = name[0].lower() if medium.source > medium.receiver else f"{name[0]}ed"
        earliest = "first" if name[0] == "P" else "first S"
        medium.note(
            f"On a sphere {name!r} leaves downward and turns. The direct wave is {direct!r}, "
            f"and {earliest!r} is the earliest by any path."
        )

"""The ground under a line: through its stations on land, and along the sea floor under water."""

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.errors import InputError
from seiscore.observations import Picks

# A point under a steeper slope than this from its neighbours is in a hole, not on the ground.
_STEEPEST_GROUND = 2.0
# An instrument within this share of the water's depth from a charted floor lies on that floor.
_CHART_ERROR = 0.15
# km. Shot holes on land are seldom deeper, and air guns never.
_DEEP = 0.02
_LIKE_WATER = 0.06


def land_surface(places: Floats, notes: list[str]) -> Floats:
    """Rows of (x, z) through the `places` that are not buried, and level out to those that are."""
    places = np.unique(places, axis=0)
    x, z = places.T
    reach = _STEEPEST_GROUND * (x - x[0])
    from_left = np.minimum.accumulate(z - reach) + reach
    from_right = np.minimum.accumulate((z + reach)[::-1])[::-1] - reach
    buried = z > np.minimum(from_left, from_right) + 1e-10
    if count := np.count_nonzero(buried):
        notes.append(
            f"Took {count} of the shots and receivers to be buried, since they lie steeply below "
            "their neighbours."
        )
    along = np.union1d(x[~buried], x[[0, -1]])
    return np.column_stack([along, np.interp(along, *places[~buried].T)])


def implied_sea_floor(
    picks: Picks, shots: Floats, receivers: Floats, water_velocity: float, notes: list[str]
) -> Floats | None:
    """The floor through the instruments, if the picks are plainly those of a survey at sea.

    Then one end of every pick is at sea level, the other is well below it, and the steepest rays
    travel at the speed of sound in water.
    """
    shallow, deep = sorted((shots, receivers), key=lambda places: places[:, 1].mean())
    floor = np.unique(deep, axis=0)
    in_wells = len(np.unique(floor[:, 0])) < len(floor)
    if in_wells or np.abs(shallow[:, 1]).max() > _DEEP or floor[:, 1].min() <= _DEEP:
        return None
    height = deep[:, 1] - shallow[:, 1]
    steep = picks.distance < height / 2
    times = np.hypot(picks.distance, height)[steep] / water_velocity
    if steep.any() and abs(np.median(picks.time[steep] / times) - 1) < _LIKE_WATER:
        notes.append(
            "The picks join sea level to instruments below it at the speed of sound in water, so "
            "a water layer was added, with a floor that runs straight from one instrument to the "
            "next. Give a table of the sea floor to improve on that."
        )
        return floor
    notes.append(
        "One end of every pick is at sea level and the other well below it, but the section has "
        "no water layer. If this line was shot at sea, give a table of the sea floor."
    )
    return None


def place_at_sea(
    picks: Picks, shots: Floats, receivers: Floats, chart: Floats, notes: list[str]
) -> tuple[Floats, Mask]:
    """The ground, and whether each shot and receiver (two rows) floats in the water above it.

    Where the picks have no elevations, the instruments are lowered to the `chart` in place.
    """
    places = np.vstack([shots, receivers])
    low, high = places[:, 0].min(), places[:, 0].max()
    if len(chart) > 1 and (chart[0, 0] > high or chart[-1, 0] < low):
        length = picks.units.format_length
        raise InputError(
            f"the sea floor runs from x = {length(chart[0, 0])} to {length(chart[-1, 0])}, and "
            f"the line from {length(low)} to {length(high)}; give both the same origin and unit"
        )
    if not places[:, 1].any():
        named = {"receivers": receivers, "shots": shots}
        fewer = min(named, key=lambda name: len(np.unique(named[name][:, 0])))
        named[fewer][:, 1] = np.interp(named[fewer][:, 0], *chart.T)
        places = np.vstack([shots, receivers])
        notes.append(
            f"The picks have no elevations. Their {fewer}, which are the fewer, were put on the "
            "sea floor as the instruments, and the other ends at sea level."
        )
    x, z = places.T
    charted = np.interp(x, *chart.T)
    afloat = (z >= -_DEEP / 4) & (z < (1 - _CHART_ERROR) * charted) & (charted > 0)
    grounded = ~afloat & (z <= (1 + _CHART_ERROR) * charted + _DEEP / 4)
    along = np.union1d(np.clip(chart[:, 0], low, high), [low, high, *x[grounded]])
    depth = np.interp(along, *chart.T)
    if grounded.any():
        # The chart gives the shape, and is shifted to pass through the stations.
        known, first = np.unique(x[grounded], return_index=True)
        ashore = (z < 0)[grounded][first]
        shift = (z - charted)[grounded][first]
        for part, here in ((ashore, depth == 0), (~ashore, depth > 0)):
            if part.any():
                depth[here] += np.interp(along[here], known[part], shift[part])
        depth[np.searchsorted(along, known)] = z[grounded][first]
    return np.column_stack([along, depth]), afloat.reshape(2, -1)

"""A scene in sentences, and in the files that take it away."""

import numpy as np

from dashboard.pages.rays.plots import MAX_PICKS_DRAWN
from dashboard.pages.rays.scene import RECEIVERS, Scene
from seiscore.io import format_table

# A gap narrower than this share of the distance shown is not told from sampling.
LEAST_SHADOW = 0.005
MAX_SHADOWS_LISTED = 3


def answer(scene: Scene) -> str:
    if not len(scene.arrivals):
        reach = scene.setup.format_distance(scene.setup.max_distance)
        opening = f"None of these phases arrives within {reach}: try others, or a greater distance."
        return " ".join(filter(None, [opening, _fit(scene)]))
    return " ".join(filter(None, [_farthest(scene), _shadows(scene), _fit(scene)]))


def _farthest(scene: Scene) -> str:
    first, setup = scene.arrivals.first(), scene.setup
    name = "" if scene.is_shallow else f" ({first.phase[-1]})"
    earliest = (
        f"At {setup.format_distance(first.distance[-1])} the earliest is a "
        f"{first.kind[-1]} wave{name}, after {setup.model.units.format_time(first.time[-1])}."
    )
    counts = np.bincount(scene.arrivals.index)
    if counts.max() == 1:
        return earliest
    busiest = scene.arrivals.distance[scene.arrivals.index == counts.argmax()][0]
    return f"{earliest} At {setup.format_distance(busiest)} there are {counts.max()} arrivals."


def shadow_zones(scene: Scene) -> list[tuple[float, float]]:
    """The stretches of distance that no curve covers."""
    limit = scene.setup.max_distance
    covered = [scene.at_surface(curve.distance) for curve in scene.curves]
    zones, reached = [], 0.0
    for start, end in [*sorted((each.min(), each.max()) for each in covered), (limit, limit)]:
        if min(start, limit) - reached > LEAST_SHADOW * limit:
            zones.append((reached, min(start, limit)))
        reached = max(reached, end)
    return zones


def _shadows(scene: Scene) -> str:
    show, zones = scene.setup.format_distance, shadow_zones(scene)
    if not zones:
        return "There is no shadow zone."
    spans = [
        f"beyond {show(start)}"
        if end == scene.setup.max_distance
        else f"from {show(start)} to {show(end)}"
        for start, end in zones[:MAX_SHADOWS_LISTED]
    ]
    more = ", among other gaps" if len(zones) > MAX_SHADOWS_LISTED else ""
    return f"Shadow zone: none of them arrives {' or '.join(spans)}{more}."


def _fit(scene: Scene) -> str:
    if not len(scene.residual):
        return ""
    reached = scene.residual[np.isfinite(scene.residual)]
    if not len(reached):
        return "No first arrival reaches any pick."
    rms = scene.setup.model.units.format_time(float(np.sqrt(np.mean(reached**2))))
    left_out = len(scene.residual) - len(reached)
    shadowed = f"; {left_out:,} more lie in shadow" if left_out else ""
    return f"{len(reached):,} picks differ from the first P arrivals by {rms} RMS{shadowed}."


def notes(scene: Scene) -> list[str]:
    # The answer already tells where nothing arrives, and in the user's units.
    told = [note for note in scene.arrivals.notes if " ray reaches " not in note]
    if scene.is_shallow:
        told = [note for note in told if " is not named" not in note]
    if (picks := scene.setup.picks) is not None:
        if picks.receiver_elevation is not None and np.ptp(picks.receiver_elevation) > 0:
            told.append("The picks are drawn by offset, with no correction for elevation.")
        if len(picks) > MAX_PICKS_DRAWN:
            told.append(f"{MAX_PICKS_DRAWN:,} of the picks are drawn; the RMS counts them all.")
        told.extend(picks.notes)
    return told


def arrivals_table(scene: Scene) -> str:
    """CSV of the arrivals drawn, in the user's units."""
    setup, arrivals, units = scene.setup, scene.arrivals, scene.setup.model.units
    distance, time = setup.distance_unit, units.time
    frame = arrivals.to_dataframe()[["phase", "kind"]].assign(
        **{
            f"distance_{distance}": arrivals.distance * setup.distance_scale,
            f"time_{time}": arrivals.time * units.per_second,
            f"ray_parameter_{time}_per_{distance}": (
                arrivals.ray_parameter * units.per_second / setup.distance_scale
            ),
            f"tau_{time}": arrivals.tau * units.per_second,
            "takeoff_angle_deg": arrivals.takeoff_angle,
            f"bottom_depth_{units.length}": arrivals.bottom_depth * units.per_km,
        }
    )
    depths = map(units.format_length, (setup.source_depth, setup.receiver_depth), (6, 6))
    return format_table(frame, comments=["Source at {}, receivers at {}".format(*depths)])


def script(scene: Scene) -> str:
    """Python that gives the same arrivals, with the model written into it."""
    setup, model = scene.setup, scene.setup.model
    columns = "".join(
        f"    {name}={values.tolist()},\n" for name, values in model.to_dataframe().items()
    )
    interfaces = {name: float(depth) for name, depth in model.interfaces.items()}
    radius = None if model.radius is None else float(model.radius)
    return f"""import numpy as np

import seiscore

# Lengths are in km, times in s and velocities in km/s; distances on a sphere are in degrees.
model = seiscore.Model(
{columns}    interfaces={interfaces!r},
    radius={radius},
)
arrivals = seiscore.travel_times(
    model,
    np.linspace(0, {setup.max_distance}, {RECEIVERS + 1})[1:],
    phase={list(setup.phases)!r},
    source_depth={setup.source_depth},
    receiver_depth={setup.receiver_depth},
    spherical={setup.spherical},
)
print(arrivals.to_dataframe())
"""

"""Picks with ray parameters and amplitudes, for the x(p) method."""

from collections.abc import Callable
from functools import cache

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.examples.picks import ExamplePicks, noisy_first_arrivals
from seiscore.forward import travel_times
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.curves.herglotz import herglotz
from seiscore.observations import Picks


def _spreading(surface: float, p: Floats, x: Floats, range_per_slowness: Floats | float) -> Floats:
    """Geometric amplitude (1/km) of rays with slope dX/dp."""
    return (np.sqrt(p / (x * np.abs(range_per_slowness))) / vertical_slowness(surface, p)).round(6)


@cache
def table_1() -> ExamplePicks:
    """Table 1 of Jurkevics, Wiggins and Canales (1980), which X = 1000 (0.18 - p) fits.

    The paper tabulates no amplitudes, so these are that line's.
    """
    x, p = np.array([20.0, 40.0, 60.0]), np.array([0.16, 0.14, 0.12])
    picks = Picks(
        x,
        np.array([3.4, 6.4, 9.0]),
        ray_parameter=p,
        amplitude=_spreading(0.18, p, x, 1000),
        name="Table 1 of Jurkevics, Wiggins and Canales",
    )
    nodes = np.linspace(0.18, 0.11, 71)
    truth = Model(herglotz(nodes, 1000 * (0.18 - nodes)), 1 / nodes, name="a straight p(x)")
    settings = {"error": 0.05, "surface_velocity": 1 / 0.18, "envelope": "corridor"}
    return ExamplePicks(picks, truth, settings)


@cache
def triplication() -> ExamplePicks:
    """Every arrival on four traces, over a steep gradient at 9 to 11 km."""
    model = Model(np.array([0.0, 9, 11, 30]), np.array([5.0, 5.8, 7, 7.8]), name="triplication")
    offsets, step = np.array([20.0, 40.0, 60.0, 80.0]), 1e-3
    arrivals, beside = travel_times(model, offsets), travel_times(model, offsets + step)
    p, x = arrivals.ray_parameter, arrivals.distance
    picks = Picks(
        x,
        arrivals.time.round(4),
        ray_parameter=p.round(6),
        amplitude=_spreading(0.2, p, x, step / (beside.ray_parameter - p)),
        name="synthetic: triplication",
    )
    settings = {"error": 0.05, "surface_velocity": 5.0, "envelope": "corridor"}
    return ExamplePicks(picks, model, settings)


@cache
def times_only() -> ExamplePicks:
    """Noisy first arrivals, whose ray parameters have to be estimated and refined."""
    model = Model(np.array([0.0, 40.0]), np.array([4.0, 8.0]), name="steady gradient")
    picks = noisy_first_arrivals(model, np.linspace(5, 100, 20), 0.02)
    return ExamplePicks(picks, model, {"envelope": "no-triplication"})


EXAMPLE_RAYS: dict[str, Callable[[], ExamplePicks]] = {
    "Triplication (synthetic)": triplication,
    "Table 1 of Jurkevics et al. (synthetic)": table_1,
    "Times without slopes (synthetic)": times_only,
}

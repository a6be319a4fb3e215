"""Dipping layers: the section, and the picks coloured by the layer that each arrives by."""

import numpy as np

from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import Spread
from seiscore.methods.refractors import LayerFit
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    band,
    joined,
    key,
    labels,
    line,
    paths,
    points,
    thinned,
)
from seiscore.plots.shot_line import LineFit, stations

_MOST_RAYS = 300
_MOST_VERTICES = 200
_NINETY_PERCENT = 1.645


def main(fit: LayerFit) -> list[Figure]:
    return [section.figure(fit), times.figure(fit), residuals.figure(fit)]


def _line_fit(fit: LayerFit) -> LineFit:
    breaks = fit.search.breaks
    shot, receiver = breaks.spread.x.T
    series = fit.waves.layer
    return LineFit(
        shot, receiver, breaks.time, fit.state.predicted, breaks.rows, series, fit.picks.units
    )


@Drawing
def times(fit: LayerFit, reduced: bool = False) -> Figure:
    """Picks and computed times. `reduced` takes off the offset over the fastest velocity."""
    picks, speed = fit.picks, fit.layers.velocity.max() if reduced else None
    unused = thinned(
        np.setdiff1d(np.flatnonzero(picks.distance), fit.search.breaks.rows), _MOST_RAYS
    )
    crosses = points(
        Spread.of(picks).x[unused, 1] * picks.units.per_km,
        (picks.time - picks.distance / (speed or np.inf))[unused] * picks.units.per_second,
        colour=colours.PICKS,
        marker="x",
        size=7,
        label="not used",
        link="selection",
        ids=unused,
        name="unused",
    )
    names = ["1 (direct)", *map(str, range(2, len(fit.layers) + 1))]
    figure = _line_fit(fit).times("Picks and computed times, by layer", speed)
    return figure.plus(crosses, *map(key, names, colours.SERIES), xlim=_along(fit))


@Drawing
def residuals(fit: LayerFit) -> Figure:
    """Picked less computed times along the line. A pattern is ground that planes miss."""
    sigma = fit.search.breaks.sigma
    return _line_fit(fit).residuals(None if sigma is None else float(np.median(sigma)))


@Drawing
def section(fit: LayerFit, truth: DippingLayers | None = None) -> Figure:
    """The layers against elevation, with the rays and the 90% range of each interface."""
    units, spread, scale = fit.picks.units, fit.search.breaks.spread, fit.picks.units.per_km
    x = np.union1d(thinned(fit.unknowns.ground[0], _MOST_VERTICES), np.linspace(*spread.ends, 25))
    ground = np.interp(x, *fit.unknowns.ground)
    bottom = _bottom(fit, truth)

    def heights(z: np.ndarray) -> np.ndarray:
        return -scale * np.clip(z, ground, bottom)

    def curves(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return joined([x * scale] * len(rows)), joined(rows)

    z, reach = fit.layers.depth_at(x), _NINETY_PERCENT * fit.depth_errors(x)
    edges = np.vstack([-scale * ground, heights(z), np.full(len(x), -scale * bottom)])
    across, low = curves(heights(z + reach))
    rows = thinned(np.arange(len(spread.offset)), _MOST_RAYS)
    rays = fit.rays(rows)
    shots, receivers = (np.column_stack([spread.x[:, end], spread.z[:, end]]) for end in (0, 1))
    layers = [
        # Each shade reaches to the bottom, so that deeper layers come out darker.
        *(band(x * scale, top, edges[-1], colour=colours.VP, fill=0.08) for top in edges[:-1]),
        paths(
            [ray[:, 0] * scale for ray in rays],
            [ray[:, 1] * -scale for ray in rays],
            series=fit.waves.layer[rows],
            alpha=0.4,
            link="selection",
            ids=fit.search.breaks.rows[rows],
            name="rays",
        ),
        band(across, low, joined(heights(z - reach)), colour=colours.SMOOTH, fill=0.2, label="90%"),
        line(*curves(edges[1:-1]), colour=colours.BEST_FIT, label="fit"),
        line(
            *curves(heights(truth.depth_at(x)) if truth else edges[:0]),
            colour=colours.TRUTH,
            dash="dashed",
            width=1.5,
            label="true",
        ),
        _depth_marks(fit),
        *stations(np.column_stack([x, ground]), shots, receivers, units),
        # From the right, so that a narrow plot does not cut "450 m/s" to "450 m".
        labels(
            np.full(len(fit.layers), _along(fit)[1]),
            (edges[:-1, -1] + edges[1:, -1]) / 2,
            map(units.format_velocity, fit.layers.velocity),
            align="right",
            size=12,
        ),
    ]
    top = ground.min() - 0.06 * (bottom - ground.min())
    axes = units.label("Distance", "km"), units.label("Elevation", "km")
    ylim = -scale * bottom, -scale * top
    return Figure("Layers and rays", *axes, layers, xlim=_along(fit), ylim=ylim, legend="row")


def _along(fit: LayerFit) -> tuple[float, float]:
    """The line, with room on the right for the legend and the layers' velocities."""
    left, right = np.multiply(fit.search.breaks.spread.ends, fit.picks.units.per_km)
    return left - 0.02 * (right - left), right + 0.26 * (right - left)


def _bottom(fit: LayerFit, truth: DippingLayers | None) -> float:
    """Below the best model, so that the view holds still while a run is replayed."""
    best, (left, right) = fit.search.best, fit.search.breaks.spread.ends
    ground = best.unknowns.ground[1]
    models = [best.unknowns.layers(best.vector), *([truth] if truth else [])]
    deepest = max(model.depth_at([left, right]).max(initial=ground.max()) for model in models)
    height = np.clip(1.4 * (deepest - ground.min()), (right - left) / 25, (right - left) / 2)
    return float(max(ground.min() + height, ground.max()))


def _depth_marks(fit: LayerFit) -> Layer:
    """A dot on each interface under each geophone, whose tooltip gives the depth there."""
    units, table = fit.picks.units, fit.depth_table()
    table = table.iloc[thinned(np.arange(len(table)), 4 * _MOST_VERTICES)]
    titles = {"x": "Geophone", "depth": "Depth", "depth_low": "From", "depth_high": "To"}
    hover = {units.label(title, "km"): table[name] * units.per_km for name, title in titles.items()}
    x, elevation = table[["x", "elevation"]].to_numpy().T * units.per_km
    hover = {"Top of layer": table["layer"], **hover}
    return points(x, elevation, colour=colours.BEST_FIT, size=4, hover=hover, name="depths")

"""Depth bounds, and the travel times that they come from."""

from collections.abc import Mapping, Sequence

import numpy as np

from seiscore.earth import EARTH_RADIUS, Model
from seiscore.methods.bounds import Bounds, FittedModel
from seiscore.methods.bounds.selection import KM_PER_DEGREE
from seiscore.plots import colours
from seiscore.plots.depth import DepthAxes
from seiscore.plots.figure import Drawing, Figure, boxes, key, line, points, segments, thinned

MAX_PICKS_DRAWN = 3_000
_NESTED = (colours.BOUNDS, *(colours.SERIES[at] for at in (0, 6, 7, 4, 5)))
_OTHERS = [colours.SERIES[at] for at in (3, 0, 6, 7, 5, 4)]
_STATUS = {
    "first": ("used", colours.PICKS),
    "later": ("later", colours.VP),
    "rejected": ("set aside", colours.REJECTED),
    "left out": ("not used", f"{colours.PICKS}30"),
}


def main(bounds: Bounds) -> list[Figure]:
    return [envelope.figure(bounds, bounds.asked[0]), times.figure(bounds)]


@Drawing
def envelope(
    bounds: Bounds,
    velocity: float | None = None,
    *,
    truth: Model | None = None,
    extremal: FittedModel | None = None,
    others: Mapping[str, Model] | None = None,
    selected: Sequence[int] = (),
) -> Figure:
    """The depths allowed for each velocity, with the range of one `velocity` (km/s) marked.

    `others` are further models by label. The velocities at which the rays of the `selected` picks
    may turn are shaded.
    """
    nested, extras = bounds.nested(), bounds.extras
    axes = _depth_axes(bounds)
    layers = [
        axes.band(each, colour=colour, fill=0.08 if number else 0.2, label=name, name=name)
        for number, ((name, each), colour) in enumerate(zip(nested.items(), _NESTED, strict=False))
    ]
    if len(nested) == 1:
        layers = [axes.band(bounds.envelope, colour=colours.BOUNDS, label="bounds", name="bounds")]
    if (confidence := extras.confidence) is not None:
        label = f"{100 * confidence.level:g}% confidence"
        layers += [
            axes.band(confidence.envelope, colour=colours.VS, fill=0, dash="dashed", label=label)
        ]
    # Past a shadow the picks see rock that the fit to the first branch knows nothing of.
    shadowed = bool(
        bounds.settings.min_velocity and (bounds.pick_table()["status"] == "later").any()
    )
    best = "best fit to first arrivals" if shadowed or len(nested) > 1 else "best fit"
    ensemble = [each.model for each in extras.ensemble]
    layers += [
        axes.profiles(ensemble, colour=colours.GUIDE, width=1, alpha=0.45, label="models that fit"),
        axes.profiles(
            [truth] if truth else [], colour=colours.TRUTH, dash="dashed", label="true model"
        ),
        axes.profiles([bounds.herglotz], True, colour=colours.SMOOTH, label="Wiechert-Herglotz"),
        axes.profiles([bounds.best_fit.model], shadowed, colour=colours.BEST_FIT, label=best),
    ]
    for (label, model), colour in zip(
        reversed(list((others or {}).items())), _OTHERS, strict=False
    ):
        layers.append(axes.profiles([model], colour=colour, dash="dotted", label=label[:32]))
    if extremal is not None:
        model = extremal.model
        layers.append(
            axes.profiles([model], colour=colours.SELECTED, label=model.name, name="extremal")
        )
    if extras.sharpened is not None:
        reached = axes.shown(*np.array([(r.velocity, r.depth) for r in extras.sharpened.reaches]).T)
        layers.append(
            points(*reached, colour=colours.SELECTED, fill=0.3, label="reached by a model")
        )
    if velocity is not None:
        here = bounds.at(velocity)
        marker = axes.shown([velocity] * 2, [here.depth_min[0], here.depth_max[0]])
        layers.append(line(*marker, colour=colours.BOUNDS, width=3, name="marker"))
        layers.append(points(*marker, colour=colours.BOUNDS, size=8))
    # On a sphere a ray parameter stands for no one velocity.
    if len(selected) and not bounds.spherical:
        chosen = bounds.pick_table().reindex(list(selected))
        if (steepest := chosen["greatest_slope"].max()) > 0:
            flattest = max(chosen["least_slope"].min(), steepest / 100)
            corners = *axes.shown(1 / steepest, 0), *axes.shown(1 / flattest, np.inf)
            layers.append(boxes(*corners, colour=colours.SELECTED, fill=0.12, name="turning"))
    return axes.figure("Depths that the picks allow", layers)


def _depth_axes(bounds: Bounds) -> DepthAxes:
    widest = next(iter(bounds.nested().values()))
    bounded = widest.depth_max[np.isfinite(widest.depth_max)]
    deepest = max(1.2 * widest.depth_min[-1], 1.3 * bounds.herglotz.depth[-1])
    deepest = max(deepest, np.quantile(bounded, 0.85)) or bounds.spline.span[1] / 5
    slowest = min(widest.velocity[0], bounds.settings.min_velocity or np.inf)
    deepest = min(deepest, EARTH_RADIUS / 2) if bounds.spherical else deepest
    return DepthAxes(bounds.picks.units, (slowest, widest.velocity[-1]), deepest)


@Drawing
def times(bounds: Bounds, extremal: FittedModel | None = None) -> Figure:
    """The picks between their limits, with the times of the best fit and of the spline."""
    return _against_offset(bounds, extremal, "time", "Travel time T(x)")


@Drawing
def residuals(bounds: Bounds, extremal: FittedModel | None = None) -> Figure:
    """The first arrivals and their limits, less the times of the best fit."""
    return _against_offset(bounds, extremal, "residual", "Residuals from the best fit")


@Drawing
def slopes(bounds: Bounds, extremal: FittedModel | None = None) -> Figure:
    """The range of ray parameter that the limits leave for each first arrival."""
    return _against_offset(bounds, extremal, "slope", "Slope p(x) and its brackets")


def _against_offset(bounds: Bounds, extremal: FittedModel | None, what: str, title: str) -> Figure:
    units, table = bounds.picks.units, bounds.pick_table()
    length, per_km = (
        ("deg", 1 / KM_PER_DEGREE) if bounds.in_degrees else (units.length, units.per_km)
    )
    status, offset = table["status"].to_numpy(), table["offset"].to_numpy()
    # Thinned by status, so that a few outliers among many picks still show.
    groups = [thinned(np.flatnonzero(status == name), MAX_PICKS_DRAWN) for name in _STATUS]
    rows, series = np.concatenate(groups), np.repeat(range(len(groups)), list(map(len, groups)))
    reference = _best_times(bounds.best_fit)

    def shown(x: np.ndarray, time: np.ndarray, slope: np.ndarray) -> np.ndarray:
        time = time - np.interp(x, *reference) if what == "residual" else time
        return (slope / per_km if what == "slope" else time) * units.per_second

    def column(name: str) -> np.ndarray:
        return table[name].to_numpy()[rows]

    x, brackets = offset[rows], np.array([column("least_slope"), column("greatest_slope")])
    clock = np.array([column("time"), column("earliest"), column("latest")])
    y = shown(x, clock, np.array([brackets.mean(axis=0), *brackets]))
    if what == "residual":
        # The best fit is to first arrivals: other picks would set the scale and pass for misfit.
        y[:, np.isin(status[rows], ("later", "left out"))] = np.nan
    palette = tuple(colour for _, colour in _STATUS.values())
    marks = {"series": series, "palette": palette, "link": "selection", "ids": rows}
    hover = {
        f"Offset ({length})": x * per_km,
        units.label("Time", "s"): clock[0] * units.per_second,
    }
    layers = [
        segments(x * per_km, y[1], x * per_km, y[2], alpha=0.35, **marks),
        points(
            x * per_km, y[0], size=3 if what == "slope" else 5, hover=hover, name="picks", **marks
        ),
    ]
    even = np.linspace(*bounds.spline.span, 120)
    curves = {colours.SMOOTH: (even, bounds.spline.time(even), bounds.spline.ray_parameter(even))}
    for colour, fit in {colours.BEST_FIT: bounds.best_fit, colours.SELECTED: extremal}.items():
        if fit is not None:
            some = thinned(np.unique(fit.distance, return_index=True)[1], 600)
            curves[colour] = fit.distance[some], fit.predicted[some], fit.ray_parameter[some]
    layers += [
        line(c[0] * per_km, shown(*c), colour=colour, width=1.8) for colour, c in curves.items()
    ]
    if what == "time":
        layers += [
            key(*named) for named, group in zip(_STATUS.values(), groups, strict=True) if len(group)
        ]
    reach = offset[status != "left out"].max() * per_km
    slope = f"Ray parameter ({units.time}/{length})"
    quantity = slope if what == "slope" else units.label(what.capitalize(), "s")
    return Figure(title, f"Offset ({length})", quantity, layers, xlim=(-0.02 * reach, 1.03 * reach))


def _best_times(best: FittedModel) -> tuple[np.ndarray, np.ndarray]:
    """Picks set aside beyond the last used are measured from the last head wave, carried on."""
    distance, first = np.unique(best.distance, return_index=True)
    beyond = 1e3 * distance[-1]
    far = best.predicted[first[-1]] + best.ray_parameter[first[-1]] * (beyond - distance[-1])
    return np.r_[0, distance, beyond], np.r_[0, best.predicted[first], far]

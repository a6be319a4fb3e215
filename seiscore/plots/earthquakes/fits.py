"""The 1-D model, and how the picks are fitted."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.methods.earthquakes import Locations
from seiscore.observations.earthquake_picks import WAVES
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, Layer, area, joined, line, points, thinned

MOST_PICKS = 6_000
_COLOURS = (colours.VP, colours.VS)


@Drawing
def velocities(result: Locations, selected: Sequence[int] = ()) -> Figure:
    """Vp and Vs to just below the well-located events, with bands of two standard deviations."""
    top, profile, depths = result.medium.ceiling, result.profile, result.fit.hypocentres[:, 2]
    poor = result.poorly_constrained
    deepest = np.quantile(depths if poor.all() else depths[~poor], 0.99)
    bottom = top + max(1.3 * (deepest - top), 0.1 * result.network.aperture)
    # The end values continue above and below the rows.
    rows = np.r_[0, : len(result.model.depth), -1]
    depth = result.model.depth[rows]
    depth[[0, -1]] = min(top, depth[0]), max(bottom, depth[-1])

    def curves(models: Sequence[Model], wave: str, **style: Any) -> Layer:
        return line(
            joined(getattr(m, wave)[rows] for m in models), joined(depth for _ in models), **style
        )

    layers, starts = [], [] if profile is None else [profile.prior.start.model]
    for wave, colour in zip(("vp", "vs"), _COLOURS, strict=True):
        speed, error, named = getattr(result.model, wave)[rows], np.zeros(len(rows)), wave == "vp"
        if profile is not None:
            error = profile.to_dataframe()[f"{wave}_error_km_s"].to_numpy()[
                profile.prior.start.unknown[rows]
            ]
        resolved = np.isfinite(error)
        margin = 2 * np.where(resolved, error, 0)
        layers += [
            area(
                np.r_[speed - margin, (speed + margin)[::-1]],
                np.r_[depth, depth[::-1]],
                colour=colour,
                fill=0.22,
                width=0,
            ),
            curves(
                [each.model for each in result.others],
                wave,
                colour=colour,
                width=1,
                alpha=0.45,
                label="other starts" * named,
            ),
            curves(starts, wave, colour=colour, width=1, dash="dashed", label="start" * named),
            curves(
                [result.model] * (not resolved.all()),
                wave,
                colour=colour,
                alpha=0.35,
                label="unresolved" * named,
            ),
            line(np.where(resolved, speed, np.nan), depth, colour=colour, width=2.2, name=wave),
        ]
    shown = result.medium.speeds[:, : np.searchsorted(result.model.depth, bottom) + 1]
    xlim = 0.8 * shown.min(), 1.42 * shown.max()
    layers += [
        line(xlim, depths[row], colour=colours.SELECTED, width=1)
        for row in selected[:1]
        if row < len(depths)
    ]
    title = "Given Vs and Vp" if profile is None else "Minimum 1-D Vs and Vp"
    return Figure(
        title,
        "Velocity (km/s)",
        "Depth (km)",
        layers,
        xlim=xlim,
        ylim=(top, bottom),
        y_down=True,
        legend="top_right",
    )


def _picks(result: Locations, rays: Ints, x: Floats, y: Floats, **style: Any) -> Layer:
    """A point for each of `rays`, which selects its event."""
    network = result.network
    hover = {
        "Event": network.event_id[network.event[rays]],
        "Station": network.stations.code[network.station[rays]],
    }
    return points(x, y, link="selection", ids=network.event[rays], hover=hover, **style)


@Drawing
def residuals(result: Locations, selected: Sequence[int] = ()) -> Figure:
    """Observed less predicted times against distance."""
    network, x, y = result.network, result.distance, result.fit.residual
    drawn = thinned(np.flatnonzero(network.used), MOST_PICKS)
    if len(drawn) == MOST_PICKS:
        drawn = np.union1d(
            drawn, np.flatnonzero(np.isin(network.event, selected[:20]) & network.used)
        )
    layers = [line([0, x[drawn].max()], 0, colour=colours.GUIDE, width=1)]
    for wave, name in reversed(list(enumerate(WAVES))):
        own = drawn[(network.wave[drawn] == wave) & ~result.is_blunder[drawn]]
        layers.append(
            _picks(result, own, x[own], y[own], colour=_COLOURS[wave], size=3, alpha=0.5, name=name)
        )
    own = thinned(np.flatnonzero(result.is_blunder), MOST_PICKS // 4)
    layers.append(
        _picks(
            result,
            own,
            x[own],
            y[own],
            colour=colours.PICKS,
            marker="x",
            size=7 if len(own) < 100 else 4,
            width=1.5 if len(own) < 100 else 0.5,
            name="blunders",
        )
    )
    return Figure(
        "Residuals: P blue, S orange, blunders ×", "Distance (km)", "Residual (s)", layers
    )


@Drawing
def wadati(result: Locations) -> Figure:
    """S−P against P travel times, whose slope is Vp/Vs less one."""
    axes, found, network = ("P travel time (s)", "S − P (s)"), result.wadati, result.network
    if found is None:
        return Figure("Vp/Vs", *axes, [], hint="Too few stations have both a P and an S pick.")
    some = thinned(np.arange(len(found.p_rays)), MOST_PICKS)
    p, s, slope = found.p_rays[some], found.s_rays[some], found.ratio - 1
    x, y = (
        network.time[p] - result.fit.hypocentres[network.event[p], 3],
        network.time[s] - network.time[p],
    )
    ends = np.array([0, x.max()])
    layers = [
        line(ends, np.median(y - slope * x) + slope * ends, colour=colours.GUIDE, width=1.5),
        _picks(result, s, x, y, colour=colours.VS, size=3, alpha=0.5, name="pairs"),
    ]
    return Figure(f"Vp/Vs = {found.ratio:.3f} ± {found.error:.3f}", *axes, layers)

"""Times from one quickly fitted section, for a picker to compare its picks with."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.layered import LayeredSection
from seiscore.forward.layered import Survey, trace
from seiscore.methods.section.fit import Fit, fit_layers
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.start import flat_starts
from seiscore.methods.tomography.line import build_line
from seiscore.observations import Picks


def predict_times(picks: Picks, wanted: Picks | None = None, *, layers: int = 3) -> Floats:
    """First-arrival times (s) for the shots and receivers of `wanted`, or else of `picks`.

    They are those of one section fitted to `picks`, which may hold blunders, and include the
    trigger error found for each shot.

    Parameters
    ----------
    picks
        The picks, in km and s.
    wanted
        Picks at the shots and receivers to predict for. Their times are ignored.
    layers
        The number of layers of the section.

    Returns
    -------
    ndarray
        A time in s for each pick of `wanted`.
    """
    layout = Layout(build_line(picks))
    fit = fit_layers(layout, flat_starts(layout, layers)[0], steps=10)
    return times_through(fit, picks if wanted is None else wanted)


def times_through(fit: Fit, at: Picks) -> Floats:
    """The section is continued flat to any station beyond its ends."""
    section, layout, level = fit.section, fit.unknowns.layout, np.zeros(len(at))
    x = (
        (level, at.distance)
        if at.shot_x is None or at.receiver_x is None
        else (at.shot_x, at.receiver_x)
    )
    shots, receivers = (
        np.column_stack([along, level if height is None else -height]).round(9)
        for along, height in zip(x, (at.shot_elevation, at.receiver_elevation), strict=True)
    )
    ends = np.concatenate([shots[:, 0], receivers[:, 0]])
    columns = np.union1d(section.x, ends[(ends < section.x[0]) | (ends > section.x[-1])])
    times = trace(LayeredSection(columns, *section.at(columns)), Survey(shots, receivers)).times
    known = dict(zip(layout.shots.tolist(), fit.triggers.tolist(), strict=True))
    return times + np.array([known.get(shot, 0.0) for shot in shots[:, 0].tolist()])

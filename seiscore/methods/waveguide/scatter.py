"""An error limit for picks that carry none, which does not mistake a break for scatter."""

import math
from dataclasses import replace

import numpy as np

from seiscore.errors import InfeasibleError
from seiscore.methods.curves.scatter import covering_multiple, roughness
from seiscore.methods.flat_curve import FlatCurve, flat_curve
from seiscore.methods.waveguide.branches import find_branches
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.observations import Picks
from seiscore.units import round_figures

# The share of the picks that the branches must keep for their own scatter to be believed.
_KEPT = 0.8


def broken_curve(picks: Picks, settings: WaveguideSettings) -> FlatCurve:
    """The curve with the usual limits, unless its branches are far smoother than the whole."""
    whole = flat_curve(picks, settings.about_picks())
    if picks.error is not None or settings.error is not None:
        return whole
    x, time = whole.offset[whole.first], whole.time[whole.first]
    multiple, usual = covering_multiple(len(x), len(x) / 2), whole.limit[whole.first].min()

    def limited(sigma: float) -> FlatCurve:
        limit = round_figures(multiple * sigma, 2, math.ceil)
        return flat_curve(picks, replace(settings.about_picks(), error=limit))

    noise = max(roughness(x, time), 1e-4 * time.max())
    if 2 * multiple * noise > usual:
        return whole
    try:
        branches, _ = find_branches(limited(1.3 * noise), settings)
    except InfeasibleError:
        return whole
    residual = np.concatenate([branch.spline.residual for branch in branches])
    sigma = max(noise, np.sqrt(np.sum(residual**2) / max(len(residual) - 4 * len(branches), 1)))
    if len(branches) < 2 or len(residual) < _KEPT * len(x) or multiple * sigma > usual:
        return whole
    curve = limited(sigma)
    origin = (
        f"The picks carry no errors, so their limit is {multiple:.1f} times their scatter about "
        "each branch."
    )
    return replace(curve, assumptions=(*curve.assumptions, origin))

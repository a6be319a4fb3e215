"""From a broken curve to its breaks and bounds."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore.errors import InfeasibleError
from seiscore.methods.bounds.assemble import round_velocities
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide.branches import Branch
from seiscore.methods.waveguide.checks import checked_curve
from seiscore.methods.waveguide.joint import JointProgram
from seiscore.methods.waveguide.profile import descend
from seiscore.methods.waveguide.result import Waveguides
from seiscore.methods.waveguide.scatter import broken_curve
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.observations import Picks
from seiscore.settings import takes
from seiscore.units import round_figures

# With no minimum velocity given: this share of the velocity above a break, or less if need be.
_USUAL_DROP = 0.75


@takes(WaveguideSettings)
def invert_waveguides(picks: Picks, **settings: Any) -> Waveguides:
    """Find the breaks in a curve of earliest visible arrivals, and what lies in and below them.

    Each branch is smoothed, the rock above is stripped from it, and tau(p) = 2 Σ h √(u² - p²) is
    fitted with thicknesses h >= 0 (km). One linear program over all branches gives the bounds.

    Parameters
    ----------
    picks : Picks
        Offsets (km) and times (s) of the earliest visible arrivals, with none in a shadow.

    Returns
    -------
    Waveguides
        The breaks, the bounds on depth (km) for each velocity (km/s), and one model that fits.
    """
    chosen = WaveguideSettings(**settings)
    curve, branches, notes, check, widening = checked_curve(broken_curve(picks, chosen), chosen)
    minimum = chosen.min_velocity or _usual_minimum(curve, branches, chosen)
    descent = descend(curve, branches, chosen, 1 / minimum)
    for found, branch in zip(descent.breaks[::-1], branches[::-1], strict=False):
        if found.kind == "waveguide" and minimum * branch.allowed.least_slope[0] >= 1:
            raise InfeasibleError(
                f"the break at {picks.units.format_length(found.start)} needs rock slower than the "
                f"{picks.units.format_velocity(found.velocity_above)} above it. Lower the least "
                "waveguide velocity"
            )
    fastest = descent.profile.model.vp.max()
    wanted = np.array(chosen.velocities or round_velocities(1 / curve.surface, fastest))
    slowest = [0.0] * branches[0].anchored + [each.may_be_slow / minimum for each in descent.breaks]
    program = JointProgram(branches, slowest, curve.surface, wanted)
    try:
        envelope = program.envelope()
    except InfeasibleError:
        raise InfeasibleError(
            "no earth makes these branches with waveguides no slower than "
            f"{picks.units.format_velocity(minimum)}. Lower that velocity, widen the error limit, "
            "or name the breaks"
        ) from None
    breaks = [
        replace(found, top=program.top(index), thickness=program.thickness(index))
        for index, found in enumerate(descent.breaks)
    ]
    return Waveguides(
        chosen,
        tuple(breaks),
        envelope,
        minimum,
        wanted,
        curve,
        tuple(branches),
        descent,
        tuple(notes),
        check,
        widening,
    )


def _usual_minimum(curve: FlatCurve, branches: list[Branch], settings: WaveguideSettings) -> float:
    breaks = descend(curve, branches, replace(settings, trim=False), 2 * curve.surface).breaks
    speeds = [
        min(_USUAL_DROP * found.velocity_above, 0.85 * (found.layer_velocity or np.inf))
        if found.kind == "waveguide"
        else _USUAL_DROP * found.velocity_above
        for found in breaks
        if found.may_be_slow
    ]
    return round_figures(min(speeds, default=1 / curve.surface), 2, math.floor)

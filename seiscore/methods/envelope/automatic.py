"""Draw the p(x) envelope from the data, a step that the paper leaves to the hand."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.methods.envelope.preparation import Setup
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.methods.envelope.system import System
from seiscore.observations.range_limits import RangeLimits
from seiscore.units import round_figures


def draw_limits(setup: Setup, settings: ExtremalSettings) -> tuple[RangeLimits | None, str]:
    """The envelope that `settings` ask for, at the nodes, and the assumption that it makes."""
    nodes, wanted = setup.basis.nodes, settings.envelope
    if isinstance(wanted, RangeLimits):
        return wanted.at(nodes), "X(p) lies inside the p(x) envelope given."
    if wanted == "none":
        return None, "X(p) is free: only its integrals are fitted, so rays may emerge anywhere."
    if wanted == "no-triplication":
        if setup.first is None:
            raise InputError("the no-triplication envelope needs picks, not delay times alone")
        return without_triplication(nodes, setup.first), (
            "No triplication: every ray is a first arrival. Any velocity jump or steep gradient "
            "breaks this, and first arrivals cannot reveal it."
        )
    p, x = _guide(setup)
    width = settings.width or usual_width(setup)
    return corridor(nodes, p, x, width), (
        f"X(p) lies within {setup.delays.units.format_length(width)} of the line through the data "
        "in the p-x plane, so there is no triplication but those picked."
    )


def usual_width(setup: Setup) -> float:
    """A tenth of the greatest range (km)."""
    return round_figures(_guide(setup)[1].max() / 10, 2) or 1.0


def _guide(setup: Setup) -> tuple[Floats, Floats]:
    if setup.rays is not None:
        return setup.rays.ray_parameter, setup.rays.distance
    thickness = System(setup.basis, setup.delays, ExtremalSettings()).smoothest()
    return setup.basis.nodes[1:], setup.basis.from_thickness @ thickness


def corridor(nodes: Floats, p: Floats, x: Floats, width: float) -> RangeLimits:
    """Within `width` (km) of the line from the source through the rays (p, x)."""
    order = np.lexsort((x, -p))
    line = np.interp(-nodes, -np.append(nodes[0], p[order]), np.append(0.0, x[order]))
    near, far = line.copy(), line.copy()
    # A head wave has one ray parameter at many distances, and its node must span them all.
    node = np.abs(p[:, None] - nodes).argmin(axis=1)
    np.minimum.at(near, node, x)
    np.maximum.at(far, node, x)
    return RangeLimits(nodes, near - width, far + width)


def without_triplication(nodes: Floats, first: TimeLimits) -> RangeLimits:
    """If X never falls, X(p) >= xᵢ below pick i's slope bracket, and X(p) <= xᵢ above it."""
    near = np.where(nodes[:, None] < first.least_slope, first.offset, 0.0).max(axis=1)
    far = np.where(nodes[:, None] > first.greatest_slope, first.offset, np.inf).min(axis=1)
    return RangeLimits(nodes, near, np.maximum(far, near))

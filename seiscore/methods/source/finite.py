"""The size of a rupture from the width of its pulses, and hence its slip and stress drop."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError
from seiscore.forward.teleseismic.rupture import Rupture
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.methods.source.estimate import SourceEstimate

SPEED_RATIO = 0.8


@dataclass(frozen=True)
class RuptureFit:
    """`subevents` are the result's, with the largest (`main`) made finite on the better plane.

    `other_misfit` is the least misfit on the auxiliary plane, and `point_misfit` that of the
    point source. `rigidity` is in Pa.
    """

    subevents: tuple[Subevent, ...]
    main: Subevent
    rupture: Rupture
    misfit: float
    other_misfit: float
    point_misfit: float
    rigidity: float

    @property
    def top(self) -> float:
        """The depth (km) of the rupture's upper edge; if negative, it cannot be so wide."""
        return self.main.depth - self.rupture.radius * float(np.sin(np.radians(self.main.dip)))

    @property
    def mean_slip(self) -> float:
        """In m."""
        return self.rupture.mean_slip(self.main.moment, self.rigidity)

    @property
    def greatest_slip(self) -> float:
        return 1.5 * self.mean_slip

    @property
    def stress_drop(self) -> float:
        """In Pa."""
        return self.rupture.stress_drop(self.main.moment)


def fit_rupture(
    result: SourceEstimate,
    *,
    radius: float | None = None,
    elongation: float = 1.0,
    speed_ratio: float = SPEED_RATIO,
) -> RuptureFit:
    """Replace the largest subevent by a finite rupture.

    Both nodal planes are tried, and for an ellipse both directions along the strike. Slip takes no
    time here, so the radius is an upper estimate.

    Parameters
    ----------
    result
        A fitted source.
    radius
        The radius in km, which is fitted unless it is given.
    elongation
        The ratio of the rupture's length to its width.
    speed_ratio
        The rupture's speed over the S velocity.

    Returns
    -------
    RuptureFit
        The rupture on the better plane, with its slip and stress drop.
    """
    if not 0.1 <= speed_ratio <= 0.99:
        raise InputError(f"the rupture's speed must be 0.1 to 0.99 of vs, not {speed_ratio:g}")
    comparison, subevents = result.fit.comparison, result.subevents
    k = int(np.argmax([each.moment for each in subevents]))
    point, crust = subevents[k], comparison.radiator.structure.source
    speed = speed_ratio * float(crust.vs[crust.layer_at(point.depth)])
    Rupture(1.0 if radius is None else radius, speed, elongation)

    def with_rupture(plane: Mechanism, size: float) -> tuple[Subevent, ...]:
        rupture = Rupture(float(size), speed, elongation)
        finite = replace(
            point, strike=plane.strike, dip=plane.dip, rake=plane.rake, rupture=rupture
        )
        return (*subevents[:k], finite, *subevents[k + 1 :])

    def misfit(size: float, plane: Mechanism) -> float:
        spectra = comparison.radiator.spectra(with_rupture(plane, size))
        return float(comparison.weights @ comparison.match(spectra).misfits)

    def best_on(plane: Mechanism) -> tuple[float, float, Mechanism]:
        if radius is not None:
            return misfit(radius, plane), radius, plane
        reach = speed * point.duration / elongation
        options = {"xatol": 0.01 * reach}
        found = minimize_scalar(
            misfit, bounds=(reach / 20, 1.5 * reach), args=(plane,), options=options
        )
        return float(found.fun), float(found.x), plane

    def directions(plane: Mechanism) -> list[Mechanism]:
        # The same fault and slip, described from its other end.
        reverse = Mechanism(plane.strike + 180, 180 - plane.dip, -plane.rake)
        return [plane] if elongation == 1 else [plane, reverse]

    planes = (point.mechanism, point.mechanism.other_plane())
    (least, size, plane), other = sorted(min(map(best_on, directions(each))) for each in planes)
    fitted, rupture = with_rupture(plane, size), Rupture(size, speed, elongation)
    rigidity = crust.rigidity(point.depth)
    return RuptureFit(fitted, fitted[k], rupture, least, other[0], result.misfit, rigidity)

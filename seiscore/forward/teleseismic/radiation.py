"""The five rays of a double couple in a half-space (Langston and Helmberger, 1975)."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError


def orientation_terms(mechanism: Mechanism, azimuth: float) -> Floats:
    """A₁ to A₅ of the thesis's appendix, for a station at `azimuth` degrees."""
    theta, dip, rake = np.radians([azimuth - mechanism.strike, mechanism.dip, mechanism.rake])
    strike_slip, dip_slip = np.cos(rake), np.sin(rake)
    vertical, inclined = strike_slip * np.sin(dip), dip_slip * np.sin(2 * dip) / 2
    along, across = strike_slip * np.cos(dip), dip_slip * np.cos(2 * dip)
    return np.array(
        [
            np.sin(2 * theta) * vertical + np.cos(2 * theta) * inclined,
            np.cos(theta) * along - np.sin(theta) * across,
            inclined,
            np.cos(2 * theta) * vertical - np.sin(2 * theta) * inclined,
            -np.sin(theta) * along - np.cos(theta) * across,
        ]
    )


def half_space_rays(
    mechanism: Mechanism,
    depth: float,
    azimuth: float,
    slowness: float,
    vp: float,
    vs: float,
    phase: str = "P",
) -> dict[str, tuple[float, float]]:
    """The amplitude and delay (s) of P, pP and sP, or for `phase` "SH" of S and sS.

    `depth` is in km, `slowness` p in s/km and velocities in km/s. With η = (1/v² − p²)^½ the
    delays are 2hη_α, h(η_α + η_β) and 2hη_β. P is positive up, and SH is positive 90° clockwise
    from the direction of travel.
    """
    p = slowness
    if not 0 <= p * (vs if phase == "SH" else vp) < 1:
        raise InputError(f"no {phase} ray of slowness {p:g} s/km leaves this half-space")
    a1, a2, a3, a4, a5 = orientation_terms(mechanism, azimuth)
    eta_s = np.sqrt(vs**-2 - p**2)
    if phase == "SH":
        down, up = (vs * (p * a4 - sense * eta_s * a5) for sense in (1, -1))
        return {"S": (down, 0.0), "sS": (up, 2 * depth * eta_s)}
    eta_p, q = np.sqrt(vp**-2 - p**2), eta_s**2 - p**2
    coupling = 4 * p**2 * eta_p * eta_s
    down, up = (
        vp**2 * (p**2 * a1 - 2 * sense * p * eta_p * a2 - (p**2 - 2 * eta_p**2) * a3)
        for sense in (1, -1)
    )
    shear_up = vs**2 * (p * eta_s * a1 + q * a2 - 3 * p * eta_s * a3)
    conversion = 4 * (vp / vs) ** 2 * p * eta_p * q / (q**2 + coupling)
    return {
        "P": (down, 0.0),
        "pP": (up * (coupling - q**2) / (q**2 + coupling), 2 * depth * eta_p),
        "sP": (shear_up * conversion, depth * (eta_p + eta_s)),
    }

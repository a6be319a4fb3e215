"""What a model leaves unsaid: where its Moho and core lie, and how large its planet is."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import EARTH_RADIUS, Model

MANTLE_VP = 7.6
LOWER_CRUST_VP = 6.4
# km. A deeper jump with mantle velocities above it lies within the mantle.
DEEPEST_MOHO = 100.0
# km. A shallower or thinner fluid is an ocean or a melt, not a core.
LEAST_CORE_DEPTH = 100.0
# km. A coreless model that stops above this is the top of the Earth, not a whole planet.
LEAST_RADIUS = 1000.0
# Depths (km) and vp (km/s) that outline the Earth's lower mantle.
LOWER_MANTLE = ((1000.0, 2000.0, 2890.0), (11.5, 12.8, 13.7))

TITLES = {
    "conrad": "mid-crust interface",
    "moho": "Moho",
    "cmb": "core-mantle boundary",
    "icb": "inner-core boundary",
}


def jumps(model: Model) -> tuple[Floats, Floats, Floats]:
    """Depth of each jump in vp or vs, with vp above and below it."""
    depth, above = np.unique(model.depth, return_index=True)
    below = np.append(above[1:], len(model.depth)) - 1
    jump = model.vp[above] != model.vp[below]
    if model.vs is not None:
        jump |= model.vs[above] != model.vs[below]
    return depth[jump], model.vp[above[jump]], model.vp[below[jump]]


def find_interfaces(model: Model) -> dict[str, float]:
    """The model's named interfaces, and those of `TITLES` that its velocities show."""
    found = dict(model.interfaces)
    depth, above, below = jumps(model)

    def adopt(name: str, candidates: Floats) -> None:
        if name not in found and len(candidates):
            found[name] = float(candidates[0])

    adopt("cmb", _core_tops(model, depth[below < 0.75 * above]))
    if "cmb" in found:
        adopt("icb", _inner_core_tops(model, found["cmb"], depth[below > 1.03 * above]))
    crustal = (above < MANTLE_VP) | (depth < DEEPEST_MOHO)
    for name, beneath, speed in (("moho", "cmb", MANTLE_VP), ("conrad", "moho", LOWER_CRUST_VP)):
        rises = (below > above) & crustal & (depth < found.get(beneath, np.inf))
        adopt(name, depth[rises & (below >= speed)])
        adopt(name, depth[rises][::-1])
    return found


def _core_tops(model: Model, sharp_drops: Floats) -> Floats:
    if model.vs is None:
        return sharp_drops[sharp_drops >= LEAST_RADIUS]
    edges = np.diff((model.vs == 0).astype(int), prepend=0, append=0)
    top, base = model.depth[edges[:-1] == 1], model.depth[edges[1:] == -1]
    return top[(top >= LEAST_CORE_DEPTH) & (base - top >= LEAST_CORE_DEPTH)]


def _inner_core_tops(model: Model, cmb: float, sharp_rises: Floats) -> Floats:
    if model.vs is None:
        return sharp_rises[sharp_rises > cmb]
    freezes = (model.vs[:-1] == 0) & (model.vs[1:] > 0) & (model.depth[1:] > cmb)
    return model.depth[1:][freezes]


def choose_radius(model: Model, cmb: float | None) -> tuple[float, str]:
    """The planet's radius (km), and the reason for it."""
    last = float(model.depth[-1])
    if model.radius is not None:
        return model.radius, "as given"
    if cmb is None:
        earth_like = last < 3000 and abs(model.vp[-1] / np.interp(last, *LOWER_MANTLE) - 1) < 0.05
        whole = last >= LEAST_RADIUS and not earth_like
    else:
        whole = not (2850 < cmb < 2950 and last < 6300)
    if whole:
        return last, "the model's last depth"
    return EARTH_RADIUS, f"the Earth's, with the values at {last:g} km continued to the centre"

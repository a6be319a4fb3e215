"""Every route by which one kind of wave arrives without being reflected."""

import math
from collections.abc import Iterator

import numpy as np

from seiscore.forward.rays.medium import Medium
from seiscore.forward.rays.routes import (
    Glide,
    Route,
    crossing,
    depth_name,
    glide_reach,
    interface_slowness,
    turning,
)


def transmitted_routes(medium: Medium, wave: str) -> list[Route]:
    """Direct, turning and head waves of type "P" or "S", and the diffraction round a core."""
    name, deeper_names = _names(medium, wave)
    routes = body_routes(medium, wave, name, medium.nodes[-1], deeper_names)
    routes += head_waves(medium, wave)
    cmb = medium.interface("cmb") if medium.radius else None
    if cmb is not None and medium.deep <= cmb:
        slowness = interface_slowness(medium, wave, cmb, beneath=False)
        routes.append(_gliding(medium, wave, f"{wave}diff", "diffracted", cmb, slowness))
    return routes


def _names(medium: Medium, wave: str) -> tuple[str, tuple[tuple[float, str], ...]]:
    """The name of the shallowest rays, and the depths below which it changes."""
    if not medium.radius:
        moho = medium.interface("moho")
        if moho is None or medium.deep > moho:
            return wave, ()
        return f"{wave}g", ((moho, wave),)
    cores = ((medium.interface("cmb"), "PKP"), (medium.interface("icb"), "PKIKP"))
    return wave, tuple((top, name) for top, name in cores if top is not None and wave == "P")


def body_routes(
    medium: Medium,
    wave: str,
    name: str,
    floor: float,
    deeper_names: tuple[tuple[float, str], ...] = (),
) -> list[Route]:
    """The direct wave, and those that turn below both ends (above `floor`) or above both."""
    source, receiver = medium.source, medium.receiver
    upward = name.lower() if medium.radius and source > receiver else name
    routes = []
    if source != receiver:
        routes.append(Route(medium, upward, "direct", crossing(medium, wave, source, receiver)))
    else:
        for beneath in (True, False):
            slowness = interface_slowness(medium, wave, source, beneath=beneath)
            reach = math.inf if _is_uniform(medium, wave, beneath) else 0.0
            routes.append(Route(medium, name, "direct", (), Glide(slowness, reach, 0)))
    if legs := turning(medium, wave, source, receiver, floor):
        routes.append(Route(medium, name, "turning", legs, deeper_names=deeper_names))
    if legs := turning(medium, wave, source, receiver, medium.nodes[0]):
        routes.append(Route(medium, upward, "turning", legs))
    return routes


def _is_uniform(medium: Medium, wave: str, beneath: bool) -> bool:
    """Whether a ray that leaves the source horizontally on that side stays horizontal."""
    layers = medium.slowness(medium.leg(wave, medium.source, medium.nodes[-1 if beneath else 0]))
    return not medium.radius and len(layers) > 0 and layers[0, 0] == layers[0, 1]


def head_waves(medium: Medium, wave: str) -> Iterator[Route]:
    """Waves along the fast side of a jump, or the edge of a uniform layer that rays graze.

    A jump carries one only if an end lies on its slow side. Otherwise the wave is a diffraction
    into a shadow, such as the one that creeps along the top of a low-velocity layer.
    """
    layers = medium.slowness(medium.leg(wave, medium.nodes[0], medium.nodes[-1]))
    depth, above, below = medium.nodes[1:-1], layers[:-1, 1], layers[1:, 0]
    uniform = layers[:, 0] == layers[:, 1]
    # Rays graze a uniform layer only where a gradient leads up to it.
    grazed = (above == below) & (uniform[:-1] != uniform[1:])
    beneath = (below < above) & (depth >= medium.shallow)
    beneath |= grazed & uniform[1:] & (depth >= medium.deep)
    over = (above < below) & (depth <= medium.deep)
    over |= grazed & uniform[:-1] & (depth <= medium.shallow)
    in_range = depth < medium.interfaces.get("cmb", math.inf) if medium.radius else True
    for node in np.flatnonzero((beneath | over) & in_range):
        level = float(depth[node])
        slowness = float(min(above[node], below[node]))
        yield _gliding(medium, wave, _head_name(medium, wave, level), "head", level, slowness)


def _head_name(medium: Medium, wave: str, depth: float) -> str:
    for interface, suffix in (("moho", "n"), ("conrad", "b")):
        if medium.interfaces.get(interface) == depth:
            medium.interface(interface)
            return wave + suffix
    return f"{wave}{depth_name(depth)}n"


def _gliding(
    medium: Medium, wave: str, name: str, kind: str, depth: float, slowness: float
) -> Route:
    there = crossing(medium, wave, medium.source, depth)
    back = crossing(medium, wave, depth, medium.receiver)
    glide = Glide(slowness, glide_reach(medium, kind), len(there))
    return Route(medium, name, kind, there + back, glide)

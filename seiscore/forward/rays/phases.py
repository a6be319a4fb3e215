"""From a phase name to the routes that it stands for."""

from itertools import zip_longest

import numpy as np

from seiscore.errors import InputError
from seiscore.forward.rays.medium import Leg, Medium
from seiscore.forward.rays.names import Segment, parse
from seiscore.forward.rays.routes import (
    Glide,
    Route,
    crossing,
    depth_name,
    glide_reach,
    interface_slowness,
    turning,
)
from seiscore.forward.rays.structure import TITLES
from seiscore.forward.rays.transmitted import body_routes, head_waves, transmitted_routes

FIRST_ARRIVALS = {"first": "P", "first S": "S"}
REFLECTIONS = {"reflections": "P", "S reflections": "S"}
# A depth in a name may miss its jump by this share, so that Pv410P finds PREM's 400 km.
DEPTH_SLACK = 0.1
GLIDE_INTERFACES = {"n": "moho", "b": "conrad", "diff": "cmb"}
SHELL_TOPS = (None, "cmb", "icb", None)


class _NoRouteError(Exception):
    """The name is well formed, but this model, source and receiver allow no such ray."""


def phase_routes(medium: Medium, name: str) -> list[Route]:
    """The routes of one phase name; none if the geometry rules it out."""
    if name in FIRST_ARRIVALS:
        return transmitted_routes(medium, FIRST_ARRIVALS[name])
    if name in REFLECTIONS:
        names = _reflection_names(medium, REFLECTIONS[name])
        return [route for each in names for route in phase_routes(medium, each)]
    if not medium.radius and name in ("P", "S"):
        return transmitted_routes(medium, name)
    if not medium.radius and name in ("Pg", "Sg"):
        floor = _crust_floor(medium)
        return body_routes(medium, name[0], name, floor) if medium.deep <= floor else []
    try:
        return [_RouteBuilder(medium, name).build()]
    except _NoRouteError:
        if medium.radius or name[0] not in "PS" or name[-1] not in "nb":
            return []
        # TauP's head waves run below both ends; a flat earth also has them above.
        return [route for route in head_waves(medium, name[0]) if route.name == name]


def _crust_floor(medium: Medium) -> float:
    moho = medium.interface("moho")
    return medium.nodes[-1] if moho is None else moho


def _reflection_names(medium: Medium, wave: str) -> list[str]:
    """A name for the reflection from each jump below both ends, and from the two cores."""
    usual = {"moho": f"{wave}m{wave}", "cmb": f"{wave}c{wave}", "icb": f"{wave}KiK{wave}"}
    named = {depth: f"{wave}v{name}{wave}" for name, depth in medium.model.interfaces.items()}
    named |= {depth: usual[name] for name, depth in medium.interfaces.items() if name in usual}
    cmb, icb = medium.interfaces.get("cmb", np.inf), medium.interfaces.get("icb")
    return [
        named.get(depth, f"{wave}v{depth_name(depth)}{wave}")
        for depth in medium.jumps[medium.jumps > medium.deep].tolist()
        if depth <= cmb or depth == icb
    ]


class _RouteBuilder:
    """Follows a name from the source, segment by segment, keeping depth and direction."""

    def __init__(self, medium: Medium, name: str) -> None:
        self.medium, self.name = medium, name
        self.segments = parse(name, medium.interfaces)
        self.depth = medium.source
        self.down = self.segments[0].letter.isupper()
        self.legs: list[Leg] = []
        self.glide: Glide | None = None
        self.kind = "direct"

    def build(self) -> Route:
        for segment, following in zip_longest(self.segments, self.segments[1:]):
            end, arrives_down, leaves_down = self._ending(segment, following)
            self._travel(segment, end, arrives_down)
            if not self.legs and self.glide is None:
                raise _NoRouteError  # as for pP from a source on the surface
            if leaves_down != arrives_down and self.kind == "direct":
                self.kind = "reflected"
            self.depth, self.down = end, leaves_down
        spherical = bool(self.medium.radius)
        return Route(self.medium, self.name, self.kind, tuple(self.legs), self.glide, spherical)

    def _ending(self, segment: Segment, following: Segment | None) -> tuple[float, bool, bool]:
        """Where a segment ends, and whether the ray is going down before and after that."""
        if following is None:
            down = segment.suffix == "ed"
            return self.medium.receiver, down, down
        if segment.side:
            return self._locate(segment.boundary), segment.side == "v", segment.side == "^"
        if segment.boundary:
            down = self.down and following.letter.isupper()
            return self._locate(segment.boundary), down, down
        if following.shell > segment.shell:
            return self._top(following.shell), True, True
        if segment.shell == following.shell == 0 and "S" in (segment.wave, following.wave):
            return self._top_of_solid(), False, True
        return self._top(segment.shell), False, following.shell == segment.shell

    def _travel(self, segment: Segment, end: float, arrives_down: bool) -> None:
        start, floor = self.depth, self._floor(segment)
        if min(start, end) < self._top(segment.shell) or max(start, end) > floor:
            raise _NoRouteError
        if segment.suffix in GLIDE_INTERFACES:
            self._glide(segment, end, arrives_down)
        elif self.down == arrives_down and (start <= end if self.down else start >= end):
            self.legs += crossing(self.medium, segment.wave, start, end)
        elif self.down and not arrives_down:
            legs = turning(self.medium, segment.wave, start, end, floor)
            if legs is None:
                raise _NoRouteError
            self.legs += legs
            self.kind = self.kind if self.glide else "turning"
        else:
            raise _NoRouteError

    def _glide(self, segment: Segment, end: float, arrives_down: bool) -> None:
        medium, wave = self.medium, segment.wave
        level = self._locate(segment.along or GLIDE_INTERFACES[segment.suffix])
        if not self.down or arrives_down or level < max(self.depth, end):
            raise _NoRouteError
        self.kind = "diffracted" if segment.suffix == "diff" else "head"
        self.legs += crossing(medium, wave, self.depth, level)
        slowness = interface_slowness(medium, wave, level, beneath=self.kind == "head")
        self.glide = Glide(slowness, glide_reach(medium, self.kind), len(self.legs))
        self.legs += crossing(medium, wave, level, end)

    def _top(self, shell: int) -> float:
        name = SHELL_TOPS[shell]
        return self.medium.nodes[0] if name is None else self._locate(name)

    def _floor(self, segment: Segment) -> float:
        if segment.suffix == "g":
            return _crust_floor(self.medium)
        name = SHELL_TOPS[segment.shell + 1]
        return self._locate(name) if name in self.medium.interfaces else self.medium.nodes[-1]

    def _top_of_solid(self) -> float:
        """The surface, or the sea floor if there is one."""
        nodes = self.medium.nodes
        slowness = self.medium.slowness(self.medium.leg("S", nodes[0], nodes[-1]))
        return nodes[np.argmin(np.isnan(slowness[:, 0]))]

    def _locate(self, place: str | None) -> float:
        """The depth of an interface, given by its name or by a depth near it."""
        medium = self.medium
        if (depth := medium.interface(str(place))) is not None:
            return depth
        if place in TITLES:
            medium.note(f"The model has no {TITLES[place]}, so there is no {self.name}.")
            raise _NoRouteError
        wanted = float(str(place))
        for depths, slack in ((medium.model.depth, 1e-7), (medium.jumps, DEPTH_SLACK * wanted)):
            miss = np.abs(depths - wanted)
            if len(miss) and miss.min() <= abs(slack):
                depth = float(depths[miss.argmin()])
                if miss.min() > 1e-7:
                    medium.note(f"{self.name} uses the nearest jump, at {depth:g} km.")
                return depth
        listed = ", ".join(map(depth_name, medium.jumps[:12]))
        raise InputError(
            f"phase {self.name!r}: the model has no interface near {wanted:g} km; "
            + (f"it has jumps at {listed} km" if listed else "it has no jumps")
        )

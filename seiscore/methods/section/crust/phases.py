"""Which ray each phase code stands for."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from seiscore.errors import InputError

REFRACTED, REFLECTED, HEAD = 1, 2, 3
MOST_LAYERS = 12
NAMES = {
    "Pw": "the direct wave in the water",
    "Ps": "refracted in sediments",
    "PsP": "reflected from the base of the sediments",
    "Pg": "refracted in the crust",
    "PiP": "reflected within the crust",
    "PmP": "reflected from the Moho",
    "Pn": "refracted in the mantle",
    "first": "the first arrival, by any path",
}
_SPELLINGS = {name.lower(): name for name in NAMES} | {"pcp": "PiP", "psed": "Ps"}
# km/s. The first layer of a start that is this fast at its top is the mantle.
_MANTLE = 7.45


class Ray(NamedTuple):
    """Refracted in a `layer` (from 1), reflected from its base, or the head wave along its base."""

    layer: int
    kind: int

    def __str__(self) -> str:
        return f"{self.layer}.{self.kind}" if self.layer else "first"

    @property
    def layers_needed(self) -> int:
        return self.layer + (self.kind != REFRACTED)


FIRST = Ray(0, REFRACTED)


def known_name(label: str) -> str | None:
    return _SPELLINGS.get(label.lower())


def parse_phases(entries: Sequence[str]) -> dict[str, list[Ray | str]]:
    """From entries such as "1=1.1+2.1", "8=PmP" and "Pn", the rays and names of each code."""
    parsed: dict[str, list[Ray | str]] = {}
    for entry in entries:
        code, equals, rays = (part.strip() for part in entry.rpartition("="))
        for text in map(str.strip, rays.split("+")):
            numbers = re.fullmatch(r"([1-9][0-9]?)\.([123])", text) if equals else None
            ray = Ray(*map(int, numbers.groups())) if numbers else known_name(text)
            if ray is None:
                raise InputError(
                    f"{entry!r} does not map a phase code to a ray. Write CODE=RAY, as in 3=2.2, "
                    "where a ray is L.1 (refracted in layer L), L.2 (reflected from its base), L.3 "
                    f"(the head wave along its base) or one of {', '.join(NAMES)}; join rays with +"
                )
            parsed.setdefault(code if equals else rays, []).append(ray)
    return parsed


def resolve(
    parsed: Mapping[str, Sequence[Ray | str]], at_sea: bool, velocities: Sequence[float] = ()
) -> tuple[dict[str, tuple[Ray, ...]], int, int | None]:
    """The rays of each code, the number of layers, and the layer that the Moho ends, if named.

    `velocities` (km/s) are those at the top of each layer of a start.
    """
    every = [ray for rays in parsed.values() for ray in rays]
    names = {ray for ray in every if isinstance(ray, str)}
    needed = max((ray.layers_needed for ray in every if isinstance(ray, Ray)), default=1)
    if "Pw" in names and not at_sea:
        raise InputError("Pw travels in water, and the section has none: give the sea floor")
    geological = names - {"Pw", "first"}
    crust = 1 + at_sea + bool(names & {"Ps", "PsP"})
    moho = crust + ("PiP" in names)
    layers = max(needed, 1 + at_sea)
    if velocities:
        layers = len(velocities)
        if geological and layers != moho + 1:
            moho = _moho_of(velocities, geological)
    elif geological:
        if needed > 1 + at_sea:
            raise InputError(
                "with no starting model, name all the rays or number them all: the names do not "
                "say which of the numbered layers ends at the Moho"
            )
        layers = moho + bool(names & {"PmP", "Pn"})
    named = {
        "Pw": [Ray(1, REFRACTED)],
        "Ps": [Ray(crust - 1, REFRACTED)],
        "PsP": [Ray(crust - 1, REFLECTED)],
        "Pg": [Ray(layer, REFRACTED) for layer in range(crust, moho + 1)],
        "PiP": [Ray(crust, REFLECTED)],
        "PmP": [Ray(moho, REFLECTED)],
        "Pn": [Ray(layer, REFRACTED) for layer in range(moho + 1, layers + 1)],
        "first": [FIRST],
    }
    rays = {
        code: tuple(
            sorted({r for ray in own for r in (named[ray] if isinstance(ray, str) else [ray])})
        )
        for code, own in parsed.items()
    }
    for code, own in rays.items():
        # The bottom of a start may reflect, but has nothing beneath it to carry a head wave.
        if deep := [ray for ray in own if ray.layer + (ray.kind == HEAD) > layers]:
            raise InputError(
                f"phase {code} is ray {deep[0]}, but the model has only {layers} layers"
            )
    if not velocities and layers > MOST_LAYERS:
        raise InputError(
            f"these rays need {layers} layers; with no start the limit is {MOST_LAYERS}"
        )
    return rays, layers, moho if names & {"PmP", "Pn"} else None


def _moho_of(velocities: Sequence[float], names: set[str]) -> int:
    if vague := sorted(names - {"Pg", "PmP", "Pn"}):
        raise InputError(f"{vague[0]} could be in several layers of the start: give its number")
    above = next((k for k, speed in enumerate(velocities) if speed >= _MANTLE), len(velocities))
    if names != {"Pg"} and not 0 < above < len(velocities):
        raise InputError(
            f"the start has no Moho, with {_MANTLE} km/s or more beneath it: give the rays' numbers"
        )
    return max(above, 1)

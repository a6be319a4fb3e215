"""The spelling of phase names, which follows TauP (Crotwell, Owens and Ritsema, 1999)."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from seiscore.errors import InputError

# The shell that each letter travels in: crust and mantle, outer core, inner core.
SHELLS = {"P": 0, "S": 0, "p": 0, "s": 0, "K": 1, "k": 1, "I": 2, "J": 2}
INTERFACE_LETTERS = {"m": "moho", "c": "cmb", "i": "icb"}
MAX_NAME_LENGTH = 100


class Segment(NamedTuple):
    """One letter of a name, with what follows it before the next.

    `suffix` is "g", "b", "n", "diff" or "ed", and `along` the interface written before it, as in
    P410n. `boundary` is the interface that ends the segment: with a `side` of "v" the wave reflects
    from its top, with "^" from its underside, and with none it passes through.
    """

    letter: str
    along: str
    suffix: str
    side: str
    boundary: str

    @property
    def wave(self) -> str:
        return "S" if self.letter in "SsJ" else "P"

    @property
    def shell(self) -> int:
        return SHELLS[self.letter]


def split_phases(phase: str | Sequence[str]) -> list[str]:
    """The distinct names in one name, a list of them, or a text with commas between them."""
    texts = list(phase) if isinstance(phase, Iterable) and not isinstance(phase, str) else [phase]
    names = [name.strip() for text in texts for name in str(text).split(",")]
    if not any(names):
        raise InputError('name at least one phase, such as "P" or "first"')
    return list(dict.fromkeys(filter(None, names)))


def unknown_phase(name: str, cause: str) -> InputError:
    return InputError(
        f"unknown phase {name!r}: {cause}. Use a name such as P, S, Pn, PmP, pP, PKIKP or Pv410P, "
        "or 'first' or 'reflections'"
    )


def parse(name: str, interfaces: Iterable[str]) -> list[Segment]:
    """Split a name into segments. `interfaces` are the names that may stand for a depth."""
    if len(name) > MAX_NAME_LENGTH:
        raise unknown_phase(name[:20] + "…", f"it is over {MAX_NAME_LENGTH} characters long")
    named = sorted({*interfaces, *INTERFACE_LETTERS.values()} - {""}, key=len, reverse=True)
    place = "|".join([*map(re.escape, named), r"-?\d+(?:\.\d+)?", "[mci]"])
    pattern = re.compile(
        rf"([PSpsKkIJ])(?:(?<=[PS])(?:({place})(?=n|diff))?(diff|ed|[gbn]))?(?:([v^]?)({place}))?"
    )
    segments, position = [], 0
    while position < len(name):
        match = pattern.match(name, position)
        if match is None:
            raise unknown_phase(name, f"{name[position:]!r} is not a wave or an interface")
        position = match.end()
        letter, along, suffix, side, boundary = match.groups("")
        # PcP, PKiKP and PmP are reflections with the "v" left out; Pms is a conversion.
        if not side and boundary in INTERFACE_LETTERS:
            side = "v" if boundary != "m" or name[position:][:1].isupper() else ""
        along, boundary = (INTERFACE_LETTERS.get(text, text) for text in (along, boundary))
        segments.append(Segment(letter, along, suffix, side, boundary))
    _check_order(name, segments)
    return segments


def _check_order(name: str, segments: Sequence[Segment]) -> None:
    if segments[-1].boundary:
        raise unknown_phase(name, "it must end with a wave")
    if sum(segment.suffix in ("n", "b", "diff") for segment in segments) > 1:
        raise unknown_phase(name, "only one of its legs can run along an interface")
    for segment, following in pairwise(segments):
        if abs(segment.shell - following.shell) > (0 if segment.side else 1) or (
            following.letter.islower() and not segment.boundary and segment.shell <= following.shell
        ):
            raise unknown_phase(name, f"{following.letter} cannot follow {segment.letter}")

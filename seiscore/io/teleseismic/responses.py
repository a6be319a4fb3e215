"""What SAC pole-zero files and a network's inventory say about a channel."""

import cmath
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from seiscore.errors import InputError
from seiscore.io.document import Document
from seiscore.io.inventory import Epoch
from seiscore.io.numbers import is_number, parse_columns
from seiscore.io.teleseismic.stages import MAX_ROOTS, ground_unit, reduce_stages
from seiscore.observations.teleseismic import Channel, LeftOut, Response

_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")
# "* STATION (KSTNM): ABC", or "* STATION      ABC", but not "* Station notes : ABC".
_LABELLED = re.compile(
    r"\*\s*([A-Z]+(?: UNIT)?)(?:S| CODE| ID| DATE| TIME)?\s*(?:\([^)]{0,20}\)\s*)?(?::|=|\s\s)(.*)"
)
_SAME_LABEL = {"COMPONENT": "CHANNEL", "EFFECTIVE": "START", "ENDDATE": "END"}
_DAY_OF_YEAR = re.compile(r"(?<!\d)(\d{4})[.,](\d{3})(?!\d)")
_PLACE = ("latitude", "longitude", "azimuth", "dip")


@dataclass(frozen=True)
class Entry:
    """One epoch of one channel. Without a `code`, the `file`'s name tells which channel.

    An inventory gives `stages` in place of a `response`.
    """

    file: str
    code: str | None
    response: Response | None
    start: float = -math.inf
    end: float = math.inf
    place: dict[str, float] = field(default_factory=dict)
    stages: Callable[[], Any] | None = None

    def describes(self, channel: Channel) -> bool:
        if not self.start <= channel.end or not channel.start < self.end:
            return False
        network, station, location, component = channel.code.upper().split(".")
        if self.code is not None:
            stated_network, *rest = self.code.upper().split(".")
            known = bool(network and stated_network)
            return rest == [station, location, component] and (
                not known or network == stated_network
            )
        words = re.split(r"[_.]", PurePosixPath(self.file).name.upper())
        if station not in words or component not in words:
            return False
        at = words.index(component)
        beside = set(words[max(at - 1, 0) : at + 2]) - {station, network, "PZ", "--"}
        return all(word == location for word in beside if len(word) == 2)


def describe_channel(
    channel: Channel, entries: Sequence[Entry], notes: list[str], left_out: list[LeftOut]
) -> Channel:
    """`channel` with its response, and with the place and orientation that its header lacks."""
    found = [entry for entry in entries if entry.describes(channel)]
    middle = (channel.start + channel.end) / 2
    found = [entry for entry in found if entry.start <= middle < entry.end] or found
    responses = [(entry.file, entry.response) for entry in found if entry.response is not None]
    for entry in found:
        try:
            if entry.stages is not None:
                response, doubt = reduce_stages(entry.stages(), channel.interval, entry.file)
                responses.append((entry.file, response))
                notes += [f"The response of {channel.code}: {doubt}."] if doubt else []
        except InputError as error:
            left_out.append(LeftOut(f"{channel.code} in {entry.file}", error.cause))
    for file, other in responses[1:]:
        if not all(
            cmath.isclose(other.at(f), responses[0][1].at(f), rel_tol=0.1) for f in (0.02, 0.2)
        ):
            raise InputError(f"{responses[0][0]} and {file} give it different responses")
    place = {key: value for entry in found for key, value in entry.place.items()}
    # An inventory's orientation is kept up to date, where a SAC header often holds a default.
    fill: dict[str, Any] = {
        key: value
        for key, value in place.items()
        if key in ("azimuth", "dip") or math.isnan(getattr(channel, key))
    }
    return replace(channel, response=responses[0][1] if responses else None, **fill)


def is_pole_zero(document: Document) -> bool:
    return any(line.upper().split()[:1] == ["POLES"] for line in document.lines[:500])


def parse_pole_zeros(document: Document) -> list[Entry]:
    """Every response in a SAC pole-zero file. Roots counted but not listed lie at the origin."""
    entries, current = [], ""
    labels: dict[str, str] = {}
    block: dict[str, list[Any]] = {}
    for number, line in enumerate(document.lines, 1):
        words = line.upper().replace(";", " ").replace(", ", " ").split()
        if not words or words[0].startswith("#"):
            continue
        is_comment = words[0].startswith("*")
        if len(block) == len(_KEYWORDS) and (is_comment or words[0] in block):
            entries.append(_entry(document, labels, block))
            labels, block = {}, {}
        if is_comment:
            if labelled := _LABELLED.match(line[:200].strip().upper().replace("\t", "  ")):
                labels[labelled[1]] = labelled[2].strip(" :")
        elif words[0] in _KEYWORDS and words[0] not in block and len(words) == 2:
            block[current := words[0]] = [(number, *parse_numbers(document, words[1:], number))]
        elif current in _KEYWORDS[:2] and current in block and len(words) == 2:
            block[current].append((number, *parse_numbers(document, words, number)))
        else:
            raise document.error(
                "expected ZEROS, POLES or CONSTANT with a number, or one root's two parts", number
            )
    return entries + ([_entry(document, labels, block)] if block else [])


def parse_numbers(document: Document, words: Sequence[str], line: int) -> list[float]:
    cells = {f"value {k + 1}": [word.replace(",", ".")] for k, word in enumerate(words)}
    values = [each[0] for each in parse_columns(document, cells, np.array([line]), " ").values()]
    if not np.isfinite(values).all():
        raise document.error("a root or constant must be a number", line)
    return [float(value) for value in values]


def _roots(document: Document, rows: list[tuple[Any, ...]]) -> tuple[complex, ...]:
    (line, count), *listed = rows or [(None, 0)]
    if count != int(count) or not len(listed) <= count <= MAX_ROOTS:
        raise document.error(f"{count:g} roots are announced and {len(listed)} follow", line)
    return tuple(complex(*parts) for _, *parts in listed) + (0j,) * (int(count) - len(listed))


def _entry(document: Document, labels: dict[str, str], block: dict[str, list[Any]]) -> Entry:
    if "CONSTANT" not in block or not block["CONSTANT"][0][1]:
        raise document.error("the CONSTANT is missing or zero, so counts cannot become metres")
    poles, zeros = (_roots(document, block.get(key, [])) for key in ("POLES", "ZEROS"))
    if any(pole.real > 0 or (pole.real == 0 and pole != 0) for pole in poles):
        raise document.error(
            "a pole has no negative real part; check its sign", block["POLES"][0][0]
        )
    labels = {usual: labels[key] for key, usual in _SAME_LABEL.items() if key in labels} | labels
    with document.naming_lines(np.empty(0, int)):
        unit = ground_unit(labels.get("INPUT UNIT") or "M")
    response = Response(poles, zeros, block["CONSTANT"][0][1]).from_unit(unit)
    parts = [labels.get(key, "").strip("-_?") for key in ("NETWORK", "STATION", "LOCATION")]
    code = ".".join([*parts, labels["CHANNEL"]]) if parts[1] and labels.get("CHANNEL") else None
    days = ["{},{}".format(*day) for day in _DAY_OF_YEAR.findall(document.name)] + ["", ""]
    start, end = _time(labels.get("START", days[0])), _time(labels.get("END", days[1]))
    # Writers disagree on whether DIP counts from the vertical, so only the position is taken.
    place = {
        key: parse_numbers(document, [labels[key.upper()]], block["CONSTANT"][0][0])[0]
        for key in _PLACE[:2]
        if is_number(labels.get(key.upper(), ""))
    }
    return Entry(document.name, code, response, start or -math.inf, end or math.inf, place)


def _time(text: str) -> float | None:
    try:
        if day := _DAY_OF_YEAR.match(text):
            return (
                datetime(int(day[1]), 1, 1, tzinfo=UTC) + timedelta(int(day[2]) - 1)
            ).timestamp()
        return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def format_pole_zeros(code: str, response: Response) -> str:
    labels = zip(("NETWORK", "STATION", "LOCATION", "CHANNEL"), code.split("."), strict=True)
    lines = [f"* {label} : {value}" for label, value in (*labels, ("INPUT UNIT", "M"))]
    for keyword, roots in (("ZEROS", response.zeros), ("POLES", response.poles)):
        lines += [f"{keyword} {len(roots)}", *(f"{root.real} {root.imag}" for root in roots)]
    return "\n".join([*lines, f"CONSTANT {response.gain}", ""])


def entries_from_epochs(epochs: Sequence[Epoch], file: str) -> list[Entry]:
    return [
        Entry(
            file,
            f"{epoch.network}.{epoch.station}.{epoch.location}.{epoch.channel}",
            None,
            epoch.start,
            epoch.end,
            {key: getattr(epoch, key) for key in _PLACE if math.isfinite(getattr(epoch, key))},
            epoch.response,
        )
        for epoch in epochs
    ]

"""Picks laid out by shot: a column of times for each shot, or a titled block for each."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seiscore.io.columns import LENGTH, TIME, Column, Heading, match_heading
from seiscore.io.document import Document
from seiscore.io.header import Header, find_header, fits_rows
from seiscore.io.lines import number
from seiscore.io.pick_table import PICK_COLUMNS
from seiscore.io.rows import SEPARATORS, comment_text, preamble, split_line
from seiscore.io.table import Table, read_table

_GAP = r"[\s_:=,;|#()\[\]\"]{0,6}"
_PLACE = r"(?:at|@|x|position|pos|location|loc)"
_UNIT = r"km|kilomet(?:er|re)s?|m|met(?:er|re)s?|ft|feet"
# "Shot at 35 m", "SP 2: x = 35", "t_shot_35m_ms". A bare number may be a serial, and has no place.
_SHOT = re.compile(
    rf"{_GAP}(?:(?:time|t){_GAP})?(?:shot ?point|shot|source|src|sp)"
    rf"(?:{_GAP}(?:no\.?|number)?{_GAP}(?:\d{{1,6}}|[a-z])(?=[\s_:]|,\s))??"
    rf"(?P<placed>(?:{_GAP}{_PLACE}){{1,2}})?(?:{_GAP}(?P<before>{_UNIT})(?![a-z]))?{_GAP}"
    rf"(?P<x>[-+−]?\d+(?:[.,]\d+)?)(?!\d|[.,]\d)(?:{_GAP}(?P<unit>{_UNIT})(?![a-z]))?"
    rf"(?(placed)|(?(unit)|(?(before)|(?!))))(?P<rest>.*)",
    re.IGNORECASE,
)
_SERIAL = re.compile(rf"{_GAP}(?:shot ?point|shot|source|src|sp){_GAP}\d+(?P<rest>.*)", re.I)
_LENGTH, _TIME = Column("length", units=LENGTH), Column("time", units=TIME)
_POSITIONS = ("receiver_x", "x", "distance")


class _Shot(NamedTuple):
    x: float
    unit: str | None
    rest: str


def _shot(text: str) -> _Shot | None:
    if not (found := _SHOT.match(text[:200])):
        return None
    unit = _LENGTH.unit_named(found["unit"] or found["before"] or "")
    return _Shot(number(found["x"]), unit, found["rest"])


def table_by_shot(document: Document) -> Table | None:
    """The table with a row for each pick, or None if `document` is not laid out by shot."""
    return _from_columns(document) or _from_blocks(document)


def _from_columns(document: Document) -> Table | None:
    header, shots = _header_of_shots(document)
    if header is None:
        return None
    table = read_table(document, header)
    count, names = len(table.lines), list(shots)
    unit = table.stated_unit(*names)
    times = [
        table.numbers[n] * TIME[table.units.get(n, unit or "s")] / TIME[unit or "s"] for n in names
    ]
    long = table.take(np.tile(np.arange(count), len(shots)))
    numbers = long.numbers | {"time": np.concatenate(times)}
    long = replace(long, numbers=numbers, units=table.units | ({"time": unit} if unit else {}))
    return _with_shots(long, list(shots.values()), np.repeat(np.arange(len(shots)), count))


def _header_of_shots(document: Document) -> tuple[Header | None, dict[str, _Shot]]:
    for at, line in preamble(document.lines):
        if not re.search(r"(?i)(?:shot|source|src|sp).{0,20}\d", line := line[:20_000]):
            continue
        for separator in SEPARATORS:
            cells = split_line(comment_text(line) or line, separator)[:1000]
            placed = {k: shot for k, cell in enumerate(cells) if (shot := _shot(cell))}
            serials = [cell for cell in cells if _SERIAL.match(cell)]
            if not (placed or serials):
                continue
            headings = [match_heading(cell, PICK_COLUMNS) for cell in cells]
            named = {
                each.column.name for k, each in enumerate(headings) if each and k not in placed
            }
            header = Header(at, separator, cells, headings)
            if "time" in named or not named & {*_POSITIONS} or not fits_rows(document, header):
                continue
            if len(placed) < len(serials):
                cause = "give each shot's position in its heading, as in 'shot at 35 m (ms)'"
                raise document.error(cause, at)
            for k, shot in placed.items():
                column = Column(cells[k], units=TIME, may_be_blank=True)
                words = re.findall(r"[^\W_]+", shot.rest)
                unit = next(filter(None, map(_TIME.unit_named, words)), None)
                if cells[k] in cells[:k] or {"err", "error", "sigma"} & {*map(str.lower, words)}:
                    cause = (
                        f"the column {cells[k]!r} is not a shot's times; give a row to each pick"
                    )
                    raise document.error(cause, at)
                headings[k] = Heading(column, unit)
            return header, {cells[k]: shot for k, shot in placed.items()}
    return None, {}


def _from_blocks(document: Document) -> Table | None:
    titles = {
        at: shot
        for at, line in enumerate(document.lines, 1)
        if not line[:1].isdigit() and (shot := _shot(comment_text(line) or line))
    }
    if not titles:
        _refuse_unplaced_blocks(document)
        return None
    lines = ["" if at in titles else line for at, line in enumerate(document.lines, 1)]
    untitled = replace(document, lines=lines)
    if (header := find_header(untitled, PICK_COLUMNS)) is None:
        return None
    named = {each.column.name for each in header.headings if each}
    # One title above a column of offsets is only a remark.
    if "shot_x" in named or not named & {*_POSITIONS[: 3 if len(titles) > 1 else 1]}:
        return None
    table = read_table(untitled, header)
    block = np.searchsorted(list(titles), table.lines) - 1
    if block[0] < 0:
        raise document.error("these picks stand above the first shot's title", table.lines[0])
    if len(set(block)) < len(titles):
        empty = [at for k, at in enumerate(titles) if k not in block]
        if len(set(block)) == 1 and "receiver_x" not in named:
            document.notes.clear()
            return None  # A list of the shots above one table.
        raise document.error("no picks follow this shot's title; remove it", empty[0])
    return _with_shots(table, list(titles.values()), block)


def _refuse_unplaced_blocks(document: Document) -> None:
    """Positions under titles such as "Shot 2" would otherwise all pass for offsets."""
    serials = [
        at
        for at, line in enumerate(document.lines, 1)
        if not line[:1].isdigit()
        and (found := _SERIAL.match((comment_text(line) or line)[:200]))
        and not found["rest"].strip(' \t,;:"')
    ]
    if len(serials) > 1 and (header := find_header(document, PICK_COLUMNS)):
        named = {each.column.name for each in header.headings if each}
        if not named & {"shot_x", "distance"} and named & {*_POSITIONS}:
            cause = "give each shot's position in its title, as in 'Shot 2 at 35 m'"
            raise document.error(cause, serials[0])


def _with_shots(table: Table, shots: list[_Shot], which: np.ndarray) -> Table:
    """`table` with the position of each row's shot. One with no unit shares the receivers'."""
    unit = table.stated_unit(*_POSITIONS) or next((shot.unit for shot in shots if shot.unit), None)
    if unit not in (None, *LENGTH):
        raise table.document.error("positions along a line cannot be in degrees", table.header_line)
    factors = [LENGTH[shot.unit] / LENGTH[unit] if shot.unit and unit else 1 for shot in shots]
    shot_x = (np.array([shot.x for shot in shots]) * factors)[which]
    numbers = table.numbers | {"shot_x": shot_x}
    units = table.units | dict.fromkeys(
        ("shot_x", *(n for n in _POSITIONS if n in table)), unit or ""
    )
    only_distance = "time" in table and not ("receiver_x" in table or "x" in table)
    if only_distance and _are_positions(numbers["distance"], shot_x, numbers["time"]):
        numbers["receiver_x"], units["receiver_x"] = numbers.pop("distance"), units["distance"]
        table.document.notes.append(
            "The distances were read as positions along the line, since the times grow away "
            "from each shot's position."
        )
    table.document.notes.append(f"Shot positions were read from the {len(shots)} shots' titles.")
    return replace(table, numbers=numbers, units={k: u for k, u in units.items() if u})


def _are_positions(distance: np.ndarray, shot_x: np.ndarray, time: np.ndarray) -> bool:
    """Whether times follow the distance from the shot more closely than the distance itself."""
    picked = time > 0
    if picked.sum() < 3:
        return False
    fits = np.corrcoef([time[picked], abs(distance - shot_x)[picked], abs(distance)[picked]])[0]
    return bool(fits[1] > fits[2] + 1e-6)

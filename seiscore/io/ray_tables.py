"""Tables against ray parameter: delay times tau(p), and the limits of a p(x) envelope."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io.columns import LENGTH, SLOWNESS, TIME, Column
from seiscore.io.document import Document, PathLike, open_document, read_bytes
from seiscore.io.export import format_table, scaled
from seiscore.io.header import find_header
from seiscore.io.options import DeclaredUnits, declare_units, with_remarked_units
from seiscore.io.picks import format_picks, parse_picks
from seiscore.io.table import Table, read_table
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from seiscore.units import SECONDS_PER_TIME, Units

# An error in a file is one standard deviation, and a hard limit is this many of them.
_SIGMAS = 3.0
_RAY = Column("ray_parameter", "p slowness ray_param", SLOWNESS)
_DELAY_COLUMNS = (
    _RAY,
    Column("tau", "τ delay delay_time intercept intercept_time", TIME),
    Column("error", "err sigma σ uncertainty std tau_error", TIME),
    Column("tau_min", "min_tau tau_low tau_lo tau_lower", TIME),
    Column("tau_max", "max_tau tau_high tau_hi tau_upper", TIME),
    Column("reference", "reference_p p_reference p_ref", SLOWNESS, may_be_blank=True),
)
_LIMIT_COLUMNS = (
    _RAY,
    Column("nearest", "x_min distance_min x_lo x_low", LENGTH, may_be_blank=True),
    Column("farthest", "x_max distance_max x_hi x_high", LENGTH, may_be_blank=True),
)


def holds_delays(content: bytes | str, name: str) -> bool:
    """Whether a file's header names a ray parameter and a delay time, but no travel time."""
    header = find_header(open_document(content, name), (*_DELAY_COLUMNS, Column("time", "t", TIME)))
    named = {found.column.name for found in header.headings if found} if header else set()
    return "ray_parameter" in named and "time" not in named and bool(named & {"tau", "tau_min"})


def read_ray_data(source: PathLike, *, columns: str | None = None, **units: Any) -> Picks | Delays:
    """Read picks, or delay times if the header names those. The arguments are `read_picks`'."""
    content, name = read_bytes(source), Path(source).name
    if columns is None and holds_delays(content, name):
        return parse_delays(content, name, **units)
    return parse_picks(content, name, columns=columns, **units)


def format_ray_data(data: Picks | Delays) -> str:
    return format_picks(data) if isinstance(data, Picks) else format_delays(data)


def read_delays(
    source: PathLike, *, length_unit: str | None = None, time_unit: str | None = None
) -> Delays:
    """Read a table of `ray_parameter` with `tau_min` and `tau_max`, or with `tau` and `error`.

    The limits are three errors either way. A `reference` ray parameter makes a row differential.
    The units apply where the file states none, and the result is in s and s/km.
    """
    content, name = read_bytes(source), Path(source).name
    return parse_delays(content, name, length_unit=length_unit, time_unit=time_unit)


def parse_delays(
    content: bytes | str,
    name: str = "delay times",
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
) -> Delays:
    """`read_delays` for uploaded `content`. `name` is a label, and is never opened."""
    document = open_document(content, name)
    table = _table(document, _DELAY_COLUMNS, "ray_parameter, tau, error")
    units = _units(table, declare_units(length_unit, time_unit))
    with np.errstate(all="ignore"), document.naming_lines(table.lines):
        values = _converted(table, _DELAY_COLUMNS, units)
        if "tau_min" in table and "tau_max" in table:
            least, greatest = values["tau_min"], values["tau_max"]
        elif "tau" in table:
            limit = _SIGMAS * values.get("error", 0.0)
            least, greatest = values["tau"] - limit, values["tau"] + limit
        else:
            raise document.error(
                "there is no column for tau, or tau_min and tau_max", table.header_line
            )
        reference = values.get("reference", np.array(np.nan))
        return Delays(values["ray_parameter"], least, greatest, reference, name=name, units=units)


def read_range_limits(source: PathLike) -> RangeLimits:
    """Read a p(x) envelope: `ray_parameter`, `nearest` and `farthest`. A blank is no limit."""
    return parse_range_limits(read_bytes(source), Path(source).name)


def parse_range_limits(content: bytes | str, name: str = "p(x) envelope") -> RangeLimits:
    """`read_range_limits` for uploaded `content`. `name` is a label, and is never opened."""
    document = open_document(content, name)
    table = _table(document, _LIMIT_COLUMNS, "ray_parameter, nearest, farthest")
    for side in ("nearest", "farthest"):
        if side not in table:
            raise document.error(f"there is no column for the {side} distance", table.header_line)
    with np.errstate(all="ignore"), document.naming_lines(table.lines):
        values = _converted(table, _LIMIT_COLUMNS, _units(table, DeclaredUnits()))
        near, far = values["nearest"], values["farthest"]
        free = np.where(np.isnan(near), 0, near), np.where(np.isnan(far), np.inf, far)
        return RangeLimits(values["ray_parameter"], *free)


def _table(document: Document, columns: Sequence[Column], example: str) -> Table:
    header = find_header(document, columns)
    if header is None or "ray_parameter" not in (table := read_table(document, header)):
        raise document.error(f"no header names the columns; add one, such as '{example}'")
    if any(unit.endswith("deg") for unit in table.units.values()):
        raise document.error("this table must be for a flat earth, not in degrees", header.line)
    return table


def _units(table: Table, declared: DeclaredUnits) -> Units:
    """A column with no unit takes that of the others, or else the declared one, or km and s."""
    declared = with_remarked_units(declared, table.document, table.header_line)
    stated = sorted(table.units.values(), key=lambda unit: "/" in unit)
    parts = [part for unit in stated for part in unit.split("/")]
    length = next((part for part in parts if part in LENGTH), declared.length or "km")
    time = next((part for part in parts if part in TIME), declared.time or "s")
    if time not in SECONDS_PER_TIME and len(table.units) < len(table.numbers):
        raise table.document.error("give every column its unit", table.header_line)
    return Units(length, time if time in SECONDS_PER_TIME else "ms")


def _converted(table: Table, columns: Sequence[Column], units: Units) -> dict[str, Floats]:
    values = {}
    for column in columns:
        if column.name in table and (known := column.units):
            usual = next(
                unit for unit in (units.slowness, units.time, units.length) if unit in known
            )
            values[column.name] = (
                table.numbers[column.name] * known[table.units.get(column.name, usual)]
            )
    return values


def format_delays(delays: Delays) -> str:
    """CSV text of `delays` in their display units, which `read_delays` reads back."""
    units = delays.units
    slowness, per_slowness = f"{units.time}_per_{units.length}", units.per_second / units.per_km
    columns = {
        f"ray_parameter_{slowness}": scaled(delays.ray_parameter, per_slowness),
        f"tau_min_{units.time}": scaled(delays.least, units.per_second),
        f"tau_max_{units.time}": scaled(delays.greatest, units.per_second),
        f"reference_{slowness}": scaled(delays.reference, per_slowness),
    }
    return format_table(pd.DataFrame(columns).dropna(axis=1, how="all"))


def format_range_limits(limits: RangeLimits) -> str:
    """CSV text of a p(x) envelope in km and s, which `read_range_limits` reads back."""
    frame = limits.to_dataframe().replace(np.inf, np.nan)
    frame.columns = pd.Index(["ray_parameter (s/km)", "nearest (km)", "farthest (km)"])
    return format_table(frame)

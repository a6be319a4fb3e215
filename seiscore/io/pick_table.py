"""Picks in a plain table: one curve, a shot line, or shots and receivers on a map."""

from itertools import product

import numpy as np

from seiscore._arrays import Floats
from seiscore.io.columns import ANGLE, LENGTH, SLOWNESS, TIME, Column
from seiscore.io.options import SET_LENGTH_UNIT, DeclaredUnits, with_remarked_units
from seiscore.io.survey import (
    HIGHEST_KM,
    Fields,
    build_picks,
    line_geometry,
    map_geometry,
    require_coordinates,
)
from seiscore.io.table import Table
from seiscore.observations import Picks
from seiscore.units import SECONDS_PER_TIME, Units

_SHOT = "shot source src sou sp s shotpoint"
_RECEIVER = "receiver rec recv rcv geophone geo station sensor r g"
_ALONG = "x position pos location loc easting east"
_ACROSS = "y northing north"
_HEIGHT = "elevation elev z height altitude"


def _pairs(first: str, second: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a, b in product(first.split(), second.split()))


PICK_COLUMNS = (
    Column(
        "distance",
        "offset offsets dist range delta δ epicentral_distance signed_offset "
        "source_receiver_distance source_receiver_offset",
        LENGTH | ANGLE,
    ),
    Column(
        "time",
        "t times tt ttime travel_time arrival_time first_arrival first_arrival_time first_break "
        "first_break_time fb pick_time time_pick t_obs time_obs observed_time",
        TIME,
        synonyms_with_unit="pick arrival",
        may_be_blank=True,
    ),
    Column(
        "error",
        "err errors sigma σ uncertainty unc std stdev sd standard_deviation "
        + _pairs("time t pick", "error err sigma uncertainty std"),
        TIME,
        may_be_blank=True,
    ),
    Column("shot_x", _pairs(_SHOT, _ALONG), LENGTH, "shot source shotpoint"),
    Column("receiver_x", _pairs(_RECEIVER, _ALONG), LENGTH, "receiver geophone station"),
    Column("x", "position", LENGTH | ANGLE),
    Column("shot_y", _pairs(_SHOT, _ACROSS), LENGTH),
    Column("receiver_y", _pairs(_RECEIVER, _ACROSS), LENGTH),
    Column("shot_elevation", _pairs(_SHOT, _HEIGHT), LENGTH),
    Column("receiver_elevation", f"elevation elev {_pairs(_RECEIVER, _HEIGHT)}", LENGTH),
    Column("ray_parameter", "p slowness ray_param dt_dx", SLOWNESS, may_be_blank=True),
    Column("amplitude", "amp ampl", may_be_blank=True),
    Column("layer", "refractor layer_number", may_be_blank=True),
    Column("shot", "source shot_id shot_number shot_no", is_text=True),
    Column("phase", "phase_name wave", is_text=True),
)
UNIT_NOTES = (
    "No length unit is stated, so km was assumed.",
    "No time unit is stated, so s was assumed.",
)
_HORIZONTAL = ("receiver_x", "shot_x", "x", "distance", "receiver_y", "shot_y")
_VERTICAL = ("receiver_elevation", "shot_elevation")


def picks_from_table(table: Table, declared: DeclaredUnits) -> Picks:
    _require_columns(table)
    declared = with_remarked_units(declared, table.document, table.header_line)
    in_degrees = table.stated_unit("distance", "x") == "deg"
    units = _file_units(table, declared, in_degrees)
    lengths = _lengths(table, declared, units)
    time = table.numbers["time"] * TIME[table.units.get("time", units.time)]
    fields = _geometry(table, lengths, units, in_degrees) | {"time": time}
    fields |= _elevations(table, lengths, fields)
    if "error" in table:
        fields["error"] = table.numbers["error"] * TIME[_error_unit(table, time, units)]
    if "ray_parameter" in table:
        fields["ray_parameter"] = _ray_parameters(table, units, in_degrees)
    fields |= {name: table.numbers[name] for name in ("amplitude", "layer") if name in table}
    if "phase" in table:
        fields["phase"] = table.text["phase"]
    return build_picks(table.document, table.lines, fields, units, in_degrees=in_degrees)


def _require_columns(table: Table) -> None:
    has_line = "shot_x" in table and "receiver_x" in table
    if "time" not in table:
        missing = "time"
    elif not (has_line or "distance" in table or "x" in table):
        missing = "distance (or shot_x and receiver_x)"
    elif ("shot_y" in table) != ("receiver_y" in table):
        missing = "receiver_y" if "shot_y" in table else "shot_y"
    elif "shot_elevation" in table and "receiver_elevation" not in table:
        missing = "receiver_elevation"
    else:
        return
    raise table.document.error(
        f"there is no column for {missing}; rename one, or name the columns",
        table.header_line,
    )


def _file_units(table: Table, declared: DeclaredUnits, in_degrees: bool) -> Units:
    stated = (table.units.get(name) for name in _HORIZONTAL)
    length = next((unit for unit in stated if unit in LENGTH), declared.length)
    time = table.units.get("time", declared.time)
    if length is None and not in_degrees:
        table.document.notes.append(UNIT_NOTES[0])
    if time is None:
        table.document.notes.append(UNIT_NOTES[1])
    shown_time = "ms" if time and time not in SECONDS_PER_TIME else time
    return Units(length or "km", shown_time or "s")


def _lengths(table: Table, declared: DeclaredUnits, units: Units) -> Fields:
    """Every column of lengths in km. One with no unit shares that of the others."""
    lengths = {}
    for name in (*_HORIZONTAL, *_VERTICAL):
        if name not in table:
            continue
        kin = table.stated_unit(name, *(_VERTICAL if name in _VERTICAL else ()))
        unit = kin or declared.length or units.length
        if not kin and not declared.length and unit != "km":
            table.document.notes.append(f"{name} has no unit, and was read in {unit}.")
        lengths[name] = table.numbers[name] * (LENGTH | ANGLE)[unit]
        require_coordinates(table.document, table.lines, lengths[name], name)
    return lengths


def _geometry(table: Table, lengths: Fields, units: Units, in_degrees: bool) -> Fields:
    document = table.document
    shot, offset = lengths.get("shot_x"), lengths.get("distance")
    receiver = lengths.get("receiver_x", lengths.get("x"))
    if shot is not None and receiver is not None:
        if "shot_y" not in lengths:
            return _with_offsets(table, line_geometry(shot, receiver), offset, in_degrees)
        shots = np.column_stack([shot, lengths["shot_y"]])
        receivers = np.column_stack([receiver, lengths["receiver_y"]])
        return map_geometry(document, shots, receivers, units)
    if shot is None and len(set(table.text.get("shot", ()))) > 1:
        if offset is None:
            cause = "there are several shots but no shot_x; add it, or rename x to offset"
            raise document.error(cause, table.header_line)
        document.notes.append("With no shot_x column, the shots were pooled by offset.")
    if offset is None:
        offset = lengths["x"]
        document.notes.append("x was read as the offset from the shot.")
    if in_degrees or (shot is None and offset.min() >= 0):
        return {"distance": np.abs(offset)}
    if shot is None:
        document.notes.append("Offsets are signed: the shot was put at x = 0.")
        shot = np.zeros_like(offset)
    elif offset.min() >= 0:
        document.notes.append("No offset is negative: every receiver was put on the +x side.")
    return {"shot_x": shot, "receiver_x": shot + offset, "distance": np.abs(offset)}


def _with_offsets(table: Table, line: Fields, offset: Floats | None, in_degrees: bool) -> Fields:
    """Stated offsets stand: off a straight line they exceed the difference in x."""
    if offset is None:
        return line
    excess = np.abs(offset) - line["distance"]
    tolerance = np.inf if in_degrees else 0.02 * line["distance"].max()
    if (short := excess < -tolerance).any():
        raise table.document.error(
            f"the offset {table.numbers['distance'][short][0]:g} is less than the distance from "
            "shot_x to receiver_x; correct it, or remove the offset column",
            table.lines[short][0],
        )
    table.document.note_lines(
        "Offsets longer than the difference in x, used as given", table.lines[excess > tolerance]
    )
    return line | {"distance": np.abs(offset)}


def _elevations(table: Table, lengths: Fields, geometry: Fields) -> Fields:
    heights = {name: lengths[name] for name in _VERTICAL if name in lengths}
    for name, values in heights.items():
        if not table.stated_unit(*_VERTICAL) and (high := np.abs(values) > HIGHEST_KM).any():
            raise table.document.error(
                f"{name} of {values[high][0]:g} km is implausible; if it is in m, name the column "
                f"{name}_m or {SET_LENGTH_UNIT} to m",
                table.lines[high][0],
            )
    if len(heights) == 1:
        ground, position = heights["receiver_elevation"], geometry["distance"]
        position = geometry.get("receiver_x", position)
        order = np.argsort(position)
        shot = geometry.get("shot_x", np.zeros_like(position))
        heights["shot_elevation"] = np.interp(shot, position[order], ground[order])
        table.document.notes.append("Shot elevations were interpolated from the receivers'.")
    return heights


def _error_unit(table: Table, time: Floats, units: Units) -> str:
    """Beside `time_ms`, a bare `error` may be in ms like the times, or in s by default."""
    if "error" in table.units:
        return table.units["error"]
    errors, unit = table.numbers["error"], table.units.get("time", units.time)
    if not (errors > 0).any() or not (time > 0).any():
        return unit
    typical, longest = np.median(errors[errors > 0]), np.nanmax(time)
    # Small enough to be seconds, it would in ms be finer than 1/4,000 of the longest time.
    if "time" in table.units and typical < min(1, longest / 4):
        unit = "s"
    if typical * TIME[unit] > longest:
        row = np.argmax(errors >= typical)
        raise table.document.error(
            f"an error of {errors[row]:g} {unit} is longer than every time; give its unit in the "
            "header, as in error_ms",
            table.lines[row],
        )
    if table.units.get("time", "s") != "s":
        table.document.notes.append(
            f"The error column has no unit, and was read in {unit} (typically {typical:g} {unit})."
        )
    return unit


def _ray_parameters(table: Table, units: Units, in_degrees: bool) -> Floats:
    usual = f"{units.time}/deg" if in_degrees else units.slowness
    unit = table.units.get("ray_parameter", usual)
    if unit.endswith("deg") != in_degrees:
        cause = f"the ray parameter is in {unit}, which does not suit the distances; use {usual}"
        raise table.document.error(cause, table.header_line)
    if "ray_parameter" not in table.units and SLOWNESS[unit] != 1:
        table.document.notes.append(f"The ray parameter has no unit, and was read in {unit}.")
    return table.numbers["ray_parameter"] * SLOWNESS[unit]

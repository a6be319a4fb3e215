"""A 1-D model in a plain table: values at depths, or constant layers by top or thickness."""

from dataclasses import replace

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, reject_rows, require_finite
from seiscore.earth import Model
from seiscore.io.columns import DENSITY, LENGTH, VELOCITY, Column
from seiscore.io.model_comments import apply_comments, interface_name
from seiscore.io.options import SET_LENGTH_UNIT, SLOWEST_GROUND
from seiscore.io.table import Table
from seiscore.units import Units

MODEL_COLUMNS = (
    Column("depth", "z depths dep", LENGTH),
    Column("top", "top_depth depth_top depth_to_top layer_top top_of_layer z_top", LENGTH),
    Column(
        "thickness",
        "h thick thk layer_thickness dz",
        LENGTH,
        may_be_blank=True,
        blank_words="halfspace hs infinite infinity ∞ semiinfinite basement bedrock substratum",
    ),
    Column(
        "vp",
        "v vel velocity speed alpha α p_velocity velocity_p p_vel p_wave_velocity vp_velocity",
        VELOCITY,
        synonyms_with_unit="p pwave",
    ),
    Column(
        "vs",
        "beta β s_velocity velocity_s s_vel s_wave_velocity shear_velocity",
        VELOCITY,
        synonyms_with_unit="s swave",
        may_be_blank=True,
    ),
    Column("vp_vs", "vp_vs_ratio", may_be_blank=True),
    Column("density", "rho ρ dens", DENSITY, may_be_blank=True),
    Column("qp", may_be_blank=True),
    Column("qs", may_be_blank=True),
    Column("interface", "interfaces discontinuity boundary label", is_text=True),
)
_LEVELS = ("depth", "top", "thickness")
# g/cm³. Twice that of the inner core.
_DENSEST = 30.0


def model_from_table(table: Table, length_unit: str | None, name: str) -> Model:
    level = _level_column(table)
    unit = _length_unit(table, level, length_unit)
    with table.document.naming_lines(table.lines):
        depth = table.numbers[level] * LENGTH[unit]
        depth = _tops(depth) if level == "thickness" else depth
        properties = _properties(table, level, length_unit or unit)
        build = Model if level == "depth" else Model.from_layers
        model = build(depth, **properties)  # type: ignore[arg-type]
        model = replace(model, name=name, units=Units(unit), interfaces=_interfaces(table, depth))
    return apply_comments(table.document, model)


def _level_column(table: Table) -> str:
    levels = [name for name in _LEVELS if name in table]
    if "vp" not in table or not levels:
        missing = "vp" if levels else "depth (or top, or thickness)"
        raise table.document.error(f"there is no column for {missing}", table.header_line)
    if "depth" in levels and len(levels) > 1:
        raise table.document.error(
            f"depth means values linear between rows, but {levels[1]} means constant layers; "
            "remove one of these columns",
            table.header_line,
        )
    return levels[0]


def _length_unit(table: Table, level: str, declared: str | None) -> str:
    unit = table.units.get(level, declared)
    if unit is None and (speed := table.units.get("vp", "km/s")) != "km/s":
        raise table.document.error(
            f"vp is in {speed} but {level} has no unit; name the column {level}_m or {level}_km, "
            f"or {SET_LENGTH_UNIT}",
            table.header_line,
        )
    return unit or "km"


def _tops(thickness: Floats) -> Floats:
    """The last layer is a half-space, whatever thickness it is given."""
    reject_rows(
        ~((thickness[:-1] > 0) & np.isfinite(thickness[:-1])),
        lambda row: "only the last layer, the half-space, may have a blank or zero thickness",
    )
    return np.concatenate([[0.0], np.cumsum(thickness[:-1]).round(12)])


def _properties(table: Table, level: str, length: str) -> dict[str, Floats]:
    given = {
        name: values
        for name, values in table.numbers.items()
        if name not in _LEVELS and not np.isnan(values).all()
    }
    require_finite(table.numbers["vp"], "vp")
    # Beside depth_m, a bare vp of 6.2 is in the default km/s, and one of 6200 is in m/s.
    suits_km_per_s = given["vp"].max() <= limits.MAX_VELOCITY
    usual = "km/s" if suits_km_per_s and level in table.units else f"{length}/s"
    for name in given.keys() & {"vp", "vs"}:
        given[name] = given[name] * VELOCITY[table.stated_unit(name, "vp", "vs") or usual]
    if (ratio := given.pop("vp_vs", None)) is not None and "vs" not in given:
        reject_rows(ratio <= 1, lambda row: f"Vp/Vs must be over 1, not {ratio[row]:g}")
        given["vs"] = given["vp"] / ratio
    _check_speeds(table, given, table.stated_unit("vp", "vs") or usual)
    if "density" in given:
        given["density"] = _density(table, length)
    return given


def _check_speeds(table: Table, given: dict[str, Floats], unit: str) -> None:
    vp, written = given["vp"], table.numbers["vp"]
    too_fast = vp > limits.MAX_VELOCITY
    likely = "m" if too_fast.any() else "km"
    remedy = f"if it is in {likely}/s, " + (
        "correct the header" if "vp" in table.units else f"{SET_LENGTH_UNIT} to {likely}"
    )
    reject_rows(
        too_fast | ((vp > 0) & (vp.max() < SLOWEST_GROUND)),
        lambda row: f"vp of {written[row]:g} {unit} is implausible; {remedy}",
    )
    if "vs" in given and "vs" not in table.units:
        reject_rows(
            (given["vs"] > 0) & (given["vs"].max() < vp.min() / 200),
            lambda row: f"vs of {table.numbers['vs'][row]:g} {unit} is implausible; give its unit",
        )


def _density(table: Table, length: str) -> Floats:
    written = table.numbers["density"]
    metric = length == "m" and np.nanmax(written) > _DENSEST
    unit = table.units.get("density", "kg/m3" if metric else "g/cm3")
    reject_rows(
        written * DENSITY[unit] > _DENSEST,
        lambda row: (
            f"a density of {written[row]:g} {unit} is implausible; give it in g/cm3, or name the "
            "column density_kg_m3"
        ),
    )
    return written * DENSITY[unit]


def _interfaces(table: Table, depth: Floats) -> dict[str, float]:
    interfaces: dict[str, float] = {}
    for row, label in enumerate(table.text.get("interface", ())):
        if label and interfaces.setdefault(interface_name(label), float(depth[row])) != depth[row]:
            cause = f"the interface {str(label)!r} is already named at another depth"
            raise table.document.error(cause, table.lines[row])
    return interfaces

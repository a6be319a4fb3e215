"""What each gesture of the editor does to a model. Lengths are in km, velocities in km/s."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from seiscore import Model
from seiscore.errors import InputError

POISSON_SOLID_VP_VS = math.sqrt(3)


def with_value(model: Model, row: int, column: str, value: float) -> Model:
    """The model with one cell changed."""
    if not math.isfinite(value):
        raise InputError(f"{column} must be a number", row=row)
    rows = model.to_dataframe().copy()
    rows.loc[row, column] = value
    return _rebuilt(model, rows)


def with_node_moved(model: Model, row: int, wave: str, depth: float, velocity: float) -> Model:
    """The model after a drag of one node of `wave` ("vp" or "vs").

    The surface stays where it is, both sides of a jump move together, and a node stops at its
    neighbour's depth, where it makes a jump.
    """
    rows = model.to_dataframe().copy()
    level = model.depth[row]
    if level > model.depth[0]:
        above = model.depth[model.depth < level].max()
        below = model.depth[model.depth > level].min(initial=np.inf)
        rows.loc[model.depth == level, "depth"] = np.clip(depth, above, below)
    rows.loc[row, wave] = max(velocity, 0.0)
    return _rebuilt(model, rows)


def with_node_added(model: Model, depth: float, vp: float | None = None) -> Model:
    """The model with a row at `depth`, interpolated except for `vp` if given; vp/vs is kept."""
    rows = model.to_dataframe()
    depth = max(depth, model.depth[0])
    new = {name: np.interp(depth, model.depth, rows[name]) for name in rows} | {"depth": depth}
    if vp is not None:
        if "vs" in new:
            new["vs"] = float(f"{new['vs'] * vp / new['vp']:.4g}")
        new["vp"] = vp
    added = pd.concat([rows, pd.DataFrame([new], index=[len(rows)])])
    return _rebuilt(model, added.sort_values("depth", kind="stable"))


def with_row_below(model: Model, row: int) -> Model:
    """The model with a row halfway to the next depth, or a little beyond the last."""
    level = float(model.depth[row])
    if len(deeper := model.depth[model.depth > level]):
        return with_node_added(model, (level + deeper[0]) / 2)
    return with_node_added(model, level + ((level - model.depth[0]) / 5 or 5 / model.units.per_km))


def without_rows(model: Model, rows: list[int]) -> Model:
    return _rebuilt(model, model.to_dataframe().drop(index=rows))


def with_shear(model: Model, wanted: bool) -> Model:
    """The model without S velocities, or with those of a Poisson solid to start from."""
    return replace(model, vs=(model.vp / POISSON_SOLID_VP_VS).round(3) if wanted else None)


def _rebuilt(model: Model, rows: pd.DataFrame) -> Model:
    """`rows` keep their index from `model`, so a named interface follows its rows or goes."""
    interfaces = {}
    for name, level in model.interfaces.items():
        own = np.flatnonzero(model.depth == level)
        depths = rows["depth"].reindex(own).dropna() if len(own) else pd.Series([level])
        if len(depths) and rows["depth"].min() <= depths.iloc[-1] <= rows["depth"].max():
            interfaces[name] = float(depths.iloc[-1])
    columns = {str(name): rows[name].to_numpy() for name in rows}
    return replace(model, interfaces=interfaces, **columns)  # type: ignore[arg-type]

"""The page's parts for labelled phases: their rays, a start, the sea, and the plots."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.layout import plot_grid
from dashboard.components.table import new_table
from dashboard.components.text import set_text, text
from dashboard.components.upload import upload_button
from dashboard.frame.controls import Offer
from dashboard.frame.method_page import MethodPage
from dashboard.frame.pick_table import PickTable
from seiscore.io.bathymetry import parse_bathymetry
from seiscore.io.rayinvr_model import format_rayinvr_model, parse_rayinvr_model
from seiscore.methods.section import Crust
from seiscore.methods.section.crust.phases import NAMES, known_name, parse_phases
from seiscore.plots import crust as plots
from seiscore.settings import Settings, setting

_MOST_CODES, _ROWS_SHOWN = 200, 8
_RAYS = [*NAMES, *(f"{layer}.{kind}" for layer in range(1, 6) for kind in (1, 2, 3))]
_HOW = (
    "Give a code its ray: L.1 turns in layer L, L.2 reflects from its base and L.3 runs along its "
    "base. Water is layer 1. Or name it: Pg, PmP, Pn. Join rays with +."
)

#: The model of a page's `v_in`, which stays one object while that text is unchanged.
start_from = lru_cache(maxsize=16)(parse_rayinvr_model)


@dataclass(frozen=True, kw_only=True)
class CrustView(Settings):
    """The start is kept as text, so that it is saved with the picks that it belongs to."""

    v_in: str = setting("", "Starting model", "The text of a v.in file.")
    station: float | None = setting(None, "Shot or instrument", "Whose picks and rays to show.")
    phase: str | None = setting(None, "Phase", "Which picks and rays to show.")
    reduced_by: float | None = setting(
        None, "Reduction velocity", "Plot time less offset over this.", unit="km/s", above=0
    )


def mapping(page: MethodPage) -> dict[str, str]:
    """The rays of each mapped code, as they are typed."""
    codes: Any = (
        [] if page.picks is None or page.picks.phase is None else np.unique(page.picks.phase)
    )
    named = list(filter(known_name, codes)) if "PmP" in codes or page.v_in else []
    parsed = parse_phases(page.phases or named)
    return {str(code): "+".join(map(str, rays)) for code, rays in parsed.items()}


def map_phase(page: MethodPage, code: str, rays: str) -> None:
    """Give a code its rays, or with a blank set it aside."""
    entries = [f"{key}={own}" for key, own in (mapping(page) | {code: rays.strip()}).items() if own]
    parse_phases(entries)
    page.phases = tuple(entries)


def read_start(page: MethodPage, content: bytes, name: str) -> None:
    with page.messages.catching():
        page.v_in = format_rayinvr_model(parse_rayinvr_model(content, name))


def read_sea_floor(page: MethodPage, content: bytes, name: str) -> None:
    with page.messages.catching():
        page.sea_floor = tuple(map(tuple, parse_bathymetry(content, name).tolist()))


def phase_table(page: MethodPage) -> list[Any]:
    """A row for each code of the picks: its count, and its ray to type in."""
    choose = {"type": "list", "values": _RAYS, "autocomplete": True, "freetext": True}
    table = new_table(
        editors=dict.fromkeys(("code", "picks"))
        | {"ray": choose | {"allowEmpty": True, "listOnEmpty": True}},
        widths={"code": 52, "picks": 56},
        row_height=25,
        selectable=False,
        sizing_mode="stretch_width",
    )

    def show() -> None:
        codes, counts = np.unique(page.picks.phase, return_counts=True)
        frame = pd.DataFrame({"code": codes.tolist(), "picks": counts})
        frame = frame.sort_values("code", key=lambda code: code.str.zfill(9)).head(_MOST_CODES)
        frame = frame.reset_index(drop=True)
        frame["ray"] = frame["code"].map(defaultdict(str, mapping(page)))
        # Replacing the table would close a cell that is being typed in.
        if table.value is None or frame.to_numpy().tolist() != table.value.to_numpy().tolist():
            table.param.update(value=frame, height=38 + 25 * min(len(frame), _ROWS_SHOWN))

    def edited(event: Any) -> None:
        with page.messages.catching():
            map_phase(page, table.value["code"].iloc[event.row], str(event.value or ""))
        show()

    table.on_edit(edited)
    page.follow(show, ["phases", "v_in", "picks"])
    return [table, text(_HOW)]


def start_and_sea(page: MethodPage) -> list[Any]:
    held = text()

    def say() -> None:
        layers = page.v_in and len(start_from(page.v_in).upper)
        set_text(held, f"The start has {layers} layers." if layers else "No start is needed.")

    page.follow(say, ["v_in"])
    start = upload_button("A model in rayinvr's v.in", partial(read_start, page), "Start (v.in)")
    floor = upload_button(
        "A table of position and water depth", partial(read_sea_floor, page), "Sea floor"
    )
    return [
        pn.Row(start, page.reset_button("Remove it", "v_in", "trace_only"), margin=0),
        *(held, page.control("trace_only")),
        pn.Row(floor, page.reset_button("Remove it", "sea_floor"), margin=0),
        *(page.control("water_velocity"), page.control("curvature")),
    ]


def offers(page: MethodPage) -> dict[str, Offer]:
    offered = {
        "trace_only": Offer(visible=bool(page.v_in)),
        "water_velocity": Offer(visible=bool(page.sea_floor)),
        "curvature": Offer(options={"Beyond 100 km": None, "Allow for it": True, "Flat": False}),
    }
    if not isinstance(crust := page.result, Crust):
        return offered
    length, speed = crust.picks.units.format_length, plots.reduction_velocity(crust)
    stations = {length(x, 6): x for x in crust.profile.stations.tolist()}
    solid = np.median(crust.model.top[int(crust.profile.at_sea) :], axis=1)
    return offered | {
        "station": Offer(options={"All, or a few if many": None} | stations),
        "phase": Offer(options={"All": None} | {code: code for code in crust.profile.rays}),
        "reduced_by": Offer(speed, (speed / 2, 1.5 * speed)),
        "velocity": Offer(float(f"{np.median(solid):.2g}"), (solid.min(), 1.1 * solid.max())),
        "known_velocities": Offer(visible=False),
        "model_error": Offer(visible=False),
    }


def crust_plots(page: MethodPage) -> pn.Column:
    def section() -> Any:
        moho = getattr(page.truth, "moho", None)
        truth = None if moho is None else (page.truth.x, moho)
        chosen = page.result, page.station, page.phase
        return plots.cross_section.figure(*chosen, rays=page.rays, truth=truth)

    def plot(drawing: Any, *names: str) -> Any:
        def describe() -> Any:
            return drawing.figure(page.result, *(getattr(page, name) for name in names))

        return page.plot(f"crust {drawing.__name__}", describe, ["result", *names])

    return plot_grid(
        ["section section", "times side"],
        "1fr 1fr",
        "6fr 5fr",
        section=page.plot("crust", section),
        times=plot(plots.times, "station", "phase", "reduced_by"),
        side=page.tabs(
            {
                "Phases": partial(page.table, "Phases"),
                "Velocity": partial(plot, plots.velocities),
                "±": partial(plot, plots.uncertainty),
                "Residuals": partial(plot, plots.residuals, "station", "phase"),
                "Table": page.table,
                "Notes": page.details,
                "Picks": partial(PickTable, page),
            }
        ),
    )

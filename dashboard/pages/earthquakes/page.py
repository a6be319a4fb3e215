"""A network's earthquakes and velocities, with one event followed through every plot."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.layout import heading, plot_grid
from dashboard.components.table import new_table, no_rows
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.fit_views import ResolutionView
from dashboard.frame.method_page import MAX_ROWS_SHOWN, MethodPage
from dashboard.pages.earthquakes.format1 import FORMAT1, keep_answers
from dashboard.pages.earthquakes.source import NetworkSource
from seiscore import Model, Workspace
from seiscore.errors import InputError
from seiscore.examples.earthquakes import NetworkData
from seiscore.io.earthquakes import format_catalog
from seiscore.methods.earthquakes import Locations, tables
from seiscore.methods.earthquakes.calibration_file import format_calibration
from seiscore.methods.earthquakes.profile_system import ProfileSystem
from seiscore.methods.earthquakes.settings import DAMPING
from seiscore.plots import earthquakes as plots
from seiscore.registry.earthquakes import METHOD
from seiscore.result import cell_text
from seiscore.settings import Settings, same, setting

_OF_1D = ("layer_damping", "reference", "other_starts")
_OF_3D = ("grid", "smoothing", "damping", "checkerboard")
_OF_CALIBRATION = ("invert_velocity", "tomography", "formal_errors", "vp_vs", *_OF_1D, *_OF_3D)
_PICKS = {"event": "event", "station": "station", "phase": "phase", "residual_s": "off by (s)"}
_RAYS = {
    "distance_km": "distance (km)",
    "azimuth_deg": "azimuth (°)",
    "takeoff_deg": "take-off (°)",
}
_STATIONS = {"station": "station", "picks": "picks", "rms_s": "RMS (s)"}
_STATIONS |= {"p_correction_s": "P correction (s)", "s_correction_s": "S correction (s)"}


@dataclass(frozen=True, kw_only=True)
class EarthquakesView(Settings):
    """What is shown of a 3-D model."""

    quantity: str = setting(
        "vp_change",
        "Show",
        "What the map and the sections show of the 3-D model.",
        choices={name: title for name, (title, _) in plots.QUANTITIES.items()},
    )
    slice_depth: float | None = setting(
        None,
        "Slice depth",
        "The map's depth. The sections pass through the selected event.",
        unit="km",
    )


class EarthquakesPage(MethodPage):
    """`data` is picks, stations and a model at once. `selection` holds rows of the events."""

    method, view_settings, format1 = METHOD, EarthquakesView, FORMAT1
    grid: float | None
    hint = "Click an event to follow it through every plot."

    def __init__(
        self, *, data: NetworkData | None = None, workspace: Workspace | None = None, **given: Any
    ) -> None:
        if workspace is not None:
            keep_answers(workspace)
        super().__init__(
            workspace=workspace, **(NetworkData(*data)._asdict() if data else {}), **given
        )

    def make_sources(self) -> list[NetworkSource]:
        return [NetworkSource(self, METHOD.examples)]

    def _unused(self) -> Sequence[str]:
        """The settings that the stages chosen have no use for."""
        if self.calibration is not None:
            return _OF_CALIBRATION
        if self.tomography or self.grid is not None:
            return ("invert_velocity",)
        return _OF_3D if self.invert_velocity else (*_OF_1D, *_OF_3D)

    def arguments(self) -> dict[str, Any]:
        return {k: v for k, v in super().arguments().items() if k not in self._unused()}

    def changed(self, names: set[str]) -> None:
        if "tomography" in names and not self.tomography and self.grid is not None:
            self.grid = None
        elif "quantity" in names and "checkerboard" in self.quantity and self.checkerboard is None:
            self.turn_on("checkerboard")
        super().changed(names)

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Locations]:
        def rest(given: Mapping[str, Any]) -> dict[str, Any]:
            return {k: v for k, v in given.items() if k not in ("smoothing", "damping")}

        def drawable(before: Locations | None) -> Iterator[Locations]:
            if before is not None and before.volume is not None:
                smoothing = arguments.get("smoothing", before.volume.smoothing)
                yield before.previewed(smoothing, arguments.get("damping", DAMPING))
            for step in METHOD.steps(**arguments):
                assert isinstance(step, Locations)
                # While new weights are being fitted, the preview says more than the early stages.
                if (
                    before is None
                    or before.volume is None
                    or (step.volume is not None and step.steps)
                ):
                    _ = step.poorly_constrained, step.is_blunder, step.velocity_error
                    yield step

        return drawable(self.result if same(rest(arguments), rest(self.solved_with)) else None)

    @property
    def event(self) -> int | None:
        """The row of the selected event."""
        return next((each for each in self.selection if each < len(self.result.events)), None)

    def keep_model(self) -> None:
        if self.has_result():
            model = replace(
                self.result.model, name=f"{self.result.model.name} of {self.picks.name}"
            )
            kept = self.workspace.add("model", model, origin=f"earthquakes of {self.picks.name}")
            self.messages.show_notice(f"Kept “{kept.name}”. Model and rays now opens with it.")

    def for_other_pages(self) -> dict[str, Model]:
        return {} if self.result.profile is None else {"Minimum 1-D model": self.result.model}

    def headlines(self) -> Sequence[str]:
        if self.event is not None:
            return [self.result.about_event(self.event)]
        return [*self.result.headlines(), self.hint]

    def downloads(self) -> dict[str, File]:
        def calibration() -> bytes:
            if self.shown.calibration is None or self.shown.status != "finished":
                raise InputError("Only a finished run without formal errors gives a calibration.")
            return format_calibration(self.shown.calibration)

        return {
            "QuakeML": ("events.xml", lambda: format_catalog(self.shown.catalog) + self._caveat()),
            "Calibration": ("calibration.npz", calibration),
            **{k: v for k, v in super().downloads().items() if k != "Table"},
        }

    def _caveat(self) -> str:
        return self.shown.caveat and f"<!-- {self.shown.caveat} -->\n"

    def offers(self) -> dict[str, Offer]:
        offered, volume = {}, self.result and self.result.volume
        if self.stations is not None:
            codes = {code: code for code in self.stations.code.tolist()}
            offered["reference"] = Offer(options={"Chosen from the picks": None} | codes)
        if volume is not None:
            depths, across = volume.nodes.axes[2], volume.nodes.spacing[0]
            offered |= {
                "grid": Offer(across),
                "smoothing": Offer(volume.smoothing, (0, max(200, 2 * volume.smoothing))),
                "checkerboard": Offer(3 * across, (across, 8 * across)),
                "slice_depth": Offer(
                    0.7 * np.median(self.result.events.depth), (depths[0], depths[-1])
                ),
            }
        else:
            offered |= dict.fromkeys(
                ("quantity", "slice_depth", "checkerboard"), Offer(10, visible=False)
            )
        offered["double_difference"] = Offer(visible=self.delays is None)
        offered["max_separation"] = Offer(visible=self.double_difference or self.delays is not None)
        return offered | dict.fromkeys(self._unused(), Offer(10, visible=False))

    def controls(self) -> list[Any]:
        control, box = self.control, partial(self.control, box=True)
        keep = self.button(
            "Keep 1-D model", "Add the model on show to your workspace.", self.keep_model
        )
        return [
            *(heading("Data"), self.source.view(), heading("Method")),
            *map(control, ("invert_velocity", "tomography", "double_difference", "formal_errors")),
            *(box("max_separation"), box("grid")),
            *map(control, ("smoothing", "damping", "slice_depth", "quantity")),
            control("checkerboard", switch="Checkerboard test"),
            self.fold(
                "Picks and model",
                lambda: [
                    *map(box, ("error", "max_distance", "vp_vs", "s_minus_p")),
                    *map(control, _OF_1D),
                ],
            ),
            self.fold(
                "What you know of the events",
                lambda: [
                    *map(box, ("min_depth", "max_depth")),
                    *map(
                        box,
                        ("fixed_depth", "fixed_epicentre", "blasts", "shots", "start_from_origins"),
                    ),
                ],
            ),
            *(self.run_buttons(), keep),
        ]

    def _cut(self) -> plots.Slice | None:
        result, quantity = self.result, self.quantity
        if result.volume is None:
            return None
        lacking = ("checkerboard" in quantity and result.board is None) or (
            "error" in quantity and result.velocity_error is None
        )
        return plots.Slice.through(
            result, "vp_change" if lacking else quantity, self.slice_depth, self.event
        )

    def plots(self) -> pn.Column:
        def placed(name: str, drawing: Any, *axis: int) -> Any:
            return self.plot(
                name, lambda: drawing.figure(self.result, *axis, self.selection, self._cut())
            )

        def fitted(name: str, drawing: Any) -> Any:
            return self.plot(
                name, lambda: drawing.figure(self.result, self.selection), ["selection"]
            )

        def resolution() -> Any:
            made = lru_cache(1)(ProfileSystem.appraisal)
            return ResolutionView(
                self,
                lambda: self.result.profile and made(self.result.profile),
                lacking="Fit a 1-D model to see how well the picks resolve it.",
            ).layout

        tabs = {
            "Events": lambda: self._table(self._events, ["result"], lit=True),
            "Picks": lambda: self._table(self._picks, ["result", "selection"]),
            "Stations": lambda: self._table(self._stations, ["result"]),
            "Wadati": lambda: self.plot(
                "wadati", lambda: plots.wadati.figure(self.result), ["result"]
            ),
            "Resolution": resolution,
            "Notes": self.details,
        }
        return plot_grid(
            ["map layers side", "east north residuals"],
            "4fr 2.8fr minmax(390px, 3.6fr)",
            "1.5fr 1fr",
            map=placed("map", plots.epicentres),
            east=placed("east", plots.section, 0),
            north=placed("north", plots.section, 1),
            layers=fitted("layers", plots.velocities),
            side=self.tabs(tabs),
            residuals=fitted("residuals", plots.residuals),
        )

    def _events(self) -> pd.DataFrame:
        table = tables.brief_event_table(self.result, MAX_ROWS_SHOWN)
        return table[[*table.columns.delete([1, 2, 3]), *table.columns[1:4]]]

    def _picks(self) -> pd.DataFrame:
        """The selected event's picks, or else the blunders of all."""
        result, columns = self.result, _PICKS | {"status": "status"} | _RAYS
        if self.event is None:
            return result.blunders()[list(columns)].rename(columns=columns).round(3)
        table = result.residuals(result.events.id[self.event]).sort_values("distance_km")
        return table[list(columns)].rename(columns=columns).round(3)

    def _stations(self) -> pd.DataFrame:
        return tables.station_table(self.result)[list(_STATIONS)].rename(columns=_STATIONS).round(3)

    def _table(
        self, rows: Callable[[], pd.DataFrame], depends: list[str], lit: bool = False
    ) -> Any:
        """A table in which a click on a row that names an event selects that event."""
        table = new_table(
            pd.DataFrame(),
            disabled=True,
            selectable=lit,
            layout="fit_data",
            text_align="right",
            pagination=None,
        )

        def fill() -> None:
            if self.has_result():
                table.value = rows().head(MAX_ROWS_SHOWN).reset_index(drop=True).map(cell_text)
            else:
                table.value = no_rows(table)

        def light() -> None:
            table.selection = [each for each in self.selection if each < len(table.value)]

        def choose(click: Any) -> None:
            if "event" in table.value:
                named = self.result.events.id == table.value["event"].iloc[click.row]
                self.selection = np.flatnonzero(named).tolist()

        table.on_click(choose)
        self.follow(fill, depends)
        if lit:
            self.follow(light, ["result", "selection"])
        return table

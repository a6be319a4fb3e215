"""The x(p) method, with a p(x) envelope whose handles can be dragged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import panel as pn
from bokeh.models import PointDrawTool

from dashboard.components.layout import heading, plot_grid, row
from dashboard.frame.controls import Offer
from dashboard.frame.live import LivePlot
from dashboard.frame.method_page import MethodPage
from dashboard.frame.picks_source import PicksSource, curve_offers
from dashboard.frame.sources import FilesSource, Source
from dashboard.pages.envelope.format1 import FORMAT1
from seiscore.io.ray_tables import format_range_limits, parse_delays, parse_range_limits
from seiscore.methods.bounds.settings import SPEED
from seiscore.methods.envelope import ExtremalInversion, ExtremalSettings
from seiscore.observations.range_limits import Side
from seiscore.plots import envelope as plots
from seiscore.plots.figure import Figure, points
from seiscore.registry.envelope import METHOD
from seiscore.result import Files
from seiscore.settings import Settings, setting
from seiscore.units import round_figures

BY_HAND = "hand"
_HANDLES = 10
_SIDES: tuple[Side, Side] = ("nearest", "farthest")
_WEIGHTS = ("data_weight", "depth_weight", "smoothing")
_parsed = lru_cache(maxsize=100)(parse_range_limits)


@dataclass(frozen=True, kw_only=True)
class EnvelopeView(Settings):
    velocity: float | None = setting(
        None, "Velocity", "The velocity whose shallowest and deepest models are drawn.", **SPEED
    )
    curve: Literal["smoothest", "shallowest", "deepest"] = setting(
        "smoothest", "Seismograms of", "Which of those models the record section shows."
    )
    frequency: float | None = setting(
        None, "Frequency", "The peak frequency of the Ricker wavelet.", unit="Hz", above=0
    )
    drawn: str = setting("", "Drawn envelope", "The envelope last dragged, as a table.")


class EnvelopePage(MethodPage):
    """The x(p) method on `picks`, or on `delays` if there are any."""

    method, view_settings, format1, quick = METHOD, EnvelopeView, FORMAT1, True

    @classmethod
    def input_names(cls) -> Sequence[str]:
        return "picks", "delays"

    def make_sources(self) -> list[Source]:
        def parse(files: Mapping[str, bytes]) -> dict[str, Any]:
            name = list(files)[-1]
            return {"delays": parse_delays(files[name], name)}

        about = {"label": "Or delay times τ(p)", "formats": "Columns ray_parameter, tau and error"}
        table = FilesSource(self, ["delays"], {}, parse, earlier=self.route, optional=True, **about)
        return [PicksSource(self, METHOD.examples), table]

    @property
    def source(self) -> Source:
        table = self.sources["delays"]
        return self.sources["picks"] if table.data["delays"] is None else table

    def take(self, source: Source, *, carry: bool) -> None:
        """Choosing picks puts the delay times away, and putting those away returns to the picks."""
        table = self.sources["delays"]
        if source is not table and self.source is table:
            table.choose("None")
            return
        with self._quietly():
            self.delays = table.data["delays"]
        super().take(self.source, carry=carry and source is self.source)

    def receive(self, files: Mapping[str, bytes]) -> None:
        self.sources["delays"].read(files[name := next(iter(files))], name)

    @property
    def data(self) -> Any:
        return self.picks if self.delays is None else self.delays

    @property
    def asked(self) -> float:
        positive = self.velocity and self.velocity > 0
        return self.velocity if positive else round_figures(self.result.asked[0], 3)

    def units(self) -> Any:
        return self.data.units

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        if self.envelope == BY_HAND:
            given["envelope"] = _parsed(self.drawn) if self.drawn else "none"
        return given

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[ExtremalInversion]:
        """Weights and envelopes reuse the rays that the last result refined."""
        settings, earlier = dict(arguments), self.result
        if earlier is not None and earlier.data is settings.pop("data"):
            defaults = {each.name: each.default for each in fields(ExtremalSettings)}
            yield earlier.update(**(defaults | settings))
        else:
            yield METHOD.function(**arguments)  # type: ignore[misc]

    def click(self, velocity: float, depth: float) -> None:
        """Ask about the velocity (km/s) clicked, and show the synthetics of the nearer edge."""
        if self.has_result():
            envelope = self.result.envelope
            node = self.result.node(np.clip(velocity, *envelope.velocity[[1, -1]]))
            deep = abs(depth - envelope.depth_max[node]) < abs(depth - envelope.depth_min[node])
            speed = round_figures(float(envelope.velocity[node]), 5)
            self.param.update(velocity=speed, curve="deepest" if deep else "shallowest")

    def _handle_rows(self) -> range:
        """From the deepest node up. The surface's range is always 0."""
        last = len(self.result.shallowest)
        return range(last, 0, -max(1, round(last / _HANDLES)))

    def drag(self, handle: int, distance: float) -> None:
        """Move a handle to `distance` (km). Those of the nearest side are counted first."""
        rows, edge = self._handle_rows(), plots.EDGE * self.result.reach
        side, place = divmod(handle, len(rows))
        moved = plots.drawn_limits(self.result).pulled(
            _SIDES[side], rows[place], distance, -rows.step, edge
        )
        self.param.update(envelope=BY_HAND, drawn=format_range_limits(moved))

    def _ranges(self) -> Figure:
        rows, units = self._handle_rows(), self.units()
        p = self.result.smoothest.ray_parameter[rows] * units.scale("s/km")
        x = plots.sides(self.result)[:, rows].ravel() * units.per_km
        handles = points(x, np.tile(p, 2), size=9, name="handles")
        return plots.ranges.figure(self.result, self.asked).plus(
            handles, title="p(x): drag the blue handles"
        )

    def _make_draggable(self, live: LivePlot) -> None:
        marks = live.marks("handles")
        tool = PointDrawTool(renderers=[marks.renderer], add=False, description="Drag the envelope")
        live.plot.add_tools(tool)
        live.plot.toolbar.update(active_drag=None, active_tap=tool)

        def on_data(attr: str, old: Any, new: Any) -> None:
            """A handle keeps its ray parameter, and a deleted one comes back."""
            if (drawn := marks.layer) is None or all(
                np.array_equal(new[k], drawn.columns[k]) for k in "xy"
            ):
                return
            x, marks.layer = np.array(new["x"], dtype=float), None
            whole = len(x) == len(drawn) and np.isfinite(x).all()
            for handle in np.flatnonzero(~np.isclose(x, drawn.columns["x"]))[:1] if whole else ():
                self.drag(int(handle), x[handle] / self.units().per_km)
            self.refresh({"drawn"})

        marks.source.on_change("data", on_data)

    def for_other_pages(self) -> dict[str, Any]:
        return {"x(p) method, smoothest": self.result.smoothest.model}

    def answer_text(self) -> str:
        return self.result.sentence(self.asked)

    def headlines(self) -> Sequence[str]:
        return self.result.headlines(self.asked)

    def files(self) -> Files:
        return super().files() | self.result.model_files(self.asked)

    def script(self) -> str:
        return f"{super().script()}print(result.sentence({self.asked!r}))\n"

    def offers(self) -> dict[str, Offer]:
        picked = self.delays is None
        kinds = {title: kind for kind, title in self.declared["envelope"].choices.items()}
        offered = curve_offers(self.picks if picked else None) | {
            "envelope": Offer(options=kinds | ({"Drawn by hand": BY_HAND} if self.drawn else {})),
            "refine": Offer(
                options={"If estimated": None, "Always": True, "Never": False}, visible=picked
            ),
            "water_depth": Offer(2.0, visible=picked),
            **dict.fromkeys(("later", "grid"), Offer(visible=picked)),
            **dict.fromkeys(_WEIGHTS, Offer(visible=not self.hard)),
        }
        if (result := self.result) is None:
            return offered
        error = float((result.delays.greatest - result.delays.least).max() / 2) or 0.01
        surface, *speeds = result.envelope.velocity[[0, 1, -1]].tolist()
        return offered | {
            "velocity": Offer(self.asked, (speeds[0], speeds[1])),
            "frequency": Offer(result.frequency),
            "error": Offer(error, (error / 10, 4 * error)),
            "surface_velocity": Offer(surface, (surface / 2, 1.5 * surface)),
            "width": Offer(
                result.width,
                (result.width / 8, 5 * result.width),
                visible=self.envelope == "corridor",
            ),
        }

    def controls(self) -> list[Any]:
        control = self.control
        rare = ("error", "surface_velocity", "later", "refine", "grid", "cells", "frequency")
        sea = lambda: control("water_depth", switch="On the sea floor")  # noqa: E731
        table = self.sources["delays"]
        return [
            *(heading("Data"), self.sources["picks"].view(), row(control("shot"), control("side"))),
            control("phases"),
            self.fold(
                "A table of delay times", lambda: [table.view()], opened=self.source is table
            ),
            *(heading("Question"), control("velocity"), control("curve")),
            *(heading("Limits on distance"), control("envelope"), control("width")),
            *(heading("Fit"), control("hard"), *map(control, _WEIGHTS)),
            self.fold("More settings", lambda: [*map(control, rare), sea()]),
        ]

    def plots(self) -> pn.Column:
        def on_tap(x: float, y: float) -> None:
            self.click(x / self.units().per_km, y / self.units().per_km)

        def amplitudes() -> Figure:
            return plots.amplitudes.figure(self.result, self.asked, self.frequency)

        def section() -> Figure:
            return plots.synthetics.figure(self.result, self.asked, self.curve, self.frequency)

        depths = lambda: plots.depths.figure(self.result, self.asked, self.truth)  # noqa: E731
        side = {
            "Amplitudes": lambda: self.plot("amplitudes", amplitudes),
            "Assumptions": self.details,
        }
        return plot_grid(
            ["ranges profile section", "ranges profile side"],
            "minmax(250px, 1fr) minmax(300px, 1fr) minmax(270px, 1.1fr)",
            "1fr 1fr",
            profile=self.plot("depths", depths, on_tap=on_tap),
            ranges=self.plot("ranges", self._ranges, hook=self._make_draggable),
            section=self.plot("section", section),
            side=self.tabs(side),
        )

"""Tomography: the velocity section above its error or a test of it, beside the fit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from dashboard.components.layout import heading, plot_grid, row, shared_range
from dashboard.components.upload import upload_button
from dashboard.frame.controls import Offer
from dashboard.frame.live import LivePlot
from dashboard.frame.method_page import MethodPage
from dashboard.frame.pick_table import PickTable
from dashboard.frame.picks_source import curve_offers
from dashboard.pages.tomography.controls import LOWER, STARTS, TomographyView, sliders
from dashboard.pages.tomography.format1 import FORMAT1
from seiscore.errors import InputError
from seiscore.io.bathymetry import parse_bathymetry
from seiscore.methods.tomography import Tomogram, TomographySettings
from seiscore.methods.tomography.invert import iterate_tests
from seiscore.plots import colours
from seiscore.plots import tomography as plots
from seiscore.plots.figure import Figure
from seiscore.plots.fits import convergence
from seiscore.registry.tomography import METHOD
from seiscore.settings import same

MEMBERS = 8
_TESTS = ("checkerboard", "squares", "starts", "bootstrap")
# A typed number could otherwise ask a shared server for minutes of work in one step.
_MOST_COLUMNS = 1_000


class TomographyPage(MethodPage):
    """The velocity section under a line of `picks`.

    `start` may also be the id of a model in the workspace, or "model" for the one in use.
    """

    method, view_settings, format1 = METHOD, TomographyView, FORMAT1
    hint = "Click a pick to see its ray."

    @property
    def tomogram(self) -> Tomogram | None:
        return self.result

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        if isinstance(self.start, str):
            given["start"] = self._start_named(self.start)
        if self.lower in ("starts", "bootstrap"):
            given.setdefault(self.lower, MEMBERS)
        elif self.lower == "checkerboard":
            width = self.square_width
            given |= {"squares": (width,)} if width else {"checkerboard": True}
        length = np.ptp(self.picks.distance if self.picks.shot_x is None else self.picks.receiver_x)
        if 0 < np.min(self.node_spacing or 0) < length / _MOST_COLUMNS:
            least = self.units().format_length(length / _MOST_COLUMNS)
            raise InputError(f"On this page the node spacing must be at least {least}.")
        return given

    def _start_named(self, name: str) -> object:
        if name in STARTS.values():
            return self.from_other_pages().get(name, name) if name == "layers" else name
        key = self.workspace.in_use.get(name, name)
        if (item := self.workspace.items.get(key)) is None or item.kind != "model":
            raise InputError("The starting model is not in your workspace; choose another.")
        return item.data

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Tomogram]:
        def inversion(given: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name not in _TESTS}

        # A solved tomogram is kept if only its tests have changed.
        solved = self.has_result() and self.result.stopped and not same(arguments, self.solved_with)
        if solved and same(inversion(arguments), inversion(self.solved_with)):
            tests = {name: getattr(TomographySettings, name) for name in _TESTS}
            tests |= {name: arguments[name] for name in _TESTS if name in arguments}
            settings = replace(self.result.settings, **tests)
            return map(_drawable, iterate_tests(self.result, settings))
        return map(_drawable, super().steps(arguments))

    def read_sea_floor(self, content: bytes, name: str) -> None:
        with self.messages.catching():
            self.sea_floor = tuple(map(tuple, parse_bathymetry(content, name).tolist()))

    def for_other_pages(self) -> dict[str, Any]:
        crossed = self.result.covered.any()
        return {"Tomography: mean along the line": self.result.mean_profile()} if crossed else {}

    def offers(self) -> dict[str, Offer]:
        offered = sliders(self.result) if self.has_result() else {}
        models = {f"Your model: {item.name}": item.id for item in self.workspace.of_kind("model")}
        lower = {title: name for name, title in LOWER.items() if self.truth or name != "truth"}
        width = offered.get("square_width", Offer())
        return offered | {
            "phases": curve_offers(self.picks)["phases"],
            "start": Offer(options=STARTS | models),
            "lower": Offer(options=lower),
            "square_width": replace(width, visible=self.lower == "checkerboard"),
        }

    def controls(self) -> list[Any]:
        control, rare = self.control, ("vertical_weight", "depth", "node_spacing", "trigger_error")
        return [
            *(heading("Data"), self.source.view(), control("phases")),
            *(heading("Inversion"), control("start"), control("error"), control("smoothing")),
            self.fold("Mesh and triggers", lambda: list(map(control, rare))),
            self.fold("At sea", self._at_sea, opened=bool(self.sea_floor)),
            self.reset_button("Choose for me", "error", "smoothing", *rare),
            self.run_buttons("Invert", stepping=True),
            *(heading("How far to trust it"), control("lower"), control("square_width")),
            row(control("rays"), control("unmasked")),
        ]

    def _at_sea(self) -> list[Any]:
        tip = "A table of position and water depth"
        floor = upload_button(tip, self.read_sea_floor, "Sea floor")
        remove = self.reset_button("Remove it", "sea_floor")
        return [pn.Row(floor, remove, margin=0), self.control("water_velocity")]

    def plots(self) -> pn.Column:
        along = shared_range()

        def section(name: str, describe: Any, *depends: str) -> Any:
            def lit() -> Figure:
                look = {"colour": colours.SELECTED, "name": "lit"}
                return plots.with_rays(describe(), self.result, self.selection, **look)

            return self.plot(name, lit, ["selection", *depends], x_range=along)

        def beside(drawing: Any) -> Any:
            describe = lambda: drawing.figure(self.result)  # noqa: E731
            return self.plot(drawing.__name__, describe, ["result"], hook=_unaligned)

        def velocity() -> Figure:
            return plots.velocity.figure(self.result, self.rays, self.unmasked)

        tabs: dict[str, Any] = {
            "Residuals": partial(beside, plots.residuals),
            "Shots": partial(beside, plots.shot_delays),
            "Misfit": partial(self.plot, "convergence", self._convergence, ["result"]),
            "Picks": partial(PickTable, self),
            "Notes": self.details,
        }
        return plot_grid(
            ["section time", "lower side"],
            "2fr minmax(350px, 1fr)",
            "1fr 1fr",
            section=section("velocity", velocity, "rays", "unmasked"),
            lower=section("lower", self._lower, "lower"),
            time=beside(plots.times),
            side=self.tabs(tabs),
        )

    def _lower(self) -> Figure:
        tomogram, lower = self.result, self.lower
        spreads = [each for each in tomogram.spreads if each.bootstrap == (lower == "bootstrap")]
        if lower == "error" and tomogram.stopped:
            return plots.error.figure(tomogram)
        if lower == "checkerboard" and tomogram.boards:
            return plots.checkerboard.figure(tomogram.boards[len(tomogram.boards) // 2])
        if lower in ("starts", "bootstrap") and spreads:
            return plots.spread.figure(spreads[0])
        if lower == "start":
            return plots.other_model.figure(tomogram, np.exp(tomogram.problem.start), LOWER[lower])
        if lower == "truth" and self.truth:
            true = self.truth(tomogram.x, tomogram.depth)
            return plots.other_model.figure(tomogram, true, LOWER[lower])
        if lower in ("coverage", "truth"):
            return plots.coverage.figure(tomogram)
        return plots.pending.figure(tomogram, LOWER[lower])

    def _convergence(self) -> Figure:
        noise = self.result.problem.noise
        target = float(noise.aim[0] / noise.error[0]) ** 2
        return convergence.figure({"Tomogram": self.result.chi2_history}, "χ² per pick", target)


def _unaligned(live: LivePlot) -> None:
    """Else its right edge would keep room for the colour bar of the section beside it."""
    live.plot.frame_align = {"right": False}


def _drawable(tomogram: Any) -> Tomogram:
    """The tomogram, with its errors found while still off the event loop."""
    _ = tomogram.stopped and tomogram.deviation
    return tomogram

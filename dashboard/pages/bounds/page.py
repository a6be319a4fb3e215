"""Depth bounds: a coarse envelope follows the sliders, and the fine one comes after it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
import param

from dashboard.components.layout import heading, plot_grid, row, shared_range
from dashboard.components.upload import upload_button
from dashboard.frame.controls import Offer
from dashboard.frame.method_page import MethodPage
from dashboard.frame.pick_table import PickTable
from dashboard.pages.bounds import controls
from dashboard.pages.bounds.format1 import FORMAT1
from seiscore import Bounds, Model, depth_bounds
from seiscore.io.bathymetry import parse_bathymetry
from seiscore.methods.bounds.envelope import Edge
from seiscore.methods.bounds.result import about_extremal, model_files
from seiscore.plots import bounds as plots
from seiscore.registry.bounds import METHOD
from seiscore.result import Files
from seiscore.units import round_figures

# Few enough to follow a slider. The bounds hold on any grid; a coarse one only widens them.
_PREVIEW = {"cells": 30, "confidence": None, "ensemble": 0, "plan": False, "sharpen": None}
_PAIRS = {"borehole_depth": "borehole_velocity", "logged_depth": "logged_velocity"}


class BoundsPage(MethodPage):
    """The depths that `picks` allow for each velocity."""

    method, view_settings, format1, quick = METHOD, controls.BoundsView, FORMAT1, True
    rivals = (
        ("error", "sigmas"),
        ("no_triplication", "min_velocity"),
        ("water_depth", "bathymetry"),
    )
    hint = "Click an edge of the envelope to see the model that reaches it."

    extremal = param.Parameter(doc="The bounds, velocity, edge and model last asked for.")

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        # Format 1 kept the sea floor as the file that was uploaded.
        for name, content in self.workspace.files.pop(self.route, {}).items():
            if self.water_depth is not None or "water_depth" in self.waiting_on:
                self.read_bathymetry(content, name)
            else:
                self.workspace.files[self.route] = {name: content}

    @property
    def bounds(self) -> Bounds | None:
        return self.result

    @property
    def asked(self) -> float:
        """The velocity (km/s) that the answer is about."""
        return self.velocity if self.velocity and self.velocity > 0 else self.result.asked[0]

    def arguments(self) -> dict[str, Any]:
        def around(value: float) -> list[float]:
            return [round(value * (1 + sign * self.tolerance / 100), 9) for sign in (-1, 1)]

        given = super().arguments()
        if None not in (self.borehole_depth, self.borehole_velocity):
            hole = self.borehole_velocity, *around(self.borehole_depth)
            given["known_depths"] = (*self.known_depths, hole)
        if None not in (self.logged_depth, self.logged_velocity):
            log = self.logged_depth, *around(self.logged_velocity)
            given["known_velocities"] = (*self.known_velocities, log)
        if self.velocity and (self.plan or self.sharpen):
            given["velocities"] = (self.velocity,)
        return given

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Bounds]:
        if not self.run.inline:
            yield _drawable(depth_bounds(**{**arguments, **_PREVIEW})).marked("preview")
        yield from map(_drawable, super().steps(arguments))

    def turn_on(self, name: str) -> None:
        with param.parameterized.batch_call_watchers(self):
            if name in _PAIRS and getattr(self, _PAIRS[name]) is None:
                super().turn_on(_PAIRS[name])
            super().turn_on(name)

    def read_bathymetry(self, content: bytes, name: str) -> None:
        with self.messages.catching():
            self.bathymetry = tuple(map(tuple, parse_bathymetry(content, name).tolist()))

    def click(self, velocity: float, depth: float) -> None:
        """Ask about the velocity (km/s) clicked, and show the model on the edge nearer `depth`."""
        if self.has_result() and velocity > self.result.surface_velocity:
            self.velocity = round_figures(velocity, 3)
            here = self.result.at(self.velocity)
            deep = abs(depth - here.depth_max[0]) < abs(depth - here.depth_min[0])
            self.show_extremal("deepest" if deep else "shallowest")

    def show_extremal(self, edge: Edge) -> None:
        """Draw a model that fits and lies on that edge at the velocity in question."""
        if (bounds := self.result) is not None:
            found = partial(
                lambda v, fit: setattr(self, "extremal", (bounds, v, edge, fit)), self.asked
            )
            self.in_background(partial(bounds.extremal_model, self.asked, edge), found)

    def _extremal(self) -> Any:
        current = (
            self.extremal and self.extremal[0] is self.result and self.extremal[1] == self.asked
        )
        return self.extremal[-1] if current else None

    def keep_model(self) -> None:
        if self.has_result():
            model = (self._extremal() or self.result.best_fit).model
            kept = self.workspace.add("model", model, origin=f"depth bounds of {self.picks.name}")
            self.messages.show_notice(f"Kept “{kept.name}”. Model and rays now opens with it.")

    def for_other_pages(self) -> dict[str, Any]:
        bounds = self.result
        return {
            "envelope": bounds.envelope.to_dataframe(),
            "Bounds: best fit": bounds.best_fit.model,
        }

    def answer_text(self) -> str:
        return self.result.sentence(self.asked)

    def headlines(self) -> Sequence[str]:
        about_model = [about_extremal(*self.extremal)] if self._extremal() else []
        return [*about_model, *self.result.headlines(self.asked)]

    def files(self) -> Files:
        buried = [self.asked] * (self.asked > self.result.surface_velocity)
        return super().files() | model_files(self.result, buried)

    def script(self) -> str:
        return f"{super().script()}print(result.sentence({self.asked!r}))\n"

    def offers(self) -> dict[str, Offer]:
        offered = controls.offers(self.picks, self.result)
        for depth, velocity in _PAIRS.items():
            shown = getattr(self, depth) is not None
            offered[velocity] = replace(offered.get(velocity, Offer()), visible=shown)
        return offered | {
            "tolerance": Offer(visible=any(offered[v].visible for v in _PAIRS.values()))
        }

    def controls(self) -> list[Any]:
        control, reach = (
            self.control,
            "A model that fits, and reaches this velocity as {} as it can.",
        )
        known = ("later_arrivals", "amplitude_factor", "max_gradient", "no_triplication", *_PAIRS)
        return [
            *(heading("Data"), self.source.view(), row(control("shot"), control("side"))),
            *(control("phases"), control("datum"), heading("Question"), control("velocity")),
            pn.Row(
                self.button(
                    "Shallowest", reach.format("soon"), partial(self.show_extremal, "shallowest")
                ),
                self.button(
                    "Deepest", reach.format("late"), partial(self.show_extremal, "deepest")
                ),
                self.button("Keep", "Add the model on show to your workspace.", self.keep_model),
                margin=0,
            ),
            *(
                heading("Assumptions"),
                control("error"),
                control("sigmas"),
                control("surface_velocity"),
            ),
            self.reset_button("Estimate from the picks", "error", "sigmas", "surface_velocity"),
            control("min_velocity", switch="Low-velocity zones"),
            self.fold(
                "Add what you know", self._known, opened=any(getattr(self, k) for k in known)
            ),
            self.fold("Look further", self._further),
            self.fold("Sea floor and more", self._rare),
        ]

    def _known(self) -> list[Any]:
        control = self.control
        return [
            *(control("later_arrivals"), control("reflections")),
            control("amplitude_factor", switch="Amplitudes"),
            control("max_gradient", switch="Gradient limit"),
            *(control("borehole_depth", switch="Borehole depth"), control("borehole_velocity")),
            *(control("logged_depth", switch="Known velocity"), control("logged_velocity")),
            *(control("tolerance"), control("no_triplication")),
        ]

    def _further(self) -> list[Any]:
        return [
            self.control("confidence", switch="Confidence bounds"),
            self.control("ensemble", switch="Varied models"),
            self.control("plan"),
            self.control("sharpen", switch="Sharpen the bounds"),
            self.run_buttons(),
        ]

    def _rare(self) -> list[Any]:
        floor = upload_button(
            "A table of position and water depth", self.read_bathymetry, "Bathymetry"
        )
        return [
            self.control("water_depth", switch="On a level sea floor"),
            pn.Row(floor, self.reset_button("Remove it", "bathymetry"), margin=0),
            *(self.control("spherical"), self.control("cells")),
        ]

    def plots(self) -> pn.Column:
        offsets = shared_range()

        def envelope() -> Any:
            made = self.from_other_pages().items()
            others = {k: m for k, m in made if isinstance(m, Model) and not k.startswith("Bounds")}
            more = {"truth": self.truth, "others": others, "selected": self.selection}
            return plots.envelope.figure(self.result, self.asked, extremal=self._extremal(), **more)

        def curve(name: str, drawing: Any) -> Any:
            describe = lambda: drawing.figure(self.result, self._extremal())  # noqa: E731
            return self.plot(name, describe, ["extremal"], x_range=offsets)

        def on_tap(x: float, y: float) -> None:
            self.click(x / self.units().per_km, y / self.units().per_km)

        return plot_grid(
            ["profile time residual", "profile slope side"],
            "minmax(300px, 4fr) 3fr minmax(270px, 3fr)",
            "1fr 1fr",
            profile=self.plot("envelope", envelope, on_tap=on_tap),
            time=curve("time", plots.times),
            residual=curve("residual", plots.residuals),
            slope=curve("slope", plots.slopes),
            side=self.tabs({"Assumptions": self.details, "Picks": partial(PickTable, self)}),
        )


def _drawable(bounds: Any) -> Bounds:
    """The bounds, with the models that the plots need found while still off the event loop."""
    _ = bounds.best_fit, bounds.herglotz, bounds.nested(), bounds.pick_table()
    return bounds

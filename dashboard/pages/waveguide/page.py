"""A broken curve with its bounds, and other models that fit just as well."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
import param

from dashboard.components.layout import heading, plot_grid, row, shared_range, stack
from dashboard.frame.controls import Offer
from dashboard.frame.format1 import CURVE_LABELS, Format1, State
from dashboard.frame.method_page import MethodPage
from dashboard.frame.picks_source import curve_offers
from seiscore.methods.bounds.settings import SPEED
from seiscore.methods.waveguide import Profile, Waveguides, words
from seiscore.plots import waveguide as plots
from seiscore.plots.figure import Figure
from seiscore.registry.waveguide import METHOD
from seiscore.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class WaveguideView(Settings):
    """Which break is described, and which other models are drawn."""

    break_number: int | None = setting(
        None, "Break", "The break to describe, counted from 1.", least=1
    )
    twin: float | None = setting(
        None, "Twin", "Fit again with a uniform waveguide of this velocity.", **SPEED
    )
    shuffles: int = setting(0, "Shuffles", "Each number restacks the waveguide's layers.", least=0)
    all_twins: bool = setting(True, "All twins", "Draw the uniform waveguides that fit as well.")


def _finish(state: State, view: Mapping[str, Any]) -> None:
    edits = view["edits"]
    state["settings"] |= {"twin": edits.get("twin"), "shuffles": abs(int(edits.get("shuffle", 0)))}


# The labels under which format 1 saved this page. Never edit them.
_FORMAT1 = Format1(
    choosers={"Picks": "picks"},
    labels={
        **CURVE_LABELS,
        "Break": (
            "break_number",
            lambda title: None if title == "None" else int(title.split(":")[0]),
        ),
        "Twin": None,
        "All twins": "all_twins",
        "Slowest zone": "min_velocity",
        **{
            f"Breaks ({unit})": (
                "breaks",
                lambda text, km=km: [km * float(w.strip(",;")) for w in text.split()] or None,
            )
            for unit, km in {"km": 1.0, "m": 1e-3, "ft": 0.3048e-3}.items()
        },
        "Fit": (
            "method",
            {"Delay times directly": "direct", "Burmin's kernel equations": "kernel"},
        ),
        "Cells": ("cells", int),
        "Trim the range": "trim",
    },
    finish=_finish,
)


class WaveguidePage(MethodPage):
    """The breaks in `picks`. `other` is the twin or the shuffled model that the visitor made."""

    method, view_settings, format1 = METHOD, WaveguideView, _FORMAT1
    rivals = (("twin", "shuffles"), ("water_depth", "bathymetry"))
    mapped = param.Parameter(doc="The profile and the break whose misfit map is ready.")
    _other: tuple[object, Profile | None] = (None, None)

    @property
    def index(self) -> int:
        """The place in the result's breaks of the one chosen; by default, the first waveguide."""
        known = 0 < (self.break_number or 0) <= len(self.result.breaks)
        return self.break_number - 1 if known else next(iter(self.result.waveguides), 0)

    @property
    def has_waveguide(self) -> bool:
        return self.has_result() and self.index in self.result.waveguides

    @property
    def other(self) -> Profile | None:
        if not self.has_waveguide:
            return None
        result, wish = self.result, (self.result.profile, self.index, self.twin, self.shuffles)
        if wish != self._other[0]:
            made = result.profile.shuffled(self.shuffles) if self.shuffles else None
            if self.twin and self.twin < result.breaks[self.index].velocity_above:
                made = result.twin(self.twin, self.index)
            self._other = wish, made
        return self._other[1]

    def shuffle(self) -> None:
        self.shuffles += 1

    def keep_model(self) -> None:
        if self.has_result():
            model = (self.other or self.result.profile).model
            kept = self.workspace.add("model", model, origin=f"waveguides of {self.picks.name}")
            self.messages.show_notice(f"Kept “{kept.name}”. Model and rays now opens with it.")

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Waveguides]:
        result: Any
        for result in super().steps(arguments):
            # The twins and the rays are found here, while still off the event loop.
            _ = (
                result.details(),
                result.profile.refractions.paths,
                result.profile.refractions.curves,
            )
            yield result

    def for_other_pages(self) -> dict[str, Any]:
        return {"Waveguide fit": self.result.profile.model}

    def answer_text(self) -> str:
        return self.result.sentence(self.index)

    def headlines(self) -> Sequence[str]:
        fitted, other = self.result.profile, self.other
        model = words.about_other(fitted, other) if other else words.about_profile(fitted)
        if self.twin and self.has_waveguide and not other:
            lid = self.units().format_velocity(self.result.breaks[self.index].velocity_above)
            model = f"A twin must be slower than the {lid} above it. {model}"
        return [model, *self.result.warnings]

    def script(self) -> str:
        made = (
            f"twin({self.twin!r}, {self.index})"
            if self.twin
            else f"profile.shuffled({self.shuffles})"
        )
        return super().script() + f"other = result.{made}.model\n" * bool(self.other)

    def offers(self) -> dict[str, Offer]:
        offered = curve_offers(self.picks) | {"water_depth": Offer(2.0)}
        if not self.has_result():
            rough = float(abs(self.picks.time).mean()) / 50
            return offered | {"error": Offer(rough), "break_number": Offer(visible=False)}
        result, length = self.result, self.units().format_length
        error, surface, least = result.error, result.surface_velocity, result.min_velocity
        titles = {
            f"{number}: {found.kind}, before {length(found.end, 4)}": number
            for number, found in enumerate(result.breaks, 1)
        }
        lid = result.breaks[self.index].velocity_above if result.breaks else 2 * least
        slowest = min(least, 0.9 * lid)
        return offered | {
            "break_number": Offer(self.index + 1, options=titles, visible=len(titles) > 1),
            "error": Offer(error, (error / 10, 4 * error)),
            "surface_velocity": Offer(surface, (surface / 2, 1.5 * surface)),
            "min_velocity": Offer(
                least, (least / 2, 1.35 * least), visible=any(b.may_be_slow for b in result.breaks)
            ),
            "twin": Offer((slowest + lid) / 2, (slowest, 0.98 * lid)),
        }

    def controls(self) -> list[Any]:
        control = self.control
        buttons = pn.Row(
            self.button("Shuffle", "Stack the waveguide's layers in another order.", self.shuffle),
            self.reset_button("Reset", "twin", "shuffles"),
            self.button("Keep", "Add the model on show to your workspace.", self.keep_model),
            margin=0,
        )
        play = stack(heading("Other models"), buttons, control("twin"), control("all_twins"))
        self.follow(lambda: setattr(play, "visible", self.has_waveguide))
        assumed = ("min_velocity", "error", "surface_velocity")

        def rare() -> list[Any]:
            names = ("breaks", "method", "cells", "trim", "formal_errors")
            return [control("water_depth", switch="On a level sea floor"), *map(control, names)]

        return [
            *(heading("Data"), self.source.view(), row(control("shot"), control("side"))),
            *(control("phases"), control("break_number"), play, heading("Assumptions")),
            *(*map(control, assumed), self.reset_button("Estimate from the picks", *assumed)),
            self.fold("More settings", rare),
        ]

    def plots(self) -> pn.Column:
        offsets = shared_range()

        def envelope() -> Figure:
            twins = self.result.twins(self.index) if self.all_twins and self.has_waveguide else []
            return plots.envelope.figure(self.result, twins, self.other, self.truth)

        def along(name: str) -> Any:
            describe = lambda: getattr(plots, name).figure(self.result, self.other)  # noqa: E731
            return self.plot(name, describe, x_range=offsets)

        return plot_grid(
            ["profile time time", "profile rays side"],
            "minmax(300px, 4fr) 4fr minmax(270px, 3fr)",
            "1fr 1fr",
            profile=self.plot("envelope", envelope),
            time=along("times"),
            rays=along("rays"),
            side=self.tabs(
                {"Assumptions": self.details, "Misfit map": partial(self.plot, "misfit", self._map)}
            ),
        )

    def _map(self) -> Figure | None:
        result, wanted = self.result, (self.result.profile, self.index)
        if self.has_waveguide and self.mapped != wanted and result.status == "finished":
            self.in_background(
                partial(result.misfit_map, self.index), lambda _: setattr(self, "mapped", wanted)
            )
        ready = self.mapped == wanted or not self.has_waveguide
        return plots.misfit_map.figure(result, self.index) if ready else None

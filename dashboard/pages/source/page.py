"""The earthquake source: records and their fits, the mechanism, and the slip."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import panel as pn
import param

from dashboard.components.layout import heading, plot_grid, row
from dashboard.frame.controls import Offer
from dashboard.frame.live import LivePlot
from dashboard.frame.method_page import MethodPage
from dashboard.pages.source.data import THESIS_CRUSTS, RecordingsSource, crusts
from dashboard.pages.source.format1 import FORMAT1
from seiscore import SeiscoreError
from seiscore.methods.source import FindSourceSettings, SourceResult
from seiscore.methods.source.find import FINITE_SETTINGS, with_finite_sources
from seiscore.methods.source.prepare import spellings
from seiscore.methods.source.settings import CRUSTS, MAX_SUBEVENTS
from seiscore.plots import appraisal, slip
from seiscore.plots import source as plots
from seiscore.plots.figure import Figure
from seiscore.registry.source import METHOD
from seiscore.settings import Settings, same, setting

_CRUST_SETTINGS = ("crust", "receiver_crust")


@dataclass(frozen=True, kw_only=True)
class SourceView(Settings):
    """What is drawn of the slip."""

    slip_shown: Literal["slip", "resolution", "error"] = setting(
        "slip", "Colour the fault by", "The resolution and the error say how far to trust the slip."
    )
    slip_fits: bool = setting(
        False, "Draw the slip's fits", "Show its synthetics in place of those of the subevents."
    )


class SourcePage(MethodPage):
    """The source that fits `recordings`."""

    method, view_settings, format1 = METHOD, SourceView, FORMAT1
    rivals = (("depth", "depths"),)
    hint = "Click a record to leave it out, and again to bring it back."

    unknowns = param.List(doc="The unknowns that are selected in the correlation matrix.")

    def make_sources(self) -> list[RecordingsSource]:
        return [RecordingsSource(self)]

    def baseline(self) -> dict[str, Any]:
        usual = super().baseline()
        keys = (key for key, (_, model) in THESIS_CRUSTS.items() if model is usual["crust"])
        return usual | {"crust": next(keys, usual["crust"])}

    def arguments(self) -> dict[str, Any]:
        given, known = super().arguments(), crusts(self.workspace)
        for name in _CRUST_SETTINGS:
            if isinstance(key := given.get(name), str) and key not in CRUSTS:
                if key not in known:
                    raise SeiscoreError("That crust is no longer in the workspace; choose another.")
                given[name] = known[key][1]
        return given

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Any]:
        def searched(given: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name not in FINITE_SETTINGS}

        finished = self.has_result() and self.result.status == "finished"
        if finished and same(searched(arguments), searched(self.solved_with)):
            return _finite_only(self.result, arguments)
        return super().steps(arguments)

    def remarks(self) -> list[str]:
        remarks = list(super().remarks())
        return remarks + [self.hint] * (len(remarks) == 1 and remarks != [self.hint])

    def toggle(self, record: str) -> None:
        """Leave a record out, or bring it back together with whatever else its name left out."""
        listed: tuple[str, ...] = self.exclude
        kept = tuple(name for name in listed if name.upper() not in spellings(record))
        self.param.update(exclude=kept if len(kept) < len(listed) else (*kept, record))

    def click_record(self, phase: str, _: float, level: float) -> None:
        names = plots.listed_records(self.result, phase, self.slip_fits) if self.result else []
        if 0 <= round(level) < len(names):
            self.toggle(names[round(level)])

    def offers(self) -> dict[str, Offer]:
        models = {title: key for key, (title, _) in crusts(self.workspace).items()}
        with_slip = Offer(visible=self.slip)
        offered = {
            "origin": Offer(str(getattr(self.recordings, "origin", None) or "LAT,LON,DEPTH,TIME")),
            "phases": Offer(options={"P": "P", "SH": "SH"}),
            "subevents": Offer(
                options={"Automatic": None} | {str(k): k for k in range(1, MAX_SUBEVENTS + 1)}
            ),
            "unit": Offer(options={"Automatic": None} | dict(self.declared["unit"].choices)),
            "crust": Offer(options={title: key for key, title in CRUSTS.items()} | models),
            "receiver_crust": Offer(options={"As at the source": None} | models),
            "slip_shown": with_slip,
            "slip_fits": with_slip,
            "rupture": Offer(1.0),
        }
        if (result := self.result) is not None:
            chosen = {name: getattr(result.waves.selection, name) for name in ("band", "window")}
            chosen |= {
                name: getattr(result.settings, name) for name in ("depths", "water", "max_lag")
            }
            if result.slip is not None:
                chosen |= {"slip_speed": result.slip.speed, "slip_smoothing": result.slip.smoothing}
            offered |= {name: Offer(value) for name, value in chosen.items()}
        return offered

    def controls(self) -> list[Any]:
        def fold(title: str, *rows: str) -> Any:
            return self.fold(title, lambda: list(map(self._row, rows)))

        return [
            *(heading("Data"), self.source.view(), self._row("origin"), self._row("band window")),
            self.words(self._used),
            fold("Which records", "exclude", "phases", "distances min_snr", "unit"),
            *(heading("Source"), self._row("subevents mechanisms")),
            fold(
                "Search and errors",
                "mechanism",
                "depth depths",
                "time_function amplitude_weight",
                "resamples",
                "locate",
            ),
            fold("Crust and attenuation", *_CRUST_SETTINGS, "water t_star", "max_lag scs"),
            *(heading("Finite fault"), *map(self.control, ("slip", "slip_shown", "slip_fits"))),
            fold("Settings of the slip", "slip_plane", "slip_speed", "slip_windows slip_smoothing"),
            self.fold(
                "Stress drop",
                lambda: [
                    self.control("rupture", "Fit a crack", box=True),
                    self._row("rupture_radius rupture_speed"),
                ],
            ),
            self.run_buttons("Invert", stepping=True),
        ]

    def _used(self) -> str:
        waves = self.result.waves
        cut = "{:g}-{:g} Hz, from {:g} to {:g} s".format(*waves.band, *waves.selection.window)
        return f"Used {cut}, for the origin {str(waves.origin).replace(',', ', ')}."

    def _row(self, names: str) -> pn.Row:
        return row(*(self.control(name, box=True) for name in names.split()))

    def plots(self) -> pn.Column:
        def plot(drawing: Any, **options: Any) -> Any:
            return self.plot(
                drawing.__name__, lambda: drawing.figure(self.result), ["result"], **options
            )

        def fits(phase: str) -> Any:
            def describe() -> Figure:
                marks = {"selected": self.selection, "struck_out": self.exclude}
                return plots.fits.figure(self.result, phase, of_slip=self.slip_fits, **marks)

            depends = ["selection", "exclude", "slip_fits"]
            click = partial(self.click_record, phase)
            return self.plot(phase, describe, depends, on_tap=click, hook=_fill_the_width)

        def pulse() -> Figure:
            return plots.pulse.figure(self.result, next(iter(self.selection), None))

        sphere = plot(plots.focal_sphere, hook=_fill_the_width)
        tabs = self.tabs(
            {
                "Time": partial(plot, plots.moment_rate),
                "Slip": lambda: self.plot("slip", self._slip, ["slip_shown"]),
                "Subevents": partial(self.table, "Subevents"),
                "Records": partial(self.table, "Records"),
                "Moments": partial(plot, plots.record_moments),
                "Pulse": lambda: self.plot("pulse", pulse, ["selection"]),
                "Rivals": partial(self.table, "Alternatives"),
                "Trade-offs": self._trade_offs,
                "Details": self.details,
            }
        )
        self.follow(lambda: self.slip and tabs.param.update(active=1), ["slip"])
        return plot_grid(
            ["p sh sphere depth", "p sh tabs tabs"],
            "minmax(180px, 5fr) minmax(180px, 5fr) minmax(240px, 6fr) minmax(260px, 6fr)",
            "9fr 11fr",
            sphere=sphere,
            depth=plot(plots.depths),
            p=fits("P"),
            sh=fits("SH"),
            tabs=tabs,
        )

    def _slip(self) -> Figure:
        if self.result.slip is not None:
            return slip.slip_map.figure(self.result.slip, self.slip_shown)
        hint = "The slip is found last." if self.slip else "Turn on “Slip on a fault” to find it."
        return Figure("Slip", "", "", [], hint=hint)

    def _trade_offs(self) -> pn.Row:
        matrix = self.plot(
            "correlation", lambda: appraisal.correlation.figure(self.result.appraisal), ["result"]
        )
        return pn.Row(self.table("Unknowns"), matrix, sizing_mode="stretch_both", margin=0)


def _fill_the_width(live: LivePlot) -> None:
    """For a plot with no axis on its left."""
    live.plot.update(min_border_left=4, min_border_right=4, frame_align=False)


def _finite_only(result: SourceResult, arguments: Mapping[str, Any]) -> Iterator[SourceResult]:
    """The search need not be repeated for another slip or rupture."""
    settings = {name: value for name, value in arguments.items() if name != "recordings"}
    yield with_finite_sources(result, FindSourceSettings(**settings))

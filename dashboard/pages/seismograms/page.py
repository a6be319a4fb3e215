"""Seismograms: the section follows the model, and a click takes a trace apart into its rays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import panel as pn

from dashboard.components.layout import heading, plot_grid
from dashboard.components.runner import is_served
from dashboard.components.text import script
from dashboard.frame import pulse
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.model_source import ModelPage
from dashboard.frame.sources import Source
from dashboard.pages.seismograms.format1 import FORMAT1
from seiscore.forward.synthetics.layers import MAX_DEGREES
from seiscore.forward.synthetics.ray import ray_table
from seiscore.forward.synthetics.section import suitable_frequency
from seiscore.io.records import format_records
from seiscore.methods.seismograms.detail import Detail
from seiscore.methods.seismograms.result import usual_distances
from seiscore.plots import seismograms as plots
from seiscore.registry.seismograms import METHOD
from seiscore.settings import Settings, setting

# km. A model deeper than this opens as a sphere.
_FLAT_DEPTH = 300
_SHOWN = ("trace_shown", "ray_shown")


@dataclass(frozen=True, kw_only=True)
class SectionView(Settings):
    true_amplitudes: bool = setting(False, "True amplitudes", "Draw all traces at one scale.")
    trace_shown: int | None = setting(
        None, "Trace shown", "The trace that is taken apart, from 1 at the nearest.", least=1
    )
    ray_shown: int | None = setting(
        None, "Ray shown", "Ray n reflects on top of layer n; ray 1 is direct.", least=1
    )


class SeismogramsPage(ModelPage):
    """Edit a 1-D `model` and see its record section. `detail` is the trace taken apart."""

    method, view_settings, format1 = METHOD, SectionView, FORMAT1
    distances = ("nearest", "farthest")
    hint = "Click a trace to see its rays, and a ray to see its contour."
    _detail: tuple[object, Any] = None, None

    def make_sources(self) -> Sequence[Source]:
        pulse.adopt_files(self.workspace, self.route)
        return super().make_sources()

    def suggested(self) -> dict[str, Any]:
        spherical = bool(np.ptp(self.model.depth) > _FLAT_DEPTH)
        nearest, farthest = usual_distances(self.model, spherical)
        frequency = suitable_frequency(self.model, farthest, spherical)
        return {
            **{"spherical": spherical, "nearest": nearest, "farthest": farthest},
            **{"wavelet": "ricker", "frequency": frequency, "duration": 14 / frequency},
            "compare": "other" if spherical else "multiples",
        }

    def arguments(self) -> dict[str, Any]:
        return pulse.with_files(self, super().arguments())

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Any]:
        steps: Iterator[Any] = super().steps(arguments)
        trace = self.trace_shown and self.trace_shown - 1
        # The trace's rays are found here, off the event loop, and the section keeps them.
        return (section for section in steps if section.detail(trace))

    @property
    def detail(self) -> Detail:
        asked = self.result.records, self.trace_shown and self.trace_shown - 1, self.ray_shown
        if asked != self._detail[0]:
            self._detail = asked, self.result.detail(*asked[1:])
        return self._detail[1]

    def click(self, trace: int, time: float | None = None) -> None:
        """Take `trace` (from 0) apart, and show the ray that is strongest near `time` (s)."""

        def show(detail: Detail) -> None:
            self.param.update(trace_shown=detail.trace + 1, ray_shown=detail.ray.number)

        self.in_background(partial(self.result.detail, trace, None, time), show)

    def answer_text(self) -> str:
        about = (detail := self.detail).sentence()
        if self.ray_shown == 1:
            records, distance = detail.records, detail.ray.distance
            time = ray_table(self.result.layers, distance)["time"].iloc[0]
            about = (
                f"Ray 1, the direct wave, reaches {records.format_offset(distance)} after "
                f"{records.units.format_time(time, 5)}; only reflections have a contour."
            )
        return f"{self.result.sentence()} {about}"

    def headlines(self) -> Sequence[str]:
        return [self.hint, *super().headlines()]

    def downloads(self) -> dict[str, File]:
        traces = ("traces.zip", lambda: format_records(self.result.records))
        return {"Traces": traces} | {k: v for k, v in super().downloads().items() if k != "Table"}

    def invert(self) -> None:
        """Put the traces and their model in the workspace, where Waveforms opens on them."""
        if not self.has_result():
            return
        section, workspace = self.result, self.workspace
        records = workspace.add("records", section.records, origin="the Seismograms page")
        workspace.add("model", section.model, origin="the Seismograms page")
        known = {
            name: getattr(self, name) for name in ("frequency", "t_star", "instrument", "step")
        }
        known |= {"wavelet": self.wavelet, "free_surface": self.free_surface}
        if self.wavelet == "impulse":
            known = {"wavelet": "solve", "step": self.step, "free_surface": self.free_surface}
        known = {k: v for k, v in known.items() if isinstance(v, str | float | bool)}
        workspace.settings[f"waveforms/{records.id}"] = known | {"method": section.computed_by}
        self.messages.show_notice("The Waveforms page now opens with these traces and this model.")
        if is_served():
            self._leave.object = '<script>location.assign("waveforms")</script>'

    @cached_property
    def _leave(self) -> pn.pane.HTML:
        return script("")

    def offers(self) -> dict[str, Offer]:
        usual = self.suggested() | {k: v for k, v in self.baseline().items() if v is not None}
        farthest = 2.5 * (self.farthest or usual["farthest"])
        farthest = min(farthest, MAX_DEGREES) if self.spherical else farthest
        across = Offer(span=(farthest / 25, farthest), unit=self.distance_unit)
        offered = pulse.offers(self, usual["frequency"], recorded=True) | {
            **dict.fromkeys(self.distances, across),
            "duration": Offer(usual["duration"], (usual["duration"] / 5, 3 * usual["duration"])),
            "traces": Offer(span=(1, 40)),
            "exact_rays": Offer(visible=self.result is None or self.result.computed_by == "mfm"),
        }
        if self.has_result():
            offered["trace_shown"] = Offer(self.detail.trace + 1)
            offered["ray_shown"] = Offer(self.detail.ray.number)
        return offered

    def controls(self) -> list[Any]:
        def rare() -> list[Any]:
            names = ["traces", "spherical", "free_surface", "true_amplitudes", "step"]
            names += ["rays", "exact_rays", *_SHOWN]
            return [self.control(name, box=name != "traces") for name in names]

        tip = "Open the Waveforms page on these traces, with this model as the start."
        return [
            *(heading("Model"), self.source.view(), heading("Source"), *pulse.controls(self)),
            heading("Section"),
            *map(self.control, ("method", "compare", *self.distances, "duration")),
            self.fold("More settings", rare),
            *(self.button("Invert these traces", tip, self.invert), self._leave),
        ]

    def plots(self) -> pn.Column:
        def section() -> Any:
            return plots.section.figure(self.result, self.detail.trace, self.true_amplitudes)

        def on_trace(x: float, y: float) -> None:
            if self.has_result():
                self.click(*plots.section_axes(self.result).nearest(x, y))

        def on_ray(_: float, y: float) -> None:
            if self.has_result() and 1 <= round(y) <= len(self.result.layers):
                self.ray_shown = round(y)

        def of_ray(drawing: Any, **options: Any) -> Any:
            return self.plot(
                drawing.__name__, lambda: drawing.figure(self.detail), _SHOWN, **options
            )

        tabs = {"Contour": plots.contour, "Step": plots.step_response, "Head wave": plots.head_wave}
        return plot_grid(
            ["profile section rays", "table section ray"],
            "minmax(250px, 3fr) 5fr minmax(300px, 4fr)",
            "1fr 1fr",
            section=self.plot("section", section, on_tap=on_trace),
            profile=self.editor.plot(),
            table=self.editor.table(["vp"]),
            rays=of_ray(plots.ray_shares, on_tap=on_ray),
            ray=self.tabs({title: partial(of_ray, drawing) for title, drawing in tabs.items()}),
        )

"""The controls of the page other than its model."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel_material_ui as pmui

from dashboard.components.layout import folded, heading
from dashboard.components.mute import Mute
from dashboard.components.pulse import RICKER, PulseControls
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import Messages
from dashboard.pages.seismograms.scene import OVERLAYS, Detail, Setup
from dashboard.theme import CONTROL
from dashboard.workspace import Workspace
from seiscore import Model
from seiscore.earth import EARTH_RADIUS
from seiscore.errors import InputError
from seiscore.examples.waveforms import ExampleSection
from seiscore.forward.synthetics import Pulse
from seiscore.forward.synthetics.layers import MAX_DEGREES
from seiscore.io.ranges import parse_ranges
from seiscore.methods.waveforms import empirical_wavelet

IMPULSE, RECORDED = "Impulse", "From your nearest record"
_METHODS = {"Cagniard-de Hoop": "cagniard", "Modified First Motion": "mfm"}


class SectionSettings:
    """Calls `recompute` when the traces change, `compare` for the overlay, else `redraw`.

    `choose` gets the trace (from 0) and the ray that were typed, in place of clicks on the plots.
    """

    def __init__(
        self,
        recompute: Callable[[], None],
        compare: Callable[[], None],
        redraw: Callable[[], None],
        choose: Callable[[int, int | None], None],
        messages: Messages,
        workspace: Workspace,
    ) -> None:
        self._mute, self._records = Mute(), workspace.records
        self._model: Model | None = None
        kinds = [IMPULSE] + [RECORDED] * (self._records is not None)
        self.pulse = PulseControls(kinds, recompute, messages, workspace, "seismograms")
        self.method = pmui.Select(
            label="Primaries by",
            options=_METHODS,
            description="Modified First Motion is quicker, and suits small steps in velocity.",
            **CONTROL,
        )
        self.overlay = pmui.Select(
            label="Compare",
            options=list(OVERLAYS),
            description="Drawn over it, at the same scale. Multiples come from reflectivity.",
            **CONTROL,
        )
        self.rays = _numbers("Rays summed", "all", "Ray n reflects on top of layer n; 1 is direct.")
        self.exact = _numbers("Rays by Cagniard", "none", "Exceptions to Modified First Motion.")
        self.nearest = QuantitySlider("Nearest", "The distance of the first receiver.")
        self.farthest = QuantitySlider("Farthest", "The distance of the last receiver.")
        self.duration = QuantitySlider("Duration", "The length of each trace.")
        self.step = QuantitySlider("Slices", "Gradients are cut this thick; 0 is a quarter wave.")
        self.count = pmui.IntInput(label="Traces", start=1, end=40, value=8, **CONTROL)
        self.spherical = switch("Spherical", "Flatten a planet; distances are then in degrees.")
        self.true_scale = switch("True amplitudes", "One scale for all traces.")
        self.method.param.watch(self._enable_exceptions, "value")
        self._enable_exceptions()
        self.spherical.param.watch(self._convert_distances, "value")
        sliders = (self.nearest, self.farthest, self.duration, self.step, self.count)
        self._mute.watch(recompute, self.method, self.rays, self.exact, self.spherical, *sliders)
        self._mute.watch(compare, self.overlay)
        self._mute.watch(redraw, self.true_scale)
        # Transient, since the page keeps the choice among its edits.
        chooser = partial(pmui.IntInput, tags=["transient"], **CONTROL)
        self.trace = chooser(label="Trace shown", start=1, value=1)
        self.ray = chooser(label="Ray shown", start=2, value=2)
        self._mute.watch(lambda: choose((self.trace.value or 1) - 1, None), self.trace)
        self._mute.watch(lambda: choose((self.trace.value or 1) - 1, self.ray.value), self.ray)

    def show_choice(self, detail: Detail) -> None:
        with self._mute():
            self.trace.param.update(end=len(detail.scene.records), value=detail.trace + 1)
            self.ray.param.update(end=len(detail.table), value=detail.ray.number)

    def controls(self) -> list[Any]:
        more = [self.count, self.spherical, self.true_scale, self.step, self.rays, self.exact]
        more += [self.trace, self.ray]
        return [
            *(heading("Source"), self.pulse),
            *(heading("Section"), self.method, self.overlay),
            *(self.nearest, self.farthest, self.duration, folded("More settings", *more)),
        ]

    def setup(self, model: Model) -> Setup:
        for slider in (self.nearest, self.farthest, self.duration):
            if slider.value <= 0:
                raise InputError(f"{slider.widget.label} must be above zero")
        wavelet = self.pulse.wavelet()
        if self.pulse.kind.value == RECORDED and self._records is not None:
            wavelet = empirical_wavelet(self._records, int(np.argmin(self._records.offset)))
        approximate = self.method.value == "mfm"
        options = {
            "method": self.method.value,
            "duration": self.duration.value,
            "spherical": self.spherical.value,
            "step": self.step.value or None,
            "rays": parse_ranges(self.rays.value, "the rays"),
            "exact_rays": parse_ranges(self.exact.value * approximate, "the rays") or (),
        }
        distances = np.linspace(self.nearest.value, self.farthest.value, self.count.value or 1)
        pulse = Pulse(wavelet, self.pulse.t_star.value, self.pulse.response())
        return Setup(model, np.unique(distances.round(9)), pulse, options)

    def fit(self, model: Model, view: ExampleSection) -> None:
        """Start afresh at the scale, and in the units, of a newly loaded model. No callback."""
        self._model, units = model, model.units
        kind = IMPULSE if view.frequency is None else RICKER
        self.pulse.start(kind, view.frequency or 1.0, view.t_star, view.instrument)
        thickest = 4 * view.step if view.step else float(np.ptp(model.depth)) / 10 or 1.0
        with self._mute():
            self.spherical.value, self.count.value = view.spherical, view.distances[2]
            self.rays.value = self.exact.value = ""
            # Reflectivity is slow at a planet's distances, so there it waits to be asked for.
            self.overlay.value = list(OVERLAYS)[2 * view.spherical]
            ends = (view.duration / 5, 3 * view.duration, view.duration)
            self.duration.span(*ends, unit=units.time, scale=units.per_second)
            self.step.span(0, thickest, view.step or 0, unit=units.length, scale=units.per_km)
        self._span_distances(*view.distances[:2])

    def _span_distances(self, nearest: float, farthest: float) -> None:
        assert self._model is not None, "a model is fitted first"
        units, end = self._model.units, 2.5 * farthest
        unit, scale = units.length, units.per_km
        if self.spherical.value:
            unit, scale, end = "deg", 1.0, min(end, MAX_DEGREES)
        with self._mute():
            for slider, value in ((self.nearest, nearest), (self.farthest, farthest)):
                slider.span(end / 25, end, min(float(f"{value:.3g}"), end), unit=unit, scale=scale)

    def _convert_distances(self, _: object) -> None:
        if self._model is not None and not self._mute.active and self.farthest.value > 0:
            km = math.radians(self._model.radius or EARTH_RADIUS)
            factor = 1 / km if self.spherical.value else km
            self._span_distances(self.nearest.value * factor, self.farthest.value * factor)

    def _enable_exceptions(self, *_: object) -> None:
        self.exact.disabled = self.method.value != "mfm"


def _numbers(label: str, blank: str, tooltip: str) -> pmui.TextInput:
    return pmui.TextInput(
        label=label, placeholder=f"{blank}; or as in 2, 5-9", description=tooltip, **CONTROL
    )

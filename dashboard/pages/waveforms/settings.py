"""The controls of the inversion."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import panel_material_ui as pmui

from dashboard.components.layout import folded, heading
from dashboard.components.mute import Mute
from dashboard.components.pulse import RICKER, PulseControls
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import Messages
from dashboard.theme import CONTROL
from dashboard.workspace import Workspace
from seiscore.forward.synthetics import Pulse
from seiscore.io.ranges import parse_ranges
from seiscore.methods.waveforms import WaveformSettings
from seiscore.methods.waveforms.windows import dominant_period
from seiscore.observations import Seismograms

SOLVED, NEAREST = "Solve for it", "From the nearest trace"
_DEFAULTS = WaveformSettings()
_METHODS = {
    "Whichever fits better": "auto",
    "Primaries, Cagniard-de Hoop": "cagniard",
    "Primaries, Modified First Motion": "mfm",
    "With multiples": "reflectivity",
    "With a free surface too": "free surface",
}
_BANDS = {"Long periods first": 0, "Full band only": 1, "Two": 2, "Three": 3, "Four": 4}


def _select(label: str, options: Mapping[str, Any], tooltip: str) -> pmui.Select:
    return pmui.Select(label=label, options=dict(options), description=tooltip, **CONTROL)


def _numbers(label: str, blank: str, tooltip: str) -> pmui.TextInput:
    return pmui.TextInput(label=label, placeholder=blank, description=tooltip, **CONTROL)


class InversionSettings:
    """Calls `changed` whenever the visitor changes what the inversion would do."""

    def __init__(
        self, changed: Callable[[], None], messages: Messages, workspace: Workspace
    ) -> None:
        self._mute = Mute()
        self.pulse = PulseControls([SOLVED, NEAREST], changed, messages, workspace, "waveforms")
        self.from_bounds = switch(
            "Start from Bounds",
            "Also start from the shallowest and the deepest model that the travel times allow, "
            "and draw their envelope. Otherwise a sharper and a smoother start are tried.",
        )
        self.method = _select("Synthetics", _METHODS, "Multiples are by reflectivity, and slower.")
        self.damping = QuantitySlider(
            "Damping", "Of the first step, as a power of ten of the mean curvature."
        )
        self.smoothing = QuantitySlider("Smoothing", "How far each step spreads to its neighbours.")
        self.time_weight = QuantitySlider("Time weight", "The misfit added by a period's lag.")
        self.max_lag = QuantitySlider("Greatest lag", "How far synthetics may shift; 0 chooses.")
        self.after = QuantitySlider("Window", "Its length after the first arrival; 0 chooses.")
        self.bands = _select("Bands", _BANDS, "Long periods lead a poor start to the right cycle.")
        self.objective = _select(
            "Objective",
            {"Sum of misfits": "sum", "Sum of their squares (thesis)": "thesis"},
            "The thesis's converges more slowly.",
        )
        self.positivity = _select(
            "Thin layers",
            {"Bound each step": "bounded", "Borrow from neighbours (thesis)": "repair"},
            "How thicknesses are kept positive.",
        )
        self.free = _numbers("Free layers", "those heard; or as in 5-10", "Counted from the top.")
        self.exclude = _numbers("Traces left out", "none; or as in 3, 7", "In the files' order.")
        self._main = (self.method, self.damping, self.smoothing, self.time_weight)
        selects = (self.bands, self.objective, self.positivity)
        self._more = (self.free, self.exclude, self.after, self.max_lag, *selects)
        self._mute.watch(changed, self.from_bounds, *self._main, *self._more)
        self._period = 1.0

    def controls(self, run: object) -> list[Any]:
        more = folded("More settings", *self._more)
        return [heading("Inversion"), run, *self._main, more, heading("Source"), self.pulse]

    def start(self, records: Seismograms, given: Mapping[str, Any], has_picks: bool) -> None:
        """Go back to the defaults for `records`, or to an example's `given` ones. No callback."""
        wavelet, units = given.get("wavelet"), records.units
        self._period = period = Pulse(wavelet).period if wavelet else dominant_period(records)
        self.pulse.start(RICKER if wavelet else SOLVED, float(f"{1 / period:.2g}"))
        with self._mute():
            self.from_bounds.value = has_picks
            self.method.value = given.get("method", _DEFAULTS.method)
            self.damping.span(-4, 2, math.log10(_DEFAULTS.damping), unit="log₁₀")
            self.smoothing.span(0, 5, _DEFAULTS.smoothing, unit="layers")
            self.time_weight.span(0, 0.5, _DEFAULTS.time_weight, unit="misfit")
            self.max_lag.span(0, 5 * period, 0, unit=units.time, scale=units.per_second)
            self.after.span(0, 40 * period, 0, unit=units.time, scale=units.per_second)
            self.free.value = self.exclude.value = ""
            for select in (self.bands, self.objective, self.positivity):
                select.value = next(iter(select.options.values()))

    def options(self) -> dict[str, Any]:
        """The keywords of `invert_waveforms` that differ from its defaults."""
        surface, after = self.method.value == "free surface", self.after.value
        options = {
            "wavelet": "nearest" if self.pulse.kind.value == NEAREST else self.pulse.wavelet(),
            "t_star": self.pulse.t_star.value,
            "instrument": self.pulse.response(),
            "method": "reflectivity" if surface else self.method.value,
            "free_surface": surface,
            "free": parse_ranges(self.free.value, "the free layers"),
            "exclude": tuple(n - 1 for n in parse_ranges(self.exclude.value, "traces") or ()),
            "window": (float(f"{2 * self._period:.2g}"), after) if after else None,
            "max_lag": self.max_lag.value or None,
            "time_weight": self.time_weight.value,
            "damping": float(f"{10 ** min(self.damping.value, 12):.3g}"),
            "smoothing": self.smoothing.value,
            "objective": self.objective.value,
            "positivity": self.positivity.value,
            "stages": self.bands.value or None,
        }
        return {name: value for name, value in options.items() if value != getattr(_DEFAULTS, name)}

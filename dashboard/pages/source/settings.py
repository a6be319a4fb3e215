"""The controls that select records and state assumptions. "auto" leaves one to the records."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.text import text
from dashboard.pages.source.solve import Request
from dashboard.theme import CONTROL
from seiscore import Model
from seiscore.errors import InputError
from seiscore.examples.source import HALF_SPACE, HAMILTON_CRUST, RECEIVER_CRUST
from seiscore.methods.source import Selection, SourceResult, SourceSettings
from seiscore.methods.source.settings import MAX_SUBEVENTS
from seiscore.observations.teleseismic import GROUND_UNITS, Recordings

AUTO = "auto"
_CRUSTS: dict[str, Model | str] = {
    AUTO: "auto",
    "Layers of ak135": "layered",
    "Half-space of ak135's rock": "half-space",
    "The thesis's half-space": HALF_SPACE,
    "Hamilton's crust": HAMILTON_CRUST,
}
_RECEIVERS = {AUTO: None, "The thesis's receiver crust": RECEIVER_CRUST}
# As tall as a drop-down list, and small enough for a whole origin.
_BOX_STYLE = {"& .MuiInputBase-input": {"fontSize": "12px", "padding": "6px 8px"}}
_OWN_MODEL = "The model of Model and rays"


def _box(label: str, tooltip: str, value: str = AUTO) -> pmui.TextInput:
    return pmui.TextInput(label=label, description=tooltip, value=value, sx=_BOX_STYLE, **CONTROL)


def _select(label: str, tooltip: str, options: Mapping[str, Any] | list[str]) -> pmui.Select:
    titles = list(options)
    return pmui.Select(label=label, description=tooltip, options=titles, value=titles[0], **CONTROL)


def _pair(*widgets: object) -> pn.Row:
    return pn.Row(*widgets, sizing_mode="stretch_width", margin=0, styles={"gap": "8px"})


def numbers(box: pmui.TextInput, count: int) -> Any:
    """The number, or pair of them, in a box; None for "auto" or nothing."""
    if box.value.strip().lower() in ("", AUTO):
        return None
    try:
        found = tuple(map(float, box.value.replace("−", "-").replace(",", " ").split()))
    except ValueError:
        found = ()
    if len(found) != count or not all(map(math.isfinite, found)):
        wanted = "a number" if count == 1 else "two numbers with a comma between them"
        raise InputError(
            f"{box.label} takes {wanted}, with a point for decimals; got {box.value!r}"
        )
    return found if count > 1 else found[0]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


class SourceControls:
    """Calls `changed` when the visitor alters the inversion, and `reshaped` for the rupture."""

    def __init__(
        self, own_model: Model | None, changed: Callable[[], None], reshaped: Callable[[], None]
    ) -> None:
        self._crusts = _CRUSTS | ({} if own_model is None else {_OWN_MODEL: own_model})
        self.origin = _box("Origin", "Latitude, longitude, depth (km) and UTC time.", "")
        self.origin.margin = (12, 0, 6, 0)
        self.origin.placeholder = "37.9,-77.9,6,2011-08-23T17:51:05"
        self.band = _box("Band (Hz)", "Lowest and highest frequency, as in 0.02, 0.5.")
        self.window = _box("Window (s)", "Start and end about the onset, as in -5, 40.")
        self.phases = _select("Waves", "Vertical P, transverse SH or both.", ["P, SH", "P", "SH"])
        self.distances = _box("Distances (°)", "Nearest and farthest station.", "30, 90")
        self.min_snr = _box("Least signal/noise", "RMS in the window over RMS before it.", "2")
        self.unit = _select("Unit", "Of records that are already corrected.", [AUTO, *GROUND_UNITS])
        self.exclude = _box("Leave out", "Stations or records, with commas between them.", "")
        counts = [AUTO, *map(str, range(1, MAX_SUBEVENTS + 1))]
        self.subevents = _select("Subevents", "auto adds them while other stations agree.", counts)
        self.mechanisms = _select(
            "Mechanisms", "Whether later subevents share the first's.", [AUTO, "shared", "free"]
        )
        self.time_function = _select("Time function", "Of each subevent.", ["triangle", "sampled"])
        self.depths = _box("Depths (km)", "The least and greatest to search.")
        self.amplitude = _box("Amplitude weight", "0 fits shapes alone, as the thesis did.", "0.3")
        self.resamples = _box("Resamples", "Of the stations, for the bootstrap.", "30")
        self.crust = _select("Source crust", "The layers around the source.", self._crusts)
        self.receiver = _select("Receiver crust", "The layers under every station.", _RECEIVERS)
        self.water = _box("Water (km)", "The depth of the ocean above the source.")
        self.t_star = _box("t* (s)", "Attenuation, for P and for S.", "1, 4")
        self.max_lag = _box("Greatest lags (s)", "How far synthetics may slide: P, S.")
        self._inversion = [each for each in vars(self).values() if hasattr(each, "description")]
        self.radius = _box("Radius (km)", "Half the rupture's width.")
        self.elongation = _box("Length/width", "1 is a circle; an ellipse runs one way.", "1")
        self.speed = _box("Rupture speed/vs", "As a share of the S velocity.", "0.8")
        rupture = (self.radius, self.elongation, self.speed)
        self._defaults = {each: each.value for each in (*self._inversion, *rupture)}
        self.chosen = text()
        self._mute = Mute()
        self._mute.watch(changed, *self._inversion)
        self._mute.watch(reshaped, *rupture)

    def about_records(self) -> pn.Column:
        rare = (_pair(self.phases, self.distances), _pair(self.min_snr, self.unit), self.exclude)
        return stack(
            self.origin, _pair(self.band, self.window), self.chosen, folded("Which records", *rare)
        )

    def about_source(self) -> pn.Column:
        search = (_pair(self.time_function, self.depths), _pair(self.amplitude, self.resamples))
        earth = (self.crust, self.receiver, _pair(self.water, self.t_star), self.max_lag)
        return stack(
            _pair(self.subevents, self.mechanisms),
            folded("Search", *search),
            folded("Crust and attenuation", *earth),
            folded("Finite rupture", _pair(self.radius, self.elongation), self.speed),
        )

    def start(self, recordings: Recordings, settings: SourceSettings) -> None:
        """Go back to the defaults for new records, with the crust and t* of `settings`."""
        with self._mute():
            for widget, value in self._defaults.items():
                widget.value = value
            self.origin.value = str(recordings.origin or "")
            self.t_star.value = "{:g}, {:g}".format(*settings.t_star)
            self.crust.value = next(
                k for k, crust in self._crusts.items() if crust == settings.crust
            )
        self.chosen.object = "The records will choose what is left as auto."

    def follow(self, result: SourceResult) -> None:
        used = (*result.waves.band, *result.waves.selection.window)  # type: ignore[misc]
        self.chosen.object = "Used {:g}-{:g} Hz, from {:g} to {:g} s.".format(*used)

    def request(self, recordings: Recordings) -> Request:
        selection = _given(
            phases=tuple(self.phases.value.split(", ")),
            distances=numbers(self.distances, 2),
            min_snr=numbers(self.min_snr, 1),
            band=numbers(self.band, 2),
            window=numbers(self.window, 2),
            exclude=tuple(filter(None, map(str.strip, self.exclude.value.split(",")))),
            unit=None if self.unit.value == AUTO else self.unit.value,
        )
        resamples = numbers(self.resamples, 1)
        settings = _given(
            subevents=None if self.subevents.value == AUTO else int(self.subevents.value),
            mechanisms=self.mechanisms.value,
            time_function=self.time_function.value,
            crust=self._crusts[self.crust.value],
            receiver_crust=_RECEIVERS[self.receiver.value],
            water=numbers(self.water, 1),
            t_star=numbers(self.t_star, 2),
            depths=numbers(self.depths, 2),
            max_lag=numbers(self.max_lag, 2),
            amplitude_weight=numbers(self.amplitude, 1),
            resamples=None if resamples is None else round(resamples),
        )
        origin = self.origin.value.strip()
        return Request(recordings, origin, Selection(**selection), SourceSettings(**settings))

    def rupture(self) -> dict[str, float]:
        """Keywords for `fit_rupture`."""
        boxes = {"radius": self.radius, "elongation": self.elongation, "speed_ratio": self.speed}
        return _given(**{name: numbers(box, 1) for name, box in boxes.items()})

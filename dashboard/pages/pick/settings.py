"""Which gather is shown, and how."""

from collections.abc import Callable

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.pages.pick.plots import Display
from dashboard.theme import BUTTON, CONTROL
from seiscore._arrays import Ints
from seiscore.errors import InputError
from seiscore.methods.picking import FirstBreaks


class PickSettings:
    """Calls `changed` when the visitor wants another gather or another look at it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._mute = Mute()
        # As a chooser it is remembered even when "Next" has moved it.
        self.shot = pmui.Select(
            label="Shot", description="The gather on show.", tags=["chooser"], **CONTROL
        )
        self.next = pmui.Button(
            label="Next", on_click=self._next, **(BUTTON | {"margin": (10, 0, 0, 8)})
        )
        self.image = switch("Image", "Shades in place of wiggles; better for many traces.")
        self.reduced = switch("Reduce time", "Subtract offset over a velocity, to level a branch.")
        self.gain = QuantitySlider("Gain", "Each trace is scaled to its own peak, times this.")
        self.window = QuantitySlider("Time shown", "How much of the record is drawn.")
        self.reduction = QuantitySlider("Reduction velocity", "Waves at this velocity lie level.")
        caution = " 0 is none. A strong filter smears onsets towards earlier times."
        self.low_cut = QuantitySlider("Low cut", "Takes out ground roll and drift." + caution)
        self.high_cut = QuantitySlider("High cut", "Takes out wind and the air wave." + caution)
        self.reduction.widget.visible = False
        self.reduced.param.watch(
            lambda event: self.reduction.widget.param.update(visible=event.new), "value"
        )
        self._mute.watch(changed, self.shot, self.image, self.reduced, self.gain, self.window)
        self._mute.watch(changed, self.reduction, self.low_cut, self.high_cut)

    def _next(self, _: object) -> None:
        self.shot.value = (self.shot.value + 1) % len(self.shot.options)

    def fit(self, breaks: FirstBreaks) -> None:
        """Scale the controls to new gathers, without calling back."""
        records, units = breaks.records, breaks.records.units
        shots = np.zeros(len(records)) if records.shot_x is None else records.shot_x
        distinct = np.unique(shots)
        self._rows = [np.flatnonzero(shots == shot) for shot in distinct]
        length, nyquist = records.interval * records.sample_count, 0.5 / records.interval
        picked = breaks.time > 0
        latest = np.quantile(breaks.time[picked], 0.95) if picked.any() else length
        speed = (records.offset.max() or 1.0) / max(latest, records.interval)
        window = float(f"{min(1.5 * latest, length):.2g}")
        unit, scale = ("°/s", 1.0) if records.in_degrees else (units.velocity, units.per_km)
        with self._mute():
            titles = {f"At {units.format_length(x, 6)}": at for at, x in enumerate(distinct)}
            self.shot.param.update(options=titles, value=0)
            self.image.value = len(self._rows[0]) > 200
            self.gain.span(1, 40, 4, unit="×")
            self.window.span(
                window / 5, min(5 * window, length), window, unit=units.time, scale=units.per_second
            )
            self.reduction.span(
                speed / 4, 3 * speed, float(f"{1.5 * speed:.2g}"), unit=unit, scale=scale
            )
            self.low_cut.span(0, nyquist / 20, 0, unit="Hz")
            self.high_cut.span(0, nyquist / 2, 0, unit="Hz")
        self.next.disabled = len(distinct) < 2

    @property
    def rows(self) -> Ints:
        """The traces of the chosen shot."""
        return self._rows[self.shot.value]

    @property
    def display(self) -> Display:
        if self.reduced.value and self.reduction.value <= 0:
            raise InputError("the reduction velocity must be above 0")
        slowness = 1 / self.reduction.value if self.reduced.value else 0.0
        cuts = self.low_cut.value, self.high_cut.value
        return Display(self.window.value, self.gain.value, slowness, *cuts, self.image.value)

    def shots(self) -> pn.Row:
        return pn.Row(self.shot, self.next, sizing_mode="stretch_width", margin=(6, 0, 0, 0))

    def looks(self, repick: pmui.Button) -> pn.Column:
        switches = pn.Row(self.image, self.reduced, margin=0)
        filters = folded("Filter", self.low_cut, self.high_cut, repick)
        return stack(switches, self.gain, self.window, self.reduction, filters)

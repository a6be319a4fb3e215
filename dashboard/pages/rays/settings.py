"""The controls of the page that are neither data nor model."""

import math
from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.pages.rays.scene import Setup, planet_radius
from dashboard.theme import CONTROL
from seiscore import Model, Picks
from seiscore.examples.models import ExampleModel

PHASES = (
    *("P", "S", "first", "reflections", "S reflections", "Pg", "Pn", "PmP", "Sn", "SmS"),
    *("p", "pP", "sP", "PP", "PcP", "ScS", "Pdiff", "PKP", "PKiKP", "PKIKP", "SKS"),
)
# km. No earthquake is deeper, so a slider to the centre of the earth would be mostly wasted.
DEEPEST_SOURCE = 700.0


class RaySettings(pn.viewable.Viewer):
    """Calls `retrace` when the rays change, and `redraw` when only the reduction does."""

    def __init__(self, retrace: Callable[[], None], redraw: Callable[[], None]) -> None:
        super().__init__()
        self._mute = Mute()
        self._model: Model | None = None
        self.phases = pmui.MultiChoice(
            label="Phases",
            options=list(PHASES),
            description="In a flat earth P and S are every direct, turning and head wave. "
            "“first” is the earliest P, and “reflections” come from every jump.",
            visual_size="small",
            sizing_mode="stretch_width",
            margin=CONTROL["margin"],
        )
        self.more_phases = pmui.TextInput(
            label="Other phases",
            placeholder="sS, PKKP, Pv410P",
            description="Any names in TauP's spelling, separated by commas.",
            **CONTROL,
        )
        self.spherical = switch("Spherical", "A planet instead of flat layers.")
        self.reduced = switch("Reduce time", "Plot T − x/v, which spreads the branches apart.")
        self.source_depth = QuantitySlider("Source depth", "Negative above the model's zero.")
        self.receiver_depth = QuantitySlider("Receiver depth", "The same for every receiver.")
        self.max_distance = QuantitySlider("Greatest distance", "Where the last receiver stands.")
        self.reduction = QuantitySlider(
            "Reduction velocity", "Waves that cross the ground at this speed plot level."
        )
        self.spherical.param.watch(self._convert_distance, "value")
        self.reduced.param.watch(self._enable_reduction, "value")
        self._enable_reduction()
        tracing = (self.phases, self.more_phases, self.spherical)
        self._mute.watch(
            retrace, *tracing, self.source_depth, self.receiver_depth, self.max_distance
        )
        self._mute.watch(redraw, self.reduced, self.reduction)

    @property
    def reduction_velocity(self) -> float | None:
        """km/s, or None for plain times."""
        return self.reduction.value if self.reduced.value and self.reduction.value > 0 else None

    def setup(self, model: Model, picks: Picks | None) -> Setup:
        typed = [name.strip() for name in self.more_phases.value.split(",") if name.strip()]
        return Setup(
            model,
            (*(self.phases.value or ()), *typed),
            self.max_distance.value,
            self.source_depth.value,
            self.receiver_depth.value,
            self.spherical.value,
            picks,
        )

    def fit(self, model: Model, view: ExampleModel) -> None:
        """Start afresh at the scale, and in the units, of a newly loaded model. No callback."""
        self._model = model
        units, top = model.units, float(model.depth[0])
        deepest = top + min(model.depth[-1] - top or view.max_distance / 4, DEEPEST_SOURCE)
        fastest = float(model.vp.max())
        with self._mute():
            self.phases.value, self.more_phases.value = list(view.phases), ""
            self.spherical.value = view.spherical
            self.reduced.value = view.reduction_velocity is not None
            for slider in (self.source_depth, self.receiver_depth):
                slider.span(top, deepest, top, unit=units.length, scale=units.per_km)
            self.reduction.span(
                float(model.vp.min()) / 2,
                1.5 * fastest,
                view.reduction_velocity or float(f"{0.96 * fastest:.2g}"),
                unit=units.velocity,
                scale=units.per_km,
            )
        self.reach_to(view.max_distance)

    def reach_to(self, distance: float) -> None:
        """Set the greatest distance, with room on the slider to go further. No callback."""
        if self._model is None:
            return
        units, distance = self._model.units, float(f"{distance:.3g}")
        with self._mute():
            if self.spherical.value:
                end = min(3 * distance, 180)
                self.max_distance.span(end / 36, end, min(distance, 180), unit="deg")
            else:
                self.max_distance.span(
                    distance / 10, 3 * distance, distance, unit=units.length, scale=units.per_km
                )

    def _convert_distance(self, _: object) -> None:
        if self._model is not None and not self._mute.active and self.max_distance.value > 0:
            km_per_degree = math.radians(planet_radius(self._model))
            factor = 1 / km_per_degree if self.spherical.value else km_per_degree
            self.reach_to(self.max_distance.value * factor)

    def _enable_reduction(self, *_: object) -> None:
        self.reduction.widget.disabled = not self.reduced.value

    def __panel__(self) -> pn.Column:
        return stack(
            self.phases,
            pn.Row(self.spherical, self.reduced, margin=(0, 0, 4, 0)),
            self.reduction,
            self.source_depth,
            self.max_distance,
            folded("More settings", self.receiver_depth, self.more_phases),
        )

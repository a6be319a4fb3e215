"""The true earth, the picks' noise and weights, and what the inversion may change."""

from collections.abc import Callable
from dataclasses import replace

import panel as pn
import panel_material_ui as pmui

from dashboard.components.damping import stepped_slider
from dashboard.components.layout import folded, heading
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.pages.joint.race import SOLVERS, Trial
from dashboard.theme import CONTROL
from seiscore.examples.joint import JOINT_EXAMPLES, JointExample
from seiscore.methods.joint import Spreads
from seiscore.methods.joint.model import LAYERS, BasisName

_EXAMPLES = {
    "Five layers (synthetic)": JOINT_EXAMPLES["layered"],
    "Faster to the right (synthetic)": JOINT_EXAMPLES["tilted"],
}
_BASES: dict[str, BasisName] = {"5 layers": "layer", "4 × 5 blocks": "block"}
_FREE = {
    "Positions": ("x", "depth"),
    "Origin times": ("time",),
    "Velocity": ("velocity",),
    "Surface velocity": ("surface",),
}
_DAMPINGS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)


def _slider(
    name: str, tooltip: str, span: tuple[float, float, float], unit: str, scale: float = 1
) -> QuantitySlider:
    slider = QuantitySlider(name, tooltip)
    slider.span(*span, unit=unit, scale=scale)
    return slider


class JointControls:
    """`example` holds the events and sensors; `changed` follows any change to the trial."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self._changed, self._mute = changed, Mute()
        self.choice = pmui.Select(
            label="Example",
            options=list(_EXAMPLES),
            description="Shah and Udwadia's events, under stand-in sensors and velocities.",
            **CONTROL,
        )
        self.solver = pmui.Select(
            label="Solver on show",
            options=list(SOLVERS),
            description="Both run. This one's velocity, rays and errors are drawn.",
            **CONTROL,
        )
        self._build_earth()
        self._build_inversion()
        self._load()
        self._mute.watch(self._on_choice, self.choice)
        self._mute.watch(
            changed,
            *(self.surface, self.lateral, *self.gradients, self.noise, self.seed),
            *(self.error, self.per_km, self.damping, self.basis, self.known, self.steps),
            *self.free.values(),
            *self.spreads.values(),
        )

    def _build_earth(self) -> None:
        self.surface = _slider("Surface", "The true velocity at the top left.", (2, 6, 4), "km/s")
        self.lateral = _slider("dv/dx", "The true gain towards the right.", (-0.1, 0.1, 0), "1/s")
        self.gradients = [
            _slider(f"dv/dz, layer {k + 1}", "Each layer is 2.8 km thick.", (-0.1, 0.6, 0), "1/s")
            for k in range(LAYERS)
        ]
        self.noise = _slider("Noise", "Gaussian, added to each pick.", (0, 0.1, 0.01), "ms", 1000)
        self.seed = pmui.IntInput(
            label="Noise draw",
            value=1,
            start=0,
            description="Another number, other noise.",
            **CONTROL,
        )

    def _build_inversion(self) -> None:
        self.free = {
            title: pmui.Checkbox(
                label=title,
                value="surface" not in kinds,
                size="small",
                margin=0,
                width=125,
                height=28,
            )
            for title, kinds in _FREE.items()
        }
        self.basis = pmui.Select(
            label="Velocity described by",
            options=list(_BASES),
            description="Layers have 5 unknowns. Blocks have 31, and can vary along the line.",
            **CONTROL,
        )
        self.error = _slider(
            "Pick error",
            "Each pick's weight is one over its error.",
            (0.001, 0.1, 0.01),
            "ms",
            1000,
        )
        self.per_km = _slider(
            "Error with offset", "Gives distant picks less weight.", (0, 0.02, 0), "ms/km", 1000
        )
        self.damping = stepped_slider("Damping", _DAMPINGS, 1.0)
        self.damping.description = "The pull to the start. At 1, unknowns stray by their spreads."
        about, usual = "How far it may stray from its start at a damping of 1.", Spreads()
        self.spreads = {
            "position": _slider("Position spread", about, (0.1, 5, usual.position), "km"),
            "time": _slider("Time spread", about, (0.05, 3, usual.time), "s"),
            "gradient": _slider("dv/dz spread", about, (0.01, 0.5, usual.gradient), "1/s"),
        }
        self.known = pmui.MultiChoice(
            label="Known exactly",
            options=[f"{kind} {event}" for event in range(1, 6) for kind in ("x", "depth", "time")],
            description="Hold these at their true values, as for a shot.",
            sizing_mode="stretch_width",
            margin=CONTROL["margin"],
        )
        self.steps = pmui.IntInput(
            label="Most iterations",
            value=25,
            start=1,
            end=300,
            description="The report stopped after about four.",
            **CONTROL,
        )

    @property
    def chosen(self) -> JointExample:
        return _EXAMPLES[self.choice.value]

    def _load(self) -> None:
        self.example = example = self.chosen
        values = (example.surface, example.lateral, *example.gradients)
        with self._mute():
            for slider, value in zip(
                (self.surface, self.lateral, *self.gradients), values, strict=True
            ):
                slider.value = value

    def _on_choice(self) -> None:
        self._load()
        self._changed()

    def trial(self) -> Trial:
        example = replace(
            self.example,
            surface=self.surface.value,
            lateral=self.lateral.value,
            gradients=tuple(slider.value for slider in self.gradients),
        )
        free = [kind for title, box in self.free.items() if box.value for kind in _FREE[title]]
        self.basis.disabled = "velocity" not in free
        picking = {
            "noise": self.noise.value,
            "error": self.error.value,
            "per_km": self.per_km.value,
            "seed": self.seed.value or 0,
        }
        options = {
            "free": free,
            "fixed": list(self.known.value or []),
            "damping": self.damping.value,
            "spreads": Spreads(**{name: slider.value for name, slider in self.spreads.items()}),
            "max_iterations": self.steps.value or 1,
        }
        return Trial(example, picking, _BASES[self.basis.value], options)

    def layout(self, run: pn.viewable.Viewer) -> list[pn.viewable.Viewable | pn.viewable.Viewer]:
        boxes = list(self.free.values())
        return [
            *(heading("Data"), self.choice, self.noise),
            folded("True velocity", self.surface, self.lateral, *self.gradients),
            *(heading("Unknowns"), pn.Row(*boxes[:2], margin=0), pn.Row(*boxes[2:], margin=0)),
            *(self.basis, heading("Inversion"), self.error, self.damping, self.solver, run),
            folded("More", self.per_km, *self.spreads.values(), self.known, self.steps, self.seed),
        ]

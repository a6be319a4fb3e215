"""What to fit, and how the visitor overrules the branches of selected picks."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.damping import DampingControl
from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import text
from dashboard.theme import BUTTON, CONTROL
from seiscore import Picks
from seiscore.errors import InputError
from seiscore.examples.refractors import RefractionExample
from seiscore.methods.refractors.search import MAX_LAYERS

SUGGESTED = "As the picks suggest"
_FIRST, _OFF = "Whichever is first", "Nothing: switch off"


class LayerControls:
    """`changed` follows a change of setting, and `renewed` one that makes new synthetic picks."""

    def __init__(self, changed: Callable[[], object], renewed: Callable[[], object]) -> None:
        self.mute = Mute()
        self.noise = QuantitySlider("Noise", "Gaussian, added to the synthetic picks.")
        self.seed = pmui.IntInput(
            label="Noise draw",
            value=1,
            start=0,
            description="Another number, other noise.",
            **CONTROL,
        )
        self.count = pmui.Select(
            label="Layers",
            options=[SUGGESTED, *map(str, range(1, MAX_LAYERS + 1))],
            description="How many, with the half-space.",
            **CONTROL,
        )
        self.dipping = switch("Dipping", "Let the interfaces dip; otherwise they are horizontal.")
        self.topography = switch("Topography", "Use the stations' elevations.")
        self.keep_blunders = switch("Keep blunders", "Set no pick aside, however far off.")
        self.reduced = switch("Reduced times", "Draw time less offset over the fastest velocity.")
        self.error = QuantitySlider(
            "Pick error",
            "The weight of the times is one over this. At 0, the file's errors are used, or else "
            "the scatter of the residuals.",
        )
        self.damping = DampingControl(changed)
        self.dipping.value = self.topography.value = True
        self.mute.watch(renewed, self.noise, self.seed)
        self.mute.watch(
            changed, self.count, self.dipping, self.topography, self.keep_blunders, self.error
        )

    def start(self, picks: Picks, example: RefractionExample | None) -> None:
        """Suit the controls to new picks. No callback."""
        noise, units = example.noise if example else 0.0, picks.units
        reach = 10 * noise or max(picks.time.max(), 1e-3) / 20
        with self.mute():
            for slider, value in ((self.noise, noise), (self.error, 0.0)):
                slider.span(0, reach, value, unit=units.time, scale=units.per_second)
            self.count.value = SUGGESTED
        self.noise.widget.visible = self.seed.visible = example is not None
        heights = picks.receiver_elevation
        self.topography.disabled = heights is None or not heights.any()

    @property
    def options(self) -> dict[str, Any]:
        return {
            "layers": None if self.count.value == SUGGESTED else int(self.count.value),
            "dipping": self.dipping.value,
            "topography": self.topography.value,
            "error": self.error.value or None,
            "keep_blunders": self.keep_blunders.value,
        }


class BranchControls:
    """`branches` and `off` are by row of the pick table. `changed` follows each edit."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self._changed = changed
        self.branches: dict[int, int] = {}
        self.off: set[int] = set()
        self.selected: list[int] = []
        self.target = pmui.Select(
            label="Selection arrives by",
            options=[_FIRST],
            description="Layer 1 is the direct wave; the others are head waves along their tops.",
            tags=["transient"],
            **CONTROL,
        )
        self.assign = pmui.Button(label="Assign", on_click=lambda _: self._assign(), **BUTTON)
        self.undo = pmui.Button(label="Undo all", on_click=lambda _: self._undo(), **BUTTON)
        self._hint = text(margin=(0, 0, 6, 0))
        self.layout = stack(self._hint, self.target, pn.Row(self.assign, self.undo, margin=0))
        self.select([])

    def offer(self, layers: int) -> None:
        self.target.options = [_FIRST, *(f"Layer {k + 1}" for k in range(layers)), _OFF]

    def select(self, rows: Sequence[int]) -> None:
        self.selected = [int(row) for row in rows]
        self.assign.disabled = self.target.disabled = not self.selected
        self.undo.disabled = not (self.branches or self.off)
        self._hint.object = (
            f"{len(rows)} selected, {len(self.branches)} overruled, {len(self.off)} off."
            if self.selected or self.branches or self.off
            else "Click a pick, or drag a box around some."
        )

    def clear(self) -> None:
        self.branches, self.off = {}, set()
        self.select([])

    def edits(self) -> dict[str, Any]:
        pairs = [list(pair) for pair in self.branches.items()]
        return {"branches": pairs, "off": sorted(self.off)} if pairs or self.off else {}

    def restore(self, edits: dict[str, Any]) -> None:
        try:
            self.branches = {int(row): int(layer) for row, layer in edits.get("branches", [])}
            self.off = {int(row) for row in edits.get("off", [])}
        except (TypeError, ValueError, OverflowError):
            raise InputError("the overruled picks could not be read") from None
        self.select([])

    def _assign(self) -> None:
        if self.target.value == _OFF:
            self.off |= set(self.selected)
        else:
            layer = 0 if self.target.value == _FIRST else int(self.target.value.split()[1])
            self.branches |= dict.fromkeys(self.selected, layer)
        self._changed()

    def _undo(self) -> None:
        self.clear()
        self._changed()

"""The controls of each way to play."""

from collections.abc import Callable
from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import heading, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.text import set_text, text
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.teaching import Puzzle
from seiscore.teaching.classroom import MAX_NAME_CHARACTERS

ALONE, JOIN, HOST = "Alone", "Join a class", "Run a class"
_RANDOM, _OWN = "A random crust", "My model from Model and rays"


class MysteryControls:
    """A button named NAME calls `act(NAME)`."""

    def __init__(self, act: Callable[[str], object], workspace: Workspace) -> None:
        self._act, self._workspace = act, workspace
        self._mute = Mute()
        self.buttons: dict[str, pmui.Button] = {}
        self.mode = pmui.Select(
            label="Play",
            options=[ALONE, JOIN, HOST],
            description="A class shares one earth; each student has their own noise.",
            **CONTROL,
        )
        another = self._button("another", "Another earth", "Hide a new random crust.")
        self.parts = {ALONE: stack(another), JOIN: self._joining(), HOST: self._hosting()}
        self.offset = QuantitySlider("Offset", "Where the next receiver goes. Or click the picks.")
        self.playing = stack(
            heading("Survey"),
            self.offset,
            self._row(
                ("buy", "Buy receiver", "Each has its own noise, so a repeat helps too."),
                ("send", "Send picks", "Work on these picks on the other pages."),
            ),
            heading("Answer"),
            text("Type depths in the table, or fill it from:", margin=(0, 0, 4, 0)),
            self._row(
                ("bounds", "Bounds", "The guaranteed bounds: safe, and wider than you need."),
                ("best", "Best fit", "One model, which claims each depth exactly."),
                ("model", "My model", "The model that you last edited in Model and rays."),
            ),
            self._button("submit", "Submit", "Aim to hold the truth 9 times in 10.", main=True),
        )
        self.buttons["submit"].margin = (12, 0)

    def _button(self, name: str, label: str, tooltip: str, main: bool = False) -> pmui.Button:
        style = BUTTON | ({"variant": "contained"} if main else {})
        self.buttons[name] = pmui.Button(
            label=label, description=tooltip, on_click=lambda _: self._act(name), **style
        )
        return self.buttons[name]

    def _row(self, *buttons: tuple[str, str, str]) -> pn.Row:
        return pn.Row(*(self._button(*button) for button in buttons), margin=0)

    def _joining(self) -> pn.Column:
        typed = partial(pmui.TextInput, tags=["transient"], **CONTROL)
        self.code = typed(label="Class code", max_length=12)
        self.name = typed(label="Your name", max_length=MAX_NAME_CHARACTERS)
        join = self._button("join", "Join", "Your instructor sees your name and answer.", True)
        for box in (self.code, self.name):
            box.param.watch(lambda _: self._act("join"), "enter_pressed")
        return stack(self.code, self.name, join)

    def typed(self) -> tuple[str, str]:
        """The class code and the name, even from a box that still has the focus."""
        code, name = (box.value_input or box.value for box in (self.code, self.name))
        return code, " ".join(name.split())

    def show_student(self, code: str, name: str) -> None:
        self.code.param.update(value=code, value_input=code)
        self.name.param.update(value=name, value_input=name)

    def _hosting(self) -> pn.Column:
        flat = [title for title, example in EXAMPLE_MODELS.items() if not example.spherical]
        # Transient, so that no link or report of the instructor's gives the earth away.
        self.earth = pmui.Select(
            label="Hidden earth",
            options=[_RANDOM, *flat, *[_OWN] * (self._workspace.model is not None)],
            description="Students can open the examples too, so a random crust is the real test.",
            tags=["transient"],
            **CONTROL,
        )
        self.noise = QuantitySlider("Pick error", "A share of the longest travel time.")
        self.noise.span(0.0002, 0.01, 0.001, unit="%", scale=100)
        self.budget = QuantitySlider("Budget", "How many more receivers each student may place.")
        self.budget.span(0, 40, 12, unit="receivers")
        self.classes = pmui.Select(
            label="Class on show",
            description="Every class that you have opened goes on until you reveal it.",
            tags=["transient"],
            visible=False,
            **(CONTROL | {"margin": (16, 0, 0, 0)}),
        )
        self._mute.watch(lambda: self._act("return"), self.classes)
        self.class_code = text(role="code", visible=False, margin=(8, 0))
        buttons = self._row(
            ("open", "Open a class", "Hide this earth under a new code."),
            ("reveal", "Reveal", "Close the submissions, and show the earth and the scores."),
        )
        return stack(self.earth, self.noise, self.budget, buttons, self.classes, self.class_code)

    def show_classes(self, codes: list[str]) -> None:
        """The instructor's classes, of which the first is on show."""
        set_text(self.class_code, codes[0])
        with self._mute():
            self.classes.param.update(options=sorted(codes), value=codes[0], visible=True)

    def puzzle(self) -> Puzzle:
        """The puzzle that the instructor has set up."""
        title, noise, budget = self.earth.value, self.noise.value, max(round(self.budget.value), 0)
        if title == _OWN and self._workspace.model is not None:
            return Puzzle.around(self._workspace.model, None, noise, budget)
        if example := EXAMPLE_MODELS.get(title):
            return Puzzle.around(example.build(), example.max_distance, noise, budget)
        return Puzzle.random(None, noise, budget)

    def forget_earth(self) -> None:
        """So that a projected page does not name the earth just hidden."""
        self.earth.value = _RANDOM

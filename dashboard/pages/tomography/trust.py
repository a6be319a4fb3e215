"""The second section: ray coverage, a test of the tomogram, or a model to compare it with."""

from collections.abc import Callable, Iterable

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.run_control import RunControl
from dashboard.components.slider import QuantitySlider
from dashboard.components.text import Messages
from dashboard.pages.tomography import layers
from dashboard.pages.tomography.section import Section
from dashboard.pages.tomography.solve import checkerboard
from dashboard.theme import CONTROL
from seiscore.examples.tomography import ExampleLine
from seiscore.methods.tomography import Checkerboard, Spread, Tomogram
from seiscore.methods.tomography.appraisal import iterate_spread, least_square, usual_square
from seiscore.units import round_figures

MEMBERS = 8
COVERAGE, START, TRUTH = "Ray coverage", "The starting model", "The true model"
SQUARES, STARTS, RESAMPLED = "A checkerboard", "The spread over starts", "The spread from noise"
_TESTS = (SQUARES, STARTS, RESAMPLED)
_WAITING = "Drawn once the inversion, and any test of it, has run."

Test = Checkerboard | Spread


class TrustView:
    """Choosing a test runs it, and runs it again for each new tomogram. `tests` has the results."""

    def __init__(self, section: Section, messages: Messages, tested: Callable[[], None]) -> None:
        self.section, self._tested, self._mute = section, tested, Mute()
        self.tests: dict[str, Test] = {}
        self._shown: Tomogram | None = None
        self._solved: Tomogram | None = None
        self._example: ExampleLine | None = None
        self._spanned = False
        self.choice = pmui.Select(
            label="Lower section",
            options=[COVERAGE, *_TESTS, START, TRUTH],
            value=COVERAGE,
            description="A checkerboard shows what the rays resolve; a spread, what else fits.",
            **CONTROL,
        )
        self.width = QuantitySlider("Width of a square", "Each is half as tall as it is wide.")
        self.run = RunControl(messages, self._iterates, self._keep, _progress, label="Run test")
        self._run_box = stack(self.run)
        self._run_box.visible = self.width.widget.visible = False
        self._mute.watch(self._on_choice, self.choice)
        self._mute.watch(self._on_width, self.width)

    def begin(self, example: ExampleLine | None) -> None:
        """Begin afresh on new picks, whose truth is known if they are an `example`."""
        self._example, self._spanned, self._shown = example, False, None
        self.section.clear(self.choice.value, _WAITING)
        options = [COVERAGE, *_TESTS, START, *([TRUTH] if example else [])]
        kept = self.choice.value if self.choice.value in options else COVERAGE
        with self._mute():
            self.choice.param.update(options=options, value=kept)

    def forget(self) -> None:
        """The tomogram is about to change."""
        self.run.reset()
        self.tests, self._solved = {}, None

    def show(self, tomogram: Tomogram) -> None:
        self._shown = tomogram
        if not self._spanned:
            units, least = tomogram.picks.units, 1.05 * least_square(tomogram)
            usual = round_figures(usual_square(tomogram), 2)
            with self._mute():
                self.width.span(
                    least,
                    min(3 * usual, 0.95 * np.ptp(tomogram.x)),
                    usual,
                    unit=units.length,
                    scale=units.per_km,
                )
            self._spanned = True
        if tomogram.stopped and tomogram is not self._solved:
            self.tests, self._solved = {}, tomogram
            self._on_choice()
        else:
            self._draw()

    def _on_width(self) -> None:
        self.tests.pop(SQUARES, None)
        self._on_choice()

    def _on_choice(self) -> None:
        chosen = self.choice.value
        self._run_box.visible, self.width.widget.visible = chosen in _TESTS, chosen == SQUARES
        self.run.reset()
        self._draw()
        self._tested()
        if chosen in _TESTS and chosen not in self.tests and self._solved is not None:
            self.run.start()

    def _iterates(self) -> Iterable[Test]:
        if self._solved is None or self.choice.value not in _TESTS:
            return ()
        if self.choice.value == SQUARES:
            return checkerboard(self._solved, self.width.value)
        return iterate_spread(self._solved, MEMBERS, bootstrap=self.choice.value == RESAMPLED)

    def _keep(self, test: Test) -> None:
        if test.tomogram is self._solved:
            kind = SQUARES if isinstance(test, Checkerboard) else STARTS
            self.tests[RESAMPLED if isinstance(test, Spread) and test.bootstrap else kind] = test
            self._draw()
            self._tested()

    def _draw(self) -> None:
        tomogram, chosen, section = self._shown, self.choice.value, self.section
        if tomogram is None:
            return
        section.show_squares(None)
        test = self.tests.get(chosen)
        if isinstance(test, Checkerboard):
            section.show(test.tomogram, layers.recovered(test))
            section.show_squares(test.tomogram, test.width)
        elif test is not None and len(test.members) > 1:
            section.show(test.tomogram, layers.spread(test))
        elif chosen in _TESTS:
            section.show_survey(tomogram)
            section.clear(chosen, _WAITING)
        elif chosen == COVERAGE:
            section.show(tomogram, layers.coverage(tomogram))
        else:
            known = self._example if chosen == TRUTH else None
            model = (
                known.truth(tomogram.x, tomogram.depth) if known else np.exp(tomogram.problem.start)
            )
            section.show(tomogram, layers.other_velocity(tomogram, chosen, model))

    def layout(self) -> pn.Column:
        return stack(self.choice, self.width, self._run_box)


def _progress(test: Test) -> tuple[float, str]:
    if isinstance(test, Checkerboard):
        return 1.0, ""
    return test.tried / MEMBERS, f"{test.tried} of {MEMBERS} inversions."

"""A page that fits a few named unknowns, with tables in which to edit the start and the truth."""

import json
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from dashboard.components.number_table import NumberTable
from dashboard.frame.controls import Offer
from dashboard.frame.fit_views import ResolutionView, damping_controls, parameter_table
from dashboard.frame.method_page import MethodPage
from dashboard.frame.picks_source import PicksSource
from dashboard.frame.sources import Source
from seiscore import Picks
from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError, SeiscoreError
from seiscore.io import parse_picks
from seiscore.plots import fits
from seiscore.plots.figure import Drawing
from seiscore.result import Result
from seiscore.settings import Settings, setting
from seiscore.workspace import EXAMPLE

# More picks than this are fitted step by step, with progress and Cancel.
QUICK_PICKS = 2_000
_EMPTY = {
    "true_table": "Only examples have a known truth.",
    "start_table": "There is no start yet.",
}


@dataclass(frozen=True, kw_only=True)
class FitView(Settings):
    """How an example's picks are made, and the models that the visitor has typed."""

    noise: float | None = setting(
        None,
        "Time noise",
        "The noise in an example's times: one standard deviation.",
        unit="s",
        least=0,
    )
    seed: int = setting(1, "Noise seed", "Another number gives other noise.", least=0)
    automatic_start: bool | None = setting(
        None, "Automatic start", "Find the starting model from the picks alone."
    )
    start_table: dict | None = setting(None, "Start", "The edited starting model, by column.")
    true_table: dict | None = setting(None, "Truth", "An example's edited truth, by column.")


class FitPage(MethodPage):
    """A subclass names its synthetic `cases`, and turns its model into a table of `columns`."""

    quick = True
    cases: ClassVar[Mapping[str, Any]]
    columns: ClassVar[Mapping[str, tuple[str, str]]]
    saved_as: ClassVar[str]
    _stepwise = False

    @staticmethod
    def to_table(model: Any) -> pd.DataFrame:
        raise NotImplementedError

    @staticmethod
    def from_table(table: pd.DataFrame) -> Any:
        raise NotImplementedError

    @staticmethod
    def suits(picks: Picks) -> bool:
        """Whether the page should open on these picks from another page."""
        raise NotImplementedError

    def found_start(self) -> Any:
        raise NotImplementedError

    def full_sizes(self) -> Floats:
        """What counts as 100% of each unknown."""
        raise NotImplementedError

    def history(self) -> Mapping[str, Sequence[float]]:
        """χ² per datum at each iterate, by stage."""
        raise NotImplementedError

    def picks_of(self, rows: Ints) -> Ints:
        """The picks behind these rows of the appraisal."""
        return rows

    def noises(self) -> dict[str, Any]:
        """The arguments that make an example's picks."""
        return {"noise": self.noise, "seed": self.seed}

    @property
    def fit(self) -> Any:
        return self.result

    @property
    def truth(self) -> Any:
        if (true := super().truth) is not None and self.true_table:
            return _model(type(self), json.dumps(self.true_table))
        return true

    def make_sources(self) -> Sequence[Source]:
        """Field surveys are first arrivals, so none is offered, and other pages get no example."""
        workspace, chosen = self.workspace, f"{self.route}/chosen"
        own = workspace.items.get(workspace.in_use.get("picks", ""))
        own = own if own and self.suits(own.data) else None
        # Format 1 knew the page by another name, and kept the picks last brought to it as a file.
        if self.saved_as in workspace.views:
            workspace.views[self.route] = workspace.views.pop(self.saved_as)
        for name, content in workspace.files.pop(self.saved_as, {}).items():
            picks = workspace.surveys.get(name) or parse_picks(content, "picks.csv")
            own = workspace.add("picks", picks, name=name, use=False)
        if own and chosen not in workspace.settings:
            workspace.settings[chosen] = {"picks": own.id}
        formats = self.record.inputs[0].help.rstrip(".")
        return [PicksSource(self, self.record.examples, field=False, follow=False, formats=formats)]

    def baseline(self) -> dict[str, Any]:
        usual, example = super().baseline(), self.source.example
        return usual | ({"noise": float(example.data["picks"].error[0])} if example else {})

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        if self.automatic_start:
            given.pop("start", None)
        elif self.start_table:
            given["start"] = _model(type(self), json.dumps(self.start_table))
        noises = {name: value for name, value in self.noises().items() if value is not None}
        if self.truth is not None and self.state().keys() & {"true_table", *noises}:
            case = self.cases[self.key.removeprefix(EXAMPLE)]
            given["picks"] = _picks(case, self.truth, **noises)
        return given

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Result]:
        """A slider is answered with the finished fit; Run and Step go through every iterate."""
        every = super().steps(arguments)
        return every if self._stepwise or len(self.picks) > QUICK_PICKS else _only_last(every)

    def _launch(self, go: Any) -> None:
        self._stepwise = True
        super()._launch(go)
        self._stepwise = False

    def edit(self, name: str, table: pd.DataFrame) -> None:
        """Take `table` as the "start_table" or the "true_table", unless it is no valid model."""
        with self.messages.catching():
            self.from_table(table)
            cells = table.astype(object).where(table.notna(), None).to_dict("list")
            self.param.update(
                {name: cells} | ({"automatic_start": None} if name == "start_table" else {})
            )
        self.refresh({name})

    def offers(self) -> dict[str, Offer]:
        synthetic, names = self.source.example is not None, []
        if self.has_result():
            names = self.result.unknowns.names
        error = None if self.picks.error is None else float(np.median(self.picks.error))
        return {
            "noise": Offer(visible=synthetic),
            "seed": Offer(visible=synthetic),
            "error": Offer(self.noise or error),
            "automatic_start": Offer(self.start is None and not self.start_table),
            "fixed": Offer(options={name: name for name in names}),
        }

    def damping_controls(self) -> Any:
        return damping_controls(self, lambda: self.result.appraisal.damping)

    def solver_controls(self) -> list[Any]:
        names = ("truncation", "robust", "formal_errors", "seed")
        return [self.control(name, box=True) for name in names]

    def drawn(self, drawing: Drawing, **options: Any) -> Any:
        name = drawing.figure.__name__
        return self.plot(name, lambda: drawing.figure(self.result), ["result"], **options)

    def lower_cells(self, residuals: Drawing) -> dict[str, Any]:
        """The tables, the resolution and the lesser plots."""
        self.resolution = ResolutionView(self, lambda: self.result.appraisal, self.picks_of)

        def true_values() -> Floats | None:
            return self.truth and self.result.values_in(self.truth)

        def unknowns() -> pd.DataFrame:
            frame, true = self.result.to_dataframe(), true_values()
            return frame if true is None else frame.assign(true=true)

        def bars() -> Any:
            return fits.error_bars.figure(
                self.result.to_dataframe(), self.full_sizes(), true_values()
            )

        def misfits() -> Any:
            return fits.convergence.figure(self.history(), target=1.0)

        tables = {
            "Fit": partial(parameter_table, self, unknowns, self.resolution.select),
            "Start": partial(self._editor, "start_table", self._start),
            "Truth": partial(self._editor, "true_table", lambda: self.truth),
        }
        lesser: dict[str, Any] = {
            "Residuals": partial(self.drawn, residuals),
            "Error bars": partial(self.plot, "error_bars", bars, ["result"]),
            "Convergence": partial(self.plot, "convergence", misfits, ["result"]),
            "Notes": self.details,
        }
        return {
            "tables": self.tabs(tables),
            "resolution": self.resolution.layout,
            "side": self.tabs(lesser),
        }

    def _start(self) -> Any:
        return self.arguments().get("start") or (self.has_result() and self.found_start())

    def _editor(self, name: str, model: Any) -> Any:
        editor = NumberTable(self.columns, partial(self.edit, name), _EMPTY[name])

        def show() -> None:
            blank = pd.DataFrame(columns=list(self.columns))
            editor.show(self.to_table(shown) if (shown := model()) else blank, self.units())

        self.follow(show, ["result", name])
        return editor.table


def _only_last(steps: Iterator[Result]) -> Iterator[Result]:
    yield deque(steps, maxlen=1)[0]


@lru_cache(maxsize=200)
def _model(page: type[FitPage], cells: str) -> Any:
    """Cached, since a page tells changed arguments from unchanged ones by their identity."""
    try:
        return page.from_table(
            pd.DataFrame(json.loads(cells), columns=list(page.columns), dtype=float)
        )
    except SeiscoreError:
        raise
    except (ValueError, TypeError):
        raise InputError("the saved table of the model is damaged; edit it again") from None


@lru_cache(maxsize=200)
def _picks(case: Any, truth: Any, **noises: Any) -> Picks:
    return replace(case, truth=truth).picks(**noises)

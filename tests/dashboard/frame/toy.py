"""A cheap iterative method and its page, for tests of what all pages share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from dashboard.frame.method_page import MethodPage
from seiscore import Picks
from seiscore.errors import InputError
from seiscore.examples.example import Example
from seiscore.plots.figure import Figure, points
from seiscore.registry.bounds import METHOD as BOUNDS
from seiscore.result import Result
from seiscore.settings import Settings, setting

EXAMPLE = Picks([1, 2], [0.2, 0.4])


@dataclass(frozen=True, kw_only=True)
class CountSettings(Settings):
    last: int = setting(3, "Steps", "How far to count.", least=1)
    fail_at: int | None = setting(None, "Fail at", "The step that fails.")
    exclude: Sequence[int] = setting((), "Picks left out", "Rows.")


@dataclass(frozen=True)
class Count(Result):
    method = "bounds"
    settings: CountSettings
    picks: Picks
    number: int
    notes = assumptions = ()

    def own_status(self):
        return "finished" if self.number == self.settings.last else "unfinished"

    def sentence(self):
        return f"Step {self.number} of {self.settings.last}, on {len(self.picks)} picks."

    def tables(self):
        return {"Count": pd.DataFrame({"step (n)": [self.number]})}


def count(picks, **settings):
    chosen = CountSettings(**settings)
    for number in range(1, chosen.last + 1):
        if number == chosen.fail_at:
            raise InputError(f"step {number} failed; try other --last")
        yield Count(chosen, picks, number)


class CountPage(MethodPage):
    method = replace(
        BOUNDS,
        settings=CountSettings,
        function=count,
        iterates=count,
        examples={"Example": lambda: Example({"picks": EXAMPLE})},
    )

    def plots(self):
        return self.plot(
            "count", lambda: Figure("Count", "x", "y", [points(0, self.result.number)])
        )


def opened(page_class=CountPage, **given):
    page = page_class(**given)
    _ = page.sidebar, page.main
    return page

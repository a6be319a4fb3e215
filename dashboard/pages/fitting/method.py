"""What a fitting page must know of its method, and the Python lines that reproduce a fit."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from seiscore import Picks


class Shown(NamedTuple):
    """An iterate, with the true model if it is known, and the start and options that led to it."""

    fit: Any
    truth: Any
    start: Any
    options: dict[str, Any]


class Method(NamedTuple):
    """What differs between the pages, apart from their controls and plots.

    `to_frame` and `from_frame` turn a model into the editable table of `columns`, and back.
    `found_start` is the start that an automatic fit chose.
    """

    examples: Mapping[str, Any]
    suit: Callable[[Picks], bool]
    iterates: Callable[..., Iterator[Any]]
    found_start: Callable[[Any], Any]
    columns: Mapping[str, tuple[str, str]]
    to_frame: Callable[[Any], pd.DataFrame]
    from_frame: Callable[[pd.DataFrame], Any]
    tables: Callable[[Any], dict[str, pd.DataFrame]]
    files: Callable[[Any], dict[str, str]]
    script: Callable[[Shown], str]


def fit_script(shown: Shown, imports: str, start: str, function: str) -> str:
    """`start` is the source of the starting model, and `function` the name of the inversion."""
    options = dict(shown.options)
    solver = options.pop("settings")
    arguments = "".join(f"    {name}={value!r},\n" for name, value in options.items())
    rare = f"truncation={solver.truncation!r}, robust={solver.robust!r}"
    return f"""import seiscore
{imports}
from seiscore.solvers.problem import Settings

# picks.csv is in the page's Result download. Numbers here are in km, s, km/s and degrees.
picks = seiscore.read_picks("picks.csv")
start = {start}
fit = {function}(
    picks,
    start,
{arguments}    settings=Settings({solver.damping!r}, {rare}),
)
print(fit.sentence())
print(fit.to_dataframe())
"""

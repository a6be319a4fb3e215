"""What a method's record holds."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seiscore.examples.example import Example
from seiscore.io import format_model, format_picks, read_model, read_picks
from seiscore.io.records import format_records, read_records
from seiscore.result import Result
from seiscore.settings import Settings

LINE = "Refraction lines"
PROFILE = "Velocity with depth"
WAVES = "Reflections and waveforms"
QUAKES = "Earthquakes"


@dataclass(frozen=True)
class Hint:
    """A flag that goes to a reader, as its argument `keyword` if that is not `name`."""

    name: str
    help: str
    keyword: str = ""
    kind: type = str


@dataclass(frozen=True)
class Input:
    """An argument of a method that is read from a file.

    `read(path, **hints)` is a public function. `write(data)` gives the content of `file`, which
    `read` reads back, or of each file in the folder of that name. On the command line an input
    is positional, or if `option` a flag; `many` takes several paths as a list.
    """

    name: str
    help: str
    read: Callable[..., Any]
    file: str
    write: Callable[[Any], str | bytes | Mapping[str, str | bytes]]
    hints: Sequence[Hint] = ()
    option: bool = False
    required: bool = True
    many: bool = False


@dataclass(frozen=True)
class Export:
    """A flag that names a file, which `write(result, path)` writes. It may replace "output"."""

    name: str
    help: str
    write: Callable[[Any, Path], object]
    #: Whether an existing folder, named in place of the file, gets the usual tables.
    or_folder: bool = False


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method: `function(**inputs, **settings)` gives its result, and `iterates` each step.

    `name` is that of its page, its plots' module and its manual page, and of its command unless
    `command` gives another. `aliases` are further names of the command. `question` heads the page,
    and `summary` describes it on the home page. The first of `examples` opens the page. With
    `threads`, a command gives the function an executor even when no cluster is named.
    """

    name: str
    title: str
    group: str
    question: str
    summary: str
    settings: type[Settings]
    inputs: Sequence[Input]
    function: Callable[..., Result]
    iterates: Callable[..., Iterator[Any]] | None = None
    examples: Mapping[str, Callable[[], Example]] = field(default_factory=dict)
    exports: Sequence[Export] = ()
    papers: Sequence[str] = ()
    command: str = ""
    aliases: Sequence[str] = ()
    threads: bool = True

    @property
    def commands(self) -> list[str]:
        """The names of its command, the usual one first."""
        return list(dict.fromkeys([self.command or self.name, self.name, *self.aliases]))

    @property
    def is_parallel(self) -> bool:
        return "executor" in inspect.signature(self.function).parameters

    def steps(self, executor: Executor | None = None, **arguments: Any) -> Iterator[Result]:
        """Every iterate, ending with the result. Nothing is computed until the first is taken."""
        arguments |= {"executor": executor} if executor is not None else {}
        if self.iterates is None:
            yield self.function(**arguments)
        else:
            yield from self.iterates(**arguments)


LENGTH_UNIT = Hint("length_unit", "The file's unit of length: km, m or ft.")
TIME_UNIT = Hint("time_unit", "The file's unit of time: s or ms.")
COLUMNS = Hint("columns", "The names of the file's columns in order, as in distance,time.")

PICKS = Input(
    "picks",
    "A table of picks, or a .sgt, .vs or tx.in file.",
    read_picks,
    "picks.csv",
    format_picks,
    (LENGTH_UNIT, TIME_UNIT, COLUMNS),
)
MODEL = Input(
    "model",
    "A 1-D model: a table, a .nd, .tvel or .mod file, or ak135, iasp91 or prem.",
    read_model,
    "model.csv",
    format_model,
    (LENGTH_UNIT,),
)
RECORDS = Input(
    "records",
    "A SAC, miniSEED, SEG-Y, SEG-2 or Seismic Unix file, or a folder of them.",
    read_records,
    "records",
    format_records,
    (
        Hint("geometry", "A table of the traces' positions, or of the topography."),
        LENGTH_UNIT,
        Hint("shot_time", "The time of the shot in ISO 8601, for miniSEED and SAC."),
        Hint("reduced_by", "The velocity in km/s by which the times are reduced.", kind=float),
    ),
)

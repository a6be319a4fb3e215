"""A setting is declared once; its checks, flag, control and documentation derive from that."""

import functools
import inspect
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from itertools import chain
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, Self, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from seiscore.errors import InputError
from seiscore.parallel import serial_algebra
from seiscore.units import Units

Function = TypeVar("Function", bound=Callable[..., Any])

# The kind of a setting follows from its annotation, or from the first type of a union. Any other
# is an "object", which only its class checks, and which has a flag only if it is given `parse`.
_KINDS: dict[object, str] = {
    bool: "switch",
    int: "integer",
    float: "number",
    str: "text",
    tuple[float, float]: "pair",
    **dict.fromkeys((Sequence[float], tuple[float, ...]), "numbers"),
    **dict.fromkeys((Sequence[int], tuple[int, ...]), "integers"),
    **dict.fromkeys((Sequence[str], tuple[str, ...]), "names"),
    **dict.fromkeys((Sequence[Sequence[float]], tuple[tuple[float, ...], ...]), "rows"),
}


@dataclass(frozen=True)
class Setting:
    """Everything that is known of one setting. `setting` describes the fields."""

    default: Any
    label: str
    help: str
    unit: str = ""
    above: float | None = None
    least: float | None = None
    most: float | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    needed: int | None = None
    span: tuple[float, float] | None = None
    log: bool = False
    flag: str | None = ""
    parse: Callable[[str], Any] | None = None
    group: str = ""
    advanced: bool = False
    name: str = ""
    kind: str = "object"
    annotation: Any = Any
    optional: bool = False
    mixed: bool = False

    @property
    def description(self) -> str:
        """The help, with the unit and the choices."""
        columns = ", ".join(
            f"{name} ({unit})" if unit else name for name, unit in self.columns.items()
        )
        choices = ", ".join(str(choice) for choice in self.choices if choice is not None)
        parts = (
            self.help,
            self.unit and f"In {self.unit}.",
            columns and f"Each row holds: {columns}.",
            choices and f"One of: {choices}.",
        )
        return " ".join(filter(None, parts))

    def checked(self, value: Any) -> Any:
        """`value` in plain Python types, with tuples for lists, or an `InputError`."""
        if self.kind == "object" or (value is None and self.optional):
            return value
        try:
            return self._of_its_kind(value)
        except InputError:
            if self.mixed:  # It may be of the union's other types, which its class checks.
                return value
            raise

    def _of_its_kind(self, value: Any) -> Any:
        if self.kind in ("switch", "integer", "number", "text", "choice"):
            return self._one(value, self.kind)
        try:
            table = np.array(self._padded(value), dtype=object)
        except ValueError:
            raise self._refusal("a list", value) from None
        if self.kind == "rows":
            table = np.atleast_2d(table) if table.size else table.reshape(0, len(self.columns))
            if table.shape[1:] != (len(self.columns),):
                needed = f"rows of {len(self.columns)} numbers ({', '.join(self.columns)})"
                raise self._refusal(needed, value)
            return tuple(tuple(self._one(each, "number") for each in row) for row in table)
        if self.kind == "pair" and table.shape != (2,):
            raise self._refusal("two numbers", value)
        kind = {"names": "text", "integers": "integer"}.get(self.kind, "number")
        listed = sorted(value) if isinstance(value, set | frozenset) else table.ravel()
        return tuple(self._one(each, kind) for each in listed)

    def as_text(self, value: Any, units: Units) -> str:
        """A value as it is typed: in `units`, with commas in a list and semicolons between rows."""
        if value is None or self.kind == "text":
            return value or ""
        if self.kind == "names" or not np.size(value):
            return ", ".join(value)
        rows = np.array(self._padded(value), dtype=float, ndmin=2) * self._scales(units)
        return "; ".join(", ".join(f"{each:.10g}" for each in row) for row in rows.tolist())

    def from_text(self, text: str, units: Units) -> Any:
        """The value of a flag, which may name a file."""
        return self.from_typed(text, units) if self.parse is None else self.parse(text)

    def from_typed(self, text: str, units: Units) -> Any:
        """The checked value that `as_text` would give this text for. No file is ever opened."""
        if not text.strip():
            blank = {"text": "", **dict.fromkeys(("numbers", "integers", "names", "rows"), ())}
            return None if self.optional else blank.get(self.kind, self.default)
        if self.kind in ("text", "choice", "object"):
            return self.checked(next((each for each in self.choices if str(each) == text), text))
        if self.kind == "integers":
            text = re.sub(r"\b(\d{1,3}) *[-–] *(\d{1,3})\b", _spelled_out, text)
        rows = [
            [part.strip() for part in row.split(",") if part.strip()] for row in text.split(";")
        ]
        cells = [row for row in rows if row] if self.kind == "rows" else list(chain(*rows))
        if self.kind == "names":
            return self.checked(cells)
        try:
            numbers = (np.array(self._padded(cells), float) / self._scales(units)).round(12)
        except ValueError:
            needed = f" ({', '.join(self.columns)})" if self.columns else ""
            several = self.kind not in ("number", "integer")
            form = "numbers separated by commas" if several else "a number"
            raise self._refusal(form + needed, text) from None
        return self.checked(numbers)

    def _padded(self, rows: Any) -> Any:
        """Rows that have the `needed` columns, with zeros for the rest."""
        if self.needed is None or not isinstance(rows, list | tuple | np.ndarray) or not len(rows):
            return rows
        listed = rows if np.ndim(rows[0]) else [rows]
        return [
            [*row, *[0] * (len(self.columns) - len(row))] if np.size(row) >= self.needed else row
            for row in listed
        ]

    def _scales(self, units: Units) -> list[float]:
        return [units.scale(unit) for unit in self.columns.values() or [self.unit]]

    def _one(self, value: Any, kind: str) -> Any:
        value = (
            value.item()
            if isinstance(value, np.generic | np.ndarray) and value.size == 1
            else value
        )
        if self.choices:
            if not (isinstance(value, str | Real) and value in self.choices):
                named = [str(choice) for choice in self.choices if choice is not None]
                raise self._refusal(f"one of {', '.join(named)}", value, nearest(value, named))
            return value
        if kind == "text":
            if not isinstance(value, str):
                raise self._refusal("text", value)
            return value
        if kind == "switch":
            if not (isinstance(value, int) and value in (0, 1)):
                raise self._refusal("True or False", value)
            return bool(value)
        return self._number(value, whole=kind == "integer")

    def _number(self, value: Any, *, whole: bool) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or value != value:
            raise self._refusal("a number", value)
        unit = f" {self.unit}".rstrip()
        number = float(max(min(cast(float, value), 1e308), -1e308) if type(value) is int else value)
        if self.above is not None and number <= self.above:
            raise self._refusal(f"above {self.above:g}{unit}" if self.above else "positive", value)
        if self.least is not None and number < self.least:
            raise self._refusal(f"at least {self.least:g}{unit}", value)
        if self.most is not None and number > self.most:
            raise self._refusal(f"at most {self.most:g}{unit}", value)
        if math.isinf(number) and number not in (self.least, self.most):
            raise self._refusal("a finite number", value)
        if whole and not number.is_integer():
            raise self._refusal("a whole number", value)
        return int(number) if whole else number

    def _refusal(self, needed: str, value: Any, hint: str = "") -> InputError:
        given = textwrap.shorten(repr(value), 60, placeholder="…")
        return InputError(f"{self.label} ({self.name}) must be {needed}, not {given}{hint}")

    def reworded(self, message: str, units: Units) -> str:
        """A refusal of this setting as its control would say it: by its label, and in `units`."""
        before, ours, rest = message.partition(f"{self.label} ({self.name}) must be ")
        if not ours:
            return message

        def shown(number: re.Match[str]) -> str:
            return f"{float(number[1]) * units.scale(self.unit):g} {units.name(self.unit)}"

        if self.unit and rest.startswith(("positive", "above", "at least", "at most")):
            rest = re.sub(rf"(-?\d[\d.e+-]*)(?: {re.escape(self.unit)})?", shown, rest)
        return f"{before}{self.label} must be {rest}"


def setting(default: Any, label: str, help: str, **about: Any) -> Any:
    """Declare a field of a `Settings` dataclass, with a short `label` and a sentence of `help`.

    Parameters
    ----------
    unit : the library's unit. Pages convert "km", "s", "km/s" and "s/km" to the user's.
    above, least, most : limits on a number, or on each number of a list.
    choices : the title of each allowed value. A `Literal` annotation needs none.
    columns : for rows of numbers, the unit of each column by its name.
    needed : how many of the columns a row must give; those left out are 0.
    span, log : the usual range, for a slider, and whether that moves by powers of ten.
    flag : the flag, if it is not the name; several with spaces between; None for no flag.
    parse : makes the value from the flag's text, as by reading the file that it names.
    group : the heading under which commands and plain pages list it.
    advanced : a plain page folds it away.
    """
    return field(default=default, metadata={"setting": Setting(default, label, help, **about)})


@dataclass(frozen=True, eq=False)
class Settings:
    """The base of every method's settings, which are checked once, when built.

    A subclass with rules of its own calls `super().__post_init__()` first.
    """

    def __new__(cls, *_: Any, **given: Any) -> Self:
        check_names(given, [each.name for each in fields(cls)])
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, declared in settings_of(type(self)).items():
            if (value := getattr(self, name)) is not declared.default:
                object.__setattr__(self, name, declared.checked(value))

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults, by name."""
        return {
            name: getattr(self, name)
            for name, declared in settings_of(type(self)).items()
            if not same(getattr(self, name), declared.default)
        }


def settings_of(settings: type) -> dict[str, Setting]:
    """The declarations of a `Settings` class, by name."""
    return _declarations(settings)


@functools.cache
def _declarations(settings: type) -> dict[str, Setting]:
    hints = get_type_hints(settings)
    return {
        each.name: _completed(each.metadata["setting"], each.name, hints[each.name])
        for each in fields(settings)
        if "setting" in each.metadata
    }


def _completed(declared: Setting, name: str, annotation: Any) -> Setting:
    options = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    first, *others = [option for option in options if option is not NoneType]
    kind, choices = _KINDS.get(first, "object"), declared.choices
    if get_origin(first) is Literal:
        choices = choices or {value: str(value).capitalize() for value in get_args(first)}
        kind = "choice"
    elif choices and kind in ("text", "integer", "number"):
        kind = "choice"
    flag = "--" + name.replace("_", "-") if declared.flag == "" else declared.flag
    return replace(
        declared,
        name=name,
        kind=kind,
        annotation=annotation,
        choices=choices,
        optional=NoneType in options,
        mixed=bool(others),
        flag=flag if kind != "object" or declared.parse else None,
    )


def _spelled_out(run: re.Match[str]) -> str:
    """The numbers in a range such as 5-7. One that runs backwards is left to be refused."""
    return ",".join(map(str, range(int(run[1]), int(run[2]) + 1))) or run[0]


def same(one: Any, other: Any) -> bool:
    """Equality of plain values, and identity of arrays, models and tables."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    plain = isinstance(one, str | Real) and isinstance(other, str | Real)
    return bool(one == other) if plain else one is other


def nearest(wrong: object, names: Iterable[str]) -> str:
    """The end of a message, which suggests the name nearest to `wrong`."""
    close = get_close_matches(str(wrong), list(names), 1, 0)
    return f"; did you mean {close[0]!r}?" if close else ""


def check_names(given: Iterable[str], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"there is no setting {name!r}{nearest(name, known)}")


def takes(settings: type[Settings]) -> Callable[[Function], Function]:
    """Show a function's `**settings` in its signature and help, and refuse a wrong name at once.

    The function may name some of the settings itself, so that they can be given by position.
    """
    declared = settings_of(settings)

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(name, keyword, default=each.default, annotation=each.annotation)
            for name, each in declared.items()
            if name not in signature.parameters
        ]
        known = [each.name for each in own + added] + [each.name for each in fields(settings)]

        @functools.wraps(function)
        def checked(*data: Any, **given: Any) -> Any:
            check_names(given, known)
            for name in given.keys() & declared.keys():
                if given[name] is not declared[name].default:
                    declared[name].checked(given[name])
            with serial_algebra():
                return function(*data, **given)

        listed = (
            f"{name} : default {each.default!r}\n"
            + textwrap.indent(textwrap.fill(each.description, 88), "    ")
            for name, each in declared.items()
        )
        section = "\n".join(["Other Parameters", "----------------", *listed])
        checked.__doc__ = f"{inspect.getdoc(function) or ''}\n\n{section}\n"
        vars(checked)["__signature__"] = signature.replace(parameters=[*own, *added])
        return cast(Function, checked)

    return decorate

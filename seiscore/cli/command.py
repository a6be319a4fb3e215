"""A method's command, made from its record: read the data, run, print, write."""

import inspect
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from seiscore.cli.saving import Saver
from seiscore.parallel import open_executor
from seiscore.registry.record import Export, Input, Method
from seiscore.result import Result
from seiscore.settings import Setting, settings_of
from seiscore.units import Units

_LISTS = ("numbers", "integers", "names", "rows")
_FILES = "Files to write"
_SCHEDULER = "Run on the Dask cluster at this address, in place of this machine's cores."


def command_of(method: Method) -> Callable[..., None]:
    """A function for Typer, with a flag for each setting."""
    flagged = {name: each for name, each in settings_of(method.settings).items() if each.flag}

    def command(**given: Any) -> None:
        chosen = {name: given[name] for name in flagged if given[name] not in (None, [])}
        settings = {name: _value(flagged[name], text) for name, text in chosen.items()}
        method.settings(**settings)
        paths = [given[each.name] for each in method.inputs]
        paths += [text for name, text in chosen.items() if flagged[name].parse]
        paths += [given[hint.name] for each in method.inputs for hint in each.hints]
        saver = Saver(method, given, paths)
        data = {each.name: _read(each, given) for each in method.inputs if given[each.name]}
        parallel = method.is_parallel and (method.threads or given["scheduler"])
        with open_executor(given["scheduler"]) if parallel else nullcontext() as executor:
            result = _last(method.steps(executor, **data, **settings))
        as_json = given["as_json"]
        print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result.summary())
        saver.save(result, data | settings)

    unique = {each.name: each for each in _parameters(method, flagged.values())}
    vars(command)["__signature__"] = inspect.Signature(list(unique.values()))
    command.__annotations__ = {name: each.annotation for name, each in unique.items()}
    purpose = (inspect.getdoc(method.function) or "").partition("\n\n")[0]
    command.__doc__ = f"{method.question}\n\n{purpose}"
    return command


def _parameters(method: Method, settings: Iterable[Setting]) -> Iterator[inspect.Parameter]:
    for each in method.inputs:
        about = (typer.Option if each.option else typer.Argument)(
            help=each.help, show_default=False
        )
        default = inspect.Parameter.empty if each.required else None
        yield _parameter(each.name, list[str] if each.many else str, about, default)
    yield from map(_flag, settings)
    for hint in (hint for each in method.inputs for hint in each.hints):
        yield _option(hint.name, hint.kind, hint.help, "If the file does not say")
    common = {
        "output": "A folder for the tables, the models and the summary.",
        "figure": "The main plots, as .html, .png, .svg or .pdf.",
        "report": "One HTML file with the answer, plots, tables and settings.",
    }
    exports: dict[str, Export] = {each.name: each for each in method.exports}
    for name, text in (common | {name: each.help for name, each in exports.items()}).items():
        yield _option(name, Path, text, _FILES)
    if method.is_parallel:
        yield _option("scheduler", str, _SCHEDULER, None, metavar="ADDRESS")
    about = typer.Option("--json", help="Print one JSON object, in km, s and km/s.")
    yield _parameter("as_json", bool, about, False)


def _flag(setting: Setting) -> inspect.Parameter:
    names, default = (setting.flag or "").split(), setting.default
    kind: Any = {"number": float, "integer": int, "switch": bool}.get(setting.kind, str)
    if setting.parse or setting.kind in _LISTS:
        kind = str if setting.parse else list[str]
    if kind is bool and default is not False and "/" not in names[0]:
        names[0] += f"/--no-{names[0][2:]}"
    text = setting.description + " Separate them with commas." * (setting.kind in _LISTS[:3])
    text += " Give each row as one flag, with commas." * (setting.kind == "rows")
    if (
        kind is not bool
        and isinstance(default, str | int | float | tuple)
        and default not in ("", ())
    ):
        listed = default if isinstance(default, tuple) else [default]
        text += f" By default {','.join(map(str, listed))}."
    return _option(setting.name, kind, text, setting.group or "Settings", *names)


def _option(name: str, kind: Any, text: str, panel: str | None, *flags: str, **more: Any) -> Any:
    about = typer.Option(*flags, help=text, rich_help_panel=panel, show_default=False, **more)
    return _parameter(name, kind, about, None)


def _parameter(name: str, kind: Any, about: Any, default: Any) -> inspect.Parameter:
    annotation = Annotated[kind | None if default is None else kind, about]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _value(setting: Setting, given: Any) -> Any:
    text = ";".join(given) if isinstance(given, list) else given
    return setting.from_text(text, Units()) if isinstance(text, str) else text


def _read(source: Input, given: dict[str, Any]) -> Any:
    hints = {hint.keyword or hint.name: given[hint.name] for hint in source.hints}
    return source.read(given[source.name], **{k: v for k, v in hints.items() if v is not None})


def _last(steps: Iterator[Result]) -> Result:
    """Run to the end, describing each step on standard error if that is a terminal."""
    with Console(stderr=True).status("Starting…") as status:
        for step in steps:
            status.update(Text(step.step_report()[1] or "Working…"))
    return step

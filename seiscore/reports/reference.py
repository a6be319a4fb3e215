"""The manual's reference, as Markdown made from the records and the docstrings."""

import inspect
import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

from seiscore import registry
from seiscore.registry.record import Method
from seiscore.settings import Setting, settings_of

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\S.*)\n((?: +.*\n?)+)", re.MULTILINE)


def settings_table(method: Method) -> str:
    """Every setting of a method, with its flag, its label on the page and its default."""
    rows = map(_setting_row, settings_of(method.settings).values())
    return _table(["setting and flag", "on the page", "default", "meaning"], rows)


def _setting_row(setting: Setting) -> list[str]:
    names = "<br>".join(f"`{name}`" for name in [setting.name, *(setting.flag or "").split()])
    plain = isinstance(setting.default, str | int | float | tuple) and setting.default not in (
        "",
        (),
    )
    return [names, setting.label, f"`{setting.default!r}`" if plain else "", setting.description]


def method_entry(method: Method) -> str:
    usual, *others = method.commands
    files = [
        f"{'--' + each.name.replace('_', '-') + ' ' if each.option else ''}{each.name.upper()}"
        for each in method.inputs
        if each.required
    ]
    also = f" It also answers to {' and '.join(f'`{each}`' for each in others)}." * bool(others)
    hints = {hint.name: hint.help for each in method.inputs for hint in each.hints}
    flags = hints | {each.name: each.help for each in method.exports}
    rows = [[f"`{each.name}`", each.help] for each in method.inputs]
    rows += [[f"`--{name.replace('_', '-')}`", text] for name, text in flags.items()]
    return "\n\n".join(
        [
            f"## {method.title}",
            f"{method.question} The function is `{method.function.__name__}`, and the command is "
            f"`{' '.join(['seiscore', usual, *files])}`.{also}",
            _table(["files", ""], rows),
            settings_table(method),
        ]
    )


def methods_reference() -> str:
    return "\n\n".join(map(method_entry, registry.methods()))


def python_reference(packages: Iterable[str]) -> str:
    """The functions and classes in the `__all__` of each package."""
    parts, seen = [], set()
    for package in map(import_module, packages):
        parts += [f"## `{package.__name__}`", _prose(package)]
        own = (
            k for k, v in vars(package).items() if getattr(v, "__module__", "") == package.__name__
        )
        for name in getattr(
            package,
            "__all__",
            [each for each in own if each.startswith(("read_", "write_", "open_"))],
        ):
            if callable(thing := getattr(package, name)) and id(thing) not in seen:
                seen.add(id(thing))
                parts += [f"### `{name}`", f"```py\n{name}{_signature(thing)}\n```", _prose(thing)]
    return "\n\n".join(parts)


def _signature(thing: Any) -> str:
    try:
        given = inspect.signature(thing).parameters.values()
    except ValueError:
        return ""
    public = [each for each in given if not each.name.startswith("_")]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in public]))


def _prose(thing: Any) -> str:
    """A docstring, with its Parameters and Returns as lists."""
    text, *sections = _SECTION.split((inspect.getdoc(thing) or "").replace("<", "&lt;") + "\n")
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        listed = _ENTRY.sub(lambda entry: f"- `{entry[1]}`: {' '.join(entry[2].split())}\n", body)
        text += f"\n**{title}**\n\n{listed}"
    return text.replace("[", r"\[")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", r"\|") for c in line) + " |" for line in lines
    )

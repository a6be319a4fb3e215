"""What a program can see of a function, a class or a command, and what it would miss today.

A description holds JSON types. Arguments are strings as in a signature: "name" is required,
"name=" optional, and "*" starts those given only by keyword.
"""

import dataclasses
import inspect
import pkgutil
import typing
from collections.abc import Mapping

import typer

from seiscore import cli


def resolve(path):
    """What `from module import name` gives, for "module:name"."""
    try:
        return pkgutil.resolve_name(path)
    except AttributeError:
        return pkgutil.resolve_name(path.replace(":", "."))


def is_ours(thing):
    return getattr(thing, "__module__", "").split(".")[0] in ("seiscore", "dashboard")


def arguments(function):
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) and "*" not in found:
            found.append("*")
        if each.kind is each.VAR_KEYWORD:
            found.append("**")
        elif each.kind is not each.VAR_POSITIONAL and each.name != "self":
            found.append(each.name + "=" * (each.default is not each.empty))
    return found


def members(kind):
    """A class's public attributes: for a method its arguments, and otherwise None."""
    ours = [base for base in kind.__mro__ if is_ours(base)]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    found = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = arguments(member) if is_method else None
    return found


def returned_class(function):
    """The class of ours that a function returns or yields, if it says so."""
    try:
        hint = typing.get_type_hints(function).get("return")
    except NameError:
        return None
    kinds = (hint, *typing.get_args(hint))
    return next((kind for kind in kinds if inspect.isclass(kind) and is_ours(kind)), None)


def describe(thing):
    if isinstance(thing, Mapping):
        return {"keys": [key for key in thing if isinstance(key, str)]}
    if inspect.isclass(thing):
        built = dataclasses.is_dataclass(thing) or inspect.isfunction(thing.__init__)
        return {"members": members(thing)} | ({"arguments": arguments(thing)} if built else {})
    if inspect.isfunction(inspect.unwrap(thing)):
        kind = returned_class(inspect.unwrap(thing))
        return {"arguments": arguments(thing)} | ({"returns": members(kind)} if kind else {})
    return {}


def broken_calls(then, now):
    """Why a call that suited the arguments `then` might not suit those of `now`."""

    def names(given, by_position=False):
        given = given[: given.index("*")] if by_position and "*" in given else given
        return [each.rstrip("=") for each in given if "*" not in each]

    before = names(then, by_position=True)
    faults = [f"lacks {name}" for name in names(then) if name not in names(now) and "**" not in now]
    if names(now, by_position=True)[: len(before)] != before:
        faults.append(f"no longer starts with {before}")
    return faults + [f"requires {name}" for name in names(now) if name in now and name not in then]


def losses(then, now):
    """What the description `then` offers and `now` does not."""
    faults = [f"lacks key {key}" for key in then.get("keys", ()) if key not in now.get("keys", ())]
    if "arguments" in then:
        faults += broken_calls(then["arguments"], now.get("arguments", []))
    for part in ("members", "returns"):
        for name, taken in then.get(part, {}).items():
            if name not in now.get(part, {}):
                faults.append(f"{part}: lacks {name}")
            elif taken is not None:
                faults += [f"{name}() {why}" for why in broken_calls(taken, now[part][name] or [])]
    return faults


def command_line(name):
    """A command's arguments in order, and each spelling of its flags with what follows it."""
    command = typer.main.get_command(cli.application(name)).commands[name]
    positional, flags = [], {}
    for each in command.params:
        if each.param_type_name == "argument":
            positional.append("required" if each.required else "optional")
            continue
        takes = "nothing" if each.is_flag else "values" if each.multiple else "value"
        facts = [takes, *["required"] * each.required]
        flags |= dict.fromkeys([*each.opts, *each.secondary_opts], facts)
    return {"arguments": positional, "flags": flags}


def key_paths(value, path=""):
    """Every key in a JSON value, as "events[].depth". An empty list is "events[]"."""
    if isinstance(value, dict):
        paths = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
        return set(paths).union(*(key_paths(item, each) for each, item in paths.items()))
    if isinstance(value, list):
        return set().union(*(key_paths(item, f"{path}[]") for item in value or [{}])) | (
            set() if value else {f"{path}[]"}
        )
    return set()

"""The Python lines that repeat a result, and the files that they read."""

import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from seiscore.earth import Model
from seiscore.io import format_model, read_model
from seiscore.registry.record import Method
from seiscore.result import Files


def input_files(method: Method, arguments: Mapping[str, Any]) -> Files:
    """The data and the models among `arguments`, under the names that the script reads."""
    inputs = {each.name: each for each in method.inputs}
    files: Files = {}
    for name, value in arguments.items():
        if name in inputs and value is not None:
            file, content = inputs[name].file, inputs[name].write(value)
            if isinstance(content, Mapping):
                files |= {f"data/{file}/{member}": each for member, each in content.items()}
            else:
                files[f"data/{file}"] = content
        elif isinstance(value, Model):
            files[f"data/{name}.csv"] = format_model(value)
    return files


def python_script(method: Method, arguments: Mapping[str, Any]) -> str:
    """A script that calls the method with `arguments`, beside the files of `input_files`."""
    imports: set[str] = set()
    inputs = {each.name: each for each in method.inputs}
    given = []
    for name, value in arguments.items():
        if name in inputs and value is not None:
            code = f'{_imported(inputs[name].read, imports)}("data/{inputs[name].file}")'
        elif isinstance(value, Model):
            code = f'{_imported(read_model, imports)}("data/{name}.csv")'
        else:
            code = _literal(value, imports)
        given.append(f"    {name}={code},\n")
    call = f"result = {_imported(method.function, imports)}(\n{''.join(given)})"
    lines = [
        '# Run this in the unzipped "Results" download, which holds the data.',
        *sorted(imports),
        "",
        call,
        "print(result.summary())",
    ]
    return "\n".join(lines) + "\n"


def _imported(thing: Any, imports: set[str]) -> str:
    """Its name, after noting an import from the shortest path that offers it."""
    name, parts = thing.__name__, thing.__module__.split(".")
    packages = (".".join(parts[:count]) for count in range(1, len(parts) + 1))
    home = next(each for each in packages if getattr(sys.modules.get(each), name, None) is thing)
    imports.add(f"from {home} import {name}")
    return name


def _literal(value: Any, imports: set[str]) -> str:
    if isinstance(value, Enum):
        return _literal(value.value, imports)
    if isinstance(value, np.ndarray | np.generic):
        return _literal(value.tolist(), imports)
    if isinstance(value, pd.DataFrame):
        return f"{_imported(pd.DataFrame, imports)}({_literal(value.to_dict('list'), imports)})"
    if is_dataclass(value):
        given = (
            f"{each.name}={_literal(getattr(value, each.name), imports)}"
            for each in fields(value)
            if each.init
        )
        return f"{_imported(type(value), imports)}({', '.join(given)})"
    if isinstance(value, Mapping):
        pairs = (f"{_literal(k, imports)}: {_literal(v, imports)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_literal(each, imports) for each in value) + "]"
    return (
        f'float("{value}")' if isinstance(value, float) and not np.isfinite(value) else repr(value)
    )

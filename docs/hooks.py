"""Fills the manual's `generated` and `measured` marks, so that each fact is written down once."""

import re
from pathlib import Path

from seiscore import registry
from seiscore.registry import papers
from seiscore.reports import reference


def _packages():
    functions = (method.function.__module__.split(".") for method in registry.methods())
    methods = dict.fromkeys(".".join(parts[:3]) for parts in functions)
    files = (
        "io",
        "io.earthquakes",
        "io.teleseismic",
        "io.records",
        "plots",
        "examples",
        "teaching",
    )
    return ["seiscore", *methods, *(f"seiscore.{name}" for name in files)]


def _generated(mark):
    if mark[1] == "methods":
        return reference.methods_reference()
    if mark[1] == "papers":
        return "\n".join(f"- {text}" for name, text in vars(papers).items() if name.isupper())
    if mark[1] == "python":
        return reference.python_reference(_packages())
    return reference.settings_table(registry.method_named(mark[1]))


def _measured(mark):
    """The rows of one section of the validation whose case matches a pattern."""
    text = (Path(__file__).parent / "validation.md").read_text(encoding="utf-8")
    [section] = [part for part in text.split("\n## ") if part.split()[0] == f"validation.{mark[1]}"]
    header, rule, *rows = re.findall(r"^\|.*", section, re.MULTILINE)
    chosen = [row for row in rows if re.search(mark[2], row.split(" | ")[0])]
    if not chosen:
        raise ValueError(f"no row of validation.{mark[1]} matches {mark[2]}")
    source = f"Measured by `python -m benchmarks validation.{mark[1]}`."
    return "\n".join([header, rule, *chosen, "", source])


def on_page_markdown(markdown, **_):
    markdown = re.sub(r"<!-- measured: (\w+) (.+) -->", _measured, markdown)
    return re.sub(r"<!-- generated: (\w+) -->", _generated, markdown)

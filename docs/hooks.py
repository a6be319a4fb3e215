"""Fills the manual's `<!-- generated: … -->` marks from the code, when MkDocs builds the site."""

import re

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


def on_page_markdown(markdown, **_):
    return re.sub(r"<!-- generated: (\w+) -->", _generated, markdown)

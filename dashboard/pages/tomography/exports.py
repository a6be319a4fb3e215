"""The files that the page gives, and the Python lines that reproduce its result from them."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from dashboard.pages.tomography.trust import Test
from seiscore import Model
from seiscore.io import format_model, format_table
from seiscore.methods.tomography import Checkerboard, Spread, Tomogram, TomographySettings

_SETTINGS = ("error", "smoothing", "vertical_weight", "depth", "node_spacing", "phases")


def section_files(tomogram: Tomogram, tests: Iterable[Test]) -> dict[str, str | bytes]:
    tests, start = list(tests), tomogram.problem.settings.start
    boards = [test for test in tests if isinstance(test, Checkerboard)]
    files = replace(
        tomogram,
        boards=tuple(boards),
        spreads=tuple(test for test in tests if isinstance(test, Spread)),
    ).own_files()
    if start is not None:
        files["start.csv"] = (
            format_model(start) if isinstance(start, Model) else format_table(start)
        )
    return files


def script(tomogram: Tomogram, tests: Iterable[Test]) -> str:
    settings = tomogram.problem.settings
    given = {name: getattr(settings, name) for name in _SETTINGS}
    arguments = ['seiscore.read_picks("picks.csv")']
    arguments += [f"{k}={v!r}" for k, v in given.items() if v != getattr(TomographySettings, k)]
    imports = ["import seiscore", "from seiscore.methods import tomography"]
    if isinstance(settings.start, pd.DataFrame):
        imports.insert(0, "import pandas as pd")
        arguments.append('start=pd.read_csv("start.csv", comment="#")')
    elif settings.start is not None:
        arguments.append('start=seiscore.read_model("start.csv")')
    calls = [
        f"tomography.checkerboards(section, [{test.width!r}])[0]"
        if isinstance(test, Checkerboard)
        else f"tomography.spread(section, {max(test.tried, 2)}, bootstrap={test.bootstrap})"
        for test in tests
    ]
    lines = [
        "# Run beside the other downloads, unzipped. Numbers are in km, s and km/s.",
        *imports,
        "",
        "section = tomography.refraction_tomography(",
        *(f"    {argument}," for argument in arguments),
        ")",
        *(f"print({result}.sentence())" for result in ("section", *calls)),
    ]
    return "\n".join([*lines, ""])

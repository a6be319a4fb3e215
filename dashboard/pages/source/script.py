"""The page's downloads: the records, and the Python that inverts them again."""

from dataclasses import fields
from typing import Any

from dashboard.pages.source.solve import EARTH, Solution
from seiscore import Model
from seiscore.io import format_model
from seiscore.io.teleseismic import format_recordings


def data_files(solution: Solution) -> dict[str, str | bytes]:
    """The records in a folder, and beside it any crust that was chosen."""
    recordings, _, _, settings = solution.request
    files: dict[str, str | bytes] = {
        f"records/{name}": content for name, content in format_recordings(recordings).items()
    }
    models = {name: value for name, value in vars(settings).items() if isinstance(value, Model)}
    return files | {f"{name}.csv": format_model(model) for name, model in models.items()}


def _call(made: Any) -> str:
    """The call that makes a dataclass again, without its defaults."""
    arguments = [
        f'{each.name}=seiscore.read_model("{each.name}.csv")'
        if isinstance(value, Model)
        else f"{each.name}={value!r}"
        for each in fields(made)
        if (value := getattr(made, each.name)) != each.default
    ]
    return f"{type(made).__name__}({', '.join(arguments)})"


def script(solution: Solution) -> str:
    _, _, selection, settings = solution.request
    return f'''# Run this where the Records download has been unzipped.
import seiscore
from seiscore.io.teleseismic import read_recordings
from seiscore.methods.source import Selection, SourceSettings, invert_source, prepare_waves

origin = "{solution.result.waves.origin}"
selection = {_call(selection)}
settings = {_call(settings)}
waves = prepare_waves(read_recordings("records"), seiscore.read_model("{EARTH}"), origin, selection)
result = invert_source(waves, settings)
print(result)
print(result.to_dataframe())
'''

"""Writing a command's files, never over one that it read."""

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os.path import exists
from pathlib import Path
from typing import Any

from seiscore import plots
from seiscore.errors import InputError, SeiscoreError
from seiscore.io.document import write_file, write_folder
from seiscore.registry.record import Method
from seiscore.result import Result


class Saver:
    """Checks the destinations in the flags `given` before any work, against the `inputs`."""

    def __init__(self, method: Method, given: Mapping[str, Any], inputs: Iterable[Any]) -> None:
        named = [
            each for paths in inputs for each in (paths if isinstance(paths, list) else [paths])
        ]
        self._inputs = [Path(each) for each in filter(exists, map(str, filter(None, named)))]
        self._exports = {
            each.name: self._folder
            if each.or_folder and given[each.name] and given[each.name].is_dir()
            else each.write
            for each in method.exports
        }
        names = dict.fromkeys(["output", *self._exports, "figure", "report"])
        self._wanted: dict[str, Path] = {name: given[name] for name in names if given[name]}
        for name, path in self._wanted.items():
            if self._was_read(path):
                raise InputError(
                    f"{path} is one of this command's inputs, and would be overwritten; "
                    f"give --{name.replace('_', '-')} another name"
                )
        if len({path.resolve() for path in self._wanted.values()}) < len(self._wanted):
            raise InputError("two of the files to write have the same name")
        if "figure" in self._wanted:
            plots.figure_format(self._wanted["figure"])

    def _was_read(self, path: Path) -> bool:
        """Any file in a folder that was read counts."""
        return path.is_file() and any(
            each.samefile(place) for each in self._inputs for place in (path, path.resolve().parent)
        )

    def save(self, result: Result, arguments: Mapping[str, Any]) -> None:
        """Write all that can be written, and then raise for whatever could not."""
        writers: dict[str, Callable[[Any, Path], object]] = {
            "output": self._folder,
            "figure": lambda result, path: plots.save(result.plot(), path),
            "report": partial(_report, arguments),
        }
        failures = []
        for name, path in self._wanted.items():
            try:
                (writers | self._exports)[name](result, path)
            except SeiscoreError as error:
                failures.append(str(error))
        if failures:
            raise InputError("; ".join(failures))

    def _folder(self, result: Result, folder: Path) -> None:
        files = {}
        for name, content in result.files().items():
            free = name
            while self._was_read(folder / free):
                free = f"result_{free}"
            if free != name:
                print(f"seiscore: {folder / name} is an input; wrote {free}", file=sys.stderr)
            files[free] = content
        write_folder(files, folder)


def _report(arguments: Mapping[str, Any], result: Result, path: Path) -> None:
    from seiscore.reports.document import report_of

    write_file(report_of(result, arguments).html(result.plot()), path)

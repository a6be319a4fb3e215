"""One trace as its header describes it, and files whose bytes are read only when needed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from seiscore._arrays import Floats
from seiscore.errors import FileError

Point = tuple[float, float]
CUT_SHORT = "the file ends before its last sample, so it is damaged; copy it again"


class FileBytes:
    """The bytes of a file on disk, which can be sliced without reading the rest."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __len__(self) -> int:
        return self._path.stat().st_size

    def __getitem__(self, part: slice) -> bytes:
        try:
            with self._path.open("rb") as file:
                file.seek(start := part.start or 0)
                return file.read(-1 if part.stop is None else max(part.stop - start, 0))
        except OSError as error:
            raise FileError(f"cannot be read ({error.strerror})", str(self._path)) from None


Content = bytes | FileBytes


@dataclass(slots=True)
class Trace:
    """One trace of `count` samples, in km and s. What its header does not state is None.

    `start` counts from the shot, and `clock` (the first sample again) from 1970. `record` tells
    apart the shots of one file, and `number` is the trace's place in its record, from 1.
    """

    read: Callable[[], Floats]
    count: int
    interval: float
    file: str
    name: str
    station: str = ""
    channel: str = ""
    record: int = 0
    number: int = 1
    start: float | None = None
    clock: float | None = None
    offset: float | None = None
    degrees: float | None = None
    shot: Point | None = None
    receiver: Point | None = None
    geographic: bool = False
    shot_station: float | None = None
    receiver_station: float | None = None
    shot_elevation: float | None = None
    receiver_elevation: float | None = None
    length_unit: str = "km"

    @property
    def samples(self) -> Floats:
        samples = self.read()
        if len(samples) < self.count:
            raise FileError(CUT_SHORT, self.file)
        return samples


def length_unit(stated: str | None, declared: str | None, notes: list[str]) -> str:
    """The user's unit, or else the header's, or else metres."""
    if not (declared or stated):
        notes.append("The headers state no length unit, so m was assumed.")
    return declared or stated or "m"

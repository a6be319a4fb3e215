"""PyRefra's files: `shots.geo`, `receivers.geo`, `file_corrections.dat` and `picks.dat`."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np

from seiscore.errors import FileError
from seiscore.io.document import Document, open_document
from seiscore.io.options import DeclaredUnits
from seiscore.io.rows import Listing, Row
from seiscore.io.station_geometry import GEO_FILES, read_stations
from seiscore.io.survey import build_picks, line_geometry, map_geometry
from seiscore.observations import Picks
from seiscore.units import Units

_COLUMNS = ("shot point", "receiver point", "time", "earliest time", "latest time")


def is_pyrefra(rows: list[Row]) -> bool:
    """Two station numbers, then a time that lies between the next two."""
    try:
        table = np.array([row.cells for row in rows[:20]], dtype=float, ndmin=2)
    except ValueError:
        return False
    if table.shape[1] != len(_COLUMNS):
        return False
    shot, receiver, time, earliest, latest = table.T
    numbered = (shot == shot.round()) & (receiver == receiver.round())
    return bool((numbered & (earliest <= time) & (time <= latest)).all())


def read_pyrefra(document: Document, beside: Mapping[str, bytes], declared: DeclaredUnits) -> Picks:
    """Picks by station number, placed by the two `.geo` files among those `beside` them.

    The error is half the interval between a pick's earliest and latest times.
    """
    named = {PurePath(name).name.lower(): content for name, content in beside.items()}
    if not named.keys() >= set(GEO_FILES):
        raise FileError(
            "these look like PyRefra's picks, which give only station numbers; keep shots.geo and "
            "receivers.geo beside them, or name the columns",
            document.name,
        )
    listing, units = Listing(document), declared.otherwise("m", "s")
    values, lines = listing.numbers(listing.after_titles(), _COLUMNS)
    ends = []
    for file, column in zip(GEO_FILES, _COLUMNS, strict=False):
        table = open_document(named[file], file)
        (stations,) = read_stations(table, units.length, units.length).values()
        for number, line in zip(values[column], lines, strict=True):
            if number not in stations:
                raise document.error(f"{file} does not list the {column} {number:g}", line)
        ends.append(np.array([stations[number] for number in values[column].tolist()]))
        document.notes.extend(table.notes)
    shots, receivers = ends
    shown = Units(units.length, "s" if units.length == "km" else "ms")
    if np.ptp(np.r_[shots[:, 1], receivers[:, 1]]) == 0:
        fields = line_geometry(shots[:, 0], receivers[:, 0])
    else:
        fields = map_geometry(document, shots[:, :2], receivers[:, :2], shown)
    fields |= {"shot_elevation": shots[:, 2], "receiver_elevation": receivers[:, 2]}
    fields["time"] = values["time"] / units.per_second
    fields["error"] = (values["latest time"] - values["earliest time"]) / 2 / units.per_second
    document.notes.append(f"Read as PyRefra's picks, in {units.length} and {units.time}.")
    return build_picks(document, lines, fields, shown)

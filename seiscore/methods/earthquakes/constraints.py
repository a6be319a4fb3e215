"""What is known of the events before they are located."""

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Strings
from seiscore.earth.projection import MapFrame
from seiscore.errors import InputError
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.observations.events import Events, Instants, seconds_between


def origins_on_map(
    events: Events | None, names: Strings, epoch: Instants, frame: MapFrame
) -> Floats:
    """East, north, depth (km) and time after `epoch` (s) of the named events; NaN if not given."""
    found = np.full((len(names), 4), np.nan)
    if events is not None:
        row = pd.Index(events.id).get_indexer(pd.Index(names))
        given, row = row >= 0, row[row >= 0]
        east, north = frame.to_map(events.latitude[row], events.longitude[row])
        time = seconds_between(epoch[given], events.time[row])
        found[given] = np.column_stack([east, north, events.depth[row], time])
    return found


def held_values(
    settings: LocateSettings, origins: Floats, names: Strings, epoch: Instants, frame: MapFrame
) -> Floats:
    """The coordinates that `settings` hold, in the form of `origins`, and NaN for the free ones."""
    held = np.full_like(origins, np.nan)
    if settings.fixed_depth is not None:
        held[:, 2] = settings.fixed_depth
    if settings.fixed_epicentre is not None:
        held[:, :2] = frame.to_map(*settings.fixed_epicentre)
    listed = () if settings.known is None else settings.known.id.tolist()
    if strangers := sorted({*settings.blasts, *settings.shots, *listed}.difference(names.tolist())):
        raise InputError(f"the event {strangers[0]} is to be held, but no pick belongs to it")
    for chosen, count in ((settings.blasts, 3), (settings.shots, 4)):
        rows = np.flatnonzero(np.isin(names, chosen))
        if len(unplaced := rows[np.isnan(origins[rows, :count]).any(axis=1)]):
            raise InputError(
                f"the file of picks gives no origin at which to hold {names[unplaced[0]]}; "
                "give it in a table of known origins"
            )
        held[rows, :count] = origins[rows, :count]
    known = origins_on_map(settings.known, names, epoch, frame)
    return np.where(np.isnan(known), held, known)

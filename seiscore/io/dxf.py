"""Line drawings for CAD programs, in AutoCAD's Drawing Exchange Format."""

import io
import re
from collections.abc import Mapping, Sequence

import numpy as np

from seiscore._arrays import Floats
from seiscore.units import Units

# The format's codes for the unit of a drawing, and its colours for the layers in turn.
_UNIT_CODES = {"ft": 2, "m": 6, "km": 7}
_COLOURS = (7, 1, 11, 5, 151, 3, 91, 6, 211, 30, 4)


def format_dxf(
    lines: Mapping[str, Sequence[Floats]], points: Mapping[str, Floats], units: Units
) -> str:
    """A drawing in the user's unit of length, with a layer for each name.

    Each array has rows of (x, y) in km. A line is broken wherever a value is not finite.
    """
    from ezdxf.filemanagement import new

    drawing = new("R2010", units=_UNIT_CODES[units.length])
    space = drawing.modelspace()
    for number, name in enumerate([*lines, *points]):
        layer = {"layer": re.sub(r"[^\w.-]+", "_", name.replace(",", "")).upper()}
        drawing.layers.add(layer["layer"], color=_COLOURS[number % len(_COLOURS)])
        for line in lines.get(name, ()):
            known = np.flatnonzero(np.isfinite(line).all(axis=1))
            for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
                if len(run) > 1:
                    space.add_lwpolyline((line[run] * units.per_km).round(6), dxfattribs=layer)
        for point in points.get(name, np.empty((0, 2))):
            space.add_point((point * units.per_km).round(6).tolist(), dxfattribs=layer)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()

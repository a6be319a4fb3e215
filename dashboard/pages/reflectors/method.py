"""A reflector as the page needs it: as a table to edit, and as lines of Python."""

import re

import numpy as np
import pandas as pd

from dashboard.pages.fitting.method import Method, Shown, fit_script
from seiscore import Picks
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES
from seiscore.methods.reflectors import Reflector, Segment, reflector_iterates
from seiscore.reports.reflectors import result_files, result_tables

_COLUMNS = {
    "velocity": ("v", "km/s"),
    "x": ("at x", "km"),
    "depth": ("depth", "km"),
    "dip": ("dip", "°"),
    "radius": ("∩ radius", "km"),
}


def warm_up() -> None:
    next(iter(REFLECTOR_EXAMPLES.values())).picks()


def _suit(picks: Picks) -> bool:
    """Only a label can say that another page's picks are reflections."""
    labels: list[str] = [] if picks.phase is None else np.unique(picks.phase).tolist()
    return any(re.fullmatch(r"R\d+|PmP", label, re.IGNORECASE) for label in labels)


def _to_frame(model: Reflector) -> pd.DataFrame:
    """The radius is negative for a syncline and blank for a plane; a shared v is given once."""
    rows = [(s.x, s.depth, s.dip, 1 / (s.curvature or np.nan)) for s in model.segments]
    frame = pd.DataFrame(rows, columns=list(_COLUMNS)[1:], dtype=float)
    return frame.assign(velocity=pd.Series(np.ravel(model.velocity)))


def _from_frame(frame: pd.DataFrame) -> Reflector:
    velocity = frame["velocity"].ffill() if frame["velocity"].count() > 1 else frame["velocity"][:1]
    rows = frame[list(_COLUMNS)[1:]].fillna({"radius": 0.0}).to_numpy().tolist()
    segments = [Segment(x, depth, dip, 1 / (radius or np.inf)) for x, depth, dip, radius in rows]
    return Reflector(velocity.tolist(), segments)


def _script(shown: Shown) -> str:
    start = "None"
    if shown.start is not None:
        rows = [tuple(map(float, vars(segment).values())) for segment in shown.start.segments]
        segments = "".join(f"        Segment{row},\n" for row in rows)
        start = f"Reflector(\n    {shown.start.velocity},\n    [\n{segments}    ],\n)"
    imports = "from seiscore.methods.reflectors import Reflector, Segment, invert_reflector"
    return fit_script(shown, imports, start, "invert_reflector")


REFLECTORS = Method(
    examples=REFLECTOR_EXAMPLES,
    suit=_suit,
    iterates=reflector_iterates,
    found_start=lambda fit: fit.unknowns.first if fit.step.stop else None,
    columns=_COLUMNS,
    to_frame=_to_frame,
    from_frame=_from_frame,
    tables=result_tables,
    files=result_files,
    script=_script,
)

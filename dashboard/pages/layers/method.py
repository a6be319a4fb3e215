"""Flat layers as the page needs them: as a table to edit, and as lines of Python."""

import numpy as np
import pandas as pd

from dashboard.pages.fitting.method import Method, Shown, fit_script
from seiscore import Picks, SeiscoreError
from seiscore.examples.flat_layers import LAYER_EXAMPLES
from seiscore.forward.flat_layers import FlatLayers
from seiscore.methods.flat_layers import LayerFit, flat_layer_iterates
from seiscore.methods.flat_layers.start import starting_layers
from seiscore.reports.flat_layers import result_files, result_tables

_COLUMNS = {
    "thickness": ("h", "km"),
    "vp": ("vp", "km/s"),
    "vs": ("vs", "km/s"),
    "density": ("rho", "g/cm³"),
    "q": ("Q", ""),
}


def warm_up() -> None:
    next(iter(LAYER_EXAMPLES.values())).picks()


def _suit(picks: Picks) -> bool:
    try:
        starting_layers(picks)
    except SeiscoreError:
        return False
    return True


def _found_start(fit: LayerFit) -> FlatLayers | None:
    if not fit.finished:
        return None
    return fit.unknowns.layers(fit.unknowns.start)


def _to_frame(model: FlatLayers) -> pd.DataFrame:
    return model.to_dataframe().replace(np.inf, np.nan).reindex(columns=list(_COLUMNS))


def _from_frame(frame: pd.DataFrame) -> FlatLayers:
    """A blank vs or density follows from vp, and a blank Q is that of the other layers."""
    thickness, vp = frame["thickness"].to_numpy()[:-1], frame["vp"].to_numpy()
    usual = FlatLayers(thickness, vp).completed()
    blanks = {"vs": usual.vs, "density": usual.density, "q": frame["q"].mean()}
    given = {
        name: np.where(frame[name].isna(), blank, frame[name])
        for name, blank in blanks.items()
        if frame[name].notna().any()
    }
    return FlatLayers(thickness, vp, **given)


def _script(shown: Shown) -> str:
    start = "None"
    if shown.start is not None:
        columns = [
            f"    {n}={v.tolist()},\n" for n, v in vars(shown.start).items() if v is not None
        ]
        start = f"FlatLayers(\n{''.join(columns)})"
    imports = "from seiscore.methods.flat_layers import FlatLayers, invert_flat_layers"
    return fit_script(shown, imports, start, "invert_flat_layers")


FLAT_LAYERS = Method(
    examples=LAYER_EXAMPLES,
    suit=_suit,
    iterates=flat_layer_iterates,
    found_start=_found_start,
    columns=_COLUMNS,
    to_frame=_to_frame,
    from_frame=_from_frame,
    tables=result_tables,
    files=result_files,
    script=_script,
)

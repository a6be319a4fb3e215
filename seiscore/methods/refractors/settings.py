"""What the user may choose about a fit of flat or dipping layers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.limits import check_count
from seiscore.methods.fitting import DampingSettings
from seiscore.settings import Settings, setting

MAX_LAYERS = 8
_LAYERS, _PICKS = "The layers", "The picks"


@dataclass(frozen=True, eq=False)
class SearchSettings(Settings):
    """The settings of `search_layers`."""

    layers: int | None = setting(
        None,
        "Layers",
        "How many layers, with the half-space. By default, as many as the picks support.",
        least=1,
        span=(1, MAX_LAYERS),
        group=_LAYERS,
    )
    dipping: bool = setting(
        False, "Dipping", "Let the interfaces dip; otherwise they are horizontal.", group=_LAYERS
    )
    topography: bool = setting(
        True, "Topography", "Use the stations' elevations; otherwise lay them flat.", group=_LAYERS
    )
    error: float | None = setting(
        None,
        "Pick error",
        "One standard deviation of every pick. By default, the file's errors are used, or else "
        "the scatter of the residuals.",
        unit="s",
        above=0,
        group=_PICKS,
    )
    phases: Sequence[str] | None = setting(
        None,
        "First-arrival phases",
        "The phase labels to take as first arrivals.",
        flag="--phase",
        group=_PICKS,
    )
    labels: bool = setting(
        True,
        "Layer column",
        "Obey the file's column of layer numbers.",
        group=_PICKS,
        advanced=True,
    )
    keep_blunders: bool = setting(
        False,
        "Keep outliers",
        "Set no pick aside, however far it is from the model and its neighbours.",
        group=_PICKS,
        advanced=True,
    )
    exclude: Sequence[int] = setting(
        (), "Picks left out", "Rows of the picks to leave out, from 0.", least=0, group=_PICKS
    )
    branches: Mapping[int, int] | None = setting(
        None,
        "Assigned layers",
        "The layer by which a pick arrives, by its row: 1 is the direct wave, and 0 whichever "
        "is first.",
        group=_PICKS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count(self.layers or 1, MAX_LAYERS, "layers")
        try:
            branches = {int(row): int(layer) for row, layer in dict(self.branches or {}).items()}
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "the assigned layers must give a layer's number for each row"
            ) from None
        object.__setattr__(self, "branches", branches or None)


@dataclass(frozen=True, eq=False)
class RefractorSettings(SearchSettings, DampingSettings):
    """The settings of `fit_layers`."""

    start: DippingLayers | None = setting(
        None,
        "Starting model",
        "The layers to start from. By default they are read from slopes and intercepts.",
        group=_LAYERS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.start, DippingLayers | None):
            raise InputError("the starting model must be DippingLayers")

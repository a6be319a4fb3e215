"""What the user may choose about a refraction tomogram. Whatever is None is chosen for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.io import read_model
from seiscore.io.bathymetry import read_bathymetry
from seiscore.settings import Settings, setting

MAX_ITERATIONS = 200
MAX_MEMBERS = 1_000
FITTED_STARTS = ("layers", "section")
_PICKS, _SECTION, _SEA, _TESTS = "The picks", "The section", "At sea", "Tests of the section"


def _start_named(text: str) -> Model | str:
    return text if text in FITTED_STARTS else read_model(text)


@dataclass(frozen=True, eq=False)
class TomographySettings(Settings):
    """The settings of `refraction_tomography`."""

    error: float | None = setting(
        None,
        "Pick error",
        "One standard deviation of every pick. It replaces the file's errors.",
        unit="s",
        above=0,
        group=_PICKS,
    )
    smoothing: float | None = setting(
        None,
        "Smoothing",
        "The weight λ on changes of velocity along the line. By default it is the greatest that "
        "still fits the picks to their errors.",
        above=0,
        span=(2, 300),
        log=True,
        group=_SECTION,
    )
    vertical_weight: float = setting(
        0.3,
        "Vertical smoothing",
        "The smoothing downward, as a share of that along the line. Less favours flat layers.",
        above=0,
        span=(0.05, 1),
        group=_SECTION,
        advanced=True,
    )
    start: Any = setting(
        None,
        "Starting model",
        "A 1-D model; or 'layers' or 'section', to start from a fit of dipping layers or of a "
        "layered section. By default, a velocity profile is fitted to the picks.",
        parse=_start_named,
        group=_SECTION,
    )
    depth: float | None = setting(
        None,
        "Model depth",
        "How far below the ground rays may go.",
        unit="km",
        above=0,
        group=_SECTION,
        advanced=True,
    )
    node_spacing: float | tuple[float, float] | None = setting(
        None,
        "Node spacing",
        "The distance between the unknowns along the line.",
        unit="km",
        above=0,
        group=_SECTION,
        advanced=True,
    )
    grid_spacing: float | None = setting(
        None,
        "Grid spacing",
        "The spacing of the grid on which travel times are computed.",
        unit="km",
        above=0,
        group=_SECTION,
        advanced=True,
    )
    phases: Sequence[str] | None = setting(
        None,
        "First-arrival phases",
        "The phase labels to take as first arrivals. By default, all that arrive first.",
        flag="--phase",
        group=_PICKS,
    )
    max_iterations: int = setting(
        25,
        "Most iterations",
        "The inversion stops here even if it has not converged.",
        least=0,
        most=MAX_ITERATIONS,
        group=_SECTION,
        advanced=True,
    )
    trigger_error: float | None = setting(
        None,
        "Trigger error",
        "The usual size of a shot's trigger delay. By default it is a pick's error; 0 solves for "
        "no delays.",
        unit="s",
        least=0,
        group=_PICKS,
        advanced=True,
    )
    exclude: Sequence[int] = setting(
        (), "Picks left out", "Rows of the picks to leave out, from 0.", least=0, group=_PICKS
    )
    sea_floor: Sequence[Sequence[float]] | None = setting(
        None,
        "Sea floor",
        "A table of the water's depth along the line, which adds a water layer.",
        columns={"x": "km", "depth": "km"},
        parse=read_bathymetry,
        group=_SEA,
    )
    water_velocity: float = setting(
        1.5,
        "Water velocity",
        "The speed of sound in the water layer.",
        unit="km/s",
        least=1.3,
        most=1.8,
        group=_SEA,
        advanced=True,
    )
    checkerboard: bool = setting(
        False, "Checkerboards", "Test three sizes of checkerboard.", group=_TESTS
    )
    squares: Sequence[float] = setting(
        (),
        "Widths of squares",
        "Test a checkerboard with squares of each of these widths, and half as tall.",
        unit="km",
        above=0,
        group=_TESTS,
    )
    starts: int = setting(
        0,
        "Other starts",
        "Invert again from this many other starts, to show what depends on the start.",
        least=0,
        most=MAX_MEMBERS,
        group=_TESTS,
    )
    bootstrap: int = setting(
        0,
        "Bootstrap samples",
        "Invert this many samples of the picks, to show what depends on their noise.",
        least=0,
        most=MAX_MEMBERS,
        group=_TESTS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not all(
            isinstance(each, Real) and 0 < float(each) < np.inf for each in self.node_spacings
        ):
            raise InputError(
                f"the node spacing must be a positive number, not {self.node_spacing!r}"
            )
        if len(self.node_spacings) > 2:
            raise InputError("the node spacing is one number, or two: along the line and down")
        if 1 in (self.starts, self.bootstrap):
            raise InputError("a spread needs 2 or more inversions, not 1")
        if any(depth < 0 for _, depth in self.sea_floor or ()):
            raise InputError("the depth of the sea floor is positive down, and 0 on land")

    @property
    def node_spacings(self) -> tuple[float, ...]:
        given = self.node_spacing
        return () if given is None else tuple(given) if isinstance(given, Sequence) else (given,)

    @property
    def chart(self) -> Floats | None:
        """The sea floor as rows of x and depth (km), in order of x."""
        rows = np.array(self.sea_floor or ())
        return rows[np.unique(rows[:, 0], return_index=True)[1]] if len(rows) else None

    def check_scale(self, length: float, latest: float) -> None:
        """Refuse metres or milliseconds, on a line `length` km long with times to `latest` s."""
        sizes = {"depth": self.depth, "grid spacing": self.grid_spacing}
        for name, size in (sizes | {"node spacing": max(self.node_spacings, default=0)}).items():
            if size and size > 2 * length:
                raise InputError(
                    f"a {name} of {size:g} km is too great for a line {length:.3g} km long; "
                    "give it in km"
                )
        if (error := max(self.error or 0, self.trigger_error or 0)) > latest:
            raise InputError(
                f"an error of {error:g} s is longer than any travel time; give it in s"
            )

"""What the user may choose about a refraction tomogram. Whatever is None is chosen for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from seiscore._arrays import require_positive
from seiscore.earth import Model
from seiscore.errors import InputError

MAX_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class TomographySettings:
    """`error` (s) is one standard deviation of every pick, in place of the file's.

    `smoothing` is λ, the weight on differences of ln v between neighbouring nodes along the line;
    downward it is `vertical_weight` times that. `start` is a 1-D model hung from the ground, or
    the table of a fit of dipping layers. `depth` (km) is how far below the ground the model goes.
    `node_spacing` (km) is between the unknowns along the line; as a pair, it also gives even rows
    in place of ones that thicken downward. `grid_spacing` (km) is that of the travel-time grid.
    `phases` are the labels to take as first arrivals.
    """

    error: float | None = None
    smoothing: float | None = None
    vertical_weight: float = 0.3
    start: Model | pd.DataFrame | None = None
    depth: float | None = None
    node_spacing: float | tuple[float, float] | None = None
    grid_spacing: float | None = None
    phases: Sequence[str] | None = None
    max_iterations: int = 25

    def __post_init__(self) -> None:
        for name in ("error", "smoothing", "vertical_weight", "depth", "grid_spacing"):
            if (value := getattr(self, name)) is not None:
                require_positive(value, f"the {name.replace('_', ' ')}")
        for value in self.node_spacings:
            require_positive(value, "the node spacing")
        if len(self.node_spacings) > 2:
            raise InputError("the node spacing is one number, or two: along the line and down")
        if not 0 <= self.max_iterations <= MAX_ITERATIONS:
            raise InputError(f"the number of iterations must be from 0 to {MAX_ITERATIONS}")

    @property
    def node_spacings(self) -> tuple[float, ...]:
        given = self.node_spacing
        return () if given is None else tuple(given) if isinstance(given, Sequence) else (given,)

    def check_scale(self, length: float, latest: float) -> None:
        """Refuse metres or milliseconds, on a line `length` km long with times to `latest` s."""
        sizes = {"depth": self.depth, "grid spacing": self.grid_spacing}
        for name, size in (sizes | {"node spacing": max(self.node_spacings, default=0)}).items():
            if size and size > 2 * length:
                raise InputError(
                    f"a {name} of {size:g} km is too great for a line {length:.3g} km long; "
                    "give it in km"
                )
        if self.error and self.error > latest:
            raise InputError(
                f"an error of {self.error:g} s is longer than any travel time; give it in s"
            )

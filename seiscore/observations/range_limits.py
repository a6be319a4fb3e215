"""The p(x) envelope: how near and how far each ray may emerge."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_finite
from seiscore.errors import InputError
from seiscore.observations.delays import check_ray_parameters

Side = Literal["nearest", "farthest"]
_SAME = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class RangeLimits:
    """`nearest` <= X(p) <= `farthest` (km) at each `ray_parameter` (s/km), and linear between.

    `farthest` may be infinite. Ray parameters outside the table are free.
    """

    ray_parameter: Floats
    nearest: Floats
    farthest: Floats

    def __post_init__(self) -> None:
        p = column(self.ray_parameter, "ray_parameter")
        near, far = (column(getattr(self, n), n, len(p)) for n in ("nearest", "farthest"))
        limits.check_count(len(p), limits.MAX_CELLS, "rows of a p(x) envelope")
        require_finite(p, "ray_parameter")
        require_finite(near, "nearest")
        check_ray_parameters(p)
        reject_rows(
            ~(far >= near.clip(min=0)), lambda _: "the farthest distance is below the nearest"
        )
        if len(p) < 2 or len(np.unique(p)) < len(p):
            raise InputError(
                "a p(x) envelope needs two or more rows, each of its own ray parameter"
            )
        order = np.argsort(-p)
        for name, values in (
            ("ray_parameter", p),
            ("nearest", near.clip(min=0)),
            ("farthest", far),
        ):
            object.__setattr__(self, name, column(values[order], name))

    def at(self, ray_parameter: Floats) -> Self:
        """The limits at other ray parameters (s/km)."""
        p, known = ray_parameter, self.ray_parameter[::-1]
        inside = (p >= known[0] * (1 - _SAME)) & (p <= known[-1] * (1 + _SAME))
        free = np.isinf(self.farthest[::-1])
        near = np.interp(p, known, self.nearest[::-1])
        far = np.interp(p, known, np.where(free, 0, self.farthest[::-1]))
        capped = inside & (np.interp(p, known, free) < 1e-6)
        return type(self)(p, near * inside, np.where(capped, np.maximum(far, near), np.inf))

    def pulled(self, side: Side, row: int, distance: float, reach: int, edge: float) -> Self:
        """With one `side` of a row moved to `distance` (km), and the rows in `reach` following.

        A side with no limit starts from `edge` (km). The other side gives way if it is met.
        """
        share = np.clip(1 - np.abs(np.arange(len(self.nearest)) - row) / reach, 0, None)
        old = getattr(self, side)
        start = np.where(np.isinf(old), edge, old)
        moved = np.where(share > 0, (start + share * (distance - start[row])).clip(min=0), old)
        if side == "nearest":
            return type(self)(self.ray_parameter, moved, np.maximum(self.farthest, moved))
        return type(self)(self.ray_parameter, np.minimum(self.nearest, moved), moved)

    def to_dataframe(self) -> pd.DataFrame:
        names = ("ray_parameter", "nearest", "farthest")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        steepest, flattest = self.ray_parameter[[0, -1]]
        return f"<RangeLimits: {len(self.nearest)} rows, p {flattest:.4g}-{steepest:.4g} s/km>"

"""Array types, and the checks that frozen dataclasses run once, when built."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from seiscore.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Strings = NDArray[np.str_]


def column(
    values: ArrayLike, name: str, length: int | None = None, dtype: DTypeLike = float
) -> np.ndarray:
    """A read-only 1-D copy of `values`. Given a `length`, one value stands for all rows."""
    try:
        array = np.array(values, dtype=dtype)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a list of numbers ({error})") from None
    if array.ndim == 0:
        array = np.full(1 if length is None else length, array)
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if length is not None and len(array) != length:
        raise InputError(f"{name} has {len(array)} values where {length} are needed")
    array.flags.writeable = False
    return array


def reject_rows(bad: Mask, describe: Callable[[int], str]) -> None:
    """Raise for the first row marked `bad`; `describe` words the cause from its index."""
    if bad.any():
        row = int(np.argmax(bad))
        raise InputError(describe(row), row=row)


def require_finite(values: Floats, name: str) -> None:
    reject_rows(~np.isfinite(values), lambda row: f"{name} is {values[row]}; it must be a number")


def require_positive(value: float, name: str) -> None:
    if not (np.isfinite(value) and value > 0):
        raise InputError(f"{name} must be a positive number, not {value:g}")

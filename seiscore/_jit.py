"""The one place where compiler options are set."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL.

    Where no folder can be written to, each process compiles afresh.
    No fastmath: missing rays are NaN and unbounded depths are infinite.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, AttributeError):  # The second if compiling is switched off.
        compiled.enable_caching()
    return cast(Function, compiled)

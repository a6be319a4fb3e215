"""Asking the processor for memory before it is needed, which Numba has no call for."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

_READ, _KEEP_NEAR, _DATA = 0, 3, 1


def prefetch(array: np.ndarray, at: int) -> None:
    """In a kernel, start loading `array[at]`. Only a hint, so `at` may be out of bounds."""


@type_callable(prefetch)
def _signature(context: Any) -> Any:
    return lambda array, at: types.void


@lower_builtin(prefetch, types.Array, types.Integer)
def _instruction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
    flags = [ir.IntType(32)(flag) for flag in (_READ, _KEEP_NEAR, _DATA)]
    kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *flags)])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(hint, [address, *flags])
    return context.get_dummy_value()

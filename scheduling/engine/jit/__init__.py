"""How the hot loops are compiled to machine code."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from scheduling.engine.jit.cache import MachineCodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its stubs lack the options below
# Without numba's runtime there is no reference counting, which would take most of the time. The price is that
# compiled code cannot allocate: callers pass in every array.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = _njit(**_OPTIONS)(function)
    dispatcher._cache = MachineCodeCache(function)
    return dispatcher


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _njit(forceinline=False, **_INNER_OPTIONS)(function)  # or it would follow its first caller


def inlined(function: Function) -> Function:
    """The same, copied into each caller."""
    return _njit(forceinline=True, **_INNER_OPTIONS)(function)


def _mark_out_of_line(_typing: Any) -> Any:
    def mark(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return numba.void(), mark


#: Call this first in a function that is seldom needed. Copied into a hot loop, it would crowd the registers.
out_of_line: Any = intrinsic(_mark_out_of_line)
#: Casts. An unsigned index needs no check for a negative one, but mixed with a signed number it makes a float.
signed: Any = np.int64
unsigned: Any = np.uint32

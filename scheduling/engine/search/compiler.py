"""How the hot loops are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from backfillplanner.paths import data_dir

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its stubs lack the options below
# Without numba's runtime there is no reference counting, which would take most of the time. The price is that
# compiled code cannot allocate: callers pass in every array.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_COMPILED_FILES = ("compiler.py", "tables.py", "units.py", "decoder.py", "moves.py", "annealing.py")


def _cache_dir() -> Path:
    """One folder for each state of the sources: numba itself notices a change only in a function's own file."""
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILED_FILES)
    return Path(os.environ.get("NUMBA_CACHE_DIR") or data_dir() / "cache") / hashlib.sha256(sources).hexdigest()[:12]


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_cache_dir())
    try:
        return _njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        return _njit(**_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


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

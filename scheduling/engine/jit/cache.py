"""Keeps compiled functions on disk.

It stands in for numba's own cache, which fails for ever on a damaged file, fails a run when the disk is full, and
notices a change only in the file of the function itself.
"""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.extending import is_jitted

from backfillplanner.errors import InputError
from backfillplanner.output import write_whole
from backfillplanner.paths import data_dir

_DIGEST_BYTES = 32


class MachineCodeCache(NullCache):
    """One file for each state of the sources. A checksum guards it, since damaged code could do anything."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first load all that it needs for compiling. Finished code needs none of that, and starts sooner.
        with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
            content = self._path(sig, target_context.codegen()).read_bytes()
            digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if digest == hashlib.sha256(code).digest():
                return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        path, code = self._path(sig, cres.codegen), dumps(cres._reduce())
        with suppress(OSError, InputError):  # the next process then compiles for itself
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, hashlib.sha256(code).digest() + code)

    def _path(self, signature: Any, codegen: Any) -> Path:
        sources = _sources(sys.modules[self._function.__module__], {})
        key = repr((signature, codegen.magic_tuple(), numba.__version__, sys.version_info[:2], sorted(sources.items())))
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or data_dir() / "cache")
        return folder / f"{self._function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.code"


def _sources(module: ModuleType, found: dict[str, object]) -> dict[str, object]:
    """The text and the numeric constants of a module, and of those whose compiled functions and records it uses."""
    if module.__name__ not in found:
        names = vars(module)
        constants = {name: value for name, value in names.items() if isinstance(value, int | float)}
        found[module.__name__] = inspect.getsource(module), constants
        for value in names.values():
            is_record = isinstance(value, type) and issubclass(value, tuple)
            is_compiler = str(getattr(value, "__module__", "")).startswith(__package__)
            if is_jitted(value) or is_record or is_compiler:
                _sources(sys.modules[value.__module__], found)
    return found

"""What only Windows needs. On other systems these functions do nothing."""

import _thread
import ctypes
import sys
import time
from typing import Any

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _

_RUNTIME_INSTALLER = "https://aka.ms/vs/17/release/vc_redist.x64.exe"
_CONSOLE_CLOSES, _MACHINE_SHUTS_DOWN = 2, 6
#: Longer than Windows waits for a closing program.
_CLOSING_SECONDS = 30

# Windows calls these, so they must not be collected as garbage.
_callbacks: list[Any] = []


def require_visual_cpp_runtime() -> None:
    """numba and OR-Tools need it, do not bring it, and without it fail with a message that names no cause."""
    if sys.platform == "win32":
        try:
            ctypes.WinDLL("msvcp140.dll")
        except OSError as error:
            message = _("The Microsoft Visual C++ Redistributable is missing. Install it from %(address)s")
            raise InputError(message % {"address": _RUNTIME_INSTALLER}) from error


def treat_closing_as_ctrl_c() -> None:
    """Windows ends a process as soon as its handler of a closing console returns, and Python's returns at once."""
    if sys.platform == "win32":
        _callbacks.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(_on_console_event))
        ctypes.WinDLL("kernel32").SetConsoleCtrlHandler(_callbacks[-1], True)


def _on_console_event(event: int) -> bool:
    if event not in (_CONSOLE_CLOSES, _MACHINE_SHUTS_DOWN):
        return False
    _thread.interrupt_main()
    time.sleep(_CLOSING_SECONDS)
    return True

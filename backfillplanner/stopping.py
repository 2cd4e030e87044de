"""The ways in which a person or the system asks a program to stop."""

import signal
from collections.abc import Callable
from typing import Any

from backfillplanner import windows


def on_request(handler: Callable[..., Any]) -> None:
    """Call the handler on SIGTERM, on Ctrl-C or Ctrl-Break, and when the terminal is closed."""
    for number in (signal.SIGTERM, *_from_the_terminal()):
        signal.signal(number, handler)
    windows.treat_closing_as_ctrl_c()


def leave_to_parent() -> None:
    """A terminal signals every process that runs in it. This one is to be ended by its parent instead."""
    for number in _from_the_terminal():
        signal.signal(number, signal.SIG_IGN)
    windows.treat_closing_as_ctrl_c()


def _from_the_terminal() -> list[int]:
    others = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    # nohup is obeyed. But SIGINT is ignored by any process started in the background, whether it is meant or not.
    return [signal.SIGINT, *(number for number in others if signal.getsignal(number) != signal.SIG_IGN)]

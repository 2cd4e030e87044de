"""Child processes that cannot outlive their parent.

The parent holds the child's standard input. However the parent ends, `kill -9` included, the system closes that pipe,
and the child reads the end of it. That works alike on every platform.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from backfillplanner.paths import checkout


def start(
    module: str, *arguments: str, variables: Mapping[str, str] | None = None, **options: Any
) -> "subprocess.Popen[bytes]":
    environment = {**os.environ, **(variables or {})}
    if clone := checkout():  # A clone need not be installed.
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(clone), os.environ.get("PYTHONPATH")]))
    # -P: a stray file in the current folder must not stand in for a module.
    command = [sys.executable, "-P", "-m", module, *arguments]
    with _ctrl_c_blocked():
        return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **options)


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A child inherits this. Ctrl-C reaches every process of a terminal, also one that is too young to handle it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def release(child: "subprocess.Popen[bytes]", patience: float) -> None:
    """Let the child end itself, and kill it if it has not after `patience` seconds."""
    assert child.stdin is not None
    with suppress(OSError):
        child.stdin.close()
    try:
        child.wait(patience)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def from_parent() -> BinaryIO:
    """In the child: the pipe. It is moved off standard input, where a waiting read blocks imports on Windows."""
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe

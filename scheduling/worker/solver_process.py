"""The worker's end of a solver process. The other end is `solver`."""

import json
import subprocess
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from types import TracebackType
from typing import Any, Self

from scheduling.worker import tether


class SolverProcess:
    """No method but `latest` waits for the process, so one that hangs cannot hang its supervisor."""

    def __init__(self, job: dict[str, Any]) -> None:
        self._child = tether.start("scheduling.worker.solver", stdout=subprocess.PIPE)
        self._orders: SimpleQueue[bytes] = SimpleQueue()
        self._orders.put(json.dumps(job).encode() + b"\n")
        self._messages: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._writer = Thread(target=self._write, daemon=True)
        self._writer.start()
        Thread(target=self._read, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._child.kill()
        self._orders.put(b"")
        self._writer.join(1)
        tether.release(self._child, patience=1)

    def latest(self, patience: float) -> dict[str, Any]:
        """The newest message of each kind since the last call. Under `ended` is the exit code, once there is one."""
        news: dict[str, Any] = {}
        with suppress(Empty):
            news |= self._messages.get(timeout=patience)
            while True:
                news |= self._messages.get_nowait()
        return news

    def ask_to_stop(self) -> None:
        self._orders.put(b"stop\n")

    def _write(self) -> None:
        assert self._child.stdin is not None
        with suppress(OSError, ValueError):  # It has died, which `_read` reports.
            while order := self._orders.get():
                self._child.stdin.write(order)
                self._child.stdin.flush()

    def _read(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):  # A process that is killed may leave half a line.
                    self._messages.put(json.loads(line))
        self._messages.put({"ended": self._child.wait()})

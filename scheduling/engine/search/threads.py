"""Runs compiled code on all cores. It releases Python's lock, so plain threads do."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.02


class Threads:
    def __init__(self, count: int, must_halt: Callable[[], bool]) -> None:
        """While the threads work, `must_halt` is asked many times a second, on the caller's thread."""
        self.count, self._must_halt = count, must_halt
        #: Compiled code ends early once this one cell is set.
        self.halt = np.zeros(1, np.uint8)
        self._pool = ThreadPoolExecutor(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.halt[0] = 1
        self._pool.shutdown()

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        futures = [self._pool.submit(work, task) for task in tasks]
        while wait(futures, _POLL_SECONDS).not_done:
            self.halt[0] = self._must_halt()
        return [future.result() for future in futures]

"""Running CP-SAT so that it ends on time, can be cancelled, and reports on the caller's thread."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

from ortools.sat.python import cp_model

from scheduling.engine.faults import BadCase

FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)
POLL_S = 0.05
#: CP-SAT runs one strategy to a thread. With fewer threads it leaves out some that these models need.
PORTFOLIO = 8


class OutOfTime(Exception):
    pass


class TooLarge(Exception):
    """A model would fill the memory, and never be solved."""


@contextmanager
def as_far_as_possible() -> Iterator[None]:
    """For work that only adds to what is known."""
    try:
        yield
    except (OutOfTime, TooLarge):
        pass
    except BadCase as refusal:  # a calendar refuses to list its breaks up to too distant a time
        if refusal.faults[0].code != "too_many_breaks":
            raise


@dataclass(frozen=True)
class Deadline:
    #: By `time.monotonic`.
    at: float
    cancel: Event = field(default_factory=Event)
    #: Called often while CP-SAT runs.
    on_tick: Callable[[], None] = lambda: None
    workers: int | None = None
    seed: int = 1

    @property
    def left(self) -> float:
        return 0 if self.cancel.is_set() else max(0, self.at - time.monotonic())

    def within(self, seconds: float) -> "Deadline":
        return replace(self, at=min(self.at, time.monotonic() + seconds))

    def check(self) -> None:
        """For those who build a model, which can itself take longer than there is."""
        if not self.left:
            raise OutOfTime
        self.on_tick()

    def run(
        self, model: cp_model.CpModel, callback: cp_model.CpSolverSolutionCallback | None = None, **parameters: Any
    ) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
        self.check()
        solver = cp_model.CpSolver()
        usual = {
            "max_time_in_seconds": self.left,
            "num_workers": self.workers or max(PORTFOLIO, os.cpu_count() or 1),
            "random_seed": self.seed % 2**31,
            "catch_sigint_signal": False,
        }
        for name, value in (usual | parameters).items():
            setattr(solver.parameters, name, value)
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(solver.solve, model, callback)
            try:
                while not wait([solving], POLL_S).done and self.left:
                    self.on_tick()
            finally:
                # Again and again, since a search that has not quite begun does not hear it.
                while not solving.done():
                    solver.stop_search()
                    wait([solving], POLL_S)
        if (status := solving.result()) == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
        return status, solver

"""Improving the children of one generation, on all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self

import numpy as np

from scheduling.engine.options import Options
from scheduling.engine.search.annealing import Window
from scheduling.engine.search.local_search import Annealer, Treatment
from scheduling.engine.search.population import Individual
from scheduling.engine.search.problem import Layout
from scheduling.engine.search.windows import Scale

Child = tuple[Individual, Treatment]

_BROOD = 4


class Nursery:
    """A child's result depends on its treatment alone, never on the thread that takes it."""

    def __init__(self, layout: Layout, scale: Scale, options: Options) -> None:
        workers = options.workers or os.cpu_count() or 1
        #: Children in a generation. A counted search must not depend on the machine.
        self.brood = workers * -(-_BROOD // workers) if options.generations is None else _BROOD
        self.halt = np.zeros(1, np.uint8)
        self.annealers = [Annealer(layout, scale, self.halt) for _ in range(min(workers, self.brood))]
        self.pool = ThreadPoolExecutor(len(self.annealers))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.halt[0] = 1
        self.pool.shutdown()

    def assess(self, individual: Individual, window: Window) -> Individual:
        """The individual as it is, at its cost up to the end of this window."""
        return self.annealers[0].improve(individual, window, Treatment(work=0))

    def improve(self, children: Sequence[Child], window: Window, must_halt: Callable[[], bool]) -> list[Individual]:
        """`must_halt` is asked many times a second, on the caller's thread."""
        waiting, improved = list(enumerate(children)), {}

        def work_off(annealer: Annealer) -> None:
            while True:
                try:
                    number, (child, treatment) = waiting.pop()
                except IndexError:
                    return
                improved[number] = annealer.improve(child, window, treatment)

        tasks = [self.pool.submit(work_off, annealer) for annealer in self.annealers]
        while wait(tasks, 0.02).not_done:
            self.halt[0] = must_halt()
        for task in tasks:
            task.result()
        return [improved[number] for number in range(len(children))]

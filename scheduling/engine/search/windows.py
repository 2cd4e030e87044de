"""Cutting a long order into overlapping windows, and what each must know of the jobs beyond it."""

from collections.abc import Iterator
from math import ceil
from random import Random
from typing import NamedTuple

import numpy as np

from scheduling.engine.search.encoding import Encoding, is_set
from scheduling.engine.search.kernel.annealing import CRITICAL_BUDGET, KNOCK_ON, Window
from scheduling.engine.search.kernel.arrays import ENDLESS, FORBIDDEN, MAINTENANCE, NONE, REFILL, Table
from scheduling.engine.search.population import Individual


class Scale(NamedTuple):
    """The sizes of a case, from which the search takes its own."""

    width: int  # how many jobs the plant has in hand at once
    queue: float  # how many stopes wait, on average, when a job starts
    stages: float  # of a usual stope
    minutes: float  # the length of a usual job
    weight: float  # and its weight
    window: int


def scale_of(encoding: Encoding, ends: Table) -> Scale:
    """From the ends of the jobs in a fair plan."""
    jobs, parameters = encoding.problem.jobs, encoding.parameters
    starts, is_last = ends - jobs["length"], jobs["next_stage"] == NONE
    width = int(np.clip(round(_running(starts, ends, starts).mean()), 1, parameters.most_width))
    queue = float(_running(jobs["earliest"][is_last], starts[is_last], starts).mean())
    stages = min(float(len(jobs) / is_last.sum()), parameters.most_window_stages)
    window = max(parameters.least_window, parameters.window_per_width * width)
    window += round(parameters.window_per_stage * (stages - 1))
    if len(jobs) <= parameters.whole_case_windows * window:
        window = len(jobs)
    late_share = float((ends > jobs["due"]).mean())
    weight = float(jobs["weight"].mean()) + parameters.overdue_heat * late_share * encoding.problem.overdue_weight
    return Scale(width, queue, stages, max(1.0, float(jobs["length"].mean())), weight or 1.0, window)


def _running(begins: Table, ends: Table, moments: Table) -> Table:
    """How many of the spans cover each moment."""
    return np.searchsorted(np.sort(begins), moments, "right") - np.searchsorted(np.sort(ends), moments, "right")


class _CriticalBudget(NamedTuple):
    unit: int
    type: int
    demands: Table  # from each position of the order on
    stop_cost: float
    full: int


class Windows:
    """The windows of one sweep, which begins with the order and the times of the `guide`."""

    def __init__(self, encoding: Encoding, scale: Scale, guide: Individual, random: Random) -> None:
        self._encoding, self._scale, self._order = encoding, scale, guide.genome.order
        jobs, count = encoding.problem.jobs, len(self._order)
        self._starts, self._position = guide.ends - jobs["length"], np.argsort(self._order)
        # Each sweep cuts in other places, so that no job is always at an edge.
        self._size = scale.window
        if scale.window < count:
            self._size -= random.randrange(scale.window // encoding.parameters.window_parts)
        steps = ceil(encoding.parameters.overlap * (count - self._size) / self._size)
        self._firsts = np.linspace(0, count - self._size, 1 + steps).round().astype(int).tolist()
        self._waiting_jobs = np.repeat(np.arange(count), jobs["end_link"] - jobs["first_link"])
        self._critical = list(self._critical_budgets())

    def __len__(self) -> int:
        return len(self._firsts)

    def __iter__(self) -> Iterator[Window]:
        return map(self._window, self._firsts)

    def shares(self) -> Table:
        """How to divide the search among the windows: those whose jobs wait longest have most to gain."""
        jobs = self._encoding.problem.jobs
        waits = (jobs["weight"] * np.maximum(0, self._starts - jobs["earliest"]))[self._order]
        needs = np.array([waits[first : first + self._size].sum() for first in self._firsts])
        needs = needs + self._encoding.parameters.even_effort * needs.mean() + 1
        return needs / needs.sum()

    def _window(self, first: int) -> Window:
        scale, end = self._scale, first + self._size
        queue_weight = self._queue_beyond(first, end) / scale.width
        factor = 1 + queue_weight / scale.weight
        budgets = [
            (
                one.unit,
                one.type,
                one.demands[end],
                factor * one.stop_cost / one.full,
                factor * one.stop_cost / 2,
            )
            for one in self._critical
        ]
        critical = np.array(budgets, CRITICAL_BUDGET)
        return Window(first, end, self._knock_on(first, end), critical, queue_weight, end - scale.width)

    def _queue_beyond(self, first: int, end: int) -> float:
        """The weight of the stopes that already wait when the window ends, less that of a short queue."""
        problem, beyond = self._encoding.problem, self._order[end:]
        jobs, last_start = problem.jobs, self._starts[self._order[first:end]].max()
        waiting = beyond[(jobs["earliest"][beyond] < last_start) & (jobs["next_stage"][beyond] == NONE)]
        late = self._starts[waiting] + jobs["length"][waiting] > jobs["due"][waiting]
        weight = float(jobs["weight"][waiting].sum() + problem.overdue_weight * late.sum())
        return max(0.0, weight - self._encoding.parameters.short_queue * self._scale.weight)

    def _knock_on(self, first: int, end: int) -> Table:
        problem = self._encoding.problem
        jobs, links, awaited = problem.jobs, problem.links, self._position[problem.links["job"]]
        crossing = (self._position[self._waiting_jobs] >= end) & (awaited >= first) & (awaited < end)
        sources, waiting, cures = links["job"][crossing], self._waiting_jobs[crossing], links["cure"][crossing]
        # A stage's own delay already counts what it holds up its stope, but not that the stope may then be late.
        is_stage = jobs["next_stage"][sources] == waiting
        harmless_until = np.where(is_stage, self._encoding.dues[sources], jobs["earliest"][waiting] - cures)
        knock_on = np.zeros(len(jobs), KNOCK_ON)
        knock_on["after"][sources] = ENDLESS
        np.minimum.at(knock_on["after"], sources, harmless_until)
        weights = np.where(is_stage, problem.overdue_weight * is_set(harmless_until), jobs["weight"][waiting])
        np.add.at(knock_on["weight"], sources, weights)
        return knock_on

    def _critical_budgets(self) -> Iterator[_CriticalBudget]:
        encoding, scale, order = self._encoding, self._scale, self._order
        problem, units = encoding.problem, encoding.compiled.case.units
        for index, (unit, spec) in enumerate(zip(units, problem.units, strict=True)):
            share = unit.capacity / sum(other.capacity for other in units if other.kind == unit.kind)
            for type in (REFILL, MAINTENANCE):
                length, full = int(spec["stop_length"][type]), int(spec["full"][type])
                if share > encoding.parameters.critical_share and 0 < length < FORBIDDEN and full > 0:
                    uses = problem.holds["use"][:, type] * (encoding.hold_kinds == unit.kind)
                    from_here_on = np.cumsum(np.bincount(encoding.hold_jobs, uses, len(order))[order][::-1])[::-1]
                    demands = np.append(np.minimum(share * from_here_on, full).astype(np.int64), -ENDLESS)
                    held_up = encoding.parameters.held_up_share * scale.width * share**2
                    yield _CriticalBudget(index, type, demands, length * held_up * scale.weight, full)

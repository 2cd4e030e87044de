"""Makes an order of the jobs by letting them queue for the plant."""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from scheduling.engine.search.encoding import Encoding, plant_of
from scheduling.engine.search.genomes import blank_trace, plain_genome
from scheduling.engine.search.kernel.arrays import UNBOUND, Table
from scheduling.engine.search.kernel.decoder import decode


class Priorities(NamedTuple):
    """By job. Of those that wait, the lowest key goes first. From `urgent_from` on, a job has its urgent key."""

    keys: Table
    urgent_from: Table | None = None
    urgent_keys: Table | None = None


class Queue:
    """Places jobs one by one as they arrive. A job that a pin binds goes first if it could not wait."""

    def __init__(self, encoding: Encoding, arrivals: Table, fixed_arrivals: Table | None = None) -> None:
        """A job arrives no sooner than its cures are over, unless it is among the `fixed_arrivals`."""
        problem, jobs = encoding.problem, encoding.compiled.jobs
        self._problem, self._pins_ahead = problem, encoding.parameters.pins_ahead
        self._genome, self._trace = plain_genome(problem, np.zeros(len(jobs))), blank_trace(problem)
        self._plant, self._placed, self._done = encoding.plant(), 0, [False] * len(jobs)
        self._arrivals, self._latest = arrivals.tolist(), problem.jobs["latest"].tolist()
        self._fixed_arrivals = fixed_arrivals
        self._longest_stops = int(problem.units["stop_length"].sum(axis=1).max(initial=0))
        self._unmet = [len(job.links) for job in jobs]
        self._successors = defaultdict(list)
        for job in jobs:
            for link in job.links:
                self._successors[link.job].append((job.index, link.cure))
        bound = (job.index for job in encoding.compiled.cure_order if self._latest[job.index] < UNBOUND)
        self._pinned = sorted(bound, key=self._latest.__getitem__)[::-1]  # the next is last
        self._coming = [(self._arrivals[job.index], job.index, False) for job in jobs if not job.links]
        heapify(self._coming)

    def order(self, priorities: Priorities | None = None) -> Table:
        """Without priorities, in order of arrival."""
        columns = priorities or (None, None, None)
        keys, urgent_from, urgent_keys = (None if column is None else column.tolist() for column in columns)
        waiting: list[tuple[float, int]] = []
        now = 0
        while self._placed < len(self._done):
            while self._coming and (not waiting or self._coming[0][0] <= now):
                arrival, job, is_urgent = heappop(self._coming)
                ranking = urgent_keys if is_urgent else keys
                heappush(waiting, (ranking[job] if ranking else arrival, job))
                if urgent_from and not is_urgent:  # it then arrives a second time, with its urgent key
                    heappush(self._coming, (urgent_from[job], job, True))
            job = waiting[0][1]
            if self._done[job]:
                heappop(waiting)
            else:
                now = max(now, self._place(self._pinned[-1] if self._crowds_a_pin(job) else job))
        return self._genome.order

    def _place(self, job: int) -> int:
        """Returns its start."""
        self._genome.order[self._placed] = job
        decode(self._problem, self._plant, self._genome, self._trace, self._placed, self._placed + 1)
        self._placed, self._done[job] = self._placed + 1, True
        for successor, cure in self._successors.get(job, ()):
            if self._fixed_arrivals is None or not self._fixed_arrivals[successor]:
                self._arrivals[successor] = max(self._arrivals[successor], int(self._trace.ends[job]) + cure)
            self._unmet[successor] -= 1
            if not self._unmet[successor]:
                heappush(self._coming, (self._arrivals[successor], successor, False))
        while self._pinned and self._done[self._pinned[-1]]:
            self._pinned.pop()
        return int(self._trace.starts[job])

    def _crowds_a_pin(self, job: int) -> bool:
        if not self._pinned or job == self._pinned[-1]:
            return False
        self._violation([job])
        reach = self._trace.ends[job] + self._longest_stops
        ahead = self._pinned[: -self._pins_ahead - 1 : -1]
        near = [pin for pin in ahead if not self._done[pin] and pin != job and self._latest[pin] <= reach]
        if not near:
            return False
        return self._latest[near[0]] <= self._trace.starts[job] or self._violation([job, *near]) > self._violation(near)

    def _violation(self, jobs: list[int]) -> float:
        """How far pins would be missed if these came next."""
        end, plant = self._placed + len(jobs), plant_of(self._plant.cells.copy())
        self._genome.order[self._placed : end] = jobs
        return decode(self._problem, plant, self._genome, self._trace, self._placed, end).violation

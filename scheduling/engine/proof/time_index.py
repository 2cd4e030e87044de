"""The time-indexed relaxation: each job's starts, and what each takes of the capacities.

Time is cut into cells, and a capacity is enforced at the last minute of each. Starts whose holds cover the same such
minutes are one option, at the cost of the first. So the relaxation is valid for any minutes and any size of cell.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import ceil, gcd, inf
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiled import Job, Link
from scheduling.engine.limits import NEVER
from scheduling.engine.proof.capacities import Capacity
from scheduling.engine.proof.deadline import Deadline
from scheduling.engine.proof.horizon import common_divisor, course_divisor
from scheduling.engine.proof.objective import Objective
from scheduling.engine.proof.pricing import Floats, Indices, Tables
from scheduling.engine.proof.working_time import Minutes, courses

#: Finer cells than this many to the average hold add little, so only a small model gets them.
CELLS_TO_A_HOLD = 40
#: Rather follow the jobs for a shorter time than have fewer.
FEWEST_CELLS_TO_A_HOLD = 8
#: A model is small up to this share of the limits below.
SMALL_SHARE = 0.05
# These keep memory and the time of one iteration within bounds. Beyond them the bound is only weaker.
MOST_OPTIONS = 2_000_000
MOST_OPTION_TIMES = 16_000_000
MOST_LOADS = 300_000
MOST_PRICES = 1_000_000
MOST_STARTS_TRIED = 20_000_000


class Options(NamedTuple):
    """Those of one job. Each stands for a run of starts, and the last one for all later starts."""

    last_starts: Minutes
    first_ends: Minutes
    costs: Floats
    #: For each time of the job's course, its cell in each option but the last.
    cells: Indices


class TimeIndex:
    def __init__(
        self, objective: Objective, jobs: Sequence[Job], capacities: Iterable[Capacity], wait: int, deadline: Deadline
    ) -> None:
        """The options of a job reach to `wait` minutes after its soonest start."""
        self._objective, compiled, chosen = objective, objective.compiled, {job.index for job in jobs}
        self.jobs = [job for job in compiled.cure_order if job.index in chosen]
        self._course_divisor = course_divisor(compiled)
        limits = list(_first_loads(capacities, deadline))
        services = [hold.service for job in jobs for hold in job.holds] or [0]
        self._usual_hold = sum(services) / len(services)
        wait = min(wait, ceil(self._usual_hold / FEWEST_CELLS_TO_A_HOLD * MOST_OPTIONS / len(jobs)))
        origin = max(0, min(compiled.soonest_starts[job.index] for job in jobs))
        end = max(job.end(self._last_start(job, wait)) for job in jobs)
        end = min(end, max(compiled.soonest_ends[job.index] for job in jobs) + 2 * wait)
        self.cell = self._cell(limits, wait, end - origin + max((limit.tail for limit in limits), default=0))
        self.origin = origin // self.cell * self.cell
        self.options: list[Options] = []
        for job in self.jobs:
            deadline.check()
            self.options.append(self._options(job, self._last_start(job, wait), end))
        self.tables = self._tables(self.options, limits)
        self.dearest = float(np.max(self.tables.cost, where=np.isfinite(self.tables.cost), initial=0))
        cells = int(self.tables.cells.max(initial=0)) + int(self.tables.tail.max(initial=0)) + 1
        last_minutes = self.origin + self.cell * np.arange(1, cells + 1) - 1
        #: For each capacity and cell.
        self.room = np.zeros((len(limits), cells))
        for room, limit in zip(self.room, limits, strict=True):
            deadline.check()
            room[:] = limit.room(last_minutes)

    def _last_start(self, job: Job, wait: int) -> int:
        return self._objective.compiled.soonest_starts[job.index] + (wait if job.pinned_start is None else 0)

    def _cell(self, limits: list[Capacity], wait: int, span: int) -> int:
        fitting = max(wait * len(self.jobs) / MOST_OPTIONS, span * len(limits) / MOST_PRICES)
        least = max(fitting, min(self._usual_hold / CELLS_TO_A_HOLD, fitting / SMALL_SHARE))
        # Little is lost if holds begin and end where cells do.
        is_coarse = 0 < self._course_divisor < 2 * least
        divisor = self._course_divisor if is_coarse else common_divisor(self._objective.compiled)
        return divisor * max(1, ceil(least / divisor))

    def _options(self, job: Job, last_start: int, last_end: int) -> Options:
        starts = self._turning_points(job, last_start)
        times, allowed = courses(job, starts[:-1])
        (kept,) = np.nonzero(allowed & (times[-1] <= last_end))
        cells = (np.maximum(times[:, kept], self.origin) - self.origin) // self.cell
        (firsts,) = np.nonzero(np.diff(cells, prepend=-1).any(axis=0))
        lasts = kept[np.append(firsts, len(kept))[1:] - 1]
        most = max(1, MOST_OPTION_TIMES // len(self.jobs) // (len(times) + 4))
        firsts, last_starts = firsts[:most], starts[lasts[:most] + 1] - 1
        later = int(last_starts[-1]) + 1 if len(firsts) else int(starts[0])
        ends = np.append(times[-1, kept[firsts]], job.end(later))
        costs = self._objective.excess(job, ends)
        if job.pinned_start is not None:
            costs[-1] = inf
        return Options(np.append(last_starts, 2 * NEVER), ends, costs, cells[:, firsts].astype(np.uint32))

    def _turning_points(self, job: Job, last: int) -> Minutes:
        """Starts such that from one to the next no time of the course changes its cell, and no break is met or left."""
        first = self._objective.compiled.soonest_starts[job.index]
        if job.has_calendar:
            period, offsets = gcd(self.cell, self._course_divisor), [0, 1]
        else:
            period, offsets = self.cell, [-time for time in job.course(0)]
        last = min(last, first + MOST_STARTS_TRIED // max(len(self.jobs), 100) * period // len(offsets))
        points = [np.arange(first + (offset - first) % period, last + 1, period) for offset in offsets]
        return np.unique(np.concatenate([[first, last + 1], *points]))

    def _tables(self, options: list[Options], limits: list[Capacity]) -> Tables:
        places = {job.index: place for place, job in enumerate(self.jobs)}
        first_option = _firsts(len(one.costs) for one in options)
        first_cell = _firsts(one.cells.size for one in options)
        loads: list[list[tuple[float, ...]]] = [[] for _ in options]
        for number, limit in enumerate(limits):
            for (job, hold), share in zip(limit.holds, limit.shares.tolist(), strict=True):
                if share:
                    place = places[job.index]
                    count = options[place].cells.shape[1]
                    begins, ends = (int(first_cell[place]) + step * count for step in (hold.first_step, hold.end_step))
                    loads[place].append((number, share, limit.tail // self.cell, begins, ends))
        capacity, share, tail, begins, ends = np.array([load for own in loads for load in own]).reshape(-1, 5).T

        followers: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for place, job in enumerate(self.jobs):
            if link := self._binding_link(job, places):
                followers[places[link.job]].append((place, link.cure))
        links = [(before, place, cure) for before in sorted(followers) for place, cure in followers[before]]
        first_allowed = [
            first_option[place] + np.searchsorted(options[place].last_starts, options[before].first_ends + cure)
            for before, place, cure in links
        ]
        follower = _indices([place for _, place, _ in links])
        return Tables(
            first_option=first_option,
            cost=np.concatenate([one.costs for one in options]),
            cells=np.concatenate([one.cells.ravel() for one in options]),
            first_load=_firsts(map(len, loads)),
            capacity=_indices(capacity),
            share=share.copy(),
            tail=_indices(tail),
            begins=_indices(begins),
            ends=_indices(ends),
            first_follower=_firsts(len(followers[place]) for place in range(len(options))),
            follower=follower,
            is_follower=np.isin(np.arange(len(options)), follower),
            allowed_from=_firsts(map(len, first_allowed)),
            first_allowed=_indices(np.concatenate([[], *first_allowed])),
        )

    def _binding_link(self, job: Job, among: dict[int, int]) -> Link | None:
        """Each job keeps one link, so that jobs form trees, which can be solved exactly."""
        ends = self._objective.compiled.soonest_ends
        links = (link for link in job.links if link.job in among)
        return max(links, key=lambda link: (link == job.follows, ends[link.job] + link.cure), default=None)


def _first_loads(limits: Iterable[Capacity], deadline: Deadline) -> Iterable[Capacity]:
    loads = 0
    for limit in limits:
        deadline.check()
        if (loads := loads + len(limit.holds)) > MOST_LOADS:
            return
        yield limit


def _indices(values: Sequence[int] | Floats) -> Indices:
    return np.array(values, np.uint32)


def _firsts(counts: Iterable[int]) -> Indices:
    return _indices(list(accumulate(counts, initial=0)))

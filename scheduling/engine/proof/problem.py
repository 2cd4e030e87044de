"""Some or all jobs of a case, cut down to the starts and the units that can matter.

Any plan of the case gives a plan of some of its jobs, and all rounding is in a plan's favour.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import floor

from scheduling.engine.calendars import DAY
from scheduling.engine.compiled import Budget, Hold, Job, Resource, Span
from scheduling.engine.proof.horizon import horizon
from scheduling.engine.proof.objective import NOISE, Objective
from scheduling.engine.timeline import hold_span

#: A model lists the breaks that a job can meet, so with calendars it follows a job for this long only.
LONGEST_WAIT = 120 * DAY


@dataclass(eq=False)
class Request:
    """A job's hold, and the pools that could serve it."""

    job: Job
    hold: Hold
    #: At the job's soonest start. For a fact, that is when it is.
    soonest: Span
    pools: list["Pool"] = field(default_factory=list)


@dataclass(eq=False)
class Pool:
    """One unit; or several that nothing tells apart, as one with all their places."""

    units: list[Resource]
    requests: list[Request]
    #: Only those that can run out.
    budgets: list[Budget]

    @property
    def unit(self) -> Resource:
        return self.units[0]

    @property
    def capacity(self) -> int:
        return sum(resource.unit.capacity for resource in self.units)

    @property
    def chosen(self) -> list[Request]:
        return [request for request in self.requests if not request.hold.fact]

    @property
    def facts(self) -> list[Request]:
        return [request for request in self.requests if request.hold.fact]

    def booked(self, type: str) -> list[Span]:
        return [span for span in self.unit.blocked if span.what == type]


class Problem:
    def __init__(self, objective: Objective, jobs: Sequence[Job], at_most: float | None = None) -> None:
        """`at_most` is the excess of these jobs in a known plan. Starts that would cost more are left out."""
        self.objective, self.compiled, self.grain = objective, objective.compiled, objective.grain
        self.jobs = sorted(jobs, key=lambda job: job.index)
        #: By job, its course from its soonest start, and the latest end that can matter.
        self.soonest = {job.index: job.course(self.compiled.soonest_starts[job.index]) for job in jobs}
        needed = self._latest_ends(at_most)
        wait = LONGEST_WAIT if self.compiled.calendars_in_use else max(needed.values(), default=0)
        self.latest_end = {index: min(end, max(0, self.soonest[index][-1]) + wait) for index, end in needed.items()}
        #: If not, a model can find plans but proves nothing.
        self.is_complete = self.latest_end == needed
        self.end = max([0, *self.latest_end.values()])
        self.requests = [
            Request(job, hold, hold_span(job, hold, self.soonest[job.index]))
            for job in sorted(self.jobs, key=lambda job: self.soonest[job.index][0])
            for hold in job.holds
            if not hold.is_over
        ]
        self.pools = self._pools()

    def latest(self, job: Job, step: int) -> int:
        """The latest that `job.course(start)[step]` can be."""
        if job.pinned_start is not None:
            return self.soonest[job.index][step]
        return self.latest_end[job.index] - sum(later.work for later in job.steps[step:])

    def _latest_ends(self, at_most: float | None) -> dict[int, int]:
        ends = dict.fromkeys(self.soonest, horizon(self.compiled, self.jobs))
        for job in reversed(self.compiled.cure_order):
            if job.index in ends:
                rates = self.objective.rates(job) if at_most is not None else ()
                end = min([ends[job.index], *(floor(minute + (at_most or 0) / rate + NOISE) for rate, minute in rates)])
                soonest = self.soonest[job.index][-1]
                ends[job.index] = end = max(soonest, end) if job.pinned_start is None else soonest
                for link in job.links:
                    if link.job in ends:
                        ends[link.job] = min(ends[link.job], end - job.work - link.cure)
        return ends

    def _pools(self) -> list[Pool]:
        served: dict[int, list[Request]] = defaultdict(list)
        for request in self.requests:
            for index in request.hold.candidates:
                served[index].append(request)
        pools: dict[object, Pool] = {}
        for index, requests in served.items():
            unit = self.compiled.units[index]
            budgets = [budget for budget in unit.budgets if self._can_run_out(unit, budget, requests)]
            is_unique = budgets or unit.feed or unit.blocked or any(request.hold.fact for request in requests)
            key = index if is_unique else (unit.calendar, *requests)
            pools.setdefault(key, Pool([], requests, budgets)).units.append(unit)
        for pool in pools.values():
            for request in pool.requests:
                request.pools.append(pool)
        return list(pools.values())

    def _can_run_out(self, unit: Resource, budget: Budget, requests: list[Request]) -> bool:
        chosen = sum(budget.use(request.hold) for request in requests if not request.hold.fact)
        if budget.stop == "maintenance":
            chosen = min(chosen, unit.unit.capacity * self.end)
        most = chosen + sum(budget.use(request.hold) for request in requests if request.hold.fact)
        return most > budget.opening or (most > budget.restored and bool(unit.unit.booked))


def scale_for(values: Iterable[float], most: float) -> int:
    """The least power of ten that makes the values whole, but none above `most`."""
    scale, distinct = 1, set(values)
    while scale * 10 <= most and any(abs(value * scale - round(value * scale)) > 1e-9 for value in distinct):
        scale *= 10
    return scale


def whole(value: float, scale: int) -> int:
    """Rounded down, unless it is whole but for the error of a float."""
    return floor(value * scale + 1e-9)

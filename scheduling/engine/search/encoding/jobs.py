"""The kernel's tables of jobs, with their links, steps, holds and draws."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import ALWAYS
from scheduling.engine.case import STOP_TYPES, StopType, minutes
from scheduling.engine.compiled import CompiledCase, Hold, Job, JobStep, Resource
from scheduling.engine.plan import Plan
from scheduling.engine.search.encoding.calendars import CalendarTable
from scheduling.engine.search.encoding.rows import types_where
from scheduling.engine.search.kernel import arrays
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, REFILL, UNBOUND

#: A budget that a unit lacks never runs out.
_AMPLE = 1 << 61


class _Pool(NamedTuple):
    """The candidates of a hold."""

    first: int
    stoppable: int
    has_calendar: bool
    is_fed: bool
    least_full: list[int]


class JobTables:
    def __init__(self, compiled: CompiledCase, calendars: CalendarTable, former: Plan | None) -> None:
        self._compiled, self._calendars = compiled, calendars
        self._former = {entry.id: entry for entry in former.stopes} if former else {}
        self._pools: dict[tuple[int, ...], _Pool] = {}
        # Stock is counted in grains so fine that rounding stays far below the rule check's tolerance.
        most = sum(max((hold.tonnes for hold in job.holds), default=0) for job in compiled.jobs)
        most += sum(unit.silo.capacity_t for unit in compiled.case.units if unit.silo)
        self.grains_per_tonne = min(1e9, 1e18 / max(most, 1))
        self.links: list[tuple[int, int]] = []
        self.steps: list[tuple[int, int, int, int]] = []
        self.holds: list[tuple[object, ...]] = []
        self.draws: list[tuple[float, int, int, bool]] = []
        self.candidates: list[int] = []
        self.hold_jobs: list[int] = []
        self.hold_kinds: list[str] = []
        #: By unit: the start, end and row of the draws that are facts, and the most draws that one hold has.
        self.fact_draws: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self.most_draws = 0
        self.jobs = np.array([self._job(job) for job in compiled.jobs], arrays.JOB)
        self._pass_pins_back()

    def _job(self, job: Job) -> tuple[object, ...]:
        first_hold, first_link, first_step = len(self.holds), len(self.links), len(self.steps)
        steps, past = _steps_to_come(job)
        start = min(0, job.pinned_start or 0)
        times = [start]
        for step in steps:
            times.append(step.pauses_in.finish(times[-1], step.work) if job.under_way else times[-1] + step.work)
        has_course = job.has_calendar
        for hold in job.holds:
            if not hold.is_over:
                has_course |= self._add_hold(job, hold, steps, past, times)
        if has_course:
            self.steps += [
                (s.work, s.open_for, self._calendars[s.calendar], self._calendars[s.pauses_in]) for s in steps
            ]
        self.links += job.links
        former, pinned = self._former.get(job.id), job.pinned_start
        return (
            self._compiled.soonest_starts[job.index],
            UNBOUND if pinned is None else pinned,
            job.ready(self._compiled.soonest_ends),
            ENDLESS if job.due is None else job.due,
            *(job.work, times[-1] - start, job.weight, minutes(former.start_h) if former else ENDLESS),
            *(first_hold, len(self.holds), first_link, len(self.links), first_step, len(self.steps)),
            *(NONE, bool(job.follows) and not job.under_way, has_course),
        )

    def _add_hold(self, job: Job, hold: Hold, steps: list[JobStep], past: int, times: list[int]) -> bool:
        """Returns whether a candidate has a calendar or a feed. The job's `steps[n]` was its step `n + past`."""
        first_candidate, stoppable, has_calendar, is_fed, least_full = self._pool(hold.candidates)
        first, end = max(int(job.under_way), hold.first_step - past), hold.end_step - past
        first_draw = len(self.draws)
        for number in range(int(job.under_way), len(steps)) if is_fed else ():
            if rate := hold.rates[number + past]:
                if hold.fact:
                    self.fact_draws[hold.candidates[0]].append((times[number], times[number + 1], len(self.draws)))
                self.draws.append((rate, self._calendars[steps[number].pauses_in], number, hold.fact))
        self.most_draws = max(self.most_draws, len(self.draws) - first_draw)
        former = self._former[job.id].units.get(hold.kind, "") if job.id in self._former else ""
        former_unit = self._compiled.unit_index.get(former, NONE)
        use = [hold.service] * 2
        use[REFILL] = round(hold.tonnes * self.grains_per_tonne)
        self.holds.append(
            (
                *(times[first] - times[0], times[end] - times[first], use),
                *(first_candidate, first_candidate + len(hold.candidates)),
                former_unit if former_unit in hold.candidates else NONE,
                *(first, end, stoppable, hold.fact, use[0] > least_full[0] or use[1] > least_full[1]),
                *(0, first_draw, len(self.draws), NONE, NONE),
            )
        )
        self.hold_jobs.append(job.index)
        self.hold_kinds.append(hold.kind)
        return has_calendar or is_fed

    def _pool(self, candidates: tuple[int, ...]) -> _Pool:
        if candidates not in self._pools:
            units = [self._compiled.units[index] for index in candidates]
            self._pools[candidates] = _Pool(
                len(self.candidates),
                types_where([any(unit.budget(type) for unit in units) for type in STOP_TYPES]),
                any(unit.calendar for unit in units),
                any(unit.feed for unit in units),
                [min(self.budget(unit, type)[1] for unit in units) for type in STOP_TYPES],
            )
            self.candidates += candidates
        return self._pools[candidates]

    def budget(self, unit: Resource, type: StopType) -> tuple[int, int]:
        """What is left at hour 0 and after a stop, in the kernel's whole numbers."""
        if not (budget := unit.budget(type)):
            return _AMPLE, _AMPLE
        scale = self.grains_per_tonne if type == "refill" else 1
        return round(budget.opening * scale), round(budget.restored * scale)

    def _pass_pins_back(self) -> None:
        """A pinned job sets a latest start for each one that it waits for. Each stage also learns its next one."""
        latest, lengths, next_stage = self.jobs["latest"], self.jobs["length"], self.jobs["next_stage"]
        for job in reversed(self._compiled.cure_order):
            for link in job.links if latest[job.index] < UNBOUND else ():
                latest[link.job] = min(latest[link.job], latest[job.index] - link.cure - lengths[link.job])
            if job.follows and not job.under_way:
                next_stage[job.follows.job] = job.index


def _steps_to_come(job: Job) -> tuple[list[JobStep], int]:
    """Of a job under way, all before hour 0 becomes one plain step. Also returns how many steps fewer that makes."""
    if not job.under_way:
        return list(job.steps), 0
    times = job.course(job.pinned_start or 0)
    left = [step._replace(work=work) for step, work in zip(job.steps, job.work_to_come(), strict=True) if work]
    return [JobStep(NONE, min(0, times[-1]) - times[0], ALWAYS, 0, ALWAYS), *left], len(job.steps) - len(left) - 1

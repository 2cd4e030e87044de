"""From a case to its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter

from scheduling.engine.calendars import ALWAYS, Calendar, Calendars
from scheduling.engine.case import Case, CureLink, Stope, minutes
from scheduling.engine.compiled.candidates import Candidates
from scheduling.engine.compiled.jobs import Hold, Job, JobStep, Link
from scheduling.engine.compiled.units import Resource, compile_unit
from scheduling.engine.faults import Fault, Impossible


def compile_case(case: Case) -> "CompiledCase":
    """The last few are kept, since each part of a solve or a page asks for the same one."""
    return _compile(_ByIdentity(case))


@dataclass(frozen=True, eq=False)
class _ByIdentity:
    case: Case

    def __hash__(self) -> int:
        return id(self.case)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.case is self.case


@lru_cache(maxsize=4)
def _compile(key: _ByIdentity) -> "CompiledCase":
    return CompiledCase(key.case)


class CompiledCase:
    """Its parts are shared, so nothing may change them."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.calendars = Calendars(case)
        self.job_index = {stope.id: index for index, stope in enumerate(case.stopes)}
        self.unit_index = {unit.id: index for index, unit in enumerate(case.units)}
        self.units: list[Resource] = [compile_unit(case, self.calendars, index) for index in range(len(case.units))]
        self._candidates = Candidates(self.units)
        self.jobs = [self._job(index, stope) for index, stope in enumerate(case.stopes)]
        #: The stages of each stope, first to last. A stope without stages is a chain of one.
        self.chains = list(self._chains())
        for first, *later in self.chains:
            for job in later:
                job.first_stage, job.weight = first.index, first.weight

    def cost(self, job: Job, ready: int, end: int) -> float:
        """A job's part of the objective, in weighted minutes."""
        return job.weight * job.delay(ready, end) + self.case.overdue_weight * job.overdue(end)

    @cached_property
    def cure_order(self) -> list[Job]:
        """Each job after those that it waits for. Raises `Impossible` if they wait in a circle."""
        waits_for = {job.index: [link.job for link in job.links] for job in self.jobs}
        try:
            return [self.jobs[index] for index in TopologicalSorter(waits_for).static_order()]
        except CycleError as error:
            raise Impossible([Fault("cure_cycle", {"stopes": [self.jobs[i].id for i in error.args[1]]})]) from None

    @cached_property
    def soonest_starts(self) -> list[int]:
        """The minute at which each job would start if units were never short. `NEVER` if its calendars allow none."""
        starts, ends = [0] * len(self.jobs), [0] * len(self.jobs)
        for job in self.cure_order:
            start = job.next_start(job.cured(ends)) if job.pinned_start is None else job.pinned_start
            starts[job.index], ends[job.index] = start, job.end(start)
        return starts

    @cached_property
    def soonest_ends(self) -> list[int]:
        return [job.end(start) for job, start in zip(self.jobs, self.soonest_starts, strict=True)]

    @cached_property
    def calendars_in_use(self) -> list[Calendar]:
        """Those of its steps, units, feeds and stops that have any break."""
        steps = [step for job in self.jobs for step in job.steps]
        parts = [part for unit in self.units for part in (unit, unit.feed, *unit.budgets) if part]
        return list(filter(None, dict.fromkeys([*(s.calendar for s in steps), *(part.calendar for part in parts)])))

    @cached_property
    def awaited_by_pins(self) -> set[int]:
        """The jobs that one with a pinned start waits for, directly or through others."""
        awaited: set[int] = set()
        for job in reversed(self.cure_order):
            if job.pinned_start is not None or job.index in awaited:
                awaited.update(link.job for link in job.links)
        return awaited

    def _job(self, index: int, stope: Stope) -> Job:
        steps = tuple(self._steps(stope))
        job = Job(
            index=index,
            id=stope.id,
            stope=stope,
            steps=steps,
            work=sum(step.work for step in steps),
            holds=(),
            links=tuple(map(self._link, stope.cure_links)),
            follows=self._link(stope.follows) if stope.follows else None,
            earliest=stope.earliest,
            pinned_start=stope.pinned_start,
            under_way=stope.under_way,
            due=None if stope.due_h is None else minutes(stope.due_h),
            first_stage=index,
            weight=stope.weight,
        )
        job.holds = tuple(self._holds(job))
        return job

    def _link(self, link: CureLink) -> Link:
        return Link(self.job_index[link.stope], minutes(link.cure_h))

    def _steps(self, stope: Stope) -> Iterator[JobStep]:
        is_first = True
        for number, (step, work) in enumerate(zip(self.case.steps, map(minutes, stope.hours), strict=True)):
            if work:
                calendar, rule = self.calendars.get(step.calendar, stope.level), step.in_breaks or "pause"
                open_for = work if rule == "avoid" else int(rule == "continue" or is_first)
                is_bound = bool(calendar) and not stope.under_way
                yield JobStep(number, work, calendar if rule == "pause" else ALWAYS, open_for * is_bound, calendar)
                is_first = False

    def _holds(self, job: Job) -> Iterator[Hold]:
        stope, spans = job.stope, dict[str, tuple[int, int]]()
        for place, step in enumerate(job.steps):
            for kind in self.case.steps[step.number].needs:
                spans[kind] = (spans.get(kind, (place,))[0], place + 1)
        work = job.work_to_come()
        usual = _drawn(job, stope.tonnes, work)
        for kind, (first, end) in spans.items():
            tonnes, rates = _drawn(job, stope.draws[kind], work) if stope.draws and kind in stope.draws else usual
            pinned, service = stope.pinned_units.get(kind), sum(work[first:end])
            fact, allowed = job.under_way and pinned is not None, self._candidates.allowed(kind, stope.level, pinned)
            hold = Hold(kind, first, end, service, tonnes, rates, fact, not service, allowed, allowed)
            able = self._candidates.able(job, hold)
            yield hold if able is allowed else hold._replace(candidates=able)

    def _chains(self) -> Iterator[list[Job]]:
        next_stage = {job.follows.job: job for job in self.jobs if job.follows}
        for job in self.jobs:
            if not job.follows:
                chain = [job]
                while chain[-1].index in next_stage:
                    chain.append(next_stage[chain[-1].index])
                yield chain


def _drawn(job: Job, by_step: tuple[float, ...], work: list[int]) -> tuple[float, tuple[float, ...]]:
    """The tonnes from hour 0 on, and the tonnes a minute in each of the job's steps."""
    rates = tuple([by_step[step.number] / step.work for step in job.steps])
    if not job.under_way:
        return sum(by_step, 0.0), rates
    # A step of no hours draws all at once, so it counts if the job comes to it from hour 0 on.
    times = job.course(job.pinned_start or 0)
    last_past = max((step.number for step, end in zip(job.steps, times[1:], strict=True) if end < 0), default=-1)
    timed = {step.number for step in job.steps}
    first_to_come = min((number for number in timed if number > last_past), default=len(by_step))
    at_once = sum(tonnes for number, tonnes in enumerate(by_step) if number > first_to_come and number not in timed)
    return at_once + sum(rate * left for rate, left in zip(rates, work, strict=True)), rates

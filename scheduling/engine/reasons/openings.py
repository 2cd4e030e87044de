"""The starts for which a unit could have taken a waiting job, with the rest of the plan as it is."""

from functools import cached_property

import numpy as np

from scheduling.engine.compiled import CompiledCase, Hold, Job
from scheduling.engine.reasons.courses import Courses
from scheduling.engine.reasons.feed import FedSilo, Shortage
from scheduling.engine.reasons.gaps import Gaps, Spare
from scheduling.engine.reasons.ticks import FOREVER, NO_STRETCHES, STRIDE, Flags, Floats, Integers, Stretches, pairs
from scheduling.engine.replay import Replay
from scheduling.engine.timeline import Timeline

NONE = -1
_NO_HOLD = Hold("", 0, 0, 0, 0, (), False, False, (), ())


class UnitState:
    """A unit under the plan."""

    def __init__(self, replay: Replay, line: Timeline) -> None:
        self.resource = line.resource
        self.gaps, self.outages = Gaps(line), Gaps(Timeline(line.resource, line.outages, []))
        self.silo = None
        if feed := line.resource.feed:
            holds = ((job, hold) for job in replay.compiled.jobs for hold in job.holds if hold.kind == line.unit.kind)
            pauses_in = {job.steps[n].pauses_in for job, hold in holds for n, rate in enumerate(hold.rates) if rate}
            self.silo = FedSilo(line, feed, pauses_in, replay.makespan + 1)


class Needs:
    """For each wait of a batch, its job's hold on one kind."""

    def __init__(self, compiled: CompiledCase, courses: Courses, kind: str) -> None:
        self.courses, self.kind = courses, kind
        jobs = [wait.job for wait in courses.waits]
        self.holds = [next((hold for hold in job.holds if hold.kind == kind), _NO_HOLD) for job in jobs]
        self.first_step, self.end_step = np.array(list(map(_held_steps, jobs, self.holds))).T
        self.service = np.array([hold.service for hold in self.holds])
        self.tonnes = np.array([hold.tonnes for hold in self.holds])
        #: The unit that it has in the plan, if it needs one.
        self.unit = np.array([compiled.unit_index.get(wait.units.get(kind, ""), NONE) for wait in courses.waits])
        self.first_begin, self.planned_begin = (self.begin(courses.all, at) for at in (courses.since, courses.start))

    def begin(self, wait: Integers, start: Integers) -> Integers:
        return self.courses.begin(wait, self.first_step[wait], start)

    def start_from(self, wait: Integers, at: Integers) -> Integers:
        """The first start with which the hold begins at `at` or later."""
        return self.courses.start_for(wait, self.first_step[wait], at)

    def held(self) -> Flags:
        steps = np.arange(self.courses.steps)
        return (self.first_step[:, None] <= steps) & (steps < self.end_step[:, None])

    @cached_property
    def rates(self) -> Floats:
        rates = np.zeros(self.courses.work.shape)
        for row, wait, hold in zip(rates, self.courses.waits, self.holds, strict=True):
            for step, rate in zip(wait.job.steps, hold.rates, strict=False):
                row[step.number] = rate
        return rates


def _held_steps(job: Job, hold: Hold) -> tuple[int, int]:
    """Among the steps of the case."""
    return (job.steps[hold.first_step].number, job.steps[hold.end_step - 1].number + 1) if hold.end_step else (0, 0)


class Openings:
    """Of one unit, for a batch of waits."""

    def __init__(self, state: UnitState, needs: Needs) -> None:
        resource = state.resource
        self.state, self.needs = state, needs
        self.index, self.id, self.kind = resource.index, resource.id, needs.kind
        self.is_planned = needs.unit == self.index
        self.is_candidate = np.array([self.index in hold.candidates for hold in needs.holds])
        #: The starts with which it would work in one of its breaks.
        self.off_duty = NO_STRETCHES
        if resource.calendar:
            self.off_duty = needs.courses.working_in_breaks(
                resource.calendar, needs.held() & self.is_candidate[:, None]
            )

    def free(self) -> Stretches:
        starts, wait, gap = self.fitting(self.state.gaps)
        is_free = np.ones(len(wait), np.bool_)
        for spare in self.state.gaps.spares:
            is_free &= ~self.is_short(spare, wait, gap)
        starts = starts.at(is_free).without(self.off_duty)
        has_starts = np.isin(self.needs.courses.all, starts.begins // STRIDE)
        if self.state.silo and (rates := self.needs.rates * has_starts[:, None]).any():
            return starts.without(Shortage(self.state.silo, self.needs.courses, rates).among(starts))
        return starts

    def fitting(self, gaps: Gaps) -> tuple[Stretches, Integers, Integers]:
        """The starts with which the hold lies in one of these gaps, each stretch with its wait and its gap."""
        needs = self.needs
        # A gap that is shorter than every hold is of use only where the job's own hold cut it short.
        useful = gaps.closes - gaps.opens >= needs.service[self.is_candidate].min(initial=FOREVER)
        useful[gaps.closes.searchsorted(needs.planned_begin[self.is_planned])] = True
        (kept,) = np.nonzero(useful)
        lowest = gaps.closes[kept].searchsorted(needs.first_begin)
        beyond = gaps.opens[kept].searchsorted(needs.planned_begin, "right")
        wait, place = pairs(lowest, np.where(self.is_candidate, beyond, lowest))
        gap = kept[place]
        begins, ends = needs.start_from(wait, gaps.opens[gap]), self.first_collision(gaps, wait, gap)
        starts = needs.courses.starts_between(wait, begins, ends)
        fits = starts.begins < starts.ends
        return starts.at(fits), wait[fits], gap[fits]

    def first_collision(self, gaps: Gaps, wait: Integers, gap: Integers) -> Integers:
        """The first start with which the hold runs into the block after the gap, unless that is its planned hold."""
        needs, closes = self.needs, gaps.closes[gap]
        in_own_way = self.is_planned[wait] & gaps.closed_by_hold[gap] & (closes >= needs.planned_begin[wait])
        return np.where(in_own_way, FOREVER, needs.courses.start_for(wait, needs.end_step[wait], closes + 1))

    def is_short(self, spare: Spare, wait: Integers, gap: Integers) -> Flags:
        """Whether the rest of the plan leaves too little of the budget in the gap."""
        stint = spare.stint_at(self.state.gaps.opens)[gap]
        own_stint = np.where(self.is_planned, spare.stint_at(self.needs.planned_begin), NONE)
        use = self.needs.tonnes if spare.budget.stop == "refill" else self.needs.service
        short: Flags = (use[wait] > spare.left[stint]) & (stint != own_stint[wait])
        return short

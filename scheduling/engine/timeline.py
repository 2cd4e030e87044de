"""What each unit does under a plan, and its stock and age over time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from operator import itemgetter

from scheduling.engine.case import Case, Unit, minutes
from scheduling.engine.compiled import Budget, Draw, Hold, Job, Resource, Span, compile_case
from scheduling.engine.plan import Plan
from scheduling.engine.wear import fresh_ages


@dataclass
class Stint:
    """A unit's work from one stop of a type to the next."""

    #: None for the stint that runs at hour 0.
    opened_by: Span | None
    opening: float
    used: float = 0
    #: What had been used when its last chosen hold was served. Facts after that one may overdraw.
    needed: float = -inf

    @property
    def left(self) -> float:
        return self.opening - self.used


@dataclass
class Timeline:
    resource: Resource
    outages: list[Span]
    #: The booked stops, then those of the plan.
    stops: list[Span]
    #: Only their part from hour 0 on.
    holds: list[Span] = field(default_factory=list)
    #: What its holds take from its silo, by stope.
    draws: dict[str, list[Draw]] = field(default_factory=dict)

    @property
    def unit(self) -> Unit:
        return self.resource.unit

    def add_hold(self, job: Job, hold: Hold, times: Sequence[int]) -> None:
        """`times` is the job's course."""
        if not hold.is_over:
            self.holds.append(hold_span(job, hold, times))
            if self.unit.silo:
                self.draws[job.id] = list(job.draws(times, hold))

    def in_order(self) -> list[Span]:
        """Holds and stops in the order in which they use up and restore the unit."""
        return sorted(self.holds + self.stops, key=itemgetter(0, 1))

    def stints(self, budget: Budget) -> list[Stint]:
        stints = [Stint(None, budget.opening)]
        for span in self.in_order():
            if span.what == budget.stop:
                stints.append(Stint(span, budget.restored))
            elif span.what == "hold":
                stints[-1].used += budget.use(span)
                if not span.fact:
                    stints[-1].needed = stints[-1].used
        return stints

    def closing_ages(self) -> tuple[float, ...]:
        """The ages of its members after its last hold or stop. None without wear."""
        if not (wear := self.unit.wear) or not (budget := self.resource.budget("maintenance")):
            return ()
        last = self.stints(budget)[-1]
        return tuple(age + last.used / 60 for age in (fresh_ages(wear) if last.opened_by else wear.ages_h))

    def stock(self, until: int) -> list[tuple[float, float]]:
        """The minute and the tonnes at each corner of its stock's course, from hour 0 on. None without a silo."""
        if feed := self.resource.feed:
            return list(feed.stock((draw for draws in self.draws.values() for draw in draws), until))
        if not (silo := self.unit.silo):
            return []
        corners: list[tuple[float, float]] = [(0, silo.opening_stock_t)]
        for span in self.in_order():
            if span.what != "maintenance":
                since, stock = corners[-1]
                after = silo.capacity_t if span.what == "refill" else stock - span.tonnes
                corners += [(max(since, span.start), stock), (max(since, span.end), after)]
        return [*corners, (max(until, corners[-1][0]), corners[-1][1])]


def given_timeline(resource: Resource) -> Timeline:
    """The unit's outages and booked stops."""
    outages = [span for span in resource.blocked if span.what == "outage"]
    return Timeline(resource, outages, [span for span in resource.blocked if span.what != "outage"])


def hold_span(job: Job, hold: Hold, times: Sequence[int]) -> Span:
    """The hold from hour 0 on, given the job's course."""
    start, end = max(0, times[hold.first_step]), times[hold.end_step]
    return Span(start, end, "hold", job.id, hold.fact, hold.tonnes, hold.service)


def timelines(case: Case, plan: Plan) -> dict[str, Timeline]:
    """By unit. Stopes, units and stops that the case does not allow for are left out."""
    compiled = compile_case(case)
    lines = {resource.id: given_timeline(resource) for resource in compiled.units}
    for planned in plan.stopes:
        if planned.id in compiled.job_index:
            job = compiled.jobs[compiled.job_index[planned.id]]
            times = job.course(minutes(planned.start_h))
            for hold in job.holds:
                if line := lines.get(planned.units.get(hold.kind, "")):
                    line.add_hold(job, hold, times)
    for stop in plan.stops:
        if (line := lines.get(stop.unit)) and (budget := line.resource.budget(stop.type)):
            start = minutes(stop.start_h)
            line.stops.append(Span(start, budget.stop_end(start), stop.type, stop.unit, False))
    return lines


def crowds(spans: Iterable[Span], room: int) -> Iterator[list[Span]]:
    """The spans that run together, each time that one starts with no room for it. That one comes last.

    Facts alone make no crowd.
    """
    running: list[Span] = []
    for span in sorted(spans, key=itemgetter(0)):
        if span.end > span.start:
            running = [other for other in running if other.end > span.start]
            running.append(span)
            if len(running) > room and not all(other.fact for other in running):
                yield running

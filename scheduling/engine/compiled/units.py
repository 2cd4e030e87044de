"""Units as the engine sees them: their budgets, their feed and their blocked times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from scheduling.engine.calendars import Calendar, Calendars
from scheduling.engine.case import TOLERANCE, Case, StopCalendars, StopType, Unit, minutes
from scheduling.engine.compiled.jobs import Draw, Hold
from scheduling.engine.wear import fresh_ages, service_minutes


class Span(NamedTuple):
    """Time on a unit, from its first minute up to, but not including, `end`."""

    start: int
    end: int
    what: Literal["hold", "outage"] | StopType
    #: The stope of a hold, or the unit of a stop or an outage.
    name: str
    #: The case states it, so it breaks no rule alone or with other facts.
    fact: bool
    #: What a hold takes from the silo, and the minutes that it adds to the unit's age.
    tonnes: float = 0
    service: int = 0

    def overlaps(self, start: int, end: int) -> bool:
        """A span of no length overlaps only what lies on both sides of it."""
        return self.start < end and start < self.end


class Budget(NamedTuple):
    """Stock and service life are one mechanism: a budget that holds use up and a stop restores.

    It is in tonnes above the reserve if a refill restores it, and in minutes of service if maintenance does.
    """

    stop: StopType
    stop_minutes: int
    opening: float
    restored: float
    #: A planned stop begins outside its breaks, and pauses in them.
    calendar: Calendar
    #: The site's cap on such stops at once.
    cap: int | None

    def use(self, hold: Hold | Span) -> float:
        return hold.tonnes if self.stop == "refill" else hold.service

    @property
    def can_stop(self) -> bool:
        """Whether a plan may place a stop that restores it."""
        return self.cap != 0 or self.stop_minutes == 0

    def stop_end(self, start: int) -> int:
        return self.calendar.finish(start, self.stop_minutes)


class Feed(NamedTuple):
    """A silo that gains `rate` tonnes in each working minute of its calendar."""

    rate: float
    calendar: Calendar
    capacity: float
    opening: float
    reserve: float

    def gain(self, start: int, end: int) -> float:
        """The tonnes that come in between two times, whether they fit or not."""
        return self.rate * (self.calendar.worked(end) - self.calendar.worked(start))

    def stock(
        self, draws: Iterable[Draw], until: int, since: int = 0, stock: float | None = None
    ) -> Iterator[tuple[float, float]]:
        """The minute and the tonnes at each corner of the stock's course. It stays between empty and full."""
        stock = self.opening if stock is None else stock
        changes = dict.fromkeys((since, until), 0.0)
        feeds = (Draw(start, end, -self.rate) for start, end in self.calendar.stretches(since, until))
        for start, end, rate in (*draws, *feeds):
            if (start := max(start, since)) < (end := min(end, until)):
                changes[start], changes[end] = changes.get(start, 0) - rate, changes.get(end, 0) + rate
        yield since, stock
        flow = 0.0
        for start, end in pairwise(sorted(changes)):
            flow += changes[start]
            unbounded = stock + flow * (end - start)
            bounded = min(max(unbounded, 0), self.capacity)
            if stock != bounded != unbounded:
                yield start + (bounded - stock) / flow, bounded
            yield end, (stock := bounded)


@dataclass(slots=True, eq=False)
class Resource:
    """A unit of the case."""

    index: int
    id: str
    unit: Unit
    calendar: Calendar
    budgets: tuple[Budget, ...]
    feed: Feed | None
    #: Its outages and booked stops, in order.
    blocked: tuple[Span, ...]

    def budget(self, stop: str) -> Budget | None:
        return next((budget for budget in self.budgets if budget.stop == stop), None)

    def most(self, budget: Budget) -> float:
        """The most that one of its budgets can ever stand at."""
        if budget.can_stop or any(span.what == budget.stop for span in self.blocked):
            return max(budget.opening, budget.restored)
        return budget.opening


def compile_unit(case: Case, calendars: Calendars, index: int) -> Resource:
    unit = case.units[index]
    outages = [Span(minutes(start), minutes(end), "outage", unit.id, True) for start, end in unit.outages_h]
    booked = [Span(minutes(stop.start_h), unit.booked_end(stop), stop.type, unit.id, True) for stop in unit.booked]
    feed = None
    if (silo := unit.silo) and silo.feed_tph is not None:
        mill = calendars.get(silo.feed_calendar)
        feed = Feed(silo.feed_tph / 60, mill, silo.capacity_t, silo.opening_stock_t, silo.reserve_t)
    budgets = tuple(_budgets(case, calendars, unit))
    return Resource(index, unit.id, unit, calendars.get(unit.calendar), budgets, feed, tuple(sorted(outages + booked)))


def _budgets(case: Case, calendars: Calendars, unit: Unit) -> Iterator[Budget]:
    def budget(type: StopType, opening: float, restored: float) -> Budget:
        calendar = calendars.get((case.stop_calendars or StopCalendars()).name(type))
        return Budget(type, unit.stop_minutes(type) or 0, opening, restored, calendar, case.at_once.cap(type))

    if wear := unit.wear:
        yield budget("maintenance", service_minutes(wear, wear.ages_h), service_minutes(wear, fresh_ages(wear)))
    if (silo := unit.silo) and silo.refill_h is not None:
        floor = silo.reserve_t - TOLERANCE / 2  # the other half is left for the rounding of sums
        yield budget("refill", silo.opening_stock_t - floor, silo.capacity_t - floor)

"""What each unit does under a plan, minute by minute."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Literal, NamedTuple

from scheduling.engine.case import Case, Stope, StopType, Unit, minutes
from scheduling.engine.plan import Plan


class Span(NamedTuple):
    """From its first minute up to, but not including, `end`."""

    start: int
    end: int
    what: Literal["hold", "outage"] | StopType
    #: The stope of a hold, or the unit of a stop or an outage.
    name: str
    #: The case states it, so it breaks no rule alone or with other facts.
    fact: bool
    tonnes: float = 0

    def overlaps(self, start: int, end: int) -> bool:
        """A span of no length overlaps only what lies on both sides of it."""
        return self.start < end and start < self.end


@dataclass
class Timeline:
    unit: Unit
    outages: list[Span]
    #: The booked stops, then those of the plan.
    stops: list[Span]
    #: Only their part from hour 0 on.
    holds: list[Span] = field(default_factory=list)

    def in_order(self) -> list[Span]:
        """Holds and stops in the order in which they use up and restore the unit."""
        return sorted(self.holds + self.stops, key=itemgetter(0, 1))


def given_timeline(unit: Unit) -> Timeline:
    """The unit's outages and booked stops."""
    outages = [Span(minutes(start), minutes(end), "outage", unit.id, True) for start, end in unit.outages_h]
    booked = [stop_span(unit, stop.type, minutes(stop.start_h), fact=True) for stop in unit.booked]
    return Timeline(unit, outages, booked)


def stop_span(unit: Unit, type: StopType, start: int, fact: bool = False) -> Span:
    return Span(start, start + (unit.stop_minutes(type) or 0), type, unit.id, fact)


def hold_spans(case: Case, stope: Stope, start: int) -> dict[str, Span]:
    """By kind, the holds that last beyond hour 0."""
    tonnes = stope.tonnes_to_come(start)
    facts = stope.pinned_units if stope.under_way else {}
    return {
        kind: Span(max(0, start + first), start + last, "hold", stope.id, kind in facts, tonnes)
        for kind, (first, last) in case.holds(stope).items()
        if start + last > 0
    }


def timelines(case: Case, plan: Plan) -> dict[str, Timeline]:
    """By unit. Stopes, units and stops that the case does not allow for are left out."""
    lines = {unit.id: given_timeline(unit) for unit in case.units}
    stopes = {stope.id: stope for stope in case.stopes}
    for planned in plan.stopes:
        if planned.id in stopes:
            for kind, hold in hold_spans(case, stopes[planned.id], minutes(planned.start_h)).items():
                if line := lines.get(planned.units.get(kind, "")):
                    line.holds.append(hold)
    for stop in plan.stops:
        if (line := lines.get(stop.unit)) and line.unit.stop_minutes(stop.type) is not None:
            line.stops.append(stop_span(line.unit, stop.type, minutes(stop.start_h)))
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

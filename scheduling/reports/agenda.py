"""What a plan holds for each day or shift."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from scheduling.reports.clock import Day
from scheduling.reports.rows import OutageRow, Span, StepRow, StopeRow, StopRow, Stretch
from scheduling.reports.shifts import ShiftTime
from scheduling.reports.timetable import Timetable

Row = TypeVar("Row", bound=Span)


class Agenda(NamedTuple):
    #: What lies before hour 0 is over, so it starts no sooner.
    start: int
    end: int
    #: Those in hand, even if they are paused throughout.
    stopes: list[StopeRow]
    stops: list[StopRow]
    outages: list[OutageRow]

    def tonnes_of(self, stope: StopeRow) -> float:
        return stope.tonnes_between(self.start, self.end)

    @property
    def tonnes(self) -> float:
        return sum(map(self.tonnes_of, self.stopes), 0.0)

    def worked(self, step: StepRow) -> list[Stretch]:
        return self._within(step.stretches)

    def paused_h(self, stope: StopeRow) -> float:
        return sum(end - start for step in stope.steps for start, end in self._within(step.pauses)) / 60

    @property
    def has_work(self) -> bool:
        """Whether anyone works in it, rather than all that is in hand being paused."""
        steps = (step for stope in self.stopes for step in stope.steps)
        begins = any(self.start <= row.start.minute for row in (*self.stopes, *self.stops))
        return begins or any(map(self.worked, steps))

    def _within(self, stretches: Iterable[Stretch]) -> list[Stretch]:
        cut = ((max(start, self.start), min(end, self.end)) for start, end in stretches)
        return [(start, end) for start, end in cut if start < end]


def agendas(timetable: Timetable, periods: Sequence[Day | ShiftTime]) -> list[Agenda]:
    """One for each of the periods, which are in the order of their starts."""
    starts = [period.start for period in periods]
    longest = max((period.end - period.start for period in periods), default=0)

    def spread(rows: Iterable[Row]) -> list[list[Row]]:
        found: list[list[Row]] = [[] for _period in periods]
        for row in rows:
            for at in range(bisect_left(starts, row.start.minute - longest), bisect_right(starts, row.end.minute)):
                if periods[at].end > 0 and row.lies_in(max(0, starts[at]), periods[at].end):
                    found[at].append(row)
        return found

    outages = (outage for unit in timetable.units for outage in unit.outages)
    lists = zip(spread(timetable.stopes), spread(timetable.stops), spread(outages), strict=True)
    return [Agenda(max(0, period.start), period.end, *rows) for period, rows in zip(periods, lists, strict=True)]

"""The breaks of a working time in UTC. What goes by the site's clocks gets a row for each period between changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from itertools import count, groupby
from math import lcm
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import F, Q

from backfillplanner.models import SiteSettings
from equipment.models import Pattern, Stoppage
from equipment.models.working_time import A_MONDAY

DAY = timedelta(days=1)
#: So far ahead, breaks follow each change of the clocks. After that they repeat as they then are.
LOOK_AHEAD = timedelta(days=3 * 365)

#: The names of some levels, or None for all.
Levels = tuple[str, ...] | None
_Span = tuple[timedelta, timedelta]


class Break(NamedTuple):
    """It comes again every so often, for as long as it starts before `until`."""

    start: datetime
    end: datetime
    every: timedelta | None = None
    until: datetime | None = None
    levels: Levels = None

    def since(self, moment: datetime) -> "Break | None":
        """Without the times that are over by then."""
        passed = max(0, (moment - self.end) // self.every + 1) * self.every if self.every else timedelta()
        start, end = self.start + passed, self.end + passed
        is_over = end <= moment or (self.until is not None and start >= self.until)
        return None if is_over else self._replace(start=start, end=end)

    def times(self, before: datetime) -> Iterator[tuple[datetime, datetime]]:
        start, end, last = self.start, self.end, min(before, self.until or before)
        while start < last:
            yield start, end
            if not self.every:
                return
            start, end = start + self.every, end + self.every


class _Series(NamedTuple):
    """A break that comes at the same time on the clock. Its times have no zone."""

    start: datetime
    end: datetime
    every: timedelta


@dataclass
class Hours:
    """The patterns and stoppages of one working time."""

    zone: ZoneInfo
    periods: list[tuple[Pattern | Stoppage, Levels]] = field(default_factory=list)

    @property
    def shifts(self) -> list[Pattern]:
        return [each for each, _ in self.periods if isinstance(each, Pattern) and each.type == Pattern.Type.SHIFT]

    def breaks(self, since: datetime, horizon: datetime) -> list[Break]:
        """All that end after `since`. They follow the clocks up to the horizon."""
        found = self.between_shifts(since, horizon)
        for period, levels in self.periods:
            if period.type != Pattern.Type.SHIFT:
                found += [each._replace(levels=levels) for each in self.times_of(period, since, horizon)]
        return found

    def between_shifts(self, since: datetime, horizon: datetime) -> list[Break]:
        days = cycle_days(self.shifts)
        return self._in_utc(_gaps(_spans(self.shifts, days), days), days, since, horizon)

    def times_of(self, period: Pattern | Stoppage, since: datetime, horizon: datetime) -> list[Break]:
        if isinstance(period, Pattern):
            return self._in_utc(_spans([period], period.every_days), period.every_days, since, horizon)
        if period.every_days:
            start, end = (_on_the_clock(moment, self.zone) for moment in (period.start, period.end))
            rows = _rows(_Series(start, end, period.every_days * DAY), self.zone, since, max(horizon, period.end))
            found = [row._replace(until=min(filter(None, (row.until, period.until)), default=None)) for row in rows]
        else:
            every = timedelta(minutes=round(period.every_h * 60)) if period.every_h else None
            found = [Break(period.start.astimezone(UTC), period.end.astimezone(UTC), every, period.until)]
        return [row for each in found if (row := each.since(since))]

    def _in_utc(self, spans: Sequence[_Span], days: int, since: datetime, horizon: datetime) -> list[Break]:
        spans, days = _shortest_cycle(spans, days)
        # A pattern has always held, so its cycles are counted from one that began well before `since`.
        zero = datetime.combine(A_MONDAY, time()) + ((since.date() - A_MONDAY).days // days - 3) * days * DAY
        series = (_Series(zero + start, zero + end, days * DAY) for start, end in spans)
        return [row for each in series for row in _rows(each, self.zone, since, horizon)]


def read_hours(working_times: Collection[int], since: datetime) -> dict[int, Hours]:
    """By primary key. Stoppages that are over by `since` are not read, so that years of them cost nothing."""
    if not working_times:
        return {}
    zone = SiteSettings.load().zone
    found = {pk: Hours(zone) for pk in working_times}
    for periods in (Pattern.objects.all(), Stoppage.objects.filter(not_over(since))):
        chosen = periods.filter(working_times__in=list(found))
        levels: dict[int, set[str]] = defaultdict(set)
        for pk, name in chosen.filter(every_level=False, levels__isnull=False).values_list("pk", "levels__name"):
            levels[pk].add(name)
        for period in chosen.annotate(owner=F("working_times")):
            found[period.owner].periods.append((period, None if period.every_level else (*sorted(levels[period.pk]),)))
    return found


def not_over(moment: datetime) -> Q:
    """For stoppages: those that may still have a break to come, or under way."""
    repeats = Q(every_days__isnull=False) | Q(every_h__isnull=False)
    return Q(end__gt=moment) | (repeats & (Q(until=None) | Q(until__gt=moment - DAY - (F("end") - F("start")))))


def cycle_days(patterns: Iterable[Pattern]) -> int:
    """After so many days, all of them begin again together."""
    return lcm(*(pattern.every_days for pattern in patterns))


def _spans(patterns: Iterable[Pattern], days: int) -> list[_Span]:
    """Their times in a cycle of so many days that begins on `A_MONDAY`, in order."""
    spans = []
    for pattern in patterns:
        first = ((pattern.first_day or A_MONDAY) - A_MONDAY).days
        clock = timedelta(hours=pattern.start.hour, minutes=pattern.start.minute)
        for day in (turn + each - 1 for turn in range(0, days, pattern.every_days) for each in pattern.days):
            start = (first + day) % days * DAY + clock
            spans.append((start, start + pattern.length))
    return sorted(spans)


def _gaps(spans: Sequence[_Span], days: int) -> list[_Span]:
    gaps, covered = [], max((end for _, end in spans), default=timedelta()) - days * DAY
    for start, end in spans:
        if covered < start:
            gaps.append((covered, start))
        covered = max(covered, end)
    return gaps


def _shortest_cycle(spans: Sequence[_Span], days: int) -> tuple[list[_Span], int]:
    """What comes on each day of the week is one daily break, not seven weekly ones."""
    for shorter in (each for each in range(1, days + 1) if not days % each):
        within = {(start % (shorter * DAY), end - start) for start, end in spans}
        if len(within) * (days // shorter) == len(spans):
            return [(start, start + length) for start, length in sorted(within)], shorter
    return list(spans), days


def _on_the_clock(moment: datetime, zone: ZoneInfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


@lru_cache(maxsize=1024)
def _rows(series: _Series, zone: ZoneInfo, since: datetime, horizon: datetime) -> tuple[Break, ...]:
    """Times between which the clocks do not change share a row. The last row has no end."""
    runs = [list(run) for _offsets, run in groupby(_times(series, zone, since, horizon), key=lambda each: each[2])]
    rows = []
    for run in runs:
        start, end, _offsets = run[0]
        if run is runs[-1]:
            rows.append(Break(start, end, series.every))
        else:
            rows.append(Break(start, end, series.every, run[-1][0] + series.every) if run[1:] else Break(start, end))
    return tuple(row for each in rows if (row := each.since(since)))


def _times(
    series: _Series, zone: ZoneInfo, since: datetime, horizon: datetime
) -> Iterator[tuple[datetime, datetime, tuple[timedelta, timedelta]]]:
    """The start, the end and their offsets from UTC, up to the first that starts beyond the horizon."""
    last = _on_the_clock(horizon, zone)
    for turn in count(max(0, (_on_the_clock(since, zone) - DAY - series.end) // series.every)):
        start, end = series.start + turn * series.every, series.end + turn * series.every
        before, after = (zone.utcoffset(min(each, last)) or timedelta() for each in (start, end))
        if end - after <= start - before:
            after = before  # It lies in the hour that the clocks skip, and keeps its length.
        if start < end:
            yield (start - before).replace(tzinfo=UTC), (end - after).replace(tzinfo=UTC), (before, after)
        if start > last:
            return

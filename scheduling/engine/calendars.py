"""Working time: a calendar's breaks, and the look-ups that rule 11 needs. Times are whole minutes."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import lcm
from typing import NamedTuple

import numpy as np

from scheduling.engine import limits
from scheduling.engine.case import Break, Case, minutes
from scheduling.engine.faults import BadCase, Fault
from scheduling.engine.limits import NEVER

DAY = 24 * 60
#: A pattern of breaks that takes longer to repeat is searched for this long only.
LONGEST_CYCLE = 3660 * DAY


class _Row(NamedTuple):
    """A break that comes `every` so many minutes for as long as it starts before `until`."""

    start: int
    end: int
    every: int
    until: int


class BreakTable(NamedTuple):
    """All breaks that start before `known`, merged and in order."""

    known: int
    starts: Sequence[int]
    ends: Sequence[int]
    #: The working minute at which each break starts.
    worked: Sequence[int]
    #: The minutes lost in the first so many breaks. It has one more entry.
    lost: Sequence[int]


class Calendar:
    """The working minutes are numbered, so that the end of a piece of work is two look-ups.

    Breaks may repeat for ever, so their table grows when a later time is asked for. What never comes is at `NEVER`.
    """

    def __init__(self, name: str = "", breaks: Iterable[Break] = ()) -> None:
        self.name = name
        self._rows = [row for row in map(_row, breaks) if row.start < row.until]
        endless = [row for row in self._rows if row.until == NEVER]
        #: From this minute on, the breaks repeat every `period` minutes.
        self.settled = max([0, *map(_last_change, self._rows)])
        self.period = lcm(*(row.every for row in endless))
        self._is_endless = bool(endless)
        self._table = BreakTable(-NEVER if self._rows else 2 * NEVER, (), (), (), (0,))

    def __bool__(self) -> bool:
        """Whether it has any break."""
        return bool(self._rows)

    def worked(self, at: int) -> int:
        """The number of the first working minute from `at` on. The difference of two is the working time between."""
        table = self.table(at)
        passed = bisect_right(table.ends, at)
        in_break = passed < len(table.starts) and table.starts[passed] <= at
        return table.worked[passed] if in_break else at - table.lost[passed]

    def time_of(self, working_minute: int) -> int:
        """When the working minute of this number begins."""
        table = self._table
        while (at := working_minute + table.lost[bisect_right(table.worked, working_minute)]) >= table.known:
            if at >= NEVER:
                break
            table = self.table(at)
        return min(at, NEVER)

    def next_open(self, at: int) -> int:
        return self.time_of(self.worked(at))

    def finish(self, start: int, work: int) -> int:
        """When so many minutes of work are done, if they pause in each break."""
        if not self._rows or not work:
            return start + work
        if start >= NEVER:
            return NEVER
        return min(self.time_of(self.worked(start) + work - 1) + 1, NEVER)

    def first_start(self, work: int, end: int) -> int:
        """The first start from which so many minutes of work finish at `end` or later."""
        return self.time_of(self.worked(end - 1) - work) + 1

    def is_open(self, start: int, end: int) -> bool:
        return self.worked(end) - self.worked(start) == end - start

    def breaks(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The breaks that lie between two times, wholly or in part. They are not cut to fit."""
        table = self.table(end)
        for index in range(bisect_right(table.ends, start), bisect_right(table.starts, end - 1)):
            stop = table.ends[index]
            yield table.starts[index], stop if stop < table.known else self.next_open(min(stop, NEVER))

    def stretches(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The working time between two times, from each break to the next."""
        for closes, opens in self.breaks(start, end):
            if start < closes:
                yield start, closes
            start = opens
        if start < end:
            yield start, end

    def closes_for_good(self) -> int:
        """The end of its last working minute, or `NEVER`."""
        return NEVER if self.next_open(self.settled) < NEVER else max(0, self._table.starts[-1])

    def longest_gap(self, at: int) -> int:
        """The most working minutes in a row from `at` on, or `NEVER` if the breaks come to an end."""
        table = self.table(repeats_by(repeats_by(at, [self]), [self]))
        first = bisect_right(table.ends, at)
        opens = np.append(at, table.ends[first:])
        if not self._is_endless and opens[-1] < NEVER:
            return NEVER
        return int((np.array(table.starts[first:]) - opens[:-1]).max(initial=0))

    def table(self, until: int) -> BreakTable:
        """The table, grown to beyond this minute. Raises `BadCase` if that takes too many breaks."""
        if until >= self._table.known:
            # It grows further than asked, so that it seldom must, but that may not cost a case its plan.
            known = min(max(until + 1, until * 3 // 2, 30 * DAY), NEVER)
            while sum(map(len, self._starts_before(known))) > limits.BREAKS:
                if known <= until + 1:
                    raise BadCase([Fault("too_many_breaks", {"calendar": self.name, "most": limits.BREAKS})])
                known = (known + until + 1) // 2
            self._table = self._expanded(known)
        return self._table

    def _starts_before(self, known: int) -> list[range]:
        return [range(row.start, min(row.until, known), row.every) for row in self._rows]

    def _expanded(self, known: int) -> BreakTable:
        firsts = self._starts_before(known)
        starts = np.concatenate([np.arange(row.start, row.stop, row.step, dtype=np.int64) for row in firsts])
        ends = starts + np.repeat([row.end - row.start for row in self._rows], list(map(len, firsts)))
        order = np.argsort(starts, kind="stable")
        starts, ends = starts[order], np.maximum.accumulate(ends[order])
        (apart,) = np.nonzero(starts[1:] > ends[:-1])
        starts, ends = np.append(starts[:1], starts[apart + 1]), np.append(ends[apart], ends[-1:])
        if len(ends) and ends[-1] >= known >= max(int(starts[-1]), self.settled) + self.period:
            ends[-1] = NEVER  # closed for a whole period, and so for ever
        if known == NEVER or NEVER in ends[-1:] or (known > self.settled and not self._is_endless):
            known = 2 * NEVER
        lost = np.append(0, np.cumsum(ends - starts))
        return BreakTable(known, *(array("q", column.tobytes()) for column in (starts, ends, starts - lost[:-1], lost)))


def _row(given: Break) -> _Row:
    start, end = map(minutes, given.off_h)
    every, until = minutes(given.every_h or 0), NEVER if given.until_h is None else minutes(given.until_h)
    if every > end - start:
        return _Row(start, end, every, until)
    if every:  # each repeat begins before the last has ended, so they are one break
        end = NEVER if until == NEVER else end + (until - 1 - start) // every * every
    return _Row(start, end, 1, min(until, start + 1))


def _last_change(row: _Row) -> int:
    if row.until == NEVER or row.end == NEVER:
        return row.start
    return row.until + row.end - row.start


#: The calendar of whatever has none.
ALWAYS = Calendar()


def repeats_by(at: int, calendars: Iterable[Calendar]) -> int:
    """What these calendars have not allowed between `at` and this minute, they never will."""
    period = 1
    for calendar in calendars:
        at, period = max(at, calendar.settled), lcm(period, calendar.period)
    return min(at + min(period, LONGEST_CYCLE), NEVER - 1)


class Calendars:
    """A case's calendars. Levels that have the same breaks share one."""

    def __init__(self, case: Case) -> None:
        self._given = case.calendars or {}
        self._by_level: dict[tuple[str, str | None], Calendar] = {}
        self._by_rows: dict[tuple[str, tuple[int, ...]], Calendar] = {}

    def get(self, name: str | None, level: str | None = None) -> Calendar:
        """Without a level, the breaks that apply to some levels only are left out."""
        if name is None:
            return ALWAYS
        if (name, level) not in self._by_level:
            given = self._given[name]
            rows = tuple([n for n, row in enumerate(given) if row.levels is None or level in row.levels])
            if (name, rows) not in self._by_rows:
                self._by_rows[name, rows] = Calendar(name, (given[n] for n in rows)) or ALWAYS
            self._by_level[name, level] = self._by_rows[name, rows]
        return self._by_level[name, level]

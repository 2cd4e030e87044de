"""The rule check's own reading of a calendar: it walks from each stretch of working time to the next."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from math import lcm
from operator import itemgetter

from scheduling.engine.case import Break, minutes
from scheduling.engine.faults import BadCase, Fault
from scheduling.engine.limits import ALL_BREAKS, NEVER

Stretch = tuple[int, int]
#: Breaks may repeat for ever, so they are listed a page at a time. Pages grow with their distance from hour 0.
SHORTEST_PAGE, LONGEST_PAGE = 2**6, 2**17


class WorkingTime:
    def __init__(self, breaks: Iterable[Break]) -> None:
        self._rows = [(minutes(row.off_h[1]) - minutes(row.off_h[0]), _starts(row)) for row in breaks]
        self._pages: dict[int, list[Stretch]] = {}
        self._listed = 0

    def between(self, start: int, end: int) -> Iterator[Stretch]:
        """The stretches of working time, in order. Two may touch."""
        if not self._rows:
            yield start, end
            return
        while start < end:
            first, beyond = _page_around(start)
            page = self._page(first, beyond)
            if not page and self._is_whole_cycle(first, beyond):
                return
            for index in range(bisect_right(page, start, key=itemgetter(1)), len(page)):
                opens, closes = page[index]
                if opens >= end:
                    return
                yield max(opens, start), min(closes, end)
            start = beyond

    def first_closed(self, start: int, end: int) -> int | None:
        """The first of these minutes that lies in a break."""
        for opens, closes in self.between(start, end):
            if opens > start:
                break
            start = closes
        return start if start < end else None

    def work(self, start: int, needed: int) -> list[Stretch]:
        """The stretches in which so many minutes of work are done. The last ends at `NEVER` if they never are."""
        if not self._rows or not needed:
            return [(start, start + needed)] if needed else []
        done = []
        for opens, closes in self.between(start, NEVER):
            done.append((opens, min(closes, opens + needed)))
            if (needed := needed - (closes - opens)) <= 0:
                return done
        return [*done, (NEVER, NEVER)]

    def _page(self, first: int, beyond: int) -> list[Stretch]:
        if first not in self._pages:
            breaks = sorted(self._breaks(first, beyond))
            self._listed += len(breaks)
            if self._listed > ALL_BREAKS:
                raise BadCase([Fault("too_many_breaks_in_all", {"most": ALL_BREAKS})])
            page, at = self._pages.setdefault(first, []), first
            for closes, opens in [*breaks, (beyond, beyond)]:
                if at < closes:
                    page.append((at, closes))
                at = max(at, opens)
        return self._pages[first]

    def _is_whole_cycle(self, first: int, beyond: int) -> bool:
        """Whether the breaks between these minutes come again and again, with nothing between."""
        rows = [starts for length, starts in self._rows if starts and starts[-1] + length > first]
        return all(row.stop == NEVER for row in rows) and lcm(*(row.step for row in rows)) <= beyond - first

    def _breaks(self, start: int, end: int) -> Iterator[Stretch]:
        for length, starts in self._rows:
            near = starts[bisect_right(starts, start - length) : bisect_right(starts, end - 1)]
            if near and length >= near.step:  # each repeat begins before the last has ended
                yield near[0], near[-1] + length
            else:
                yield from ((closes, closes + length) for closes in near)


def _starts(row: Break) -> range:
    until = NEVER if row.until_h is None else minutes(row.until_h)
    return range(minutes(row.off_h[0]), until, minutes(row.every_h or 0) or 2 * NEVER)


def _page_around(at: int) -> Stretch:
    distance = at if at >= 0 else -at - 1
    size = min(max(2 ** distance.bit_length() // 2, SHORTEST_PAGE), LONGEST_PAGE)
    return at // size * size, at // size * size + size

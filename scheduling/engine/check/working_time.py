"""The rule check's own reading of a calendar: it walks from each stretch of working time to the next."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from operator import itemgetter

from scheduling.engine.case import Break, minutes
from scheduling.engine.limits import NEVER

Stretch = tuple[int, int]
#: Breaks may repeat for ever, so they are listed for so many minutes at a time.
PAGE = 91 * 24 * 60


class WorkingTime:
    def __init__(self, breaks: Iterable[Break]) -> None:
        self._rows = [(minutes(row.off_h[1]) - minutes(row.off_h[0]), _starts(row)) for row in breaks]
        self._pages: dict[int, list[Stretch]] = {}

    def between(self, start: int, end: int) -> Iterator[Stretch]:
        """The stretches of working time, in order. Two may touch."""
        if not self._rows:
            yield start, end
            return
        for number in range(start // PAGE, (end - 1) // PAGE + 1):
            page = self._page(number)
            for index in range(bisect_right(page, start, key=itemgetter(1)), len(page)):
                opens, closes = page[index]
                if opens >= end:
                    return
                yield max(opens, start), min(closes, end)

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

    def _page(self, number: int) -> list[Stretch]:
        if number not in self._pages:
            at, end = number * PAGE, (number + 1) * PAGE
            page = self._pages[number] = []
            for closes, opens in [*sorted(self._breaks(at, end)), (end, end)]:
                if at < closes:
                    page.append((at, closes))
                at = max(at, opens)
        return self._pages[number]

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

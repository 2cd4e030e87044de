"""A unit's time under a plan, as gaps that each end in something that blocks the unit."""

import heapq
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiled import Budget, Span
from scheduling.engine.reasons.ticks import FOREVER, Floats, Integers
from scheduling.engine.timeline import Timeline

BLAME = {"outage": 0, "maintenance": 1, "refill": 2, "hold": 3}


class Spare(NamedTuple):
    """What the plan leaves unused of a budget, in each stint from one stop to the next."""

    budget: Budget
    stop_starts: Integers
    left: Floats

    def stint_at(self, times: Integers) -> Integers:
        return np.searchsorted(self.stop_starts, times, side="right")


class Gaps:
    """Gap i lasts from `opens[i]` to `closes[i]`. Then `blocks[i]` keeps the unit until `reopens[i]`."""

    def __init__(self, line: Timeline) -> None:
        closes, reopens, self.blocks = zip(*_in_a_row([*line.outages, *line.stops, *_full(line)]), strict=True)
        self.closes, self.reopens, self.opens = np.array(closes), np.array(reopens), np.array([0, *reopens[:-1]])
        self.blames = np.array([BLAME[block.what] for block in self.blocks])
        self.closed_by_hold = self.blames == BLAME["hold"]
        self.spares = [_spare(line, budget) for budget in line.resource.budgets]


def _in_a_row(blocks: list[Span]) -> list[tuple[int, int, Span]]:
    """From when until when each block takes the blame. Where facts overlap, the first in `BLAME` does."""
    row: list[tuple[int, int, Span]] = []
    queue = [_queued(block, max(0, block.start)) for block in blocks if block.end >= 0]
    heapq.heapify(queue)
    while queue:
        at, lasts, blame, block = heapq.heappop(queue)
        if not row or at >= row[-1][1]:
            row.append((at, block.end, block))
        elif lasts:
            begin, end, last = row[-1]
            if blame < BLAME[last.what]:
                row[-1:] = [(begin, at, last), (at, block.end, block)]
                block, end = last, block.end
            if block.end > end:
                heapq.heappush(queue, _queued(block, end))
    return [*row, (FOREVER, FOREVER, Span(FOREVER, FOREVER, "hold", "", False))]


def _queued(block: Span, at: int) -> tuple[int, bool, int, Span]:
    """Of blocks that begin together, those of no length come first."""
    return at, block.end > at, BLAME[block.what], block


def _full(line: Timeline) -> Iterator[Span]:
    """The times at which the unit has no place free, each named after the stope that leaves first."""
    serving: list[tuple[int, str]] = []
    for hold in sorted(line.holds, key=itemgetter(0)):
        heapq.heappush(serving, (hold.end, hold.name))
        while serving[0][0] <= hold.start or len(serving) > line.unit.capacity:
            heapq.heappop(serving)
        if len(serving) == line.unit.capacity:
            yield Span(hold.start, serving[0][0], "hold", serving[0][1], False)


def _spare(line: Timeline, budget: Budget) -> Spare:
    stints = line.stints(budget)
    stop_starts = [stint.opened_by.start for stint in stints if stint.opened_by]
    return Spare(budget, np.array(stop_starts, np.int64), np.array([stint.left for stint in stints], np.float64))

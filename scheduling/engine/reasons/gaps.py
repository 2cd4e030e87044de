"""A unit's time under a plan, as gaps that each end in something that blocks the unit."""

import heapq
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.budgets import Budget, budgets
from scheduling.engine.timeline import Span, Timeline

Integers = NDArray[np.int64]

#: Later than any plan.
FOREVER = 2**31


class Spare(NamedTuple):
    """What the plan leaves unused of a budget, in each stint from one stop to the next."""

    budget: Budget
    stop_starts: Integers
    left: NDArray[np.float64]

    def stint_at(self, times: Integers) -> Integers:
        return np.searchsorted(self.stop_starts, times, side="right")


class Gaps:
    """Gap i lasts from `opens[i]` to `closes[i]`. Then `blocks[i]` keeps the unit until `reopens[i]`."""

    def __init__(self, line: Timeline) -> None:
        self.unit = line.unit
        self.blocks: list[Span] = []
        opens, closes = [0], []
        for block in sorted([*line.outages, *line.stops, *_full(line)], key=_precedence):
            if block.end > opens[-1] or block.start == opens[-1]:
                self.blocks.append(block)
                closes.append(max(block.start, opens[-1]))
                opens.append(block.end)
        self.opens = np.array(opens)
        self.closes = np.array([*closes, FOREVER])
        self.reopens = np.array([*opens[1:], FOREVER])
        self.blocks.append(Span(FOREVER, FOREVER, "hold", "", False))
        self.closed_by_hold = np.array([block.what == "hold" for block in self.blocks])
        self.spares = [_spare(line, budget) for budget in budgets(line.unit)]


def _precedence(block: Span) -> tuple[int, bool, int]:
    """Of blocks that begin together, those of no length come first. Then the first one takes the blame."""
    return block.start, block.end > block.start, ("outage", "maintenance", "refill", "hold").index(block.what)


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
    stop_starts, left = [], [budget.opening]
    for span in line.in_order():
        if span.what == budget.stop:
            stop_starts.append(span.start)
            left.append(budget.restored)
        elif span.what == "hold":
            left[-1] -= budget.use(span.end - span.start, span.tonnes)
    return Spare(budget, np.array(stop_starts, dtype=np.int64), np.array(left, dtype=np.float64))

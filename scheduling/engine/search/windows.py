"""Cutting a long order into overlapping windows, and what each must know of the stopes beyond it."""

from collections.abc import Iterator
from math import ceil
from random import Random
from typing import NamedTuple

import numpy as np

from scheduling.engine.search import tables
from scheduling.engine.search.annealing import Window
from scheduling.engine.search.problem import Layout, owners
from scheduling.engine.search.tables import FORBIDDEN, NEVER, Problem, Table

_LEAST_WINDOW = 44
_OVERLAP = 3  # how many windows each stope lies in
_SHORT_QUEUE = 15  # stopes; the plant works so few off without the window's help
_DEAR_SHARE = 0.4  # a unit with more than this share of its kind's places is sorely missed during a stop


class Scale(NamedTuple):
    """The sizes of a case, from which the search takes its own."""

    width: int  # how many stopes the plant has in hand at once
    minutes: float  # the length of a usual stope
    weight: float  # and its weight
    window: int


def scale_of(problem: Problem, starts: Table) -> Scale:
    count, lengths = len(starts), problem.stopes["length"]
    ends = np.sort(starts + lengths)
    in_hand = np.searchsorted(np.sort(starts), starts, "right") - np.searchsorted(ends, starts, "right")
    width = int(np.clip(round(in_hand.mean()), 1, 40))
    window = max(_LEAST_WINDOW, 5 * width)
    weight = float(problem.stopes["weight"].mean()) or 1.0
    return Scale(width, max(1.0, float(lengths.mean())), weight, count if count <= 1.25 * window else window)


class Windows:
    """The windows of one sweep over an order, whose stopes now have these starts."""

    def __init__(self, layout: Layout, scale: Scale, order: Table, starts: Table, random: Random) -> None:
        self.problem, self.scale, self.order, self.starts = layout.problem, scale, order, starts
        stopes = layout.problem.stopes
        # Each sweep cuts in other places, so that no stope is always at an edge.
        self.size = scale.window - (random.randrange(scale.window // 5) if scale.window < len(order) else 0)
        spare = len(order) - self.size
        self.firsts = np.linspace(0, spare, 1 + ceil(_OVERLAP * spare / self.size)).round().astype(int).tolist()
        self.place = np.argsort(order)
        self.heirs = np.repeat(np.arange(len(order)), stopes["end_link"] - stopes["first_link"])
        self.dear = list(_dear_budgets(layout, scale, order))

    def __len__(self) -> int:
        return len(self.firsts)

    def __iter__(self) -> Iterator[Window]:
        return map(self._window, self.firsts)

    def _window(self, first: int) -> Window:
        stopes, scale, end = self.problem.stopes, self.scale, first + self.size
        beyond = self.order[end:]
        waiting = stopes["earliest"][beyond] < self.starts[self.order[first:end]].max()
        queue = max(0.0, float(stopes["weight"][beyond][waiting].sum()) - _SHORT_QUEUE * scale.weight)
        pressure = queue / scale.width
        dearer = 1 + pressure / scale.weight
        budgets = [
            (unit, type, demands[end], dearer * cost / full, dearer * cost / 2)
            for unit, type, demands, cost, full in self.dear
        ]
        dear_budgets = np.array(budgets, tables.DEAR_BUDGET)
        return Window(first, end, self._knock_on(first, end), dear_budgets, pressure, end - scale.width)

    def shares(self) -> Table:
        """How to divide the search among the windows: those whose stopes wait longest have most to gain."""
        stopes = self.problem.stopes
        waits = (stopes["weight"] * np.maximum(0, self.starts - stopes["earliest"]))[self.order]
        needs = np.array([waits[first : first + self.size].sum() for first in self.firsts])
        needs = needs + 0.1 * needs.mean() + 1
        return needs / needs.sum()

    def _knock_on(self, first: int, end: int) -> Table:
        stopes, links = self.problem.stopes, self.problem.links
        cured = self.place[links["stope"]]
        crossing = (self.place[self.heirs] >= end) & (cured >= first) & (cured < end)
        sources, heirs = links["stope"][crossing], self.heirs[crossing]
        knock_on = np.zeros(len(stopes), tables.KNOCK_ON)
        knock_on["after"][sources] = NEVER
        np.minimum.at(knock_on["after"], sources, stopes["earliest"][heirs] - links["lag"][crossing])
        np.add.at(knock_on["weight"], sources, stopes["weight"][heirs])
        return knock_on


def _dear_budgets(layout: Layout, scale: Scale, order: Table) -> Iterator[tuple[int, int, Table, float, int]]:
    """Unit and type; the demand from each place of the order on; the cost of a stop, and the budget after one."""
    problem, units, kinds = layout.problem, layout.case.units, np.array(layout.hold_kinds)
    for index, (unit, spec) in enumerate(zip(units, problem.units, strict=True)):
        share = unit.capacity / sum(other.capacity for other in units if other.kind == unit.kind)
        for type in (tables.REFILL, tables.MAINTENANCE):
            length, full = int(spec["stop_length"][type]), int(spec["full"][type])
            if share > _DEAR_SHARE and 0 < length < FORBIDDEN and full > 0:
                uses = np.bincount(owners(problem), problem.holds["use"][:, type] * (kinds == unit.kind), len(order))
                demands = np.minimum(share * np.cumsum(uses[order][::-1])[::-1], full).astype(np.int64)
                cost = 0.6 * length * scale.width * scale.weight * share**2
                yield index, type, np.append(demands, -NEVER), cost, full

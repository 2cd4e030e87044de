"""Turns a case into the tables of the compiled search."""

from collections import defaultdict
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import permutations
from typing import NamedTuple

import numpy as np

from scheduling.engine.case import Case, Stope, StopType, Unit, minutes
from scheduling.engine.plan import Plan
from scheduling.engine.search import tables
from scheduling.engine.search.tables import FORBIDDEN, NEVER, NONE, UNBOUND, Plant, Problem, Table
from scheduling.engine.wear import service_minutes

STOP_TYPES: tuple[StopType, StopType] = ("refill", "maintenance")
_CELLS_PER_UNIT = tables.UNIT_STATE.itemsize // 8
_SCARCITY = 6000  # minutes of idle time that it is worth to spare the unit that reaches every stope
_FULL_SILO = 3  # the same for a full silo over an empty one, in refill times
_LOW_UNDER_CAP = (0.6, 0.3)  # where stops compete, an idle gap gets one only below this share of the budget


@dataclass(frozen=True)
class Layout:
    """A case as tables, with what it takes to read a result back."""

    case: Case
    problem: Problem
    opening: Table  # the cells of the plant at hour 0
    hold_kinds: list[str]
    settled_units: list[dict[str, str]]  # by stope, for holds that ended before hour 0


def plant_of(cells: Table) -> Plant:
    return Plant(cells.view(tables.UNIT_STATE), cells)


def lay_out(case: Case, former: Plan | None = None) -> Layout:
    builder = _Builder(case, former)
    for stope in case.stopes:
        builder.add_stope(stope)
    return builder.finish()


class _Pool(NamedTuple):
    """The units that could take a hold."""

    first: int  # in the list of candidates
    end: int
    stoppable: int
    least_full: list[int]


class _Builder:
    def __init__(self, case: Case, former: Plan | None) -> None:
        self.case = case
        self.former = {entry.id: entry for entry in former.stopes} if former else {}
        self.stope_index = {stope.id: index for index, stope in enumerate(case.stopes)}
        self.unit_index = {unit.id: index for index, unit in enumerate(case.units)}
        self.lengths = [stope.length for stope in case.stopes]
        # Stock is counted in grains so fine that rounding stays far below the rule check's tolerance.
        most = sum(sum(stope.tonnes) for stope in case.stopes) + sum(u.silo.capacity_t for u in case.units if u.silo)
        self.grains_per_tonne = min(1e9, 1e18 / max(most, 1))
        self.stopes: list[tuple[object, ...]] = []
        self.links: list[tuple[int, int]] = []
        self.holds: list[tuple[object, ...]] = []
        self.hold_kinds: list[str] = []
        self.settled_units: list[dict[str, str]] = []
        self.candidates: list[int] = []
        self.pools: dict[tuple[str, str, str | None], _Pool] = {}

    def add_stope(self, stope: Stope) -> None:
        first_hold, first_link, pinned = len(self.holds), len(self.links), stope.pinned_start
        self.settled_units.append({})
        for kind, (begin, end) in self.case.holds(stope).items():
            self._add_hold(stope, kind, begin, end)
        for link in () if stope.under_way else stope.after:
            other = self.stope_index[link.stope]
            self.links.append((other, self.lengths[other] + minutes(link.cure_h)))
        former = self.former.get(stope.id)
        self.stopes.append(
            (
                pinned if stope.under_way else max(stope.earliest, pinned or 0),
                UNBOUND if pinned is None else pinned,
                minutes(stope.ready_h or 0),
                NEVER if stope.due_h is None else minutes(stope.due_h),
                stope.length,
                stope.weight,
                *(first_hold, len(self.holds), first_link, len(self.links)),
                minutes(former.start_h) if former else NEVER,
            )
        )

    def _add_hold(self, stope: Stope, kind: str, begin: int, end: int) -> None:
        start, pinned = min(0, stope.pinned_start or 0), stope.pinned_units.get(kind)
        first, last, stoppable, least_full = self._pool(kind, stope.level, pinned)
        former = self.former[stope.id].units.get(kind, "") if stope.id in self.former else ""
        former_unit = self.unit_index.get(former, NONE)
        if former_unit not in self.candidates[first:last]:
            former_unit = NONE
        if start + end <= 0:
            unit = self.candidates[first] if former_unit == NONE else former_unit
            self.settled_units[-1][kind] = self.case.units[unit].id
            return
        begin = max(begin, -start)
        use = (round(stope.tonnes_to_come(start) * self.grains_per_tonne), end - begin)
        is_fact = stope.under_way and pinned is not None
        is_large = any(need > least for need, least in zip(use, least_full, strict=True))
        self.holds.append(
            (begin, end - begin, use, first, last, former_unit, stoppable, is_fact, is_large, 0, NONE, NONE)
        )
        self.hold_kinds.append(kind)

    def _pool(self, kind: str, level: str, pinned: str | None) -> _Pool:
        key = (kind, level, pinned)
        if key not in self.pools:
            units = [
                unit
                for unit in self.case.units
                if (unit.id == pinned if pinned is not None else unit.kind == kind and unit.reaches(level))
            ]
            stoppable = any(unit.silo for unit in units) + 2 * any(unit.wear for unit in units)
            least_full = np.min([self._budgets(unit)[1] for unit in units], axis=0).tolist()
            self.pools[key] = _Pool(len(self.candidates), len(self.candidates) + len(units), stoppable, least_full)
            self.candidates += [self.unit_index[unit.id] for unit in units]
        return self.pools[key]

    def finish(self) -> Layout:
        case = self.case
        stopes, links = np.array(self.stopes, tables.STOPE), np.array(self.links, tables.LINK)
        _pass_deadlines_back(stopes, links)
        holds = np.array(self.holds, tables.HOLD)
        cells = [0] * (_CELLS_PER_UNIT * len(case.units))
        caps = np.array([self._cap(type, cells) for type in STOP_TYPES], tables.CAP)
        reach, crowds = self._reach(holds), self._crowds()
        units, states = [], []
        blocks: list[tuple[int, int, int]] = []
        for index, unit in enumerate(case.units):
            left, full = self._budgets(unit)
            lengths = [self._stop_minutes(unit, type) for type in STOP_TYPES]
            low = [int(full[type] * (_LOW_UNDER_CAP[type] if caps[type]["most"] else 1)) for type in range(2)]
            never_full = unit.capacity >= crowds.get(unit.kind, 0)
            lanes = 0 if never_full else unit.capacity
            first_lane = len(cells)
            cells += [0] * (lanes if lanes > 1 else 0)
            units.append(
                (
                    [length is not None for length in lengths],
                    [length or 0 for length in lengths],
                    min((length for length in lengths if length is not None), default=NEVER),
                    *(full, low, _FULL_SILO * (lengths[0] or 0) / max(1, full[0]), round(_SCARCITY * reach[index])),
                    *(first_lane, len(cells), never_full),
                )
            )
            states.append((0, 0, 0, len(blocks), left, left))
            blocks += [*_blocks(unit), (NEVER, NEVER, 0)]
        opening = np.array(cells + [0] * (-len(cells) % _CELLS_PER_UNIT), np.int64)
        plant_of(opening).units[: len(states)] = np.array(states, tables.UNIT_STATE)
        problem = Problem(
            stopes=stopes,
            links=links,
            holds=holds,
            candidates=np.array(self.candidates, np.uint32),
            units=np.array(units, tables.UNIT),
            blocks=np.array(blocks, tables.BLOCK),
            caps=caps,
            capped=sum(1 << type for type in range(2) if caps[type]["most"]),
            overdue_weight=float(case.overdue_weight),
        )
        return Layout(case, problem, opening, self.hold_kinds, self.settled_units)

    def _stop_minutes(self, unit: Unit, type: StopType) -> int | None:
        length = unit.stop_minutes(type)
        return FORBIDDEN if length and self.case.at_once.cap(type) == 0 else length

    def _budgets(self, unit: Unit) -> tuple[list[int], list[int]]:
        """Stock and service left at hour 0, and after a stop. A budget that the unit lacks never runs out."""
        left, full = [1 << 61, 1 << 61], [1 << 61, 1 << 61]
        if silo := unit.silo:
            left[0], full[0] = (
                round((tonnes - silo.reserve_t + 5e-7) * self.grains_per_tonne)
                for tonnes in (silo.opening_stock_t, silo.capacity_t)
            )
        if wear := unit.wear:
            left[1] = service_minutes(wear, wear.ages_h)
            full[1] = service_minutes(wear, (wear.age_after_h,) * len(wear.ages_h))
        return left, full

    def _reach(self, holds: Table) -> dict[int, float]:
        """For each unit, the share of its kind's holds that it could serve."""
        reach: dict[int, float] = defaultdict(float)
        served = np.bincount(holds["first_candidate"], minlength=len(self.candidates))
        needed = {kind: self.hold_kinds.count(kind) for kind in set(self.hold_kinds)}
        for (kind, _level, _pinned), (first, last, *_) in self.pools.items():
            for unit in self.candidates[first:last]:
                reach[unit] += served[first] / needed.get(kind, 1)
        return reach

    def _crowds(self) -> dict[str, int]:
        """For each kind, the most stopes that can hold it at once, given the other kinds that its steps need."""
        case = self.case
        places = {kind: sum(unit.capacity for unit in case.units if unit.kind == kind) for kind in case.kinds}
        crowds = dict.fromkeys(case.kinds, len(case.stopes))
        facts = sum(stope.under_way for stope in case.stopes)  # these may overfill any unit
        for kind, other in permutations(case.kinds, 2):
            # Only one way round, lest two kinds each rely on the other.
            is_scarcer = (places[other], case.kinds.index(other)) < (places[kind], case.kinds.index(kind))
            if is_scarcer and all(other in step.needs for step in case.steps if kind in step.needs):
                crowds[kind] = min(crowds[kind], places[other] + facts)
        return crowds

    def _cap(self, type: StopType, cells: list[int]) -> tuple[int, int, int, int]:
        """The site's limit on this type of stop, with cells added for it. A limit that cannot bind is none."""
        most = getattr(self.case.at_once, type)
        lengths = [(unit, length) for unit in self.case.units if (length := unit.stop_minutes(type)) is not None]
        booked = [
            (minutes(stop.start_h), unit.booked_end(stop))
            for unit, length in lengths
            for stop in unit.booked
            if stop.type == type
        ]
        if not most or most >= len(lengths) + len(booked):
            return 0, 0, 0, 0
        floor = len(cells)
        cells += [0, *(edge for stop in booked for edge in stop)]
        recent = len(cells)
        cells += [0, 0] * (4 + 2 * most)
        return most, floor, recent, len(cells)


def _blocks(unit: Unit) -> list[tuple[int, int, int]]:
    blocks = [(minutes(start), minutes(end), 0) for start, end in unit.outages_h]
    for stop in unit.booked:
        start = minutes(stop.start_h)
        blocks.append((start, unit.booked_end(stop), 1 << STOP_TYPES.index(stop.type)))
    return sorted(blocks)


def owners(problem: Problem) -> Table:
    """The stope of each hold."""
    return np.repeat(np.arange(len(problem.stopes)), problem.stopes["end_hold"] - problem.stopes["first_hold"])


def links_of(stopes: Table, links: Table) -> dict[int, list[tuple[int, int]]]:
    """For each stope that waits for a cure: the stopes that it waits for, each with its lag."""
    rows = links.tolist()
    spans = zip(stopes["first_link"].tolist(), stopes["end_link"].tolist(), strict=True)
    return {index: rows[first:end] for index, (first, end) in enumerate(spans) if end > first}


def cured_first(waits: dict[int, list[tuple[int, int]]]) -> list[int]:
    graph = {stope: [other for other, _lag in before] for stope, before in waits.items()}
    return list(TopologicalSorter(graph).static_order())


def _pass_deadlines_back(stopes: Table, links: Table) -> None:
    """A pinned stope sets a latest start for each one whose cure it waits for."""
    waits, latest = links_of(stopes, links), stopes["latest"]
    for index in reversed(cured_first(waits)):
        for other, lag in waits.get(index, ()) if latest[index] < UNBOUND else ():
            latest[other] = min(latest[other], latest[index] - lag)

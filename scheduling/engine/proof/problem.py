"""A case in whole numbers, cut down to what can matter.

Nothing here rules out a best plan, and all rounding is in the plan's favour. So a bound on this holds for the case.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import floor, gcd

from scheduling.engine.budgets import Budget
from scheduling.engine.candidates import Candidates, Need
from scheduling.engine.case import STOP_TYPES, Case, Stope, Unit, minutes
from scheduling.engine.compiled import compile_case
from scheduling.engine.cure import allowed_start, soonest_starts
from scheduling.engine.figures import cost
from scheduling.engine.timeline import Timeline, given_timeline


@dataclass(eq=False)
class Hold:
    stope: Stope
    need: Need
    pools: list["Pool"] = field(default_factory=list)

    def use(self, budget: Budget) -> float:
        return budget.use(self.need.length, self.need.tonnes)


@dataclass(eq=False)
class Pool:
    """One unit; or several that nothing tells apart, as one with all their places."""

    units: list[Unit]
    holds: list[Hold]
    given: Timeline
    #: Only those that can run out.
    budgets: list[Budget]

    @property
    def capacity(self) -> int:
        return sum(unit.capacity for unit in self.units)


class Problem:
    def __init__(self, case: Case, at_most: float | None = None) -> None:
        """`at_most` is the objective of a known plan. Starts that would cost more than that are left out."""
        self.case, self.candidates = case, Candidates(case)
        self.needs = {stope.id: self.candidates.needs(stope) for stope in case.stopes}
        self.soonest = soonest_starts(case)
        self.latest = self._latest_starts(at_most)
        #: Every time of the case is a multiple of this many minutes, and so are those of some best plan.
        self.grain = gcd(*_times(case)) or 1
        in_order = sorted(case.stopes, key=lambda stope: self.soonest[stope.id])
        self.holds = [Hold(stope, need) for stope in in_order for need in self.needs[stope.id] if need.length]
        self.end = max([0, *(self.latest[stope.id] + stope.length for stope in case.stopes)])
        self.pools = self._pools()

    def _latest_starts(self, at_most: float | None) -> dict[str, int]:
        horizon = self.case.horizon()
        # The extra minute covers the rounding of a stated objective.
        spare = None if at_most is None else 60 * (at_most - unavoidable(self.case)) + 1
        latest = {}
        for stope in self.case.stopes:
            soonest = self.soonest[stope.id]
            if stope.pinned_start is not None:
                latest[stope.id] = soonest
            elif spare is not None and stope.weight:
                latest[stope.id] = floor(min(horizon, soonest + spare / stope.weight))
            else:
                latest[stope.id] = horizon
        return latest

    def _pools(self) -> list[Pool]:
        served: dict[str, list[Hold]] = defaultdict(list)
        for hold in self.holds:
            for unit in hold.need.able:
                served[unit.id].append(hold)
        pools: dict[object, Pool] = {}
        for id, holds in served.items():
            unit = self.candidates.units[id]
            budgets = [budget for budget in self.candidates.budgets[id] if self._can_run_out(unit, budget, holds)]
            unique = budgets or unit.outages_h or unit.booked or any(hold.need.fact for hold in holds)
            key = id if unique else tuple(holds)
            pools.setdefault(
                key,
                Pool(
                    [],
                    holds,
                    given_timeline(compile_case(self.case).units[compile_case(self.case).unit_index[unit.id]]),
                    budgets,
                ),
            ).units.append(unit)
        for pool in pools.values():
            for hold in pool.holds:
                hold.pools.append(pool)
        return list(pools.values())

    def _can_run_out(self, unit: Unit, budget: Budget, holds: list[Hold]) -> bool:
        chosen = sum(hold.use(budget) for hold in holds if not hold.need.fact)
        if budget.stop == "maintenance":
            chosen = min(chosen, unit.capacity * self.end)
        most = chosen + sum(hold.use(budget) for hold in holds if hold.need.fact)
        return most > budget.opening or (most > budget.restored and bool(unit.booked))


def unavoidable(case: Case) -> float:
    """The objective if units were never short."""
    starts = soonest_starts(case)
    return sum(cost(case, stope, starts[stope.id]) for stope in case.stopes) / 60


class Parts:
    """Makes cases of some of a case's stopes. Any plan of the whole gives a plan of each part."""

    def __init__(self, case: Case) -> None:
        self.case, self.soonest = case, soonest_starts(case)
        self.ends = {stope.id: self.soonest[stope.id] + stope.length for stope in case.stopes}

    def of(self, stopes: Sequence[Stope]) -> Case:
        ids = {stope.id for stope in stopes}
        return self.case.model_copy(update={"stopes": tuple(self._among(stope, ids) for stope in stopes)})

    def _among(self, stope: Stope, ids: set[str]) -> Stope:
        if not stope.after:
            return stope
        links = tuple(link for link in stope.after if link.stope in ids)
        return stope.model_copy(update={"after": links, "not_before_h": allowed_start(stope, self.ends) / 60})


def scale_for(values: Iterable[float], most: float) -> int:
    """The least power of ten that makes the values whole, but none above `most`."""
    scale, distinct = 1, set(values)
    while scale * 10 <= most and any(abs(value * scale - round(value * scale)) > 1e-9 for value in distinct):
        scale *= 10
    return scale


def whole(value: float, scale: int) -> int:
    """Rounded down, unless it is whole but for the error of a float."""
    return floor(value * scale + 1e-9)


def _times(case: Case) -> Iterator[int]:
    for stope in case.stopes:
        yield from map(
            minutes, (*stope.hours, stope.ready_h or 0, stope.due_h or 0, *(link.cure_h for link in stope.after))
        )
        yield from (stope.earliest, stope.pinned_start or 0)
    for unit in case.units:
        yield from (minutes(edge) for outage in unit.outages_h for edge in outage)
        yield from (minutes(stop.start_h) for stop in unit.booked)
        yield from (unit.stop_minutes(type) or 0 for type in STOP_TYPES)

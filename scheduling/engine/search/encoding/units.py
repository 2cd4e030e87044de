"""The kernel's tables of units, and their state at hour 0."""

from collections import Counter, defaultdict
from itertools import permutations
from typing import Any

import numpy as np

from scheduling.engine.case import STOP_TYPES, TOLERANCE, StopType
from scheduling.engine.compiled import CompiledCase, Resource
from scheduling.engine.search.encoding.calendars import CalendarTable
from scheduling.engine.search.encoding.jobs import JobTables
from scheduling.engine.search.encoding.rows import plant_of, table_of, types_where
from scheduling.engine.search.kernel import arrays, feed
from scheduling.engine.search.kernel.arrays import CELLS_PER_UNIT, ENDLESS, FORBIDDEN, MAINTENANCE, NONE, REFILL
from scheduling.engine.search.parameters import Parameters

#: A fed silo remembers no more draws than this. If more run at once, later ones wait.
_MOST_DRAWS = 64
#: A cap remembers so many stops, and so many more for each that it allows at once. No stop goes before older ones.
_RECENT_STOPS, _RECENT_STOPS_A_PLACE = 4, 2


class UnitTables:
    def __init__(
        self, compiled: CompiledCase, parameters: Parameters, calendars: CalendarTable, jobs: JobTables
    ) -> None:
        self._compiled, self._parameters, self._calendars, self._jobs = compiled, parameters, calendars, jobs
        self._cells = [0] * (CELLS_PER_UNIT * len(compiled.units))
        self._most_holders, self._reach = _most_holders(compiled), _reach(compiled)
        self.stop_rules = table_of(arrays.STOP_RULE, [self._stop_rule(type) for type in STOP_TYPES])
        self.blocks: list[tuple[int, int, int]] = []
        self.units = table_of(arrays.UNIT, [self._unit(unit) for unit in compiled.units])
        states = table_of(arrays.UNIT_STATE, [self._state(unit) for unit in compiled.units])
        self.opening = np.array(self._cells + [0] * (-len(self._cells) % CELLS_PER_UNIT), np.int64)
        plant_of(self.opening).units[: len(states)] = states

    def _add_cells(self, cells: list[int]) -> int:
        """Returns the first one's number."""
        self._cells += cells
        return len(self._cells) - len(cells)

    def _stop_rule(self, type: StopType) -> dict[str, int]:
        """A cap that cannot bind is none."""
        budgets = [budget for unit in self._compiled.units if (budget := unit.budget(type))]
        booked = [span for unit in self._compiled.units for span in unit.blocked if span.what == type]
        rule = {"calendar": self._calendars[budgets[0].calendar] if budgets else NONE}
        most = budgets[0].cap if budgets else None
        if most and most < len(budgets) + len(booked):
            rule["floor_cell"] = self._add_cells([0, *(edge for span in booked for edge in span[:2])])
            rule["recent_cell"] = self._add_cells([0, 0] * (_RECENT_STOPS + _RECENT_STOPS_A_PLACE * most))
            rule |= {"most": most, "end_cell": len(self._cells)}
        return rule

    def _unit(self, resource: Resource) -> dict[str, Any]:
        parameters, capacity = self._parameters, resource.unit.capacity
        budgets = [resource.budget(type) for type in STOP_TYPES]
        lengths = [0 if not budget else budget.stop_minutes if budget.can_stop else FORBIDDEN for budget in budgets]
        full = [self._jobs.budget(resource, type)[1] for type in STOP_TYPES]
        low_shares = {MAINTENANCE: parameters.low_service_share, REFILL: parameters.low_stock_share}
        holders = self._most_holders.get(resource.unit.kind, 0)
        return {
            "takes": [budget is not None for budget in budgets],
            "stop_length": lengths,
            "shortest_stop": min((n for n, budget in zip(lengths, budgets, strict=True) if budget), default=ENDLESS),
            "full": full,
            "low": [
                int(full[type] * low_shares[type]) if self.stop_rules[type]["most"] else full[type] for type in range(2)
            ],
            "minutes_per_stock": parameters.full_silo_refills * lengths[REFILL] / max(1, full[REFILL]),
            "scarcity": round(parameters.scarcity_minutes * self._reach[resource.index]),
            "first_place": self._add_cells([0] * (capacity if 1 < capacity < holders else 0)),
            "end_place": len(self._cells),
            "never_full": capacity >= holders,
            "calendar": self._calendars[resource.calendar],
        } | self._feed(resource, min(capacity, holders))

    def _feed(self, resource: Resource, places: int) -> dict[str, Any]:
        if not (silo := resource.feed):
            return {}
        facts, per_hold = self._jobs.fact_draws[resource.index], max(1, self._jobs.most_draws)
        spare = max(per_hold, min((places - 1) * per_hold, _MOST_DRAWS))
        head = [0, int(np.float64(silo.opening).view(np.int64))]
        return {
            "first_feed_cell": self._add_cells(
                [*head, *(cell for draw in facts for cell in draw)] + [0] * feed.SLOT_CELLS * spare
            ),
            "first_trial_cell": self._add_cells([0] * feed.SLOT_CELLS * per_hold),
            "end_feed_cell": len(self._cells),
            "is_fed": True,
            "feed_calendar": self._calendars[silo.calendar],
            "feed_rate": silo.rate,
            "capacity_t": silo.capacity,
            "reserve_t": silo.reserve - TOLERANCE / 2,
        }

    def _state(self, resource: Resource) -> dict[str, Any]:
        first_block, left = len(self.blocks), [self._jobs.budget(resource, type)[0] for type in STOP_TYPES]
        self.blocks += [
            (span.start, span.end, types_where([span.what == type for type in STOP_TYPES])) for span in resource.blocked
        ]
        self.blocks.append((ENDLESS, ENDLESS, 0))
        return {"next_block": first_block, "left": left, "left_by_needed_stops": left}


def _reach(compiled: CompiledCase) -> dict[int, float]:
    """For each unit, the share of its kind's holds that it could serve."""
    holds = [hold for job in compiled.jobs for hold in job.holds if not hold.is_over]
    needed, reach = Counter(hold.kind for hold in holds), defaultdict[int, float](float)
    for (kind, candidates), count in Counter((hold.kind, hold.candidates) for hold in holds).items():
        for unit in candidates:
            reach[unit] += count / needed[kind]
    return reach


def _most_holders(compiled: CompiledCase) -> dict[str, int]:
    """For each kind, the most jobs that can hold it at once, given the other kinds that its steps need."""
    case = compiled.case
    places = {kind: sum(unit.capacity for unit in case.units if unit.kind == kind) for kind in case.kinds}
    holders = dict.fromkeys(case.kinds, len(case.stopes))
    facts = sum(job.under_way for job in compiled.jobs)  # these may overfill any unit
    for kind, other in permutations(case.kinds, 2):
        # Only one way round, lest two kinds each rely on the other.
        is_scarcer = (places[other], case.kinds.index(other)) < (places[kind], case.kinds.index(kind))
        if is_scarcer and all(other in step.needs for step in case.steps if kind in step.needs):
            holders[kind] = min(holders[kind], places[other] + facts)
    return holders

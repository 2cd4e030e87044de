"""Limits that every valid plan keeps at every minute, whichever units it chooses and wherever it makes its stops."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduling.engine.case import STOP_TYPES, TOLERANCE
from scheduling.engine.compiled import Budget, CompiledCase, Hold, Job, Resource
from scheduling.engine.proof.working_time import Minutes, is_open
from scheduling.engine.timeline import hold_span

Floats = NDArray[np.float64]
Holds = list[tuple[Job, Hold]]

#: Under a cap on stops at once, how many stops in a row the limits on a budget look back over.
STOPS_IN_A_ROW = (0, 1, 2, 3, 5, 8)
#: A budget that lasts for more holds than this, on average, gives no limit worth having.
MOST_HOLDS_TO_A_STOP = 6
#: Of one kind, only so many sets of units get limits of their own.
MOST_SETS = 12


class Capacity(NamedTuple):
    """Each hold takes its share from its beginning until `tail` minutes after its end. The shares fit the room."""

    holds: Holds
    shares: Floats
    tail: int
    #: The room at each of some minutes.
    room: Callable[[Minutes], Floats]


def place_limits(compiled: CompiledCase, jobs: Sequence[Job]) -> Iterator[Capacity]:
    for units, holds in _groups(compiled, jobs):
        yield Capacity(holds, np.ones(len(holds)), 0, partial(_free_places, compiled, units, holds))


def budget_limits(compiled: CompiledCase, jobs: Sequence[Job]) -> Iterator[Capacity]:
    for units, holds in _groups(compiled, jobs):
        for type in STOP_TYPES:
            if len(budgets := [budget for unit in units if (budget := unit.budget(type))]) == len(units):
                yield from _limits_of_fillings(units, budgets, holds)


def _groups(compiled: CompiledCase, jobs: Sequence[Job]) -> Iterator[tuple[list[Resource], Holds]]:
    """Each set of units that some holds are confined to, with those holds."""
    by_kind: dict[str, dict[frozenset[int], Holds]] = defaultdict(lambda: defaultdict(list))
    for job in jobs:
        for hold in job.holds:
            if hold.candidates and not hold.fact and not hold.is_over:
                by_kind[hold.kind][frozenset(hold.candidates)].append((job, hold))
    for by_choice in by_kind.values():
        commonest = sorted(by_choice, key=lambda choice: -len(by_choice[choice]))[:MOST_SETS]
        for choice in dict.fromkeys([frozenset[int]().union(*by_choice), *commonest]):
            holds = [one for other, holds in by_choice.items() if other <= choice for one in holds]
            yield [compiled.units[index] for index in sorted(choice)], holds


def _free_places(compiled: CompiledCase, units: list[Resource], holds: Holds, at: Minutes) -> Floats:
    facts = [(job, hold) for job in compiled.jobs if job.under_way for hold in job.holds if hold.fact]
    # A unit may be held through its own break only while a step pauses.
    none_pauses = np.ones(len(at), bool)
    for calendar in {step.pauses_in for job, hold in holds for step in job.steps[hold.first_step : hold.end_step]}:
        none_pauses &= is_open(calendar, at)
    total = np.zeros(len(at))
    for unit in units:
        free = np.full(len(at), unit.unit.capacity)
        held = (
            hold_span(job, hold, job.course(job.pinned_start or 0)) for job, hold in facts if unit.index in hold.allowed
        )
        for span in held:
            free[_between(at, span.start, span.end)] -= 1
        if unit.calendar:
            free[none_pauses & ~is_open(unit.calendar, at)] = 0
        for span in unit.blocked:
            free[_between(at, span.start, span.end)] = 0
        for budget in unit.budgets:
            if all(budget.use(hold) > budget.opening + TOLERANCE for _, hold in holds):
                free[_between(at, 0, first_restored(unit, budget))] = 0
        total += np.maximum(0, free)
    return total


def first_restored(unit: Resource, budget: Budget) -> int:
    """No stop of this type can have ended sooner."""
    return min([budget.stop_minutes, *(span.end for span in unit.blocked if span.what == budget.stop)])


def _limits_of_fillings(units: list[Resource], budgets: list[Budget], holds: Holds) -> Iterator[Capacity]:
    """Holds with no time between them for a stop are served from one filling of each unit's budget.

    With time for some stops in a row, they have one more filling for each stop that the site's cap allows.
    """
    full = max(TOLERANCE, *(unit.most(budget) for unit, budget in zip(units, budgets, strict=True))) + TOLERANCE
    uses = np.array([budgets[0].use(hold) for _, hold in holds]) / full
    openings = np.array([max(0, budget.opening) + TOLERANCE for budget in budgets]) / full
    length, cap = min(budget.stop_minutes for budget in budgets), budgets[0].cap
    if not length or uses.mean() * MOST_HOLDS_TO_A_STOP < 1:
        return
    for rounding in ROUNDINGS:
        if (shares := rounding(uses)).any():
            for stops in STOPS_IN_A_ROW if cap is not None and cap < len(units) else (0,):
                room = partial(_fillings, units, budgets[0], 1 - rounding(1 - openings), length, stops)
                yield Capacity(holds, shares, (stops + 1) * length, room)


def _fillings(units: list[Resource], budget: Budget, openings: Floats, length: int, stops: int, at: Minutes) -> Floats:
    tail = (stops + 1) * length
    room = np.minimum(at // length, stops) * float(budget.cap or 0)
    for unit, opening in zip(units, openings, strict=True):
        fillings = np.where(at < tail, opening, 1)
        for span in unit.blocked:
            fillings[_between(at, span.start + tail, span.end)] = 0
        room += fillings
        for span in unit.blocked:
            if span.what == budget.stop:
                room[_between(at, span.end, max(0, span.start) + tail)] += 1
    return room


def _between(at: Minutes, start: int, end: int) -> slice:
    return slice(*np.searchsorted(at, (start, end)))


def _without_small(least: float, shares: Floats) -> Floats:
    """Small shares count as nothing, and one that leaves room only for those counts as the whole."""
    return np.where(shares > 1 - least, 1, np.where(shares < least, 0, shares))


def _in_parts(parts: int, shares: Floats) -> Floats:
    """More than a third counts as a half, for example, since no three of those fit together."""
    return np.maximum(0, np.ceil(shares * (parts + 1) - 1e-9) - 1) / parts


#: Dual feasible functions, as in bin packing: shares that fit into one filling still do so after any of these.
ROUNDINGS: tuple[Callable[[Floats], Floats], ...] = (
    *(partial(_without_small, least) for least in (0, 0.25, 0.33, 0.41)),
    *(partial(_in_parts, parts) for parts in (1, 2, 3)),
)

"""Turning the plan that is being revised into genomes."""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from scheduling.engine.case import minutes
from scheduling.engine.plan import Plan
from scheduling.engine.search import tables
from scheduling.engine.search.genomes import plain_genome
from scheduling.engine.search.orders import Queue
from scheduling.engine.search.population import Individual, whole
from scheduling.engine.search.problem import STOP_TYPES, Layout, owners
from scheduling.engine.search.tables import NEVER, NONE, Table

_OVERTAKES = 8  # the longest chain of stopes that overtook each other that is put in order


def take_up(layout: Layout, former: Plan) -> list[Individual]:
    """The former plan, loosely and to the letter. The second is exact where it still fits, and poor where not.

    Notes the plan's stops in the layout's table of holds.
    """
    _note_stops(layout, former)
    order = _order(layout)
    loose, exact = plain_genome(layout.problem, order), plain_genome(layout.problem, order)
    exact.genes["flags"] = layout.problem.holds["former_flags"]
    return [whole(layout, loose), whole(layout, exact)]


def _note_stops(layout: Layout, former: Plan) -> None:
    """Tie each stop to the hold before it, so that stops are decoded about in the order of time."""
    holds, starts = layout.problem.holds, layout.problem.stopes["former_start"][owners(layout.problem)]
    served = defaultdict(list)
    begins = (starts + holds["begin"]).tolist()
    for hold, unit in enumerate(holds["former_unit"].tolist()):
        if unit != NONE and not holds["is_fact"][hold]:
            served[layout.case.units[unit].id].append((begins[hold], hold))
    for own in served.values():
        own.sort()
    for stop in former.stops:
        own, start, type = served[stop.unit], minutes(stop.start_h), STOP_TYPES.index(stop.type)
        if earlier := bisect_left(own, (start, 0)):
            holds["former_after"][own[earlier - 1][1], type] = start
        elif own:
            holds["former_before"][own[0][1], type] = start
    stops = tables.STOP_BEFORE * (holds["former_before"] != NONE) + tables.STOP_AFTER * (holds["former_after"] != NONE)
    holds["former_flags"] = tables.INSIST * (holds["former_unit"] != NONE) + stops[:, 0] + (stops[:, 1] << 1)


def _order(layout: Layout) -> Table:
    """The former plan's order, with new stopes where they become ready."""
    stopes = layout.problem.stopes
    kept = (stopes["former_start"] != NEVER) & (stopes["former_start"] >= stopes["earliest"])
    moved = ~kept | (stopes["latest"] == stopes["earliest"])
    arrivals = np.where(moved, stopes["earliest"], stopes["former_start"])
    # The decoder fills no gap, so a stope that overtook another on a unit must come first, though it started later.
    first, second = _successions(layout, ~moved)
    for _ in range(_OVERTAKES):
        np.maximum.at(arrivals, second, arrivals[first] + 1)
    return Queue(layout, arrivals, kept=~moved).order(None)


def _successions(layout: Layout, kept: Table) -> Table:
    """The pairs of kept stopes that had a unit one after the other in the former plan."""
    problem, stopes = layout.problem, owners(layout.problem)
    units, begins = problem.holds["former_unit"], problem.stopes["former_start"][stopes] + problem.holds["begin"]
    holds = np.lexsort((begins, units))
    holds = holds[kept[stopes[holds]] & (units[holds] != NONE)]
    ends, stopped = begins + problem.holds["span"], (problem.holds["former_after"] != NONE).any(axis=1)
    pairs = []
    for apart in range(1, _OVERTAKES):
        one, other = holds[:-apart], holds[apart:]
        # A unit that serves several stopes is stopped once, after the last of them.
        follows = (units[one] == units[other]) & ((ends[one] <= begins[other]) | stopped[other])
        pairs.append((stopes[one[follows]], stopes[other[follows]]))
    return np.concatenate(pairs, axis=1)

"""Turning the plan that is being revised into genomes."""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from scheduling.engine.case import STOP_TYPES, minutes
from scheduling.engine.plan import Plan
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.genomes import plain_genome
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Table
from scheduling.engine.search.kernel.genes import FIXED, STOP_AFTER, STOP_BEFORE
from scheduling.engine.search.population import Individual, evaluated
from scheduling.engine.search.queue import Queue

_OVERTAKES = 8  # the longest chain of jobs that overtook each other that is put in order


def from_plan(encoding: Encoding, former: Plan) -> list[Individual]:
    """The former plan, loosely and to the letter. The second is exact where it still fits, and poor where not.

    Notes the plan's stops in the encoding's table of holds.
    """
    begins, ends = _former_holds(encoding, former)
    _note_stops(encoding, former, begins)
    order = _order(encoding, begins, ends)
    loose, exact = plain_genome(encoding.problem, order), plain_genome(encoding.problem, order)
    exact.genes["flags"] = encoding.problem.holds["former_flags"]
    return [evaluated(encoding, loose), evaluated(encoding, exact)]


def _former_holds(encoding: Encoding, former: Plan) -> Table:
    """When each hold would begin and end, if its job kept its former start."""
    starts, spans = {entry.id: minutes(entry.start_h) for entry in former.stopes}, []
    for job in encoding.compiled.jobs:
        times = job.course(starts.get(job.id, 0))
        spans += [(max(0, times[hold.first_step]), times[hold.end_step]) for hold in job.holds if not hold.is_over]
    return np.array(spans, np.int64).reshape(-1, 2).T


def _note_stops(encoding: Encoding, former: Plan, begins: Table) -> None:
    """Tie each stop to the hold before it, so that stops are decoded about in the order of time."""
    holds, served = encoding.problem.holds, defaultdict(list)
    for hold, (unit, begin) in enumerate(zip(holds["former_unit"].tolist(), begins.tolist(), strict=True)):
        if unit != NONE and not holds["is_fact"][hold]:
            served[encoding.compiled.units[unit].id].append((begin, hold))
    for own in served.values():
        own.sort()
    for stop in former.stops:
        own, start, type = served[stop.unit], minutes(stop.start_h), STOP_TYPES.index(stop.type)
        if earlier := bisect_left(own, (start, 0)):
            holds["former_after"][own[earlier - 1][1], type] = start
        elif own:
            holds["former_before"][own[0][1], type] = start
    bits = 1 << np.arange(len(STOP_TYPES))
    before, after = ((holds[field] != NONE) @ bits for field in ("former_before", "former_after"))
    holds["former_flags"] = FIXED * (holds["former_unit"] != NONE) | before << STOP_BEFORE | after << STOP_AFTER


def _order(encoding: Encoding, begins: Table, ends: Table) -> Table:
    """The former plan's order, with new jobs where they become ready."""
    jobs = encoding.problem.jobs
    kept = (jobs["former_start"] != ENDLESS) & (jobs["former_start"] >= jobs["earliest"])
    kept &= jobs["latest"] != jobs["earliest"]
    arrivals = np.where(kept, jobs["former_start"], jobs["earliest"])
    # The decoder fills no gap, so a job that overtook another on a unit must come first, though it started later.
    first, second = _successions(encoding, kept, begins, ends)
    for _ in range(_OVERTAKES):
        np.maximum.at(arrivals, second, arrivals[first] + 1)
    return Queue(encoding, arrivals, fixed_arrivals=kept).order()


def _successions(encoding: Encoding, kept: Table, begins: Table, ends: Table) -> Table:
    """The pairs of kept jobs that had a unit one after the other in the former plan."""
    jobs, units = encoding.hold_jobs, encoding.problem.holds["former_unit"]
    holds = np.lexsort((begins, units))
    holds = holds[kept[jobs[holds]] & (units[holds] != NONE)]
    stopped = (encoding.problem.holds["former_after"] != NONE).any(axis=1)
    pairs = []
    for apart in range(1, _OVERTAKES):
        one, other = holds[:-apart], holds[apart:]
        # A unit that serves several jobs is stopped once, after the last of them.
        follows = (units[one] == units[other]) & ((ends[one] <= begins[other]) | stopped[other])
        pairs.append((jobs[one[follows]], jobs[other[follows]]))
    return np.concatenate(pairs, axis=1)

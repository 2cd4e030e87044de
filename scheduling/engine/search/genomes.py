"""Genomes as Python sees them: making them, decoding them, and turning them into plans and back."""

import numpy as np

from scheduling.engine.plan import Plan, PlannedStope, Stop
from scheduling.engine.search import tables
from scheduling.engine.search.decoder import decode
from scheduling.engine.search.problem import STOP_TYPES, Layout, plant_of
from scheduling.engine.search.tables import NONE, Cost, Genome, Problem, Table, Trace


def plain_genome(problem: Problem, order: Table | list[int]) -> Genome:
    """This order, with every choice of units and stops left to the decoder."""
    genes = np.zeros(len(problem.holds), tables.GENE)
    genes["unit"] = problem.holds["former_unit"]
    return Genome(np.array(order, np.uint32), genes)


def copy_of(genome: Genome) -> Genome:
    # Records copy field by field, which is slow; as plain integers they copy in one go.
    return Genome(genome.order.copy(), genome.genes.view(np.uint32).copy().view(tables.GENE))


def blank_trace(problem: Problem) -> Trace:
    outcomes = np.zeros(len(problem.holds), tables.OUTCOME)
    outcomes["before"] = outcomes["after"] = NONE
    return Trace(np.zeros(len(problem.stopes), np.int64), outcomes, np.zeros(len(problem.units), np.int64))


def decode_whole(layout: Layout, genome: Genome, trace: Trace) -> Cost:
    return decode(layout.problem, plant_of(layout.opening.copy()), genome, trace, 0, len(genome.order))


def plan_of(layout: Layout, genome: Genome) -> Plan:
    case, trace = layout.case, blank_trace(layout.problem)
    decode_whole(layout, genome, trace)
    units = [case.units[unit].id for unit in trace.outcomes["unit"].tolist()]
    stopes = []
    for index, (first, end) in enumerate(_hold_ranges(layout.problem)):
        chosen = layout.settled_units[index] | dict(zip(layout.hold_kinds[first:end], units[first:end], strict=True))
        stopes.append(PlannedStope(id=case.stopes[index].id, start_h=int(trace.starts[index]) / 60, units=chosen))
    return Plan(stopes=tuple(stopes), stops=_needed_stops(layout, genome, trace))


def _hold_ranges(problem: Problem) -> list[tuple[int, int]]:
    return list(zip(problem.stopes["first_hold"].tolist(), problem.stopes["end_hold"].tolist(), strict=True))


def _needed_stops(layout: Layout, genome: Genome, trace: Trace) -> tuple[Stop, ...]:
    """The decoder stops a unit in every gap. Keep only the last stop before each hold that could not do without."""
    ranges, outcomes = _hold_ranges(layout.problem), trace.outcomes
    units, before, after, needs = (outcomes[field].tolist() for field in ("unit", "before", "after", "needs_stop"))
    stops = []
    for type, name in enumerate(STOP_TYPES):
        latest: dict[int, int] = {}
        for stope in genome.order.tolist():
            for hold in range(*ranges[stope]):
                unit = units[hold]
                if before[hold][type] != NONE:
                    latest[unit] = before[hold][type]
                if needs[hold][type] and unit in latest:
                    stops.append(Stop(unit=layout.case.units[unit].id, type=name, start_h=latest.pop(unit) / 60))
                if after[hold][type] != NONE:
                    latest[unit] = after[hold][type]
    return tuple(stops)

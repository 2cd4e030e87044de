"""Genomes as Python sees them: making them, decoding them, and turning them into plans."""

import numpy as np

from scheduling.engine.case import STOP_TYPES
from scheduling.engine.compiled import Job
from scheduling.engine.plan import Plan, PlannedStope, Stop
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.kernel.arrays import NONE, OUTCOME, Cost, Genome, Problem, Table, Trace
from scheduling.engine.search.kernel.decoder import decode
from scheduling.engine.search.kernel.genes import GENE


def plain_genome(problem: Problem, order: Table | list[int]) -> Genome:
    """This order, with every choice of units and stops left to the decoder."""
    genes = np.zeros(len(problem.holds), GENE)
    genes["unit"] = problem.holds["former_unit"]
    return Genome(np.array(order, np.uint32), genes)


def as_numbers(genes: Table) -> Table:
    """Records copy field by field, which is slow. As plain integers they copy in one go."""
    return genes.view(np.uint32)


def copy_of(genome: Genome) -> Genome:
    return Genome(genome.order.copy(), as_numbers(genome.genes).copy().view(GENE))


def blank_trace(problem: Problem) -> Trace:
    outcomes = np.zeros(len(problem.holds), OUTCOME)
    outcomes["before"] = outcomes["after"] = NONE
    steps = int((problem.jobs["end_step"] - problem.jobs["first_step"]).max(initial=0))
    starts, ends = np.zeros(len(problem.jobs), np.int64), np.zeros(len(problem.jobs), np.int64)
    return Trace(starts, ends, outcomes, np.zeros(len(problem.units), np.int64), np.zeros(steps + 1, np.int64))


def decode_whole(encoding: Encoding, genome: Genome) -> tuple[Cost, Trace]:
    trace = blank_trace(encoding.problem)
    return decode(encoding.problem, encoding.plant(), genome, trace, 0, len(genome.order)), trace


def plan_of(encoding: Encoding, genome: Genome) -> Plan:
    compiled, (_, trace) = encoding.compiled, decode_whole(encoding, genome)
    former = {entry.id: entry.units for entry in encoding.former.stopes} if encoding.former else {}
    chosen = (compiled.units[unit].id for unit in trace.outcomes["unit"].tolist())

    def units_of(job: Job) -> dict[str, str]:
        """A hold that was over by hour 0 has no gene, and keeps its former unit if it may."""
        units = {}
        for hold in job.holds:
            if hold.is_over:
                ids, kept = [compiled.units[unit].id for unit in hold.candidates], former.get(job.id, {}).get(hold.kind)
                units[hold.kind] = kept if kept in ids else ids[0]
            else:
                units[hold.kind] = next(chosen)
        return units

    starts = zip(compiled.jobs, trace.starts.tolist(), strict=True)
    stopes = tuple(PlannedStope(id=job.id, start_h=start / 60, units=units_of(job)) for job, start in starts)
    return Plan(stopes=stopes, stops=_needed_stops(encoding, genome, trace))


def _needed_stops(encoding: Encoding, genome: Genome, trace: Trace) -> tuple[Stop, ...]:
    """The decoder stops a unit in every gap. Keep only the last stop before each hold that could not do without."""
    outcomes = trace.outcomes[np.argsort(np.argsort(genome.order)[encoding.hold_jobs], kind="stable")]
    stops = []
    for type, name in enumerate(STOP_TYPES):
        latest: dict[int, int] = {}
        columns = (outcomes[field][:, type].tolist() for field in ("before", "needs_stop", "after"))
        for unit, before, is_needed, after in zip(outcomes["unit"].tolist(), *columns, strict=True):
            if before != NONE:
                latest[unit] = before
            if is_needed and unit in latest:
                stops.append(Stop(unit=encoding.compiled.units[unit].id, type=name, start_h=latest.pop(unit) / 60))
            if after != NONE:
                latest[unit] = after
    return tuple(stops)

"""Genomes in which every stop is either due or asked for, and the plans that they stand for."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.case import STOP_TYPES, Case
from scheduling.engine.plan import Plan, Stop
from scheduling.engine.risk.kernel.arrays import STOP, Choices
from scheduling.engine.risk.robust.annealing import Decoding, read_plan
from scheduling.engine.search import genomes, warm_start
from scheduling.engine.search.encoding import Encoding
from scheduling.engine.search.horizon import encoded
from scheduling.engine.search.kernel.arrays import ENDLESS, NONE, Genome, Table
from scheduling.engine.search.parameters import Parameters

#: Of each type, one before the hold and one after it.
STOPS_PER_HOLD = 2 * len(STOP_TYPES)


class Decoded(NamedTuple):
    genome: Genome
    choices: Choices
    ends: Table
    is_valid: bool


class Decoder:
    def __init__(self, case: Case, plan: Plan, choices: Choices) -> None:
        """`choices` are those of the plan, from which the search starts."""
        self.encoding: Encoding = encoded(case, Parameters(), plan)[0]
        self.first: Genome = warm_start.from_plan(self.encoding, plan)[-1].genome
        self._booked, self._opening_ages = choices.stops[choices.stops["is_booked"]], choices.opening_ages
        problem = self.encoding.problem
        self.most_stops = len(self._booked) + STOPS_PER_HOLD * len(problem.holds)
        # From here on a stop is made as soon as may be, and none merely because there is a gap for it.
        problem.holds["former_before"] = problem.holds["former_after"] = NONE
        problem.units["shortest_stop"] = ENDLESS

    def decoding(self, genome: Genome) -> Decoding:
        """For the whole order."""
        encoding, trace = self.encoding, genomes.blank_trace(self.encoding.problem)
        stops, units = np.zeros(self.most_stops, STOP), np.zeros(len(genome.genes), np.int32)
        stops[: len(self._booked)] = self._booked
        choices = Choices(genome.order, trace.starts, units, stops, self._opening_ages)
        return Decoding(encoding.problem, genome, encoding.opening, encoding.plant(), trace, choices, len(self._booked))

    def decode(self, genome: Genome) -> Decoded:
        decoding = self.decoding(genome)
        reading = read_plan(decoding, 0, len(genome.order))
        choices = decoding.choices._replace(stops=decoding.choices.stops[: reading.stops])
        return Decoded(genome, choices, decoding.trace.ends, not reading.cost.violation)

    def plan(self, decoded: Decoded) -> Plan:
        units = self.encoding.compiled.units
        stops = (
            Stop(unit=units[stop["unit"]].id, type=STOP_TYPES[stop["type"]], start_h=stop["start"] / 60)
            for stop in decoded.choices.stops[len(self._booked) :]
        )
        return Plan(stopes=genomes.plan_of(self.encoding, decoded.genome).stopes, stops=tuple(stops))

    def spliced(self, into: Genome, source: Genome, first: int, end: int) -> Genome:
        """Both must have the same jobs between these positions."""
        genome = genomes.copy_of(into)
        genome.order[first:end] = source.order[first:end]
        holds = np.isin(self.encoding.hold_jobs, source.order[first:end])
        np.copyto(genomes.as_numbers(genome.genes), genomes.as_numbers(source.genes), where=holds)
        return genome

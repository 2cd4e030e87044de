"""Simulated annealing of one window of a genome, on its mean objective in one batch of runs."""

import math
from typing import NamedTuple

from scheduling.engine.jit import entry_point, inlined
from scheduling.engine.jit.tables import light
from scheduling.engine.limits import NEVER
from scheduling.engine.risk.kernel.arrays import Batch, Choices, Luck, Mine, Network
from scheduling.engine.risk.kernel.runs import CONNECT, DRAW, play
from scheduling.engine.risk.robust.moves import Shares, propose
from scheduling.engine.search.kernel.annealing import copy_part
from scheduling.engine.search.kernel.arrays import (
    FORBIDDEN,
    MAINTENANCE,
    NONE,
    REFILL,
    Cost,
    Genome,
    Plant,
    Problem,
    Table,
    Trace,
)
from scheduling.engine.search.kernel.decoder import decode
from scheduling.engine.search.kernel.random import uniform


class Window(NamedTuple):
    """Positions of the order. The jobs round those that move are replayed too, and further ones count as planned."""

    first_replayed: int
    first_moved: int
    end_moved: int
    end_replayed: int
    end_decoded: int


class Spell(NamedTuple):
    """So many moves at one temperature. That and the prices are in weighted minutes."""

    moves: int
    temperature: float
    #: A move is not replayed if it worsens the planned objective by this much more than the temperature allows.
    patience: float
    violation_price: float
    stop_price: float
    reach: int
    shares: Shares


class Decoding(NamedTuple):
    """A genome, and the plan that the decoder makes of it."""

    problem: Problem
    genome: Genome
    opening: Table  # the cells of the plant before the window
    plant: Plant
    trace: Trace
    choices: Choices  # its jobs are the replayed part of the genome's order, and its starts are the trace's
    booked: int  # so many of its stops are given


class _Reading(NamedTuple):
    cost: Cost  # as planned
    stops: int
    digest: int  # of starts, units and stops
    flags: int


class _Score(NamedTuple):
    """The parts of the price of a genome."""

    planned: float
    replayed: float
    beyond: float


@entry_point
def read_plan(decoding: Decoding, first: int, end: int) -> _Reading:
    """Decode these positions, and fill in the choices. Every stop that the decoder makes is taken."""
    _reset(light(decoding), first, end)
    cost = decode(decoding.problem, decoding.plant, decoding.genome, decoding.trace, first, end)
    return _read(light(decoding), first, end, cost)


@entry_point
def anneal(
    decoding: Decoding,
    kept: Genome,
    mine: Mine,
    network: Network,
    batch: Batch,
    window: Window,
    spell: Spell,
    rng: Table,
) -> None:
    """The genome and `kept` are the same before and after. The batch gets new lengths, by its seed."""
    problem, trial, accepted = light(decoding.problem), light(decoding.genome), light(kept)
    current = read_plan(decoding, window.first_replayed, window.end_replayed)
    score, is_first = _Score(math.inf, math.inf, math.inf), True
    for _ in range(spell.moves + 1):
        ends = light(decoding.trace.ends)
        if is_first or propose(
            problem, trial, ends, light(rng), spell.shares, window.first_moved, window.end_moved, spell.reach
        ):
            reading = read_plan(decoding, window.first_replayed, window.end_replayed)
            allowed = -spell.temperature * math.log(uniform(rng))
            planned, replayed, beyond = _price(reading.cost, spell), math.inf, math.inf
            if reading.digest == current.digest and not is_first:
                # A flag that does nothing would only get in the way of other moves.
                replayed = score.replayed if reading.flags <= current.flags else math.inf
            elif planned <= score.planned + allowed + spell.patience:
                first = CONNECT | DRAW * is_first
                replayed = play(mine, decoding.choices, reading.stops, network, batch, Luck(NONE, NONE, True), first)
                replayed += spell.violation_price * reading.cost.violation + spell.stop_price * reading.stops
            if replayed <= score.replayed + allowed:
                cost = decode(
                    decoding.problem,
                    decoding.plant,
                    decoding.genome,
                    decoding.trace,
                    window.end_replayed,
                    window.end_decoded,
                )
                beyond = _price(cost, spell)
            if replayed + beyond <= score.replayed + score.beyond + allowed:
                _name_units(problem, trial, light(decoding.trace.outcomes), window)
                copy_part(problem, trial, accepted, window.first_moved, window.end_moved)
                current, score, is_first = reading, _Score(planned, replayed, beyond), False
                continue
        copy_part(problem, accepted, trial, window.first_moved, window.end_moved)


@inlined
def _price(cost: Cost, spell: Spell) -> float:
    return cost.objective + spell.violation_price * cost.violation


@inlined
def _reset(decoding: Decoding, first: int, end: int) -> None:
    for cell in range(len(decoding.opening)):
        decoding.plant.cells[cell] = decoding.opening[cell]
    for position in range(first, end):
        job = decoding.problem.jobs[decoding.genome.order[position]]
        for index in range(job.first_hold, job.end_hold):
            outcome = decoding.trace.outcomes[index]
            for type in (MAINTENANCE, REFILL):
                outcome.before[type] = outcome.after[type] = NONE


@inlined
def _read(decoding: Decoding, first: int, end: int, cost: Cost) -> _Reading:
    choices, stops, digest, flags = decoding.choices, decoding.booked, 0, 0
    violation = cost.violation
    for position in range(first, end):
        which = decoding.genome.order[position]
        job = decoding.problem.jobs[which]
        digest += _scrambled(-1 - which, choices.starts[which])
        for index in range(job.first_hold, job.end_hold):
            outcome = decoding.trace.outcomes[index]
            choices.units[index] = outcome.unit
            digest, flags = digest + _scrambled(index, -1 - outcome.unit), flags + decoding.genome.genes[index].flags
            for type in (MAINTENANCE, REFILL):
                for start in (outcome.before[type], outcome.after[type]):
                    if start != NONE:
                        violation += 0 if _is_possible(decoding.problem, outcome.unit, type, start) else NEVER
                        stop = choices.stops[stops]
                        stop.start, stop.unit, stop.type, stop.is_booked = start, outcome.unit, type, False
                        stops, digest = stops + 1, digest + _scrambled(2 * outcome.unit + type, start)
    return _Reading(Cost(violation, cost.objective, cost.tie_break), stops, digest, flags)


@inlined
def _is_possible(problem: Problem, unit: int, type: int, start: int) -> bool:
    """The decoder notices an impossible stop only if a job has to wait for it."""
    return start < min(problem.calendars.horizon, NEVER) and problem.units[unit].stop_length[type] < FORBIDDEN


@inlined
def _scrambled(one: int, other: int) -> int:
    bits = ((one << 32) + other) * 0x2545F4914F6CDD1D
    return (bits ^ bits >> 32) * 0x2545F4914F6CDD1D


@inlined
def _name_units(problem: Problem, genome: Genome, outcomes: Table, window: Window) -> None:
    """So that later moves leave each hold on its unit, unless that would keep it waiting."""
    for position in range(window.first_moved, window.end_moved):
        job = problem.jobs[genome.order[position]]
        for index in range(job.first_hold, job.end_hold):
            genome.genes[index].unit = outcomes[index].unit

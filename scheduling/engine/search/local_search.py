"""Anneals children with the compiled code, on one thread or on all cores."""

from collections.abc import Sequence
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from scheduling.engine.search.encoding import Encoding, plant_of
from scheduling.engine.search.genomes import blank_trace, copy_of, plain_genome
from scheduling.engine.search.kernel.annealing import Cooling, Window, Workspace, anneal
from scheduling.engine.search.kernel.arrays import UNIT_STATE, Cost, Table
from scheduling.engine.search.kernel.decoder import decode
from scheduling.engine.search.kernel.random import new_generator
from scheduling.engine.search.population import Individual
from scheduling.engine.search.threads import Threads
from scheduling.engine.search.windows import Scale


class AnnealingRun(NamedTuple):
    """How one child is annealed. Its result depends on this alone, never on the thread that takes it."""

    work: int  # how often each job of the window is placed; 0 only finds the cost
    seed: int = 0
    heat: float = 1  # times the usual temperatures
    tidying: float = 0  # the share of the work that goes into fewer stops and changes, at no cost in delay
    burn_in: float = 0  # the share after which the parent is forgotten, even if it was better
    keeps_order: bool = False
    favoured: tuple[int, ...] = ()  # jobs that count far more at first, so that they get ahead


class Annealer:
    """Owns the scratch space of one thread."""

    def __init__(self, encoding: Encoding, scale: Scale, halt: Table) -> None:
        problem = self._problem = encoding.problem
        self._parameters, self._scale, self._trace = encoding.parameters, scale, blank_trace(problem)
        self.moves = 0
        slots, jobs = 2 * scale.window + 2, len(problem.jobs)
        cells = np.zeros((slots, len(encoding.opening)), np.int64)
        self._space = Workspace(
            units=cells.view(UNIT_STATE),
            cells=cells,
            costs=np.zeros((slots, len(Cost._fields))),
            accepted_slot=np.zeros(scale.window + 1, np.uint32),
            trial=plain_genome(problem, np.zeros(jobs)),
            accepted=plain_genome(problem, np.zeros(jobs)),
            accepted_ends=np.zeros(jobs, np.int64),
            rng=new_generator(),
            halt=halt,
        )

    def improve(self, parent: Individual, window: Window, run: AnnealingRun) -> Individual:
        """A copy of the individual, settled up to the window and annealed within it."""
        genome, cells = copy_of(parent.genome), parent.cells.copy()
        trace = self._trace._replace(ends=parent.ends.copy())
        passed = decode(self._problem, plant_of(cells), genome, trace, parent.settled, window.first)
        settled_cost = _sum(parent.settled_cost, passed)
        self._space.cells[0], self._space.rng[0] = cells, run.seed
        if run.favoured:
            self.moves += anneal(self._problem, genome, trace, self._space, *self._favouring(run, window))[1]
            run = run._replace(work=round(run.work * (1 - self._parameters.favour_work)))
        for cooling in self._coolings(run, window):
            cost, moves = anneal(self._problem, genome, trace, self._space, window, cooling)
            self.moves += moves
        decode(self._problem, plant_of(cells.copy()), genome, trace, window.first, window.end)
        return Individual(genome, trace.ends, _sum(settled_cost, cost), window.first, settled_cost, cells)

    def _favouring(self, run: AnnealingRun, window: Window) -> tuple[Window, Cooling]:
        knock_on, jobs = window.knock_on.copy(), list(run.favoured)
        knock_on["after"][jobs] = self._problem.jobs["earliest"][jobs]
        weight = max(self._scale.weight, self._problem.jobs["weight"][jobs[0]])
        knock_on["weight"][jobs] += self._parameters.favour_weight * weight
        brief = run._replace(work=round(run.work * self._parameters.favour_work), tidying=0, burn_in=0)
        return window._replace(knock_on=knock_on), self._coolings(brief, window)[0]

    def _coolings(self, run: AnnealingRun, window: Window) -> list[Cooling]:
        scale, parameters, work = self._scale, self._parameters, run.work * (window.end - window.first)
        tidying, tie_break_price = round(work * run.tidying), parameters.tie_break_price * scale.weight
        weight = scale.weight + parameters.queue_heat * window.queue_weight * scale.width
        usual = scale.minutes * weight * scale.stages**0.5
        gene_share = (1 - parameters.moves.reorder) * (1 - parameters.staged_reorder * min(1, scale.stages - 1))
        shares = parameters.moves._replace(reorder=0.0 if run.keeps_order else 1 - gene_share)
        search = Cooling(
            work=work - tidying,
            burn_in=round(work * run.burn_in),
            hot=parameters.hot * usual * run.heat,
            cold=parameters.cold * usual * min(1, run.heat) ** 0.5,
            violation_price=parameters.violation_price * weight,
            tie_break_price=tie_break_price,
            reach=max(parameters.least_reach, parameters.reach_per_width * scale.width),
            patience=parameters.patience * usual,
            patience_decay=parameters.patience_decay,
            skip_neutral=parameters.skip_neutral,
            shares=shares,
        )
        tidy = search._replace(
            work=tidying,
            burn_in=0,
            hot=tie_break_price,
            cold=tie_break_price * parameters.cold / parameters.hot,
            skip_neutral=parameters.tidying_skip_neutral,
            shares=shares._replace(reorder=shares.reorder / 2),
        )
        return [search, tidy] if tidying else [search]


class LocalSearch:
    """An annealer for each thread."""

    def __init__(self, encoding: Encoding, scale: Scale, threads: Threads) -> None:
        self._threads = threads
        self._annealers = [Annealer(encoding, scale, threads.halt) for _ in range(threads.count)]
        self._idle: SimpleQueue[Annealer] = SimpleQueue()
        for annealer in self._annealers:
            self._idle.put(annealer)

    @property
    def moves(self) -> int:
        return sum(annealer.moves for annealer in self._annealers)

    def evaluate(self, individual: Individual, window: Window) -> Individual:
        """The individual as it is, at its cost up to the end of this window."""
        return self._annealers[0].improve(individual, window, AnnealingRun(work=0))

    def improve(self, children: Sequence[tuple[Individual, AnnealingRun]], window: Window) -> list[Individual]:
        def improve_one(child: tuple[Individual, AnnealingRun]) -> Individual:
            annealer = self._idle.get()
            try:
                return annealer.improve(child[0], window, child[1])
            finally:
                self._idle.put(annealer)

        return self._threads.map(improve_one, children)


def _sum(a: Cost, b: Cost) -> Cost:
    return Cost(a.violation + b.violation, a.objective + b.objective, a.tie_break + b.tie_break)

"""The typed face of the compiled annealer."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.search import tables
from scheduling.engine.search.annealing import Bench, Cooling, Window, anneal
from scheduling.engine.search.decoder import decode
from scheduling.engine.search.genomes import blank_trace, copy_of, plain_genome
from scheduling.engine.search.population import Individual
from scheduling.engine.search.problem import Layout, plant_of
from scheduling.engine.search.tables import Cost, Table
from scheduling.engine.search.windows import Scale


class Treatment(NamedTuple):
    """What the local search does to one child."""

    work: int  # how often each stope of the window is placed; 0 only finds the cost
    seed: int = 0
    heat: float = 1  # times the usual temperature
    tidying: float = 0  # the share of the work that goes into fewer stops and changes, at no cost in delay
    wandering: float = 0  # the share after which the parent is forgotten, even if it was better
    reorder_share: float = 0.6


class Annealer:
    """Owns the scratch space of one thread."""

    def __init__(self, layout: Layout, scale: Scale, halt: Table) -> None:
        problem = self.problem = layout.problem
        self.scale, self.moves = scale, 0
        self.trace = blank_trace(problem)
        slots, stopes = 2 * scale.window + 2, len(problem.stopes)
        cells = np.zeros((slots, len(layout.opening)), np.int64)
        self.bench = Bench(
            units=cells.view(tables.UNIT_STATE),
            cells=cells,
            costs=np.zeros((slots, 3)),
            kept_slot=np.zeros(scale.window + 1, np.uint32),
            trial=plain_genome(problem, np.zeros(stopes)),
            kept=plain_genome(problem, np.zeros(stopes)),
            kept_starts=np.zeros(stopes, np.int64),
            dice=np.zeros(16, np.uint64),  # one is used; the rest keeps other threads off its cache line
            halt=halt,
        )

    def improve(self, parent: Individual, window: Window, treatment: Treatment) -> Individual:
        """A copy of the individual, settled up to the window and annealed within it."""
        genome, cells = copy_of(parent.genome), parent.cells.copy()
        trace = self.trace._replace(starts=parent.starts.copy())
        passed = decode(self.problem, plant_of(cells), genome, trace, parent.settled, window.first)
        settled_cost = _sum(parent.settled_cost, passed)
        self.bench.cells[0], self.bench.dice[0] = cells, treatment.seed
        for cooling in self._coolings(treatment, window):
            cost, moves = anneal(self.problem, genome, trace, self.bench, window, cooling)
            self.moves += moves
        decode(self.problem, plant_of(cells.copy()), genome, trace, window.first, window.end)
        return Individual(genome, trace.starts, _sum(settled_cost, cost), window.first, settled_cost, cells)

    def _coolings(self, treatment: Treatment, window: Window) -> list[Cooling]:
        scale, work = self.scale, treatment.work * (window.end - window.first)
        tidying, fuss_price = round(work * treatment.tidying), 1e-6 * scale.weight
        pressed = 1 + 0.03 * window.pressure * scale.width / scale.weight
        usual = scale.minutes * scale.weight * pressed  # the cost of one stope waiting for another
        search = Cooling(
            work=work - tidying,
            wandering=round(work * treatment.wandering),
            hot=0.15 * usual * treatment.heat,
            cold=0.025 * usual * min(1, treatment.heat) ** 0.5,
            breach_price=30 * scale.weight * pressed,
            fuss_price=fuss_price,
            reach=max(10, 2 * scale.width),
            patience=0.23 * usual,
            fading=0.9,
            reorder_share=treatment.reorder_share,
            dull_share=0.9,
        )
        tidy = search._replace(
            work=tidying,
            wandering=0,
            hot=fuss_price,
            cold=fuss_price / 5,
            reorder_share=search.reorder_share / 2,
            dull_share=0.5,
        )
        return [search, tidy] if tidying else [search]


def _sum(a: Cost, b: Cost) -> Cost:
    return Cost(a.breach + b.breach, a.objective + b.objective, a.fuss + b.fuss)

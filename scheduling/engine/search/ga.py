"""The genetic algorithm. It sweeps along the order of the stopes, and evolves one window of it at a time."""

from functools import cache
from random import Random

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.search import orders
from scheduling.engine.search.annealing import Window
from scheduling.engine.search.former import take_up
from scheduling.engine.search.genomes import plain_genome, plan_of
from scheduling.engine.search.local_search import Treatment
from scheduling.engine.search.logbook import Logbook
from scheduling.engine.search.nursery import Child, Nursery
from scheduling.engine.search.pace import Effort, Pace
from scheduling.engine.search.population import Individual, cross, fittest, tournament, whole
from scheduling.engine.search.problem import Layout, lay_out
from scheduling.engine.search.windows import Windows, scale_of

_LOOKS_PER_SWEEP = 20  # at the whole plan, which costs a decoding of every stope


def solve(case: Case, options: Options) -> Plan:
    if not case.stopes:
        return Plan(stopes=())
    warm_up()
    return Search(case, options).run()


@cache
def warm_up() -> None:
    """Compile the search, or load it from the cache, so that no run's clock counts that."""
    stope = {"id": "a", "level": "a", "ready_h": 0, "hours": [1], "tonnes": [0]}
    case = Case.model_validate({"steps": [{"name": "a", "needs": []}], "units": [], "stopes": [stope]})
    Search(case, Options(generations=1, workers=1)).run()


class Search:
    def __init__(self, case: Case, options: Options) -> None:
        self.pace, self.options, self.random = Pace(options), options, Random(options.seed)
        self.layout = lay_out(case, options.start)
        self.former = take_up(self.layout, options.start) if options.start else []
        self.logbook = Logbook(self.layout, self.pace, fittest(self.former + _by_plain_rules(self.layout), 1)[0])
        self.scale = scale_of(self.layout.problem, self.logbook.best.starts)
        self.is_short = self.scale.window == len(case.stopes)
        self.nursery = Nursery(self.layout, self.scale, options)

    def run(self) -> Plan:
        plan, objective = self._valid_start()
        with self.nursery:
            elders = self.former
            for effort in self.pace.sweeps(self.nursery.brood):
                self._sweep(elders or [self.logbook.best], effort)
                elders = []
        best, history = self.logbook.best, self.logbook.closed()
        if not best.cost.breach and best.cost.objective / 60 < objective - 1e-4:
            plan = plan_of(self.layout, best.genome)
        if not plan:
            raise NoPlanFound([Fault("cancelled" if self.options.cancel.is_set() else "no_plan_in_time")])
        return plan.model_copy(update={"history": history})

    def _valid_start(self) -> tuple[Plan | None, float]:
        """The plan to beat, and its objective. Only a strict gain replaces it."""
        case, start = self.layout.case, self.options.start
        if not start or broken_rules(case, start):
            return None, float("inf")
        known = figures(case, start)
        self.logbook.note(known.objective, known.total_delay_h)
        return Plan(stopes=start.stopes, stops=start.stops), known.objective

    def _sweep(self, elders: list[Individual], effort: Effort) -> None:
        """The population moves on from window to window. The elders, which share one order, run beside it."""
        problem, assess, guide = self.layout.problem, self.nursery.assess, fittest(elders, 1)[0]
        windows = Windows(self.layout, self.scale, guide.genome.order, guide.starts, self.random)
        deadlines = self.pace.spent + effort.budget * np.cumsum(windows.shares())
        population = [guide]
        for number, (window, deadline) in enumerate(zip(windows, deadlines, strict=True), 1):
            population = [assess(individual, window) for individual in population]
            elders = [assess(elder, window) for elder in elders]
            spliced = [assess(cross(problem, population[0], elder, window.first), window) for elder in elders]
            population = fittest(population + elders + spliced, effort.population)
            population = self._evolve(population, window, effort, deadline, len(windows))
            is_over = self.pace.interrupted
            if is_over or (len(windows) - number) % (1 + len(windows) // _LOOKS_PER_SWEEP) == 0:
                self.logbook.admit(whole(self.layout, population[0].genome))
            if is_over:
                return

    def _evolve(
        self, population: list[Individual], window: Window, effort: Effort, deadline: float, windows: int
    ) -> list[Individual]:
        born, size = 0, self.nursery.brood
        while not born or (self.pace.spent < deadline - 1e-9 and not self._must_halt()):
            breed = self._mutant if born < effort.population else self._offspring
            brood = [breed(population, window, effort.work) for _ in range(size)]
            population = fittest(population + self.nursery.improve(brood, window, self._must_halt), effort.population)
            born += size
            self.pace.count_generation(size * effort.work, windows)
            if self.is_short:
                self.logbook.admit(population[0])
        self.logbook.report()
        return population

    def _mutant(self, population: list[Individual], _window: Window, work: int) -> Child:
        """A window's first children are shaken hard, for variety. A short case has no other source of it."""
        parent, treatment = tournament(population, self.random), self._treatment(work, heat=0.7)
        if self.options.start and self.random.random() < 0.5:
            treatment = treatment._replace(heat=0.01, tidying=0.4)  # a repair, which disturbs little
        elif self.is_short:
            treatment = treatment._replace(heat=self.random.choice((0.7, 0.7, 1.5, 6)), wandering=0.3)
        return parent, treatment

    def _offspring(self, population: list[Individual], window: Window, work: int) -> Child:
        mother, father = tournament(population, self.random), tournament(population, self.random)
        child = cross(self.layout.problem, mother, father, self.random.randrange(window.first, window.end))
        return child, self._treatment(work, heat=self.random.choice((0.2, 0.35, 0.6)))

    def _treatment(self, work: int, heat: float) -> Treatment:
        tidying = 0.1 if self.is_short or self.options.start else 0.03
        return Treatment(work, self.random.getrandbits(64), heat, tidying)

    def _must_halt(self) -> bool:
        self.logbook.report()
        return self.pace.interrupted


def _by_plain_rules(layout: Layout) -> list[Individual]:
    rules = orders.first_come, orders.quickest_first
    return [whole(layout, plain_genome(layout.problem, rule(layout))) for rule in rules]

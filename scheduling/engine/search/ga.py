"""The genetic algorithm. Every child is improved by annealing, one window of its order at a time."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from random import Random
from time import perf_counter

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress
from scheduling.engine.search import orders
from scheduling.engine.search.annealing import Window
from scheduling.engine.search.genomes import like_former, plain_genome, plan_of
from scheduling.engine.search.knobs import K
from scheduling.engine.search.local_search import Annealer, Treatment
from scheduling.engine.search.pace import Pace
from scheduling.engine.search.population import Individual, cross, fittest, tournament, whole
from scheduling.engine.search.problem import Layout, lay_out
from scheduling.engine.search.windows import scale_of, window_count, windows

POPULATION = 12


def solve(case: Case, options: Options) -> Plan:
    warm_up()
    if not case.stopes:
        return Plan(stopes=())
    pace = Pace(options, perf_counter())
    layout = lay_out(case, options.start)
    search = Search(layout, options, pace)
    best = search.run()
    plan = None if best.cost.breach else plan_of(layout, best.genome)
    if options.start:
        start = Plan(stopes=options.start.stopes, stops=options.start.stops)
        if not broken_rules(case, start) and (not plan or figures(case, start).objective <= figures(case, plan).objective):
            plan = start
    if not plan:
        raise NoPlanFound([Fault("cancelled" if options.cancel.is_set() else "no_plan_in_time")])
    return plan.model_copy(update={"history": tuple(search.history)})


def warm_up() -> None:
    case = Case.model_validate({"steps": [{"name": "a", "needs": []}], "units": [], "stopes": [{"id": "a", "level": "a", "ready_h": 0, "hours": [1], "tonnes": [0]}]})
    options = Options(generations=1, workers=1)
    Search(lay_out(case), options, Pace(options, perf_counter())).run()


class Search:
    def __init__(self, layout: Layout, options: Options, pace: Pace) -> None:
        self.layout, self.options, self.pace = layout, options, pace
        self.random = Random(options.seed)
        self.history: list[Progress] = []
        self.population: list[Individual] = []
        self.reported = -1.0
        problem = layout.problem
        self.admit([whole(layout, plain_genome(problem, rule(layout))) for rule in (orders.first_come, orders.quickest_first)])
        if options.start:
            order = orders.as_before(layout)
            self.admit([whole(layout, genome) for genome in (plain_genome(problem, order), like_former(layout, order, options.start))])
        self.scale = scale_of(problem, self.population[0].starts)
        self.windows = window_count(self.scale, len(problem.stopes))
        self.workers = options.workers or os.cpu_count() or 1
        self.brood = K("BROOD", self.workers if options.generations is None else 4)
        self.halt = np.zeros(1, np.uint8)
        self.annealers = [Annealer(layout, self.scale, self.halt) for _ in range(self.brood)]

    def run(self) -> Individual:
        with ThreadPoolExecutor(self.workers) as self.pool:
            try:
                while self.pace.next_generation(self.scale, self.windows):
                    self.admit(self.generation())
            finally:
                self.halt[0] = 1
        return self.population[0]

    def generation(self) -> list[Individual]:
        problem, best = self.layout.problem, self.population[0]
        if self.windows == 1:
            parents = [self.breed() for _ in range(self.brood)]
        else:
            parents = [best] * self.brood
        for index, window in enumerate(windows(problem, self.scale, best.genome.order, best.starts)):
            work = self.pace.work(self.windows - index)
            children = fittest(self.improve(parents, window, work), K("BEAM", 1))
            if self.pace.interrupted:
                break
            parents = [children[place % len(children)] for place in range(self.brood)]
        return [whole(self.layout, child.genome) for child in children]

    def breed(self) -> Individual:
        mother, father = tournament(self.population, self.random), tournament(self.population, self.random)
        genome = cross(self.layout.problem, mother.genome, father.genome, self.random.randrange(self.scale.window))
        return replace(mother, genome=genome)

    def improve(self, parents: list[Individual], window: Window, work: int) -> list[Individual]:
        began = perf_counter()
        tasks = [
            self.pool.submit(annealer.improve, parent, window, Treatment(work, self.random.getrandbits(64), tidying=K("TIDY", 0.1)))
            for annealer, parent in zip(self.annealers, parents, strict=True)
        ]
        while wait(tasks, 0.02).not_done:
            self.halt[0] = self.pace.interrupted
            self.report()
        self.pace.record(work, perf_counter() - began)
        return [task.result() for task in tasks]

    def admit(self, newcomers: list[Individual]) -> None:
        self.population = fittest(self.population + newcomers, POPULATION)
        best = self.population[0]
        objective = round(best.cost.objective / 60, 4)
        if not best.cost.breach and (not self.history or objective < self.history[-1].objective):
            delay = np.maximum(0, best.starts - self.layout.problem.stopes["ready"]).sum() / 60
            self.history.append(Progress(seconds=round(self.pace.seconds, 4), generation=self.pace.generation, objective=objective, total_delay_h=round(delay, 4)))
        self.report()

    def report(self) -> None:
        if self.history and self.pace.seconds > self.reported + 0.2:
            self.reported = self.pace.seconds
            self.options.on_progress(self.history[-1].model_copy(update={"seconds": self.reported, "generation": self.pace.generation}))

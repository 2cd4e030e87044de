"""The genetic algorithm as a whole: first plans, then sweeps that improve the best of them."""

from functools import cache
from random import Random

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault, NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.search import orders, warm_start
from scheduling.engine.search.backlog import Backlog
from scheduling.engine.search.effort import EffortPlan
from scheduling.engine.search.genomes import plain_genome, plan_of
from scheduling.engine.search.horizon import encoded
from scheduling.engine.search.incumbent import Incumbent
from scheduling.engine.search.local_search import LocalSearch
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.search.population import evaluated, fittest
from scheduling.engine.search.sweep import Sweeps
from scheduling.engine.search.threads import Threads
from scheduling.engine.search.windows import scale_of


def solve(case: Case, options: Options) -> Plan:
    if not case.stopes:
        return Plan(stopes=())
    warm_up()
    return Search(case, options).run()


@cache
def warm_up() -> None:
    """Compile the search, or load it from the cache, so that no run's clock counts that."""
    stope = {"id": "a", "level": "a", "ready_h": 0, "hours": [1], "tonnes": [0]}
    case = Case.model_validate(
        {"steps": [{"name": "a", "needs": ["a"]}], "units": [{"id": "a", "kind": "a"}], "stopes": [stope]}
    )
    Search(case, Options(generations=1, workers=1), Parameters(backlog_queue=0)).run()


class Search:
    def __init__(self, case: Case, options: Options, parameters: Parameters = Parameters()) -> None:  # noqa: B008
        self.efforts, self._options, self._random = EffortPlan(options, parameters), options, Random(options.seed)
        self.encoding, first_come = encoded(case, parameters, options.start)
        self._former = warm_start.from_plan(self.encoding, options.start) if options.start else []
        self.incumbent = Incumbent(self.encoding, self.efforts, fittest([*self._former, first_come]))
        for order in orders.by_weight_and_date(self.encoding):
            self.incumbent.offer(evaluated(self.encoding, plain_genome(self.encoding.problem, order)))
            if self.efforts.is_over:
                break
        self._scale = scale_of(self.encoding, self.incumbent.best.ends)
        self._threads = Threads(self.efforts.threads, self._must_halt)
        self.local_search = LocalSearch(self.encoding, self._scale, self._threads)

    def run(self) -> Plan:
        plan, objective = self._valid_start()
        sweeps = Sweeps(self.encoding, self._scale, self.local_search, self.efforts, self.incumbent, self._random)
        with self._threads:
            Backlog(self.encoding, self.efforts, self._threads, self._random).improve(self.incumbent, self._scale)
            for number, effort in enumerate(self.efforts.sweeps()):
                sweeps.run(self._former if self._former and not number else [self.incumbent.best], effort)
        best = self.incumbent.best
        if not best.cost.violation and round(best.cost.objective / 60, 4) < objective:
            plan = plan_of(self.encoding, best.genome)
        if not plan:
            raise NoPlanFound([Fault("cancelled" if self._options.cancel.is_set() else "no_plan_in_time")])
        return plan.model_copy(update={"history": self.incumbent.history()})

    def _valid_start(self) -> tuple[Plan | None, float]:
        """The plan to beat, and its objective. Only a strict gain replaces it."""
        case, start = self.encoding.compiled.case, self._options.start
        if not start or broken_rules(case, start):
            return None, float("inf")
        known = figures(case, start)
        self.incumbent.note(known.objective, known.total_delay_h)
        return Plan(stopes=start.stopes, stops=start.stops), known.objective - 1e-4

    def _must_halt(self) -> bool:
        self.incumbent.report()
        return self.efforts.is_over

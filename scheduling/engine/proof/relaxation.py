"""The CP-SAT model of every rule but the placing of stops. Its optimum is a lower bound.

Times are counted in the problem's grains.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar, LinearExpr

from scheduling.engine.budgets import Budget
from scheduling.engine.case import Stope, minutes
from scheduling.engine.proof.clock import Clock
from scheduling.engine.proof.problem import Hold, Pool, Problem, scale_for, whole

#: An interval, and how many places it takes.
Load = tuple[IntervalVar, int]


class Relaxation:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self.cp = problem, clock, cp_model.CpModel()
        self.starts = {stope.id: self._start(stope) for stope in problem.case.stopes}
        #: Whether a pool serves a hold.
        self.serves: dict[tuple[Hold, Pool], IntVar] = {}
        self._choose_pools()
        self._keep_cure_times()
        stops = self.add_stops()
        given = {pool: self._given_load(pool) for pool in problem.pools}
        for pool in problem.pools:
            clock.check()
            self._share_places(pool, given[pool] + [(stop, pool.capacity) for stop in stops.get(pool, ())])
            for budget in pool.budgets:
                self._leave_time_for_stops(pool, budget)
        self._share_all_places(given)
        self._minimise()

    def add_stops(self) -> dict[Pool, list[IntervalVar]]:
        """The stops that the plan may place. The relaxation has none."""
        return {}

    def grains(self, span: int) -> int:
        return span // self.problem.grain

    def begin(self, hold: Hold) -> LinearExpr:
        return self.starts[hold.stope.id] + self.grains(hold.need.first)

    def soonest(self, hold: Hold) -> int:
        """The first minute at which it can begin. A fact begins then."""
        return self.problem.soonest[hold.stope.id] + hold.need.first

    def hours(self, objective: float) -> float:
        """A value of the model's objective, as the case counts it."""
        return objective * self.problem.grain / self.weight_scale / 60

    def limit(self, loads: list[Load], room: int) -> None:
        if sum(places for _, places in loads) <= room:
            return
        if all(places == room for _, places in loads):
            self.cp.add_no_overlap(interval for interval, _ in loads)
        else:
            self.cp.add_cumulative([interval for interval, _ in loads], [places for _, places in loads], room)

    def fixed_load(self, spans: Iterable[tuple[int, int, int]], room: int) -> list[Load]:
        """Facts, each (start, end, places) in minutes. They may overfill the room, so their sum is cut off there."""
        changes: Counter[int] = Counter()
        for start, end, places in spans:
            changes[self.grains(max(0, start))] += places
            changes[self.grains(max(0, end))] -= places
        loads, taken = [], 0
        for start, end in pairwise(sorted(changes)):
            taken += changes[start]
            if min(taken, room):
                loads.append((self.cp.new_fixed_size_interval_var(start, end - start, ""), min(taken, room)))
        return loads

    def _start(self, stope: Stope) -> IntVar:
        soonest, latest = self.problem.soonest[stope.id], self.problem.latest[stope.id]
        return self.cp.new_int_var(self.grains(soonest), self.grains(latest), "")

    def _choose_pools(self) -> None:
        for hold in self.problem.holds:
            self.clock.check()
            self.serves |= {(hold, pool): self.cp.new_bool_var("") for pool in hold.pools}
            self.cp.add_exactly_one(self.serves[hold, pool] for pool in hold.pools)

    def _keep_cure_times(self) -> None:
        lengths = {stope.id: stope.length for stope in self.problem.case.stopes}
        for stope in self.problem.case.stopes:
            for link in stope.cure_links:
                lag = self.grains(lengths[link.stope] + minutes(link.cure_h))
                self.cp.add(self.starts[stope.id] >= self.starts[link.stope] + lag)

    def _given_load(self, pool: Pool) -> list[Load]:
        pauses = [(pause.start, pause.end, pool.capacity) for pause in pool.given.outages + pool.given.stops]
        facts = [(self.soonest(h), self.soonest(h) + h.need.length, 1) for h in pool.holds if h.need.fact]
        return self.fixed_load(pauses + facts, pool.capacity)

    def _interval(self, hold: Hold, pool: Pool, and_then: int = 0) -> IntervalVar:
        size = self.grains(hold.need.length + and_then)
        return self.cp.new_optional_fixed_size_interval_var(self.begin(hold), size, self.serves[hold, pool], "")

    def _share_places(self, pool: Pool, others: list[Load]) -> None:
        chosen = [hold for hold in pool.holds if not hold.need.fact]
        self.limit([(self._interval(hold, pool), 1) for hold in chosen] + others, pool.capacity)
        # A pause of no length takes no place, but no hold may run through it.
        instants = [self.grains(p.start) for p in pool.given.outages + pool.given.stops if p.start == p.end]
        for hold in chosen if instants else ():
            through = Domain.from_intervals([[at - self.grains(hold.need.length) + 1, at - 1] for at in instants])
            clear = self.cp.add_linear_expression_in_domain(self.begin(hold), through.complement())
            clear.only_enforce_if(self.serves[hold, pool])

    def _leave_time_for_stops(self, pool: Pool, budget: Budget) -> None:
        """Holds with too little time between them for a stop must all be served from one filling of the budget."""
        chosen = [hold for hold in pool.holds if not hold.need.fact]
        booked = [stop.end for stop in pool.given.stops if stop.what == budget.stop]
        first_restored = min([budget.stop_minutes, *booked])
        for hold in chosen:
            if hold.use(budget) > budget.opening:
                self.cp.add(self.begin(hold) >= self.grains(first_restored)).only_enforce_if(self.serves[hold, pool])
        if budget.stop == "refill":
            scale = scale_for((hold.need.tonnes for hold in chosen), 1e6 / max(1, budget.restored))
            room = whole(budget.restored, scale)
            loads = [(self._interval(h, pool, budget.stop_minutes), whole(h.need.tonnes, scale)) for h in chosen]
            loads += self.fixed_load([(0, first_restored, room - whole(budget.opening, scale))], room)
            self.limit(loads, room)

    def _share_all_places(self, given: dict[Pool, list[Load]]) -> None:
        """Implied by the limit of each pool, but it tells before any pool is chosen."""
        by_choice: dict[tuple[Pool, ...], list[Load]] = defaultdict(list)
        for hold in self.problem.holds:
            if not hold.need.fact:
                interval = self.cp.new_fixed_size_interval_var(self.begin(hold), self.grains(hold.need.length), "")
                by_choice[tuple(hold.pools)].append((interval, 1))
        for choice in by_choice:
            self.clock.check()
            if len(pools := set(choice)) > 1:
                loads = [load for other, loads in by_choice.items() if pools.issuperset(other) for load in loads]
                loads += [load for pool in choice for load in given[pool]]
                self.limit(loads, sum(pool.capacity for pool in choice))

    def _minimise(self) -> None:
        lateness, weights = [], []
        for late, weight in self._lateness():
            lateness.append(late)
            weights.append(weight)
        # CP-SAT reports its bound as a float, which must hold the largest objective exactly.
        self.weight_scale = scale_for(weights, min(1e6, 2**53 / (1 + sum(weights) * self.grains(self.problem.end))))
        self.objective = LinearExpr.weighted_sum(lateness, [whole(weight, self.weight_scale) for weight in weights])
        self.cp.minimize(self.objective)

    def _lateness(self) -> Iterator[tuple[IntVar, float]]:
        """The delays and the overdue times, each with its weight."""
        case = self.problem.case
        for stope in case.stopes:
            yield self._beyond(stope, minutes(stope.ready_h or 0)), stope.weight
            if stope.due_h is not None:
                yield self._beyond(stope, minutes(stope.due_h) - stope.length), case.overdue_weight

    def _beyond(self, stope: Stope, minute: int) -> IntVar:
        """How long after that minute the stope starts."""
        least, most = (max(0, self.grains(of[stope.id] - minute)) for of in (self.problem.soonest, self.problem.latest))
        late, by = self.cp.new_int_var(least, most, ""), self.starts[stope.id] - self.grains(minute)
        if self.problem.soonest[stope.id] >= minute:
            self.cp.add(late == by)
        else:
            self.cp.add_max_equality(late, [0, by])
        return late

"""Rules 4 to 6 for CP-SAT. A stint is a unit's work from one stop to the next, and each hold joins one.

There are always as many stints on offer as a plan without needless stops can use, so the model caps nothing.
"""

from dataclasses import dataclass, field

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from scheduling.engine.case import StopType
from scheduling.engine.compiled import Budget
from scheduling.engine.proof.deadline import TooLarge
from scheduling.engine.proof.problem import Pool, Request, scale_for, whole
from scheduling.engine.proof.relaxation import Relaxation

#: Pairs of a hold and a stint. A larger model would fill the memory, and never be solved.
MOST_PAIRS = 150_000


@dataclass(eq=False)
class Stint:
    opens: IntVar
    closes: IntVar
    #: On which pool it lies, if on any.
    on: dict[Pool, IntVar]
    #: What it starts with on each.
    amounts: dict[Pool, float]
    #: For each hold that may, whether it joins.
    joins: dict[Request, IntVar] = field(default_factory=dict)


class Stints:
    """Those of one kind of unit and one type of stop."""

    def __init__(self, model: Relaxation, type: StopType, budgets: dict[Pool, Budget]) -> None:
        self.model, self.cp, self.type, self.budgets = model, model.cp, type, budgets
        requests = [request for request in model.problem.requests if any(pool in budgets for pool in request.pools)]
        self.uses = {request: next(iter(budgets.values())).use(request.hold) for request in requests}
        self.chosen = [request for request in requests if not request.hold.fact]
        self.facts = [request for request in requests if request.hold.fact and not self._wiped_out(request)]
        self.spans: dict[Pool, list[IntervalVar]] = {pool: [] for pool in budgets}
        given = [stint for pool in budgets for stint in self._given(pool)]
        #: Each of these opens with a stop of the plan's own.
        self.planned = self._planned()
        self.all = given + self.planned
        for spans in self.spans.values():
            self.cp.add_no_overlap(spans)
        self._fill()

    def _wiped_out(self, fact: Request) -> bool:
        """A booked stop that begins with a fact and outlasts it comes after it."""
        booked = fact.pools[0].booked(self.type)
        return any(stop.start == fact.soonest.start and stop.end >= fact.soonest.end for stop in booked)

    def _given(self, pool: Pool) -> list[Stint]:
        """The stint that runs at hour 0, and those that booked stops open."""
        budget, amounts = self.budgets[pool], {-1: self.budgets[pool].opening}
        for stop in pool.booked(self.type):
            if stop.start < self.model.problem.end:
                amounts[max(-1, self.model.grains(stop.start))] = budget.restored
        stints = [self._stint({pool: amount}, Domain(at, at), self.chosen) for at, amount in amounts.items()]
        self.cp.add_bool_and(stint.on[pool] for stint in stints)
        return stints

    def _planned(self) -> list[Stint]:
        """A row of stints for each unit, or one stint for each hold to lead: whichever makes the smaller model."""
        fresh = {pool: budget.restored for pool, budget in self.budgets.items() if budget.can_stop}
        rows = {pool: self._most_stops(pool) for pool in fresh}
        in_rows, led = sum(count * len(pool.requests) for pool, count in rows.items()), len(self.chosen) ** 2 / 2
        if min(in_rows, led) > MOST_PAIRS:
            raise TooLarge
        when = Domain(0, self.model.grains(self.model.problem.end))
        return self._in_rows(rows, when) if in_rows < led else self._led(fresh, when)

    def _most_stops(self, pool: Pool) -> int:
        """Two stints in a row use more than one can give, or the stop between them is booked or needless."""
        restored, used = self.budgets[pool].restored, sum(self.uses[request] for request in pool.requests)
        by_use = 2 * int(used / restored) + 1 + len(pool.booked(self.type)) if restored > 0 else len(pool.requests)
        return min(len(pool.requests), by_use)

    def _in_rows(self, rows: dict[Pool, int], when: Domain) -> list[Stint]:
        stints: list[Stint] = []
        for pool, count in rows.items():
            for place in range(count):
                stint = self._stint({pool: self.budgets[pool].restored}, when, self.chosen)
                if place:
                    self.cp.add_implication(stint.on[pool], stints[-1].on[pool])
                    self.cp.add(stints[-1].closes <= stint.opens).only_enforce_if(stint.on[pool])
                stints.append(stint)
        return stints

    def _led(self, fresh: dict[Pool, float], when: Domain) -> list[Stint]:
        """Of the holds of a stint, the first in the problem's order leads it."""
        stints = []
        for place, leader in enumerate(self.chosen):
            amounts = {pool: fresh[pool] for pool in leader.pools if self.uses[leader] <= fresh.get(pool, -1)}
            if amounts:
                spare = max(amounts.values()) - self.uses[leader]
                others = [request for request in self.chosen[place + 1 :] if self.uses[request] <= spare]
                stints.append(stint := self._stint(amounts, when, [leader, *others]))
                self.cp.add(sum(stint.on.values()) == stint.joins[leader])
        return stints

    def _stint(self, amounts: dict[Pool, float], when: Domain, requests: list[Request]) -> Stint:
        self.model.deadline.check()
        cp, end = self.cp, self.model.grains(self.model.problem.end) + 1
        opens, length, closes = cp.new_int_var_from_domain(when, ""), *(cp.new_int_var(n, end + n, "") for n in (1, 0))
        stint = Stint(opens, closes, {pool: cp.new_bool_var("") for pool in amounts}, amounts)
        for pool, on in stint.on.items():
            self.spans[pool].append(cp.new_optional_interval_var(opens, length, closes, on, ""))
        for request in requests + self.facts:
            if any(self.uses[request] <= amounts.get(pool, -1) for pool in request.pools):
                stint.joins[request] = self._join(stint, request)
        return stint

    def _join(self, stint: Stint, request: Request) -> IntVar:
        cp, model, joins = self.cp, self.model, self.cp.new_bool_var("")
        # A booked stop may begin in the middle of a fact, which then counts where it began.
        end = model.begin(request) + 1 if request.hold.fact else model.end(request)
        cp.add(stint.opens <= model.begin(request)).only_enforce_if(joins)
        cp.add(end <= stint.closes).only_enforce_if(joins)
        for pool in request.pools:
            cp.add_bool_or([~joins, ~model.serves[request, pool], *([stint.on[pool]] if pool in stint.on else [])])
        return joins

    def _fill(self) -> None:
        most = max(max(budget.opening, budget.restored) for budget in self.budgets.values())
        scale = scale_for(self.uses.values(), 1e12 / max(1, most))
        choices: dict[Request, list[IntVar]] = {request: [] for request in self.uses}
        for stint in self.all:
            used = sum(whole(self.uses[request], scale) * joins for request, joins in stint.joins.items())
            self.cp.add(used <= sum(whole(max(0, stint.amounts[pool]), scale) * on for pool, on in stint.on.items()))
            for request, joins in stint.joins.items():
                choices[request].append(joins)
        for request in self.chosen:
            elsewhere = [self.model.serves[request, pool] for pool in request.pools if pool not in self.budgets]
            self.cp.add_exactly_one(choices[request] + elsewhere)
        for fact in self.facts:
            self.cp.add_exactly_one([*choices[fact], self._may_overdraw(fact)])

    def _may_overdraw(self, fact: Request) -> IntVar:
        """A fact need not be counted if each chosen hold of its unit comes before it, or after the next stop."""
        cp, model, (pool,) = self.cp, self.model, fact.pools
        uncounted, begin = cp.new_bool_var(""), model.grains(fact.soonest.start)
        before = {request: cp.new_bool_var("") for request in pool.chosen}
        for request, is_before in before.items():
            # Of two holds that begin together, the shorter comes first, and then the one that the case lists first.
            wins_a_tie = cp.new_bool_var("")
            last_end = model.grains(fact.soonest.end) - (request.job.index > fact.job.index)
            cp.add(model.end(request) <= last_end).only_enforce_if(wins_a_tie)
            cp.add(model.begin(request) < begin + wins_a_tie).only_enforce_if(is_before)
        for stint in (stint for stint in self.all if pool in stint.on):
            model.deadline.check()
            is_later = cp.new_bool_var("")
            cp.add(stint.opens >= begin + 1).only_enforce_if(is_later)
            for request in (request for request in stint.joins if request in before):
                cp.add_bool_or([~uncounted, ~stint.on[pool], ~stint.joins[request], before[request], is_later])
        return uncounted

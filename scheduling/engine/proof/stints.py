"""Rules 4 to 6 for CP-SAT. A stint is a unit's work from one stop to the next, and each hold joins one.

There are always as many stints on offer as a plan without needless stops can use, so the model caps nothing.
"""

from dataclasses import dataclass, field

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from scheduling.engine.budgets import Budget
from scheduling.engine.case import StopType
from scheduling.engine.proof.clock import OutOfTime
from scheduling.engine.proof.problem import Hold, Pool, scale_for, whole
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
    joins: dict[Hold, IntVar] = field(default_factory=dict)


class Stints:
    """Those of one kind of unit and one type of stop."""

    def __init__(self, model: Relaxation, type: StopType, budgets: dict[Pool, Budget]) -> None:
        self.model, self.cp, self.type, self.budgets = model, model.cp, type, budgets
        holds = [hold for hold in model.problem.holds if any(pool in budgets for pool in hold.pools)]
        self.uses = {hold: hold.use(next(iter(budgets.values()))) for hold in holds}
        self.chosen = [hold for hold in holds if not hold.need.fact]
        self.facts = [hold for hold in holds if hold.need.fact and not self._wiped_out(hold)]
        self.spans: dict[Pool, list[IntervalVar]] = {pool: [] for pool in budgets}
        given = [stint for pool in budgets for stint in self._given(pool)]
        #: Each of these opens with a stop of the plan's own.
        self.planned = self._planned()
        self.all = given + self.planned
        for spans in self.spans.values():
            self.cp.add_no_overlap(spans)
        self._fill()

    def _wiped_out(self, fact: Hold) -> bool:
        """A booked stop that begins with a fact and outlasts it comes after it."""
        begin = self.model.soonest(fact)
        booked = (stop for stop in fact.pools[0].given.stops if stop.what == self.type)
        return any(stop.start == begin and stop.end >= begin + fact.need.length for stop in booked)

    def _given(self, pool: Pool) -> list[Stint]:
        """The stint that runs at hour 0, and those that booked stops open."""
        budget, amounts = self.budgets[pool], {-1: self.budgets[pool].opening}
        for stop in pool.given.stops:
            if stop.what == self.type and stop.start < self.model.problem.end:
                amounts[max(-1, self.model.grains(stop.start))] = budget.restored
        stints = [self._stint({pool: amount}, Domain(at, at), self.chosen) for at, amount in amounts.items()]
        self.cp.add_bool_and(stint.on[pool] for stint in stints)
        return stints

    def _planned(self) -> list[Stint]:
        """A row of stints for each unit, or one stint for each hold to lead: whichever makes the smaller model."""
        can_stop = self.model.problem.candidates.can_stop
        fresh = {pool: budget.restored for pool, budget in self.budgets.items() if can_stop(budget)}
        rows = {pool: self._most_stops(pool) for pool in fresh}
        in_rows, led = sum(count * len(pool.holds) for pool, count in rows.items()), len(self.chosen) ** 2 / 2
        if min(in_rows, led) > MOST_PAIRS:
            raise OutOfTime
        when = Domain(0, self.model.grains(self.model.problem.end))
        return self._in_rows(rows, when) if in_rows < led else self._led(fresh, when)

    def _most_stops(self, pool: Pool) -> int:
        """Two stints in a row use more than one can give, or the stop between them is booked or needless."""
        restored, used = self.budgets[pool].restored, sum(self.uses[hold] for hold in pool.holds)
        by_use = 2 * int(used / restored) + 1 + len(pool.given.stops) if restored > 0 else len(pool.holds)
        return min(len(pool.holds), by_use)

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
                others = [hold for hold in self.chosen[place + 1 :] if self.uses[hold] <= spare]
                stints.append(stint := self._stint(amounts, when, [leader, *others]))
                self.cp.add(sum(stint.on.values()) == stint.joins[leader])
        return stints

    def _stint(self, amounts: dict[Pool, float], when: Domain, holds: list[Hold]) -> Stint:
        self.model.clock.check()
        cp, end = self.cp, self.model.grains(self.model.problem.end) + 1
        opens, length, closes = cp.new_int_var_from_domain(when, ""), *(cp.new_int_var(n, end + n, "") for n in (1, 0))
        stint = Stint(opens, closes, {pool: cp.new_bool_var("") for pool in amounts}, amounts)
        for pool, on in stint.on.items():
            self.spans[pool].append(cp.new_optional_interval_var(opens, length, closes, on, ""))
        for hold in holds + self.facts:
            if any(self.uses[hold] <= amounts.get(pool, -1) for pool in hold.pools):
                stint.joins[hold] = self._join(stint, hold)
        return stint

    def _join(self, stint: Stint, hold: Hold) -> IntVar:
        cp, model, joins = self.cp, self.model, self.cp.new_bool_var("")
        # A booked stop may begin in the middle of a fact, which then counts where it began.
        length = 1 if hold.need.fact else model.grains(hold.need.length)
        cp.add(stint.opens <= model.begin(hold)).only_enforce_if(joins)
        cp.add(model.begin(hold) + length <= stint.closes).only_enforce_if(joins)
        for pool in hold.pools:
            cp.add_bool_or([~joins, ~model.serves[hold, pool], *([stint.on[pool]] if pool in stint.on else [])])
        return joins

    def _fill(self) -> None:
        most = max(max(budget.opening, budget.restored) for budget in self.budgets.values())
        scale = scale_for(self.uses.values(), 1e12 / max(1, most))
        choices: dict[Hold, list[IntVar]] = {hold: [] for hold in self.uses}
        for stint in self.all:
            used = sum(whole(self.uses[hold], scale) * joins for hold, joins in stint.joins.items())
            self.cp.add(used <= sum(whole(max(0, stint.amounts[pool]), scale) * on for pool, on in stint.on.items()))
            for hold, joins in stint.joins.items():
                choices[hold].append(joins)
        for hold in self.chosen:
            elsewhere = [self.model.serves[hold, pool] for pool in hold.pools if pool not in self.budgets]
            self.cp.add_exactly_one(choices[hold] + elsewhere)
        for fact in self.facts:
            self.cp.add_exactly_one([*choices[fact], self._may_overdraw(fact)])

    def _may_overdraw(self, fact: Hold) -> IntVar:
        """A fact need not be counted if each chosen hold of its unit comes before it, or after the next stop."""
        cp, model, (pool,) = self.cp, self.model, fact.pools
        uncounted, begin = cp.new_bool_var(""), model.grains(model.soonest(fact))
        listed = {stope.id: place for place, stope in enumerate(model.problem.case.stopes)}
        before = {hold: cp.new_bool_var("") for hold in pool.holds if not hold.need.fact}
        for hold, is_before in before.items():
            wins_a_tie = (hold.need.length, listed[hold.stope.id]) < (fact.need.length, listed[fact.stope.id])
            cp.add(model.begin(hold) < begin + wins_a_tie).only_enforce_if(is_before)
        for stint in (stint for stint in self.all if pool in stint.on):
            model.clock.check()
            is_later = cp.new_bool_var("")
            cp.add(stint.opens >= begin + 1).only_enforce_if(is_later)
            for hold in (hold for hold in stint.joins if hold in before):
                cp.add_bool_or([~uncounted, ~stint.on[pool], ~stint.joins[hold], before[hold], is_later])
        return uncounted

"""Rule 13 for CP-SAT.

A fed silo keeps its reserve if, in every window of time, no more is drawn than it held and was fed. There are too many
windows to state, so the model gets each one only when a solution has overdrawn in it. A window's edges move with the
steps that they lay on, so that one constraint does for all like solutions. With a fed silo the grain is a minute.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from scheduling.engine.calendars import Calendar
from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled import Feed
from scheduling.engine.proof.piecewise import Piecewise, minutes_between
from scheduling.engine.proof.problem import Pool, Request, scale_for, whole
from scheduling.engine.proof.relaxation import Relaxation, Solution
from scheduling.engine.proof.working_time import worked


class Edge(NamedTuple):
    """So many minutes after a time of a job's course; or, without a job, after hour 0."""

    minutes: int
    job: int | None = None
    step: int = 0


class Window(NamedTuple):
    """If `request` draws in `minute`, the silo must keep its reserve at `until`: that minute's beginning or its end."""

    request: Request
    #: When the silo was last full. None is hour 0, with the opening stock.
    since: Edge | None
    minute: Edge
    until: Edge


class FedSilo:
    def __init__(self, model: Relaxation, pool: Pool, feed: Feed) -> None:
        self.model, self.cp, self.pool, self.feed = model, model.cp, pool, feed
        self._last = model.problem.end + 1
        self._stated: set[Window] = set()
        self._tables: dict[Calendar, Piecewise] = {}
        self._worked_by: dict[tuple[Calendar, Edge | int], LinearExpr | int] = {}
        rates = [feed.rate, *(rate for request in pool.requests for rate in request.hold.rates)]
        self._scale = scale_for(
            [*rates, feed.capacity, feed.opening], 1e15 / (1 + feed.capacity + sum(rates) * self._last)
        )

    def overdrawn(self, solution: Solution) -> Window | None:
        """The first window that the solution overdraws, unless the model has it: then it is short only by a hair."""
        served = [one for one in self.pool.requests if solution.value(self.model.serves[one, self.pool])]
        courses = {one: [solution.value(time) for time in self.model.courses[one.job.index]] for one in served}
        edges = {
            time: Edge(0, one.job.index, step)
            for one in served
            if one.job.pinned_start is None
            for step, time in enumerate(courses[one])
        }
        stock, since = self.feed.opening, None
        for start, end, flow, drawing in self._flows(courses):
            after = stock + flow * (end - start)
            if drawing and min(stock, after) < self.feed.reserve - TOLERANCE:
                is_short_at_once = stock < self.feed.reserve - TOLERANCE
                until = edges.get(at := start if is_short_at_once else end, Edge(at))
                minute = until if is_short_at_once else until._replace(minutes=until.minutes - 1)
                window = Window(drawing, since, minute, until)
                return None if window in self._stated else window
            stock = min(max(0, after), self.feed.capacity)
            if stock == self.feed.capacity:
                since = edges.get(end, Edge(end))
        return None

    def _flows(self, courses: dict[Request, list[int]]) -> Iterator[tuple[int, int, float, Request | None]]:
        """Each stretch of even flow, with a request that draws in it and is no fact."""
        draws = [(one, draw) for one, course in courses.items() for draw in one.job.draws(course, one.hold)]
        changes: dict[int, float] = defaultdict(float, {0: 0})
        fed = self.feed.calendar.stretches(0, max((draw.end for _, draw in draws), default=0))
        for start, end, rate in [*(draw for _, draw in draws), *((*stretch, -self.feed.rate) for stretch in fed)]:
            changes[start] -= rate
            changes[end] += rate
        flow = 0.0
        for start, end in pairwise(sorted(changes)):
            flow += changes[start]
            chosen = (one for one, draw in draws if draw.start <= start < draw.end and not one.hold.fact)
            yield start, end, flow, next(chosen, None)

    def state(self, window: Window) -> None:
        self._stated.add(window)
        cp, feed, minute = self.cp, self.feed, self._time(window.minute)
        applies, next_minute = cp.new_bool_var(""), window.minute._replace(minutes=window.minute.minutes + 1)
        for _, drawing in self._draws(window.request, window.minute, next_minute):
            cp.add(drawing == 0).only_enforce_if(~applies)

        # Facts may drain the silo, but not below empty. Then the window begins anew, with nothing in stock.
        since, is_drained = cp.new_int_var(0, self._last, ""), cp.new_bool_var("")
        first = cp.new_int_var(-1, self._last, "")
        cp.add_min_equality(first, [self._time(window.since or Edge(0)), minute])
        cp.add(since == first).only_enforce_if(applies, ~is_drained)
        facts_end = max((self.model.problem.soonest[fact.job.index][-1] for fact in self.pool.facts), default=-1)
        for earlier, later in (first, since), (since, minute), (since, facts_end):
            cp.add(earlier <= later).only_enforce_if(is_drained)

        held = ceil((feed.capacity if window.since else feed.opening) * self._scale) * (1 - is_drained)
        fed = self._worked(feed.calendar, window.until) - self._worked(feed.calendar, since)
        draws = [draw for request in self.pool.requests for draw in self._draws(request, since, window.until)]
        drawn = sum(whole(rate, self._scale) * drawing for rate, drawing in draws)
        left = held + ceil(feed.rate * self._scale) * fed - drawn
        cp.add(left >= ceil((feed.reserve - TOLERANCE) * self._scale)).only_enforce_if(applies)

    def _draws(self, request: Request, since: Edge | IntVar, until: Edge) -> Iterator[tuple[float, IntVar]]:
        """For each step that draws: its rate, and at least the minutes for which it draws here between the two."""
        self.model.deadline.check()
        cp, job = self.cp, request.job
        for number, (step, rate) in enumerate(zip(job.steps, request.hold.rates, strict=True)):
            if rate:
                soonest = self.model.problem.soonest[job.index][number]
                begin = self._worked(
                    step.pauses_in, Edge(0, job.index, number) if job.pinned_start is None else Edge(soonest)
                )
                least, most = step.pauses_in.worked(min(-1, soonest)), self._last + step.work
                first, last = cp.new_int_var(least, most, ""), cp.new_int_var(least, most, "")
                cp.add_max_equality(first, [begin, self._worked(step.pauses_in, since)])
                cp.add_min_equality(last, [begin + step.work, self._worked(step.pauses_in, until)])
                drawing = cp.new_int_var(0, step.work, "")
                cp.add(drawing >= last - first).only_enforce_if(self.model.serves[request, self.pool])
                yield rate, drawing

    def _time(self, edge: Edge | IntVar) -> LinearExpr | int:
        if not isinstance(edge, Edge):
            return edge
        return edge.minutes if edge.job is None else self.model.courses[edge.job][edge.step] + edge.minutes

    def _worked(self, calendar: Calendar, edge: Edge | IntVar) -> LinearExpr | int:
        """As `Calendar.worked`."""
        time = self._time(edge)
        if isinstance(time, int):
            return calendar.worked(time)
        if not calendar:
            return time
        if calendar not in self._tables:
            at = minutes_between(-1, self._last)
            self._tables[calendar] = Piecewise(at, worked(calendar, at))
        key = (calendar, edge if isinstance(edge, Edge) else edge.index)
        if key not in self._worked_by:
            self._worked_by[key] = self._tables[calendar].of(self.cp, time)
        return self._worked_by[key]

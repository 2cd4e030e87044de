"""Proofs that pinned starts cannot all be kept."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from scheduling.engine.case import TOLERANCE
from scheduling.engine.compiled import Budget, CompiledCase, Feed, Hold, Job, Resource, Span
from scheduling.engine.faults import Fault
from scheduling.engine.timeline import Timeline, crowds, given_timeline, hold_span


def misplaced_pins(compiled: CompiledCase) -> Iterator[Fault]:
    """Pins that fail even if units are never short."""
    starts = compiled.soonest_starts
    for job in compiled.jobs:
        if (start := job.pinned_start) is None or job.under_way:
            continue
        pin = {"stope": job.id, "at": start / 60}
        if start < job.earliest:
            yield Fault("pin_too_early", pin | {"until": job.earliest / 60})
        for link in job.links:
            other = compiled.jobs[link.job]
            if start < (cured := other.end(starts[link.job]) + link.cure):
                yield Fault("pin_before_cure", pin | {"other": other.id, "until": cured / 60})
        if clash := job.own_clash(job.course(start)):
            step = compiled.case.steps[job.steps[clash[0]].number]
            where = {"step": step.name, "calendar": step.calendar, "until": job.next_start(start) / 60}
            yield Fault("pin_in_break", pin | where)


class _PinnedHold(NamedTuple):
    job: Job
    hold: Hold
    times: list[int]
    span: Span


def pin_conflicts(compiled: CompiledCase) -> Iterator[Fault]:
    by_choice: dict[tuple[int, ...], list[_PinnedHold]] = defaultdict(list)
    for pinned in _pinned_holds(compiled):
        objections = {index: _objection(compiled.units[index], pinned.span) for index in pinned.hold.candidates}
        if choice := tuple(index for index, objection in objections.items() if not objection):
            by_choice[choice].append(pinned)
            continue
        units = [compiled.units[index].id for index in objections]
        if len(units) == 1:
            yield _on_unit(objections[pinned.hold.candidates[0]], units[0], pinned.span)
        else:
            where = {"stope": pinned.job.id, "kind": pinned.hold.kind, "at": pinned.span.start / 60, "units": units}
            yield Fault("pin_no_unit_free", where)
    spans = {choice: [pinned.span for pinned in holds] for choice, holds in by_choice.items()}
    for choice in spans:
        yield from _collisions([compiled.units[index] for index in choice], spans)
    for resource in compiled.units:
        line = given_timeline(resource)
        for job, hold, times, _ in by_choice.get((resource.index,), []):
            line.add_hold(job, hold, times)
        for budget in resource.budgets:
            yield from _no_time_for_stop(line, budget)
        if resource.feed and line.holds:
            yield from _short_of_feed(line, resource.feed)


def _pinned_holds(compiled: CompiledCase) -> Iterator[_PinnedHold]:
    for job in compiled.jobs:
        if job.pinned_start is not None:
            times = job.course(job.pinned_start)
            for hold in job.holds:
                if not hold.is_over:
                    yield _PinnedHold(job, hold, times, hold_span(job, hold, times))


def _objection(resource: Resource, hold: Span) -> str:
    """The code of the fault if the unit could not serve this hold even with no other work, else nothing."""
    if hold.fact:
        return ""
    if any(span.overlaps(hold.start, hold.end) for span in resource.blocked):
        return "pin_in_outage"
    for budget in resource.budgets:
        booked = any(span.what == budget.stop and span.start <= hold.start for span in resource.blocked)
        if not booked and budget.use(hold) > budget.opening and not _stop_fits(budget, 0, hold.start):
            return f"pin_no_time_for_{budget.stop}"
    return ""


def _stop_fits(budget: Budget, since: int, until: int) -> bool:
    return budget.stop_end(budget.calendar.next_open(since)) <= until


def _collisions(units: list[Resource], by_choice: dict[tuple[int, ...], list[Span]]) -> Iterator[Fault]:
    """More holds at once that have only these units to choose from than the units have places."""
    places = {one.index: one.unit.capacity for one in units}
    holds = [hold for other, holds in by_choice.items() if places.keys() >= set(other) for hold in holds]
    room = sum(places.values())
    facts_on = {hold: index for index in places for hold in by_choice.get((index,), []) if hold.fact}
    for crowd in crowds(holds, room):
        # Facts may overfill their own unit, but that takes no place on another.
        on_units = [facts_on[hold] for hold in crowd if hold.fact]
        taken = sum(min(on_units.count(index), places[index]) for index in set(on_units))
        if len(crowd) - len(on_units) + taken > room:
            where = {"stopes": [hold.name for hold in crowd], "at": crowd[-1].start / 60}
            yield Fault("pins_collide", where | {"units": [one.id for one in units], "most": room})
            return


def _no_time_for_stop(line: Timeline, budget: Budget) -> Iterator[Fault]:
    """Holds that can go nowhere else and overdraw the budget, though it is restored in every gap long enough."""
    left, idle_from = budget.opening, 0
    for span in line.in_order():
        if span.what == budget.stop or (span.what == "hold" and _stop_fits(budget, idle_from, span.start)):
            left = max(left, budget.restored)
        if span.what == "hold":
            idle_from = max(idle_from, span.end)
            left -= budget.use(span)
            if left < 0 and not span.fact:
                yield _on_unit(f"pin_no_time_for_{budget.stop}", line.unit.id, span)
                return


def _short_of_feed(line: Timeline, feed: Feed) -> Iterator[Fault]:
    """Holds that can go nowhere else, and that together take a fed silo below its reserve."""
    counted = line.holds
    if not feed.reserve:
        # A stock that stops at 0 hides a shortage. So a tonne is added below it, which facts must not take.
        feed = feed._replace(capacity=feed.capacity + 1, opening=feed.opening + 1, reserve=1)
        counted = [hold for hold in counted if not hold.fact]
    draws = [draw for hold in counted for draw in line.draws[hold.name]]
    corners = feed.stock(draws, max([0, *(draw.end for draw in draws)]))
    low = [at for at, stock in corners if stock < feed.reserve - 2 * TOLERANCE]
    for hold in sorted(counted) if low else ():
        for draw in () if hold.fact else line.draws[hold.name]:
            if (first := bisect_left(low, draw.start)) < len(low) and low[first] <= draw.end:
                yield _on_unit("pin_short_of_feed", line.unit.id, hold)
                return


def _on_unit(code: str, unit: str, hold: Span) -> Fault:
    return Fault(code, {"stope": hold.name, "unit": unit, "at": hold.start / 60})

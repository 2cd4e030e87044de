"""Proofs that pinned starts cannot all be kept."""

from collections import defaultdict
from collections.abc import Iterator

from scheduling.engine.budgets import Budget
from scheduling.engine.candidates import Candidates, Need
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import Fault
from scheduling.engine.timeline import Span, Timeline, crowds, given_timeline


def pin_conflicts(candidates: Candidates, needs: dict[str, list[Need]]) -> Iterator[Fault]:
    lines = {one.id: given_timeline(one) for one in compile_case(candidates.case).units}
    by_choice: dict[tuple[str, ...], list[Span]] = defaultdict(list)
    for hold, need in _pinned_holds(candidates, needs):
        objections = {unit.id: _objection(candidates, lines[unit.id], hold) for unit in need.able}
        if choice := tuple(id for id, objection in objections.items() if not objection):
            by_choice[choice].append(hold)
        elif len(objections) == 1:
            yield _on_unit(objections[need.able[0].id], need.able[0].id, hold)
        else:
            where = {"stope": hold.name, "kind": need.kind, "at": hold.start / 60, "units": list(objections)}
            yield Fault("pin_no_unit_free", where)
    for id, line in lines.items():
        line.holds = by_choice.get((id,), [])
    for choice in by_choice:
        yield from _collisions(candidates, choice, by_choice)
    for id, line in lines.items():
        for budget in candidates.budgets[id]:
            yield from _no_time_for_stop(line, budget)


def _pinned_holds(candidates: Candidates, needs: dict[str, list[Need]]) -> Iterator[tuple[Span, Need]]:
    for stope in candidates.case.stopes:
        if stope.pinned_start is not None:
            for need in needs[stope.id]:
                if need.length:
                    start = stope.pinned_start + need.first
                    yield Span(start, start + need.length, "hold", stope.id, need.fact, need.tonnes), need


def _objection(candidates: Candidates, line: Timeline, hold: Span) -> str:
    """The code of the fault if the unit could not serve this hold even with no other work, else nothing."""
    if hold.fact:
        return ""
    if any(pause.overlaps(hold.start, hold.end) for pause in line.outages + line.stops):
        return "pin_in_outage"
    for budget in candidates.budgets[line.unit.id]:
        booked = any(stop.what == budget.stop and stop.start <= hold.start for stop in line.stops)
        in_time = booked or budget.stop_minutes <= hold.start
        if not in_time and budget.use(hold.end - hold.start, hold.tonnes) > budget.opening:
            return f"pin_no_time_for_{budget.stop}"
    return ""


def _collisions(
    candidates: Candidates, choice: tuple[str, ...], by_choice: dict[tuple[str, ...], list[Span]]
) -> Iterator[Fault]:
    """More holds at once that have only these units to choose from than the units have places."""
    units = set(choice)
    holds = [hold for other, holds in by_choice.items() if units.issuperset(other) for hold in holds]
    room = sum(candidates.units[id].capacity for id in choice)
    facts_on = {hold: id for id in choice for hold in by_choice.get((id,), []) if hold.fact}
    for crowd in crowds(holds, room):
        # Facts may overfill their own unit, but that takes no place on another.
        on_units = [facts_on[hold] for hold in crowd if hold.fact]
        taken = sum(min(on_units.count(id), candidates.units[id].capacity) for id in set(on_units))
        if len(crowd) - len(on_units) + taken > room:
            where = {"stopes": [hold.name for hold in crowd], "units": list(choice), "at": crowd[-1].start / 60}
            yield Fault("pins_collide", where | {"most": room})
            return


def _no_time_for_stop(line: Timeline, budget: Budget) -> Iterator[Fault]:
    """Holds that can go nowhere else and overdraw the budget, though it is restored in every gap long enough."""
    left, idle_from = budget.opening, 0
    for span in line.in_order():
        if span.what == budget.stop or (span.what == "hold" and span.start - idle_from >= budget.stop_minutes):
            left = max(left, budget.restored)
        if span.what == "hold":
            idle_from = max(idle_from, span.end)
            left -= budget.use(span.end - span.start, span.tonnes)
            if left < 0 and not span.fact:
                yield _on_unit(f"pin_no_time_for_{budget.stop}", line.unit.id, span)
                return


def _on_unit(code: str, unit: str, hold: Span) -> Fault:
    return Fault(code, {"stope": hold.name, "unit": unit, "at": hold.start / 60})

"""The rule check. It judges a finished plan from the case alone, and shares no logic with any solver's decoder."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

from scheduling.engine.case import STOP_TYPES, TOLERANCE, Case, Stope, Unit, minutes
from scheduling.engine.faults import MOST_FAULTS, Fault
from scheduling.engine.figures import figures
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.timeline import Span, Timeline, crowds, timelines
from scheduling.engine.wear import fresh_ages, is_reliable

#: How far a figure that a plan states may be off.
ROUNDING = 0.01


def broken_rules(case: Case, plan: Plan) -> list[Fault]:
    """Empty if the plan is valid. Of the clashes of one sort on one unit, only the first `MOST_FAULTS` are listed."""
    if faults := roll_call(case, plan):
        return faults
    stopes = {stope.id: stope for stope in case.stopes}
    units = {unit.id: unit for unit in case.units}
    ends = {planned.id: minutes(planned.start_h) + stopes[planned.id].length for planned in plan.stopes}
    for planned in plan.stopes:
        faults += _start_faults(stopes[planned.id], minutes(planned.start_h), ends)
        faults += _unit_choice_faults(case, stopes[planned.id], planned, units)
    faults += _stop_faults(plan, units)
    lines = list(timelines(case, plan).values())
    for line in lines:
        for clashes in (_over_capacity, _work_while_stopped, _overlapping_stops):
            faults += islice(clashes(line), MOST_FAULTS)
        faults += _silo_faults(line)
        faults += _wear_faults(line)
    faults += islice(_too_many_stops(case, lines), MOST_FAULTS)
    faults += _false_claims(case, plan)
    return faults


def roll_call(case: Case, plan: Plan) -> list[Fault]:
    """Empty if the plan holds each stope of the case once. Nothing else can be judged until it does."""
    wanted = dict.fromkeys(stope.id for stope in case.stopes)
    present = Counter(planned.id for planned in plan.stopes)
    return [
        *(Fault("stope_missing", {"stope": id}) for id in wanted if id not in present),
        *(Fault("stope_unknown", {"stope": id}) for id in present if id not in wanted),
        *(Fault("stope_twice", {"stope": id}) for id, count in present.items() if count > 1),
    ]


def _start_faults(stope: Stope, start: int, ends: dict[str, int]) -> Iterator[Fault]:
    where = {"stope": stope.id, "at": start / 60}
    if stope.pinned_start is not None and start != stope.pinned_start:
        yield Fault("off_pinned_start", where | {"until": stope.pinned_start / 60})
    if start < stope.earliest and not stope.under_way:
        yield Fault("starts_early", where | {"until": stope.earliest / 60})
    for link in stope.cure_links:
        cured = ends[link.stope] + minutes(link.cure_h)
        if start < cured:
            yield Fault("not_cured", where | {"other": link.stope, "until": cured / 60})


def _unit_choice_faults(case: Case, stope: Stope, planned: PlannedStope, units: dict[str, Unit]) -> Iterator[Fault]:
    for kind, id in stope.pinned_units.items():
        if planned.units.get(kind) != id:
            yield Fault("off_pinned_unit", {"stope": stope.id, "unit": id})
    needed = case.holds(stope)
    yield from (Fault("kind_missing", {"stope": stope.id, "kind": k}) for k in needed if k not in planned.units)
    for kind, id in planned.units.items():
        if kind not in needed:
            yield Fault("kind_needless", {"stope": stope.id, "kind": kind})
        elif id not in units:
            yield Fault("unit_unknown", {"stope": stope.id, "unit": id})
        elif units[id].kind != kind:
            yield Fault("wrong_kind", {"stope": stope.id, "unit": id, "kind": kind, "actual": units[id].kind})
        elif not units[id].reaches(stope.level) and not (stope.under_way and kind in stope.pinned_units):
            yield Fault("out_of_reach", {"stope": stope.id, "unit": id, "level": stope.level})


def _stop_faults(plan: Plan, units: dict[str, Unit]) -> Iterator[Fault]:
    for stop in plan.stops:
        if stop.unit not in units:
            yield Fault("stop_unknown_unit", {"unit": stop.unit})
        elif units[stop.unit].stop_minutes(stop.type) is None:
            yield Fault(f"takes_no_{stop.type}", {"unit": stop.unit})
        elif minutes(stop.start_h) < 0:
            yield Fault("stop_in_the_past", {"unit": stop.unit, "at": stop.start_h})


def _over_capacity(line: Timeline) -> Iterator[Fault]:
    unit = line.unit
    for crowd in crowds(line.holds, unit.capacity):
        stopes = [hold.name for hold in crowd]
        yield Fault("over_capacity", {"unit": unit.id, "stopes": stopes, "at": _hour(crowd), "most": unit.capacity})


def _overlapping_stops(line: Timeline) -> Iterator[Fault]:
    for crowd in crowds(line.stops + line.outages, 1):
        yield Fault("stops_overlap", {"unit": line.unit.id, "at": _hour(crowd)})


def _work_while_stopped(line: Timeline) -> Iterator[Fault]:
    to_come = sorted(line.stops + line.outages, key=itemgetter(0), reverse=True)
    near: list[Span] = []
    for hold in sorted(line.holds, key=itemgetter(0)):
        while to_come and to_come[-1].start < hold.end:
            near.append(to_come.pop())
        near = [pause for pause in near if pause.end > hold.start]
        for pause in near:
            if pause.start < hold.end and not (pause.fact and hold.fact):
                at = max(hold.start, pause.start) / 60
                yield Fault(f"during_{pause.what}", {"unit": line.unit.id, "stope": hold.name, "at": at})
                break


def _silo_faults(line: Timeline) -> Iterator[Fault]:
    if not (silo := line.unit.silo):
        return
    stock = silo.opening_stock_t
    for span in line.in_order():
        stock = silo.capacity_t if span.what == "refill" else stock - span.tonnes
        if span.what == "hold" and not span.fact and stock < silo.reserve_t - TOLERANCE:
            yield Fault("silo_short", {"unit": line.unit.id, "stope": span.name, "tonnes": silo.reserve_t - stock})


def _wear_faults(line: Timeline) -> Iterator[Fault]:
    if not (wear := line.unit.wear):
        return
    ages, served = wear.ages_h, 0
    for span in line.in_order():
        if span.what == "maintenance":
            ages, served = fresh_ages(wear), 0
        elif span.what == "hold":
            served += span.end - span.start
            if not span.fact and not is_reliable(wear, ages, served):
                yield Fault(
                    "unreliable", {"unit": line.unit.id, "stope": span.name, "threshold": (wear.threshold or 0) * 100}
                )


def _too_many_stops(case: Case, lines: list[Timeline]) -> Iterator[Fault]:
    for type in STOP_TYPES:
        if (most := case.at_once.cap(type)) is not None:
            for crowd in crowds((stop for line in lines for stop in line.stops if stop.what == type), most):
                units = [stop.name for stop in crowd]
                yield Fault(f"over_{type}_cap", {"units": units, "at": _hour(crowd), "most": most})


def _false_claims(case: Case, plan: Plan) -> Iterator[Fault]:
    if not plan.claims and not plan.lower_bound:
        return
    actual = figures(case, plan).model_dump()
    for key, claimed in plan.claims.items():
        if abs(claimed - actual[key]) > ROUNDING:
            yield Fault("wrong_figure", {"key": key, "claimed": claimed, "actual": actual[key]})
    if (plan.lower_bound or 0) > actual["objective"] + ROUNDING:
        yield Fault("bound_too_high", {"claimed": plan.lower_bound, "actual": actual["objective"]})


def _hour(crowd: list[Span]) -> float:
    return crowd[-1].start / 60

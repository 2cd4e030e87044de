"""The figures of a plan, and the state in which it leaves the units."""

from collections import Counter
from dataclasses import dataclass

from equipment.reliability.survival import reliability
from scheduling.engine.case import TOLERANCE, Case, Stope, Unit, minutes
from scheduling.engine.plan import Figures, Plan
from scheduling.engine.timeline import Timeline, timelines
from scheduling.engine.wear import NEVER, fresh_ages, service_minutes


def delay(stope: Stope, start: int) -> int:
    """The minutes that it stands ready and empty."""
    return max(0, start - minutes(stope.ready_h))


def overdue(stope: Stope, start: int) -> int:
    """The minutes by which it ends after it is due."""
    return 0 if stope.due_h is None else max(0, start + stope.length - minutes(stope.due_h))


def cost(case: Case, stope: Stope, start: int) -> float:
    """The stope's part of the objective, in weighted minutes."""
    return stope.weight * delay(stope, start) + case.overdue_weight * overdue(stope, start)


def figures(case: Case, plan: Plan) -> Figures:
    """Of a plan that holds every stope of the case."""
    starts = {planned.id: minutes(planned.start_h) for planned in plan.stopes}
    timed = [(stope, starts[stope.id]) for stope in case.stopes]
    stops = Counter(stop.type for stop in plan.stops)
    return Figures(
        objective=_hours(sum(cost(case, stope, start) for stope, start in timed)),
        total_delay_h=_hours(sum(delay(stope, start) for stope, start in timed)),
        overdue_h=_hours(sum(overdue(stope, start) for stope, start in timed)),
        makespan_h=_hours(max([0, *(start + stope.length for stope, start in timed)])),
        refills=stops["refill"],
        maintenances=stops["maintenance"],
    )


def utilisation(case: Case, plan: Plan) -> float | None:
    """The paper's measure, from 0 to 1: hours of work over crew places times makespan. None if it has no meaning.

    The makespan counts from hour 0, so only the work from hour 0 on is set against it.
    """
    crew = case.crew_kind
    places = sum(unit.capacity for unit in case.units if unit.kind == crew)
    starts = {planned.id: minutes(planned.start_h) for planned in plan.stopes}
    work = sum(max(0, stope.length + min(0, starts[stope.id])) for stope in case.stopes)
    room = places * minutes(figures(case, plan).makespan_h)
    return work / room if room else None


@dataclass(frozen=True)
class UnitUse:
    """What a plan asks of a unit, and the state in which it leaves it."""

    unit: Unit
    stopes: int
    #: Its holds added up, so two stopes at once count twice.
    busy_h: float
    #: From 0 to 1: `busy_h` over capacity times makespan.
    busy_share: float
    tonnes: float
    refills: int
    maintenances: int
    #: None without a silo.
    stock_t: float | None
    #: None without wear. The hours left are None also if it never needs maintenance.
    reliability: float | None
    service_left_h: float | None
    #: It needs maintenance before it can serve even the shortest of the case's holds of its kind.
    overdue: bool
    #: It is even past its reliability threshold. Only such a unit is called overdue to a reader.
    below_threshold: bool
    #: It needs a refill before it can serve even the smallest of the case's stopes that need its kind.
    empty: bool


def unit_use(case: Case, plan: Plan) -> list[UnitUse]:
    """One for each unit, in the order of the case."""
    makespan = minutes(figures(case, plan).makespan_h)
    shortest: dict[str, int] = {}
    smallest: dict[str, float] = {}
    for stope in case.stopes:
        tonnes = sum(stope.tonnes)
        for kind, (first, last) in case.holds(stope).items():
            shortest[kind] = min(last - first, shortest.get(kind, last - first))
            if tonnes:
                smallest[kind] = min(tonnes, smallest.get(kind, tonnes))
    return [
        _use(line, makespan, shortest.get(line.unit.kind, 1), smallest.get(line.unit.kind, 2 * TOLERANCE))
        for line in timelines(case, plan).values()
    ]


def _use(line: Timeline, makespan: int, shortest: int, smallest: float) -> UnitUse:
    unit, silo, wear = line.unit, line.unit.silo, line.unit.wear
    busy = sum(hold.end - hold.start for hold in line.holds)
    stops = Counter(stop.what for stop in line.stops if not stop.fact)
    stock, ages = _closing_state(line)
    service = service_minutes(wear, ages) if wear else NEVER
    return UnitUse(
        unit=unit,
        stopes=len(line.holds),
        busy_h=_hours(busy),
        busy_share=busy / (unit.capacity * makespan) if makespan else 0,
        tonnes=sum(hold.tonnes for hold in line.holds),
        refills=stops["refill"],
        maintenances=stops["maintenance"],
        stock_t=round(stock, 4) if silo else None,
        reliability=reliability(ages, wear.beta, wear.eta_h, wear.gamma_h) if wear else None,
        service_left_h=_hours(max(0, service)) if service < NEVER else None,
        overdue=service < shortest,
        below_threshold=service < 0,
        empty=silo is not None and stock - smallest < silo.reserve_t - TOLERANCE,
    )


def _closing_state(line: Timeline) -> tuple[float, list[float]]:
    """The unit's stock and ages after its last hold or stop."""
    silo, wear = line.unit.silo, line.unit.wear
    stock, ages, served = silo.opening_stock_t if silo else 0, wear.ages_h if wear else (), 0
    for span in line.in_order():
        if silo and span.what == "refill":
            stock = silo.capacity_t
        elif wear and span.what == "maintenance":
            ages, served = fresh_ages(wear), 0
        else:
            stock -= span.tonnes
            served += span.end - span.start
    return stock, [age + served / 60 for age in ages]


def _hours(span: float) -> float:
    return round(span / 60, 4)

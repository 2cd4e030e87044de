"""The figures of a plan, and the state in which it leaves the units."""

from collections import Counter
from dataclasses import dataclass

from scheduling.engine.case import TOLERANCE, Case, Stope, Unit
from scheduling.engine.compiled import compile_case
from scheduling.engine.limits import NEVER
from scheduling.engine.plan import Figures, Plan
from scheduling.engine.replay import Replay
from scheduling.engine.timeline import Timeline
from scheduling.engine.wear import reliability_at, service_minutes


def cost(case: Case, stope: Stope, start: int) -> float:
    """The stope's part of the objective, in weighted minutes. A later stage is taken to be ready when it starts."""
    compiled = compile_case(case)
    job = compiled.jobs[compiled.job_index[stope.id]]
    return compiled.cost(job, start if job.follows else job.ready(()), job.end(start))


def figures(case: Case, plan: Plan) -> Figures:
    """Of a plan that holds every stope of the case."""
    replay = Replay(case, plan)
    stops = Counter(stop.type for stop in plan.stops)
    return Figures(
        objective=_hours(sum(map(replay.cost, replay.jobs))),
        total_delay_h=_hours(sum(placed.delay for placed in replay.jobs)),
        overdue_h=_hours(sum(placed.overdue for placed in replay.jobs)),
        makespan_h=_hours(replay.makespan),
        refills=stops["refill"],
        maintenances=stops["maintenance"],
    )


def utilisation(case: Case, plan: Plan) -> float | None:
    """The paper's measure, from 0 to 1: hours of work over crew places times makespan. None if it has no meaning.

    The makespan counts from hour 0, so only the work from hour 0 on is set against it.
    """
    crew, replay = case.crew_kind, Replay(case, plan)
    room = replay.makespan * sum(unit.capacity for unit in case.units if unit.kind == crew)
    work = sum(hold.service for job in replay.compiled.jobs for hold in job.holds if hold.kind == crew)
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
    #: None without Weibull parameters.
    reliability: float | None
    #: None if it never needs maintenance.
    service_left_h: float | None
    #: It needs maintenance before it can serve even the shortest of the case's holds of its kind.
    overdue: bool
    #: It is even past its reliability threshold. Only such a unit is called overdue to a reader.
    below_threshold: bool
    #: It needs a refill before it can serve even the smallest of the case's stopes that need its kind.
    empty: bool


def unit_use(case: Case, plan: Plan) -> list[UnitUse]:
    """One for each unit, in the order of the case."""
    replay = Replay(case, plan)
    shortest: dict[str, int] = {}
    smallest: dict[str, float] = {}
    for job in replay.compiled.jobs:
        for hold in job.holds:
            work = sum(step.work for step in job.steps[hold.first_step : hold.end_step])
            shortest[hold.kind] = min(work, shortest.get(hold.kind, work))
            if tonnes := sum((job.stope.draws or {}).get(hold.kind, job.stope.tonnes)):
                smallest[hold.kind] = min(tonnes, smallest.get(hold.kind, tonnes))
    return [
        _use(line, replay.makespan, shortest.get(line.unit.kind, 1), smallest.get(line.unit.kind, 2 * TOLERANCE))
        for line in replay.timelines.values()
    ]


def _use(line: Timeline, makespan: int, shortest: int, smallest: float) -> UnitUse:
    unit, silo, wear = line.unit, line.unit.silo, line.unit.wear
    busy = sum(hold.end - hold.start for hold in line.holds)
    stops = Counter(stop.what for stop in line.stops if not stop.fact)
    stock, ages = line.stock(makespan)[-1][1] if silo else 0, line.closing_ages()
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
        reliability=reliability_at(wear, ages) if wear else None,
        service_left_h=_hours(max(0, service)) if service < NEVER else None,
        overdue=service < shortest,
        below_threshold=service < 0,
        empty=silo is not None and not line.resource.feed and stock - smallest < silo.reserve_t - TOLERANCE,
    )


def _hours(span: float) -> float:
    return round(span / 60, 4)

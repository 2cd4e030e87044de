"""What replays say about a plan. This module is quick to import: it compiles nothing."""

from typing import Literal

from scheduling.engine.case import Case, Unit, minutes
from scheduling.engine.plan import PlanRecord

#: How many runs are made unless the caller says otherwise.
USUAL_RUNS = 10_000


class StopeRisk(PlanRecord):
    """Of one entry of the case's `stopes`."""

    id: str
    #: As planned.
    end_h: float
    end_p50_h: float
    end_p90_h: float
    #: The share of runs in which it ends by its due time, if it has one.
    on_time: float | None = None


class UnitRisk(PlanRecord):
    """Of a unit that can fail."""

    id: str
    #: The chance that it fails at least once during a step that places tonnes.
    breakdown_in_pour: float
    #: The number to be expected in the whole plan.
    breakdowns: float


class Source(PlanRecord):
    """The spread of one step, or the breakdowns of one unit."""

    type: Literal["step", "unit"]
    name: str
    #: By how much the mean objective would fall without it.
    saving: float


class Risk(PlanRecord):
    """All figures hold only if the plan is kept to. `p50` is the likely case, and `p90` the bad one."""

    runs: int
    seed: int
    #: The objective: as planned, its mean with the standard error of that, and its percentiles.
    planned: float
    mean: float
    error: float
    p50: float
    p90: float
    #: The total delay.
    delay_mean_h: float
    delay_p50_h: float
    delay_p90_h: float
    #: By then all stopes have ended. That is later than any one's own `end_p90_h` if several may be the last.
    #: A risk that was stored without it has None.
    last_end_p90_h: float | None = None
    stopes: tuple[StopeRisk, ...]
    units: tuple[UnitRisk, ...]
    #: Up to three, the largest first.
    sources: tuple[Source, ...]

    @property
    def likely_delay_h(self) -> float:
        """As people are told it. In a replay a stope that ends early counts in its favour, even below 0."""
        return max(0.0, self.delay_p50_h)

    @property
    def bad_delay_h(self) -> float:
        return max(0.0, self.delay_p90_h)

    @property
    def is_weighted(self) -> bool:
        """Whether priorities or due times make the objective differ from the total delay."""
        return self.mean != self.delay_mean_h

    @property
    def due_times_missed(self) -> float:
        """The number to be expected."""
        return sum(1 - stope.on_time for stope in self.stopes if stope.on_time is not None)


def repair_minutes(unit: Unit) -> int | None:
    """What a breakdown costs, or None if the unit never fails."""
    wear = unit.wear
    return minutes(wear.repair_h) if wear and wear.repair_h is not None and wear.beta is not None else None


def has_risk(case: Case) -> bool:
    """Whether a replay can differ from the plan."""
    return any(step.spread for step in case.steps) or any(map(repair_minutes, case.units))


def same_risk_figures(one: Case, other: Case) -> bool:
    """Whether the steps and units that are in both have the same spreads and repair times."""
    first, second = (
        {("step", step.name): step.spread or 0 for step in case.steps}
        | {("unit", unit.id): repair_minutes(unit) or 0 for unit in case.units}
        for case in (one, other)
    )
    return all(first[key] == second[key] for key in first.keys() & second.keys())

"""A plan: a start and units for each stope, and the stops. The file format `backfill-plan/1`."""

from typing import Literal

from pydantic import ConfigDict

from scheduling.engine.case import Record, StopType


class PlanRecord(Record):
    # A plan may carry more keys than this release knows.
    model_config = ConfigDict(extra="ignore")


class PlannedStope(PlanRecord):
    id: str
    start_h: float
    units: dict[str, str]


class Stop(PlanRecord):
    unit: str
    type: StopType
    start_h: float


class Figures(PlanRecord):
    objective: float
    total_delay_h: float
    overdue_h: float
    makespan_h: float
    refills: int
    maintenances: int


class Progress(PlanRecord):
    """The best plan so far, at one moment of a search."""

    seconds: float
    generation: int
    objective: float
    total_delay_h: float


class Plan(PlanRecord):
    format: Literal["backfill-plan/1"] = "backfill-plan/1"
    stopes: tuple[PlannedStope, ...]
    stops: tuple[Stop, ...] = ()
    figures: Figures | None = None
    lower_bound: float | None = None
    solver: str | None = None
    seed: int | None = None
    history: tuple[Progress, ...] = ()

"""A plan: a start and units for each stope, and the stops. The file format `backfill-plan/1`."""

from typing import Any, Literal

from pydantic import (
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticUseDefault

from scheduling.engine import limits
from scheduling.engine.case import Record, StopType
from scheduling.engine.case.fields import Name, Number, PlannedMoment

Cause = Literal["earlier", "cure", "pin", "calendar", "outage", "maintenance", "refill", "feed", "occupancy", "choice"]
Period = Literal["night", "weekend"]


class PlanRecord(Record):
    # A plan may carry more keys than this release knows.
    model_config = ConfigDict(extra="ignore")


class PlannedStope(PlanRecord):
    id: Name
    start_h: PlannedMoment
    units: dict[Name, Name]


class Stop(PlanRecord):
    unit: Name
    type: StopType
    start_h: PlannedMoment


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


class Reason(PlanRecord):
    """One part of a stope's delay. `reasons.sentence` puts it into words."""

    stope: str
    cause: Cause
    delay_h: float
    #: What it waited for. The early part of a long wait is summed up by kind, and names no unit.
    kind: str | None = None
    unit: str | None = None
    #: The stope that held the unit, or that had to cure.
    by: str | None = None
    #: When the stop or outage that held the unit began. Left out if the unit stood idle, in need of a stop.
    stop_start_h: float | None = None
    #: The calendar whose break was in the way, and whether that break was a night or a weekend.
    calendar: str | None = None
    period: Period | None = None
    #: The stope had begun, and paused.
    paused: bool | None = None
    #: No gap between the unit's outages was long enough.
    no_gap: bool | None = None


class Plan(PlanRecord):
    format: Literal["backfill-plan/1"] = "backfill-plan/1"
    stopes: tuple[PlannedStope, ...] = Field(max_length=limits.STOPES)
    stops: tuple[Stop, ...] = ()
    figures: Figures | None = None
    #: The figures of a file that gives only some of them.
    some_figures: dict[str, Number] | None = Field(default=None, exclude=True)
    lower_bound: Number | None = None
    #: Of a robust plan: its mean objective in replays that the search did not see.
    expected_objective: Number | None = None
    solver: str | None = None
    seed: int | None = None
    history: tuple[Progress, ...] = ()
    reasons: tuple[Reason, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _set_some_figures_apart(cls, data: Any) -> Any:
        figures = data.get("figures") if isinstance(data, dict) else None
        if isinstance(figures, dict) and not figures.keys() >= Figures.model_fields.keys():
            some = {key: value for key, value in figures.items() if key in Figures.model_fields}
            return data | {"figures": None, "some_figures": some}
        return data

    @field_validator("expected_objective", "solver", "seed", "history", "reasons", mode="wrap")
    @classmethod
    def _skip_foreign_notes(cls, value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        """The format leaves these keys open, so another program may fill them in its own way."""
        try:
            return handler(value)
        except ValidationError:
            raise PydanticUseDefault from None

    @property
    def claims(self) -> dict[str, float]:
        """The figures that the plan states, be they all or some."""
        return self.figures.model_dump() if self.figures else self.some_figures or {}

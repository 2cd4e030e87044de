"""The rows of a schedule. Screen, PDF and workbook all show these, so they agree to the minute."""

from dataclasses import dataclass

from backfillplanner.words import gettext as _
from scheduling.engine.case import CureLink, StopType
from scheduling.reports.clock import Moment


def stop_label(type: StopType, booked: bool) -> str:
    if type == "refill":
        return _("Booked refill") if booked else _("Refill")
    return _("Booked maintenance") if booked else _("Maintenance")


@dataclass(frozen=True, slots=True)
class Span:
    start: Moment
    end: Moment

    @property
    def hours(self) -> float:
        return (self.end.minute - self.start.minute) / 60


@dataclass(frozen=True, slots=True)
class StepRow(Span):
    #: Its place among the case's steps, from 1.
    number: int
    name: str
    tonnes: float
    #: The unit of each kind that the step needs.
    units: dict[str, str]


@dataclass(frozen=True, slots=True)
class HoldRow(Span):
    kind: str
    unit: str
    stope: str


@dataclass(frozen=True, slots=True)
class StopeRow(Span):
    id: str
    level: str
    ready: Moment
    due: Moment | None
    weight: float
    tonnes: float
    #: The unit of each kind, in the order of the case's kinds.
    units: dict[str, str]
    #: Without those that take no time.
    steps: list[StepRow]
    holds: list[HoldRow]
    #: Why it waited, as sentences.
    reasons: list[str]
    after: tuple[CureLink, ...]
    #: What fixes its start, such as "Pinned", or empty.
    pinned: str
    under_way: bool

    @property
    def delay_h(self) -> float:
        return max(0, self.start.minute - self.ready.minute) / 60

    @property
    def overdue_h(self) -> float:
        return max(0, self.end.minute - self.due.minute) / 60 if self.due else 0

    @property
    def unit_list(self) -> str:
        return " · ".join(self.units.values())

    @property
    def reason(self) -> str:
        return " ".join(self.reasons)

    @property
    def pour_start(self) -> Moment | None:
        """The start of the first step that draws tonnes."""
        return next((step.start for step in self.steps if step.tonnes), None)


@dataclass(frozen=True, slots=True)
class StopRow(Span):
    unit: str
    type: StopType
    #: A fact that the plan was made round, and does not count.
    booked: bool

    @property
    def label(self) -> str:
        return stop_label(self.type, self.booked)


@dataclass(frozen=True, slots=True)
class UnitRow:
    id: str
    kind: str
    capacity: int
    outages: list[tuple[Moment, Moment]]
    stopes: int
    busy_h: float
    #: Of its places over the makespan, from 0 to 1.
    busy_share: float
    refills: int
    maintenances: int
    #: Such as "Left overdue", or empty.
    remark: str

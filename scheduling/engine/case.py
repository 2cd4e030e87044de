"""A case: everything that a solver needs to know. The file format `backfill-case/1`."""

from functools import cached_property
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict

StopType = Literal["refill", "maintenance"]


def minutes(hours: float) -> int:
    return round(hours * 60)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def to_data(self) -> dict[str, Any]:
        """As in the file, where an optional key is left out, never null."""
        return self.model_dump(mode="json", exclude_none=True)


class Step(Record):
    name: str
    needs: tuple[str, ...]


class Silo(Record):
    capacity_t: float
    stock_t: float | None = None
    reserve_t: float = 0
    refill_h: float

    @property
    def opening_stock_t(self) -> float:
        return self.capacity_t if self.stock_t is None else self.stock_t


class Wear(Record):
    beta: float
    eta_h: float
    gamma_h: float = 0
    threshold: float
    ages_h: tuple[float, ...]
    maintenance_h: float
    age_after_h: float


class BookedStop(Record):
    type: StopType
    start_h: float


class Unit(Record):
    id: str
    kind: str
    capacity: int = 1
    levels: tuple[str, ...] | None = None
    outages_h: tuple[tuple[float, float], ...] = ()
    silo: Silo | None = None
    wear: Wear | None = None
    booked: tuple[BookedStop, ...] = ()

    def reaches(self, level: str) -> bool:
        return self.levels is None or level in self.levels

    def stop_minutes(self, type: StopType) -> int | None:
        """How long such a stop takes, or None if the unit takes none."""
        if type == "refill":
            return minutes(self.silo.refill_h) if self.silo else None
        return minutes(self.wear.maintenance_h) if self.wear else None


class CureLink(Record):
    stope: str
    cure_h: float


class Pin(Record):
    start_h: float | None = None
    units: dict[str, str] = {}


class Stope(Record):
    id: str
    level: str
    ready_h: float
    hours: tuple[float, ...]
    tonnes: tuple[float, ...]
    weight: float = 1
    due_h: float | None = None
    not_before_h: float | None = None
    after: tuple[CureLink, ...] = ()
    pin: Pin | None = None

    @property
    def length(self) -> int:
        """Minutes from its start to its end."""
        return sum(map(minutes, self.hours))

    @property
    def earliest(self) -> int:
        """The first minute that rule 1 allows."""
        return minutes(max(0, self.ready_h, self.not_before_h or 0))

    @property
    def pinned_start(self) -> int | None:
        return minutes(self.pin.start_h) if self.pin and self.pin.start_h is not None else None

    @property
    def pinned_units(self) -> dict[str, str]:
        return self.pin.units if self.pin else {}

    @property
    def under_way(self) -> bool:
        return bool(self.pin and self.pin.start_h is not None and self.pin.start_h < 0)

    def tonnes_to_come(self, start: int) -> float:
        """What it draws from hour 0 on, each step at an even rate."""
        total = 0.0
        for span, tonnes in zip(map(minutes, self.hours), self.tonnes, strict=True):
            total += tonnes if start >= 0 else tonnes * max(0, start + span) / max(1, span)
            start += span
        return total


class AtOnce(Record):
    refill: int | None = None
    maintenance: int | None = None


class Case(Record):
    format: Literal["backfill-case/1"] = "backfill-case/1"
    name: str = ""
    site: str | None = None
    origin: AwareDatetime | None = None
    time_zone: str | None = None
    steps: tuple[Step, ...]
    units: tuple[Unit, ...]
    at_once: AtOnce = AtOnce()
    overdue_weight: float = 10
    stopes: tuple[Stope, ...]

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """The kinds that the steps need, in the order in which they are first named."""
        return tuple(dict.fromkeys(kind for step in self.steps for kind in step.needs))

    def holds(self, stope: Stope) -> dict[str, tuple[int, int]]:
        """For each kind that the stope needs, the minutes from its start at which the hold begins and ends."""
        spans: dict[str, tuple[int, int]] = {}
        at = 0
        for step, hours in zip(self.steps, stope.hours, strict=True):
            end = at + minutes(hours)
            if end > at:
                for kind in step.needs:
                    spans[kind] = (spans.get(kind, (at, end))[0], end)
            at = end
        return spans

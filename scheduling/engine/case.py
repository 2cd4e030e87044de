"""A case: everything that a solver needs to know. The file format `backfill-case/1`."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from scheduling.engine import limits
from scheduling.engine.consistency import inconsistencies
from scheduling.engine.faults import BadCase
from scheduling.engine.fields import (
    Age,
    Count,
    Duration,
    Moment,
    Name,
    Number,
    Origin,
    TimeZone,
    Title,
    Tonnes,
    Weight,
)

StopType = Literal["refill", "maintenance"]
STOP_TYPES: tuple[StopType, ...] = ("maintenance", "refill")
#: How far a stock or a reliability may fall short before it counts, so that float sums decide nothing.
TOLERANCE = 1e-6


def minutes(hours: float) -> int:
    return round(hours * 60)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    def to_data(self) -> dict[str, Any]:
        """As in the file, where an optional key is left out, never null."""
        return self.model_dump(mode="json", exclude_none=True)


class Step(Record):
    name: Name
    needs: tuple[Name, ...] = Field(max_length=limits.KINDS)


class Silo(Record):
    capacity_t: Tonnes
    stock_t: Tonnes | None = None
    reserve_t: Tonnes = 0
    refill_h: Duration

    @property
    def opening_stock_t(self) -> float:
        return self.capacity_t if self.stock_t is None else self.stock_t


class Wear(Record):
    beta: Number = Field(gt=0, le=limits.BETA)
    eta_h: Number = Field(gt=0, le=limits.AGE_H)
    gamma_h: Number = Field(default=0, ge=-limits.AGE_H, le=limits.AGE_H)
    threshold: Number = Field(ge=0, le=1)
    ages_h: tuple[Age, ...] = Field(min_length=1, max_length=limits.MEMBERS)
    maintenance_h: Duration
    age_after_h: Age


class BookedStop(Record):
    type: StopType
    start_h: Moment


class Unit(Record):
    id: Name
    kind: Name
    capacity: Count = Field(default=1, ge=1)
    levels: tuple[Name, ...] | None = None
    outages_h: tuple[tuple[Moment, Moment], ...] = ()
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
    stope: Name
    cure_h: Duration


class Pin(Record):
    start_h: Moment | None = None
    units: dict[Name, Name] = {}


class Stope(Record):
    id: Name
    level: Name
    ready_h: Moment
    hours: tuple[Duration, ...]
    tonnes: tuple[Tonnes, ...]
    weight: Weight = 1
    due_h: Moment | None = None
    not_before_h: Moment | None = None
    after: tuple[CureLink, ...] = ()
    pin: Pin | None = None

    @property
    def length(self) -> int:
        """Minutes from its start to its end."""
        return _length(self.hours)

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

    @property
    def cure_links(self) -> tuple[CureLink, ...]:
        """The links that bind it. The start of a stope under way is a fact, so none does."""
        return () if self.under_way else self.after

    def tonnes_to_come(self, start: int) -> float:
        """What it draws from hour 0 on, each step at an even rate."""
        if start >= 0:
            return sum(self.tonnes, 0.0)
        total = 0.0
        for span, tonnes in zip(map(minutes, self.hours), self.tonnes, strict=True):
            total += tonnes if start >= 0 else tonnes * max(0, start + span) / max(1, span)
            start += span
        return total


class AtOnce(Record):
    refill: Count | None = None
    maintenance: Count | None = None

    def cap(self, type: StopType) -> int | None:
        return self.refill if type == "refill" else self.maintenance


class Case(Record):
    format: Literal["backfill-case/1"] = "backfill-case/1"
    name: Title = ""
    site: Title | None = None
    origin: Origin | None = None
    time_zone: TimeZone | None = None
    steps: tuple[Step, ...] = Field(min_length=1, max_length=limits.STEPS)
    units: tuple[Unit, ...] = Field(max_length=limits.UNITS)
    at_once: AtOnce = AtOnce()
    overdue_weight: Weight = 10
    stopes: tuple[Stope, ...] = Field(max_length=limits.STOPES)

    @model_validator(mode="after")
    def _refuse_inconsistent(self) -> Self:
        if faults := list(inconsistencies(self)):
            raise BadCase(faults)
        return self

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """The kinds that the steps need, in the order in which they are first named."""
        return tuple(dict.fromkeys(kind for step in self.steps for kind in step.needs))

    @property
    def crew_kind(self) -> str | None:
        """The first kind that every step needs."""
        return next((kind for kind in self.kinds if all(kind in step.needs for step in self.steps)), None)

    def horizon(self) -> int:
        """A minute by which a best plan has ended, if there is any plan.

        After the last time that the case states, a plan loses nothing by leaving out its idle minutes and needless
        stops. What remains is at most each stope, its longest cure, and one stop of each type for each of its holds.
        """
        stated = [0]
        longest_stops: dict[str, int] = {}
        for unit in self.units:
            stops = sum(unit.stop_minutes(type) or 0 for type in STOP_TYPES)
            longest_stops[unit.kind] = max(stops, longest_stops.get(unit.kind, 0))
            stated += [minutes(end) for _, end in unit.outages_h]
            stated += [minutes(stop.start_h) + stops for stop in unit.booked]
        stated += [max(stope.earliest, stope.pinned_start or 0) for stope in self.stopes]
        work = sum(stope.length + minutes(max([0, *(link.cure_h for link in stope.after)])) for stope in self.stopes)
        return max(stated) + work + len(self.stopes) * sum(longest_stops.values())

    def holds(self, stope: Stope) -> Mapping[str, tuple[int, int]]:
        """For each kind that the stope needs, the minutes from its start at which the hold begins and ends."""
        return _holds(tuple([step.needs for step in self.steps]), stope.hours)


# These two are asked for many times over for each stope of a plan.
@lru_cache(maxsize=limits.STOPES)
def _length(hours: tuple[float, ...]) -> int:
    return sum(map(minutes, hours))


@lru_cache(maxsize=limits.STOPES)
def _holds(needs: tuple[tuple[str, ...], ...], hours: tuple[float, ...]) -> Mapping[str, tuple[int, int]]:
    spans: dict[str, tuple[int, int]] = {}
    at = 0
    for kinds, length in zip(needs, map(minutes, hours), strict=True):
        if length:
            for kind in kinds:
                spans[kind] = (spans.get(kind, (at,))[0], at + length)
        at += length
    return MappingProxyType(spans)

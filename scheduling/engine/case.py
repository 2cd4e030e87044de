"""A case: everything that a solver needs to know. The file formats `backfill-case/1` and `backfill-case/2`."""

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from scheduling.engine import limits
from scheduling.engine.consistency import inconsistencies
from scheduling.engine.faults import BadCase
from scheduling.engine.fields import (
    Age,
    Count,
    Date,
    DayNumber,
    Duration,
    Moment,
    Name,
    Number,
    Origin,
    TimeOfDay,
    TimeZone,
    Title,
    Tonnes,
    Weight,
)
from scheduling.engine.fields import minutes as minutes

StopType = Literal["refill", "maintenance"]
STOP_TYPES: tuple[StopType, ...] = ("maintenance", "refill")
InBreaks = Literal["pause", "avoid", "continue"]
#: How far a stock or a reliability may fall short before it counts, so that float sums decide nothing.
TOLERANCE = 1e-6


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
    #: The keys that only format 2 has.
    format_2_keys: ClassVar[tuple[str, ...]] = ()

    def to_data(self) -> dict[str, Any]:
        """As in the file, where an optional key is left out, never null."""
        return self.model_dump(mode="json", exclude_none=True)


class Break(Record):
    """One row of a calendar."""

    off_h: tuple[Moment, Moment]
    every_h: Duration | None = None
    until_h: Moment | None = None
    levels: tuple[Name, ...] | None = None


class Step(Record):
    format_2_keys = ("calendar", "in_breaks", "spread")

    name: Name
    needs: tuple[Name, ...] = Field(max_length=limits.KINDS)
    calendar: Name | None = None
    #: Left out, it is "pause".
    in_breaks: InBreaks | None = None
    spread: Number | None = Field(default=None, ge=0, le=limits.SPREAD)


class Silo(Record):
    """It has either `refill_h` or `feed_tph`."""

    format_2_keys = ("feed_tph", "feed_calendar")

    capacity_t: Tonnes
    stock_t: Tonnes | None = None
    reserve_t: Tonnes = 0
    refill_h: Duration | None = None
    feed_tph: Tonnes | None = None
    feed_calendar: Name | None = None

    @property
    def opening_stock_t(self) -> float:
        return self.capacity_t if self.stock_t is None else self.stock_t


class Wear(Record):
    """It has either the Weibull parameters and a threshold, or `service_every_h`."""

    format_2_keys = ("service_every_h", "repair_h")

    beta: Number | None = Field(default=None, gt=0, le=limits.BETA)
    eta_h: Number | None = Field(default=None, gt=0, le=limits.AGE_H)
    gamma_h: Number = Field(default=0, ge=-limits.AGE_H, le=limits.AGE_H)
    threshold: Number | None = Field(default=None, ge=0, le=1)
    service_every_h: Number | None = Field(default=None, gt=0, le=limits.AGE_H)
    ages_h: tuple[Age, ...] = Field(min_length=1, max_length=limits.MEMBERS)
    maintenance_h: Duration
    age_after_h: Age
    repair_h: Duration | None = None

    @model_serializer(mode="wrap")
    def _without_unused_gamma(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return _without(handler(self), "gamma_h", self.service_every_h is not None)


class BookedStop(Record):
    format_2_keys = ("end_h",)

    type: StopType
    start_h: Moment
    #: Only where its length is not the usual one.
    end_h: Moment | None = None


class Unit(Record):
    format_2_keys = ("calendar",)

    id: Name
    kind: Name
    capacity: Count = Field(default=1, ge=1)
    levels: tuple[Name, ...] | None = None
    outages_h: tuple[tuple[Moment, Moment], ...] = ()
    silo: Silo | None = None
    wear: Wear | None = None
    booked: tuple[BookedStop, ...] = ()
    calendar: Name | None = None

    def reaches(self, level: str) -> bool:
        return self.levels is None or level in self.levels

    def stop_minutes(self, type: StopType) -> int | None:
        """How long such a stop takes, or None if the unit takes none."""
        if type == "refill":
            return minutes(self.silo.refill_h) if self.silo and self.silo.refill_h is not None else None
        return minutes(self.wear.maintenance_h) if self.wear else None

    def booked_end(self, stop: BookedStop) -> int:
        """The minute at which one of its booked stops ends."""
        if stop.end_h is not None:
            return minutes(stop.end_h)
        return minutes(stop.start_h) + (self.stop_minutes(stop.type) or 0)


class CureLink(Record):
    stope: Name
    cure_h: Duration


class Pin(Record):
    start_h: Moment | None = None
    units: dict[Name, Name] = {}


class Stope(Record):
    """A stope, or one stage of it. A stage that `follows` another has no `ready_h` and no `weight` of its own."""

    format_2_keys = ("follows", "draws", "stope", "stage", "recipe", "task_id")

    id: Name
    level: Name
    ready_h: Moment | None = None
    hours: tuple[Duration, ...]
    tonnes: tuple[Tonnes, ...]
    weight: Weight = 1
    due_h: Moment | None = None
    not_before_h: Moment | None = None
    after: tuple[CureLink, ...] = ()
    pin: Pin | None = None
    follows: CureLink | None = None
    #: By kind, the tonnes of each step that its silo supplies in place of `tonnes`.
    draws: dict[Name, tuple[Tonnes, ...]] | None = None
    #: For documents only: the stope that this entry belongs to, and the name of its stage.
    stope: Name | None = None
    stage: Name | None = None
    #: For documents only: one of the case's `recipes`, and the task's id in the mine's own planning program.
    recipe: Name | None = None
    task_id: Name | None = None

    @model_serializer(mode="wrap")
    def _without_inherited_weight(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return _without(handler(self), "weight", self.follows is not None)

    @property
    def length(self) -> int:
        """Its minutes of work. Pauses come on top."""
        return _length(self.hours)

    @property
    def earliest(self) -> int:
        """The first minute that rule 1 allows."""
        return minutes(max(0, self.ready_h or 0, self.not_before_h or 0))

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
        if self.under_way:
            return ()
        return (*self.after, self.follows) if self.follows else self.after

    def tonnes_to_come(self, start: int) -> float:
        """What it draws from hour 0 on if no step pauses. For other programs: the engine reads `compiled.Hold`."""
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


class StopCalendars(Record):
    refill: Name | None = None
    maintenance: Name | None = None

    def name(self, type: StopType) -> str | None:
        return self.refill if type == "refill" else self.maintenance


class Recipe(Record):
    """For documents only."""

    #: Of the tonnes placed, from 0 to 1.
    binder_share: Number | None = Field(default=None, ge=0, le=1)
    #: Of a tonne of binder.
    binder_price: Number | None = Field(default=None, ge=0, le=limits.PRICE)
    strength_mpa: Number | None = Field(default=None, gt=0, le=limits.STRENGTH_MPA)
    strength_age_days: Number | None = Field(default=None, gt=0, le=limits.DAYS)


class Shift(Record):
    """For documents only. Its times are those of the site's clocks, so they hold across summer time."""

    name: Name
    start: TimeOfDay
    #: If it is not after the start, it is on the next day.
    end: TimeOfDay
    #: The days of the roster on which it starts, from 1. Left out, it is every day.
    days: tuple[DayNumber, ...] | None = Field(default=None, min_length=1, max_length=limits.DAYS)
    every_days: DayNumber = 7
    #: Any day 1 of the roster. Left out, it is a Monday.
    first_day: Date | None = None


class Case(Record):
    format_2_keys = ("calendars", "stop_calendars", "recipes", "currency", "shifts")

    #: Whatever is given, it becomes the oldest format that has all the keys in use.
    format: Literal["backfill-case/1", "backfill-case/2"] = "backfill-case/1"
    name: Title = ""
    site: Title | None = None
    origin: Origin | None = None
    time_zone: TimeZone | None = None
    calendars: dict[Name, Annotated[tuple[Break, ...], Field(max_length=limits.CALENDAR_ROWS)]] | None = Field(
        default=None, max_length=limits.CALENDARS
    )
    stop_calendars: StopCalendars | None = None
    recipes: dict[Name, Recipe] | None = Field(default=None, max_length=limits.RECIPES)
    #: That of the recipes' prices.
    currency: Name | None = None
    shifts: tuple[Shift, ...] | None = Field(default=None, max_length=limits.SHIFTS)
    steps: tuple[Step, ...] = Field(min_length=1, max_length=limits.STEPS)
    units: tuple[Unit, ...] = Field(max_length=limits.UNITS)
    at_once: AtOnce = AtOnce()
    overdue_weight: Weight = 10
    stopes: tuple[Stope, ...] = Field(max_length=limits.STOPES)

    @model_validator(mode="after")
    def _refuse_inconsistent(self) -> Self:
        if faults := list(inconsistencies(self)):
            raise BadCase(faults)
        self.__dict__["format"] = self._oldest_format()
        return self

    @model_serializer(mode="wrap")
    def _with_true_format(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """`model_copy` can add keys without validating the case again."""
        data: dict[str, Any] = handler(self)
        return data | {"format": self._oldest_format()} if "format" in data else data

    def _oldest_format(self) -> str:
        return "backfill-case/2" if self.format_2_keys_used() else "backfill-case/1"

    def format_2_keys_used(self) -> set[str]:
        return {key for record in self._records() for key in record.format_2_keys if getattr(record, key) is not None}

    def _records(self) -> Iterator[Record]:
        yield from (self, *self.steps, *self.stopes)
        for unit in self.units:
            yield from filter(None, (unit, unit.silo, unit.wear, *unit.booked))

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """The kinds that the steps need, in the order in which they are first named."""
        return tuple(dict.fromkeys(kind for step in self.steps for kind in step.needs))

    @property
    def crew_kind(self) -> str | None:
        """The first kind that every step needs."""
        return next((kind for kind in self.kinds if all(kind in step.needs for step in self.steps)), None)

    def horizon(self) -> int:
        """A minute by which a best plan has ended, if there is any plan, and no calendar or fed silo.

        After the last time that the case states, a plan loses nothing by leaving out its idle minutes and needless
        stops. What remains is at most each stope, its longest cure, and one stop of each type for each of its holds.
        """
        stated = [0]
        longest_stops: dict[str, int] = {}
        for unit in self.units:
            stops = sum(unit.stop_minutes(type) or 0 for type in STOP_TYPES)
            longest_stops[unit.kind] = max(stops, longest_stops.get(unit.kind, 0))
            stated += [minutes(end) for _, end in unit.outages_h]
            stated += [max(minutes(stop.start_h) + stops, unit.booked_end(stop)) for stop in unit.booked]
        stated += [max(stope.earliest, stope.pinned_start or 0) for stope in self.stopes]
        cures = (max((link.cure_h for link in stope.cure_links), default=0) for stope in self.stopes)
        work = sum(stope.length for stope in self.stopes) + sum(map(minutes, cures))
        return max(stated) + work + len(self.stopes) * sum(longest_stops.values())

    def holds(self, stope: Stope) -> Mapping[str, tuple[int, int]]:
        """For each kind that the stope needs, the minutes from its start at which the hold begins and ends.

        That is if no step pauses. For other programs: the engine reads `compiled.Job.course`.
        """
        return _holds(tuple([step.needs for step in self.steps]), stope.hours)


def _without(data: dict[str, Any], key: str, is_unused: bool) -> dict[str, Any]:
    if is_unused:
        data.pop(key, None)
    return data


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

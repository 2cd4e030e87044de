"""The case as a whole, with its calendars and shifts."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from scheduling.engine import limits
from scheduling.engine.case.consistency import inconsistencies
from scheduling.engine.case.fields import (
    Date,
    DayNumber,
    Duration,
    Moment,
    Name,
    Origin,
    Record,
    TimeOfDay,
    TimeZone,
    Title,
    Weight,
    minutes,
)
from scheduling.engine.case.stopes import Recipe, Step, Stope
from scheduling.engine.case.units import STOP_TYPES, AtOnce, StopCalendars, Unit
from scheduling.engine.faults import BadCase


class Break(Record):
    """One row of a calendar."""

    off_h: tuple[Moment, Moment]
    every_h: Duration | None = None
    until_h: Moment | None = None
    levels: tuple[Name, ...] | None = None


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
        spans, at = dict[str, tuple[int, int]](), 0
        for step, length in zip(self.steps, map(minutes, stope.hours), strict=True):
            for kind in step.needs if length else ():
                spans[kind] = (spans.get(kind, (at,))[0], at + length)
            at += length
        return spans

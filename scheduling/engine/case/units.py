"""The units of a case, and the site's rules for their stops."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from scheduling.engine import limits
from scheduling.engine.case.fields import (
    Age,
    Count,
    Duration,
    Moment,
    Name,
    Number,
    Record,
    Tonnes,
    minutes,
    without_unused,
)

StopType = Literal["refill", "maintenance"]
STOP_TYPES: tuple[StopType, ...] = ("maintenance", "refill")
#: How far a stock or a reliability may fall short before it counts, so that float sums decide nothing.
TOLERANCE = 1e-6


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
        return without_unused(handler(self), "gamma_h", self.service_every_h is not None)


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

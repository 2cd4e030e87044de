"""The kinds of value that cases and plans hold, each with its range, and the base of their records."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, ClassVar
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from scheduling.engine import limits


def minutes(hours: float) -> int:
    return round(hours * 60)


def _not_true_or_false(value: Any) -> Any:
    if isinstance(value, bool):
        raise PydanticCustomError("float_type", "Input should be a number")
    return value


def _written_out(value: Any) -> Any:
    """A bare number would be taken for seconds since 1970."""
    if not isinstance(value, str | date):
        raise PydanticCustomError("datetime_type", "Input should be a date and time")
    return value


def _in_the_calendar(moment: datetime) -> datetime:
    if not limits.FIRST_YEAR <= moment.year <= limits.LAST_YEAR:
        years = {"least": limits.FIRST_YEAR, "most": limits.LAST_YEAR}
        raise PydanticCustomError("year", "The year should be from {least} to {most}", years)
    return moment


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise PydanticCustomError("time_zone", "Input should be an IANA time zone") from None
    return name


def _time_of_day(value: Any) -> Any:
    if not isinstance(value, str) or not re.fullmatch("([01][0-9]|2[0-3]):[0-5][0-9]", value):
        raise PydanticCustomError("time_of_day", "Input should be a time of day")
    return value


def _date(value: Any) -> date:
    with suppress(ValueError):
        return date.fromisoformat(str(value))
    raise PydanticCustomError("date", "Input should be a date")


_NUMERIC = BeforeValidator(_not_true_or_false)

Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]
Title = Annotated[str, Field(max_length=limits.TITLE_LENGTH)]
TimeZone = Annotated[Name, AfterValidator(_known_zone)]
Origin = Annotated[AwareDatetime, BeforeValidator(_written_out), AfterValidator(_in_the_calendar)]
Date = Annotated[date, BeforeValidator(_date)]
TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]

Number = Annotated[float, _NUMERIC]
Count = Annotated[int, Field(ge=0, le=limits.COUNT), _NUMERIC]
DayNumber = Annotated[int, Field(ge=1, le=limits.DAYS), _NUMERIC]
Duration = Annotated[float, Field(ge=0, le=limits.HOURS), _NUMERIC]
Moment = Annotated[float, Field(ge=-limits.HOURS, le=limits.HOURS), _NUMERIC]
PlannedMoment = Annotated[float, Field(ge=-limits.HOURS, le=limits.HORIZON_H), _NUMERIC]
Age = Annotated[float, Field(ge=0, le=limits.AGE_H), _NUMERIC]
Tonnes = Annotated[float, Field(ge=0, le=limits.TONNES), _NUMERIC]
Weight = Annotated[float, Field(ge=0, le=limits.WEIGHT), _NUMERIC]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
    #: The keys that only format 2 has.
    format_2_keys: ClassVar[tuple[str, ...]] = ()

    def to_data(self) -> dict[str, Any]:
        """As in the file, where an optional key is left out, never null."""
        return self.model_dump(mode="json", exclude_none=True)


def without_unused(data: dict[str, Any], key: str, is_unused: bool) -> dict[str, Any]:
    if is_unused:
        data.pop(key, None)
    return data

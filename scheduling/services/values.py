"""Checks of single values. Each returns the clean value, or raises a ValidationError that says what is wrong."""

import math
import re
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.clock import to_minute
from scheduling.services.errors import Invalid

FIRST_YEAR, LAST_YEAR = 1970, 2199
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def required(value: Any) -> None:
    if value is None or value == "":
        raise ValidationError(_("A value is needed here."))


def number(value: Any, least: float, most: float) -> float:
    required(value)
    try:
        clean = float(value)
    except (TypeError, ValueError, OverflowError):
        clean = math.nan
    if not least <= clean <= most:
        limits = {"least": f"{least:,.10g}", "most": f"{most:,.10g}"}
        raise ValidationError(_("Enter a number from %(least)s to %(most)s.") % limits)
    return clean


def whole_number(value: Any, least: int, most: int) -> int:
    clean = number(value, least, most)
    if not clean.is_integer():
        raise ValidationError(_("Enter a whole number."))
    return int(clean)


def text(value: Any, most: int) -> str:
    clean = "" if value is None else str(value).strip()
    if len(clean) > most:
        raise ValidationError(_("Use at most %(most)s characters.") % {"most": most})
    if _UNSTORABLE.search(clean):
        raise ValidationError(_("The text holds a character that cannot be stored."))
    return clean


def name(value: Any, most: int) -> str:
    clean = text(value, most)
    required(clean)
    return clean


def time(value: Any) -> datetime:
    required(value)
    if not isinstance(value, datetime) or value.tzinfo is None or not FIRST_YEAR <= value.year <= LAST_YEAR:
        years = {"first": FIRST_YEAR, "last": LAST_YEAR}
        raise ValidationError(_("Enter a date and time in the years %(first)s to %(last)s.") % years)
    return to_minute(value)


def optional_time(value: Any) -> datetime | None:
    return None if value is None else time(value)


class Faults(dict[str, list[str]]):
    """Collects messages by field, so that all of them are reported at once."""

    def add(self, field: str, message: str) -> None:
        self.setdefault(field, []).append(message)

    def check(self, field: str, clean: Callable[..., Any], *arguments: Any) -> Any:
        """The clean value, or None after noting the fault."""
        try:
            return clean(*arguments)
        except ValidationError as error:
            self.setdefault(field, []).extend(error.messages)
            return None

    def refuse(self) -> None:
        if self:
            raise Invalid(self)

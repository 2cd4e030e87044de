"""Single values, cleaned by Django's form fields. Each function returns the clean value or raises a ValidationError."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from operator import mod
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from backfillplanner.validators import validate_moment
from scheduling.clock import to_minute
from scheduling.services.errors import Invalid

_UNSTORABLE = _("The text holds a character that cannot be stored.")
_NO_SURROGATES = RegexValidator("[\ud800-\udfff]", _UNSTORABLE, inverse_match=True)
_MESSAGES = {"required": _("A value is needed here."), "null_characters_not_allowed": _UNSTORABLE}
_MOMENT = forms.Field(validators=[validate_moment], error_messages=_MESSAGES)


@cache  # An import cleans a million numbers.
def _within(field: Callable[..., forms.Field], least: float, most: float) -> forms.Field:
    limits = {"least": f"{least:,.10g}", "most": f"{most:,.10g}"}
    outside = lazy(mod, str)(_("Enter a number from %(least)s to %(most)s."), limits)
    return field(
        min_value=least, max_value=most, error_messages=_MESSAGES | {"min_value": outside, "max_value": outside}
    )


def number(value: Any, least: float, most: float) -> float:
    # As text, because an integer that is too large for a float would overflow.
    return _within(forms.FloatField, least, most).clean(value and str(value))


def whole_number(value: Any, least: int, most: int) -> int:
    return _within(forms.IntegerField, least, most).clean(value)


@cache
def _text_field(most: int, required: bool) -> forms.Field:
    return forms.CharField(max_length=most, required=required, validators=[_NO_SURROGATES], error_messages=_MESSAGES)


def text(value: Any, most: int, required: bool = False) -> str:
    return _text_field(most, required).clean(value)


def name(value: Any, most: int) -> str:
    return text(value, most, required=True)


def time(value: Any) -> datetime:
    return to_minute(_MOMENT.clean(value))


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

"""The fields for site time and for amounts, which pages and admin share."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.dateparse import parse_datetime
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from backfillplanner.validators import FIRST_YEAR, LAST_YEAR
from backfillplanner.wall_clock import comes_twice


def _iso(moment: datetime) -> str:
    return moment.isoformat(timespec="minutes")


class TimeInput(forms.DateTimeInput):
    """Shows site time. For a time that the clocks show twice, it adds a choice between the two."""

    input_type = "datetime-local"

    def __init__(self) -> None:
        years = {"min": f"{FIRST_YEAR}-01-01T00:00", "max": f"{LAST_YEAR}-12-31T23:59"}
        super().__init__(years, format="%Y-%m-%dT%H:%M")

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        typed, chosen = data.get(name), data.get(f"{name}_which", "")
        # The choice is a whole time with its offset, so it lapses when another time is typed.
        return chosen if chosen[:16] == typed else typed

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        local, chosen = None, ""
        with suppress(ValueError, OverflowError):
            moment = parse_datetime(value) if isinstance(value, str) else value
            if moment and timezone.is_aware(moment):
                value = local = timezone.localtime(moment)
                chosen = _iso(local)
            elif moment:
                local = timezone.make_aware(moment)
        field = super().render(name, value, attrs, renderer)
        if not (local and comes_twice(local)):
            return field
        first, second = local.replace(fold=0), local.replace(fold=1)
        choices = [
            ("", _("Which of the two?")),
            (_iso(first), _("Before the clocks go back (%(zone)s)") % {"zone": first.tzname()}),
            (_iso(second), _("After the clocks go back (%(zone)s)") % {"zone": second.tzname()}),
        ]
        return field + forms.Select({"aria-label": choices[0][1]}, choices).render(f"{name}_which", chosen)


class MomentField(forms.DateTimeField):
    """The admin's own widget offers the browser's "now", which is neither the site's time nor its planning date."""

    widget = TimeInput

    def prepare_value(self, value: Any) -> Any:
        """It keeps its zone, by which the widget tells two like hours apart."""
        return value

    def to_python(self, value: Any) -> datetime | None:
        try:
            return super().to_python(value)
        except ValidationError as error:
            if error.code != "ambiguous_timezone" or not error.params:
                raise
            if comes_twice(timezone.make_aware(error.params["datetime"])):
                raise ValidationError(_("The site’s clocks show this time twice. Choose which you mean.")) from None
            raise ValidationError(_("The site’s clocks skip this time, as they go forward. Choose another.")) from None


class AmountInput(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        """8 rather than 8.0."""
        return super().format_value(int(value) if isinstance(value, float) and value.is_integer() else value)

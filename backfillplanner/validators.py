"""Validators that the services and the API share."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

FIRST_YEAR, LAST_YEAR = 1970, 2199


def validate_moment(value: object) -> None:
    """A date and time with its zone, in a year that every database and spreadsheet can hold."""
    if not isinstance(value, datetime) or value.tzinfo is None or not FIRST_YEAR <= value.year <= LAST_YEAR:
        years = {"first": FIRST_YEAR, "last": LAST_YEAR}
        raise ValidationError(_("Enter a date and time in the years %(first)s to %(last)s.") % years)

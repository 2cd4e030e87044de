"""What every model of the ledger shares: an audit trail, and bounds on what may be typed."""

import math
from datetime import datetime
from typing import Any, NoReturn

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, ProhibitNullCharactersValidator
from django.db import models
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

MOST_HOURS = 10_000_000
MOST_TONNES = 10_000_000
LONGEST_STOP_H = 8760
FIRST_YEAR, LAST_YEAR = 1971, 2199

TEXT = [ProhibitNullCharactersValidator()]


def validate_finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(_("Enter a number."), code="not_finite")


def validate_year(moment: datetime) -> None:
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValidationError(
            _("Enter a date from %(first)s to %(last)s."), params={"first": FIRST_YEAR, "last": LAST_YEAR}
        )


def between(least: float, most: float) -> list[Any]:
    return [validate_finite, MinValueValidator(least), MaxValueValidator(most)]


def refuse(field: str, reason: str | Promise, **params: object) -> NoReturn:
    raise ValidationError({field: ValidationError(str(reason), params=params or None)})


def rule(name: str, *conditions: models.Q, **lookups: Any) -> models.CheckConstraint:
    return models.CheckConstraint(condition=models.Q(*conditions, **lookups), name=f"%(class)s_{name}")


class Audited(models.Model):
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def full_clean(self, exclude: Any = None, validate_unique: bool = True, validate_constraints: bool = True) -> None:
        """The database's constraints come last: clean() gives the same refusals in words that a user can act on."""
        super().full_clean(exclude, validate_unique, validate_constraints=False)
        if validate_constraints and self.fields_are_sound():
            self.validate_constraints(set(exclude or ()))

    def fields_are_sound(self) -> bool:
        """Django calls clean() even when a field has failed; rules across fields wait until none has."""
        links = [field for field in self._meta.concrete_fields if field.is_relation]
        if any(not field.null and getattr(self, field.attname) is None for field in links):
            return False
        try:
            self.clean_fields(exclude={field.name for field in links})
        except ValidationError:
            return False
        return True

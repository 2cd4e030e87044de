"""Times, names and whole records, as every route reads them."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from difflib import get_close_matches
from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from backfillplanner.validators import validate_moment


class Time(serializers.DateTimeField):
    """Written in site time with its offset. Read without one, it is site time."""

    def enforce_timezone(self, value: datetime) -> datetime:
        zone = timezone.get_current_timezone()
        if value.tzinfo is None:
            value = value.replace(tzinfo=zone)
            if value.utcoffset() != value.replace(fold=1).utcoffset():
                raise ValidationError(_("The site’s clocks skip this time or show it twice. Give its offset from UTC."))
        return value

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        validate_moment(moment)
        return moment.astimezone(timezone.get_fixed_timezone(0))

    def to_representation(self, value: datetime) -> str:
        return timezone.localtime(value).isoformat(timespec="seconds")


@extend_schema_field({"type": "string", "example": "06:00:00"})
class TimeOfDay(serializers.TimeField):
    """By the site's clocks. The schema's own format for times would demand an offset."""


class TimeFilter(django_filters.IsoDateTimeFilter):
    def __init__(self, field_name: str, lookup_expr: str, label: str) -> None:
        super().__init__(field_name=field_name, lookup_expr=lookup_expr, label=label, validators=[validate_moment])


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


@extend_schema_field(str)
class Named(serializers.SlugRelatedField):
    """Another record, by the name or code that people know it by."""

    def to_internal_value(self, data: Any) -> Any:
        name, rows = serializers.CharField().run_validation(data), self.get_queryset()
        assert rows is not None
        if row := rows.filter(**{str(self.slug_field): name}).first():
            return row
        facts = {"what": rows.model._meta.verbose_name, "name": name}
        raise ValidationError(_("There is no %(what)s “%(name)s”.") % facts)


class Strict(serializers.Serializer):
    """A misspelt field is refused, not dropped. Read-only ones are ignored, so what was read can be sent back."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, list(self.fields))
        return super().to_internal_value(data)


def refuse_unknown(given: Iterable[str], known: list[str]) -> None:
    if unknown := [key for key in given if key not in known]:
        raise serializers.ValidationError({key: [_no_such_field(key, known)] for key in unknown[:50]})


def _no_such_field(key: str, known: list[str]) -> str:
    if nearest := get_close_matches(key[:100], known, 1):
        return _("There is no such field. Did you mean “%(nearest)s”?") % {"nearest": nearest[0]}
    return _("There is no such field.")


class Record(Strict, serializers.ModelSerializer):
    """Saves a row only if the model's own checks pass, as they must in the admin."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateTimeField: Time,
        models.TimeField: TimeOfDay,
        models.FloatField: Number,
    }

    def get_validators(self) -> list[Any]:
        """The model checks its own constraints."""
        return []

    def create(self, validated_data: dict[str, Any]) -> Any:
        model: Any = self.Meta.model
        return self.update(model(), validated_data)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        save_checked(instance, validated_data)
        return instance


def save_checked(row: models.Model, values: Mapping[str, Any]) -> None:
    """Values that change nothing leave no line in the audit trail."""

    def columns() -> list[Any]:
        return [getattr(row, field.attname) for field in row._meta.fields]

    before = columns()
    for name, value in values.items():
        setattr(row, name, value)
    row.full_clean()
    if row._state.adding or columns() != before:
        row.save()

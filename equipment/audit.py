"""The audit trail: who changed what in the ledger, when, and from what to what. Deleted rows are in it too."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Field, QuerySet, Value
from django.utils.translation import gettext as _

from equipment.ledger.journal import DATED_BY, KINDS
from equipment.models import EquipmentType, Kind, Member, Pattern, Silo, Stoppage, Unit, WorkingTime
from equipment.wording import number, site_time

_SET_UP = (Kind, EquipmentType, Unit, Member, Silo, WorkingTime, Pattern, Stoppage)
MODELS: dict[str, Any] = {model.__name__.lower(): model for model in _SET_UP} | KINDS
UNSHOWN = {"id", "entered_at", "source_key", "pour", "generated_repair_h"}


class Difference(NamedTuple):
    field: str
    old: str
    new: str


class Change(NamedTuple):
    record: Any  # the row of the history table
    thing: str
    subject: str
    differences: list[Difference]


def index(model: Any = None, pk: int | None = None) -> QuerySet[Any, Any]:
    """A key for each change, newest first, to be paged and then given to `changes`.

    Of the whole ledger, or of one row. A unit's trail includes its members, its silo and its entries.
    """
    tables = {name: each.history.order_by() for name, each in MODELS.items()}
    if model is not None:
        parts = ("member", "silo", *KINDS) if model is Unit else ()
        own = model._meta.model_name
        tables = {own: tables[own].filter(id=pk)} | {name: tables[name].filter(unit_id=pk) for name in parts}
    first, *others = (
        rows.annotate(table=Value(name)).values_list("history_date", "table", "history_id")
        for name, rows in tables.items()
    )
    return (first.union(*others, all=True) if others else first).order_by("-history_date", "-history_id")


def latest_change(row: Any) -> int:
    return row.history.order_by("-history_id").values_list("history_id", flat=True).first() or 0


def changes(keys: Sequence[tuple[datetime, str, int]]) -> list[Change]:
    wanted = defaultdict(list)
    for _time, table, pk in keys:
        wanted[table].append(pk)
    records = {
        table: MODELS[table].history.select_related("history_user").in_bulk(pks) for table, pks in wanted.items()
    }
    reader = _Reader()
    return [reader.change(records[table][pk]) for _time, table, pk in keys]


class _Reader:
    def __init__(self) -> None:
        self._name = cache(self._last_name)

    def change(self, record: Any) -> Change:
        model = record.instance_type
        if record.history_type == "~":
            earlier = model.history.filter(id=record.id, history_id__lt=record.history_id)
            old, new = earlier.order_by("-history_id").first(), record
        else:
            old, new = (None, record) if record.history_type == "+" else (record, None)
        differences = [
            Difference(str(field.verbose_name), self._text(field, old), self._text(field, new))
            for field in model._meta.concrete_fields
            if field.name not in UNSHOWN and _value(field, old) != _value(field, new)
        ]
        for link in model._meta.many_to_many:
            if (before := self._linked(link, old)) != (after := self._linked(link, new)):
                differences.append(Difference(str(link.verbose_name), before, after))
        return Change(record, model._meta.verbose_name, self._subject(record), differences)

    def _linked(self, link: Any, record: Any) -> str:
        pks = getattr(record, link.name).values_list(link.m2m_reverse_field_name(), flat=True) if record else ()
        return ", ".join(sorted(self._name(link.related_model, pk) for pk in pks))

    def _subject(self, record: Any) -> str:
        if dated_by := DATED_BY.get(record.instance_type):
            when = getattr(record, "start", None) or getattr(record, dated_by)
            return f"{self._name(Unit, record.unit_id)}, {site_time(when)}"
        if hasattr(record, "unit_id"):
            return self._name(Unit, record.unit_id)
        return str(getattr(record, "code", None) or record.name)

    def _text(self, field: Field, record: Any) -> str:
        value = _value(field, record)
        if value is None:
            return ""
        if field.is_relation:
            return self._name(field.related_model, value)
        if isinstance(value, bool):
            return _("yes")
        if isinstance(value, datetime):
            return site_time(value)
        if isinstance(value, time):
            return f"{value:%H:%M}"
        if isinstance(value, list):
            return ", ".join(map(str, value))
        if isinstance(value, float):
            return number(value, 6)
        return str(dict(field.flatchoices).get(value, value))

    @staticmethod
    def _last_name(model: Any, pk: int) -> str:
        """From the history, because the row itself may be gone."""
        column = "code" if model is Unit else "name"
        tables = (model.objects, model.history)
        names = (table.filter(id=pk).values_list(column, flat=True).first() for table in tables)
        return next((name for name in names if name), f"#{pk}")


def _value(field: Field, record: Any) -> Any:
    value = getattr(record, field.attname, None)
    return None if value is False or value == "" else value

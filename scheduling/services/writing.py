"""What every service that writes needs: one writer at a time, and who it is."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.db import models
from simple_history.models import HistoricalRecords

from backfillplanner.transactions import sole_writer as sole_writer

M = TypeVar("M", bound=models.Model)


@contextmanager
def acting_as(user: User | None) -> Iterator[None]:
    """Whatever is saved meanwhile goes into the audit trail under this user's name, as it would in a request."""
    context = HistoricalRecords.context
    outer = getattr(context, "request", None)
    context.request = SimpleNamespace(user=user) if user else outer
    try:
        yield
    finally:
        context.request = outer


def name_of(user: User | None) -> str:
    return (user.get_full_name() or user.get_username()) if user else ""


def signed(step: str, user: User | None) -> dict[str, Any]:
    """The columns that say who took this step."""
    return {f"{step}_by": user, f"{step}_by_name": name_of(user)}


def save_as(user: User | None, row: M) -> M:
    row._history_user = user  # type: ignore[attr-defined]
    row.save()
    return row


def delete_as(user: User | None, rows: Iterable[models.Model]) -> None:
    for row in rows:
        row._history_user = user  # type: ignore[attr-defined]
        row.delete()


def create_all(user: User | None, rows: list[M]) -> None:
    """Insert rows of one model in bulk, with their history."""
    if rows:
        model: Any = type(rows[0])
        model.objects.bulk_create(rows, batch_size=2000)
        model.history.bulk_history_create(rows, batch_size=2000, default_user=user)


def update_all(user: User | None, rows: list[M]) -> None:
    """Save changed rows of one model in bulk, with their history."""
    if rows:
        model: Any = type(rows[0])
        fields = [field.name for field in model._meta.concrete_fields if not field.primary_key]
        # An upsert, because bulk_update() builds a CASE for each cell and takes many times as long.
        model.objects.bulk_create(rows, 2000, update_conflicts=True, unique_fields=["pk"], update_fields=fields)
        model.history.bulk_history_create(rows, batch_size=2000, update=True, default_user=user)

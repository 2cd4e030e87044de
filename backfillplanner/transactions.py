"""The two ways to use the database: write while nobody else does, or read everything as it was at one moment."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Literal

from django.db import connection, transaction

# Any number will do, as long as every process uses the same.
_WRITERS_LOCK = 0xBACF111

_mode: ContextVar[Literal["reading", "writing"] | None] = ContextVar("mode", default=None)


def is_sole_writer() -> bool:
    return _mode.get() == "writing"


@contextmanager
def sole_writer() -> Iterator[None]:
    """A transaction during which nobody else writes, so what it has checked still holds when it saves."""
    if _mode.get() == "reading":
        raise RuntimeError("Nothing may be written inside one_moment(): what was read there may be out of date.")
    with _in_mode("writing"), transaction.atomic():
        # SQLite's transactions are exclusive as it is.
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITERS_LOCK])
        yield


@contextmanager
def one_moment() -> Iterator[None]:
    """Every read inside sees the same moment, and no writer has to wait."""
    with _in_mode(_mode.get() or "reading"):
        if connection.in_atomic_block:
            yield
        elif connection.vendor == "postgresql":
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield
        else:
            with _without_sqlites_write_lock(), transaction.atomic():
                yield


def transaction_for(method: str | None) -> AbstractContextManager[None]:
    """For a request of this HTTP method."""
    return one_moment() if method in ("GET", "HEAD", "OPTIONS") else sole_writer()


@contextmanager
def _in_mode(mode: Literal["reading", "writing"]) -> Iterator[None]:
    before = _mode.set(mode)
    try:
        yield
    finally:
        _mode.reset(before)


@contextmanager
def _without_sqlites_write_lock() -> Iterator[None]:
    sqlite: Any = connection
    sqlite.cursor().close()  # Connecting sets the mode anew, so connect first.
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        yield
    finally:
        sqlite.transaction_mode = usual

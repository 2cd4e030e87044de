"""Keeps a restore apart from the servers and workers of the same database.

Each of those holds a shared lock for as long as it lives, and a restore takes that lock for itself alone. The system
frees the lock of a process that is killed, so nothing is left to clear up.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from threading import Event, Thread
from typing import Any

from django.db import Error as DatabaseFault
from django.db import connection
from django.utils.translation import gettext as _

from backfillplanner import database
from backfillplanner.errors import InputError

_LOCK = 0xBACF112  # Any number that nothing else in the database uses.
_RETRY_SECONDS = 1


def by_the_site() -> AbstractContextManager[None]:
    """For a server or a worker."""
    return _holding(False, _("The database %(place)s is being restored. Start again when that has finished."))


def by_a_restore() -> AbstractContextManager[None]:
    message = _("A server or a worker is using the database %(place)s. Stop them all, then restore.")
    return _holding(True, message)


@contextmanager
def _holding(alone: bool, refusal: str) -> Iterator[None]:
    try:
        holder = _take(alone)
    except DatabaseFault as error:
        raise database.unusable(error) from error
    if holder is None:
        raise InputError(refusal % {"place": database.place()})
    if connection.vendor == "sqlite":
        with closing(holder):
            yield
        return
    done = Event()
    keeper = Thread(target=_keep, args=(holder, alone, done), name="database-in-use", daemon=True)
    keeper.start()
    try:
        yield
    finally:
        done.set()
        keeper.join(_RETRY_SECONDS)


def _take(alone: bool) -> Any:
    """A connection of its own that holds the lock, or None if somebody else is in the way."""
    with connection.wrap_database_errors:
        return _lock_file(alone) if connection.vendor == "sqlite" else _advisory_lock(alone)


def _lock_file(alone: bool) -> sqlite3.Connection | None:
    # SQLite locks a file alike on every system. This one stays empty, and serves even if the database is damaged.
    holder = sqlite3.connect(f"{connection.settings_dict['NAME']}.lock", timeout=0, isolation_level=None)
    try:
        holder.execute("BEGIN EXCLUSIVE" if alone else "BEGIN")
        holder.execute("SELECT * FROM sqlite_master")
    except sqlite3.OperationalError as error:
        holder.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return None
    return holder


def _advisory_lock(alone: bool) -> Any:
    holder = connection.get_new_connection(connection.get_connection_params())
    holder.autocommit = True
    if holder.execute(f"SELECT pg_try_advisory_lock{'' if alone else '_shared'}(%s)", [_LOCK]).fetchone()[0]:
        return holder
    holder.close()
    return None


def _keep(holder: Any, alone: bool, done: Event) -> None:
    """PostgreSQL forgets the lock when it restarts, so take it again."""
    while True:
        if holder is not None:
            with suppress(DatabaseFault), connection.wrap_database_errors, closing(holder):
                while not done.wait(_RETRY_SECONDS):
                    holder.execute("SELECT 1")
        if done.wait(_RETRY_SECONDS):
            return
        holder = None
        with suppress(DatabaseFault):
            holder = _take(alone)

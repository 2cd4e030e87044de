"""Whether the database can be used, and if not, why, in one sentence."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError, InterfaceError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _

from backfillplanner.errors import InputError

_MIGRATION_LOCK = 0x6261636B  # Any number that nothing else in the database uses.


def place() -> str:
    """The database as its operator knows it, without the password."""
    known = connection.settings_dict
    if connection.vendor == "sqlite":
        return str(known["NAME"])
    return f"{known['NAME']} ({known['HOST'] or 'localhost'}:{known['PORT'] or 5432})"


def unusable(error: Exception) -> InputError:
    cause = (str(error).strip() or type(error).__name__).splitlines()[0]
    return InputError(_("Cannot use the database %(place)s: %(cause)s") % {"place": place(), "cause": cause})


def is_from_newer_release() -> bool:
    loader = MigrationLoader(connection)
    unknown = set(loader.applied_migrations) - set(loader.disk_migrations)
    return any(app in loader.migrated_apps for app, _name in unknown)


def migrations_are_due() -> bool:
    """Raises InputError if the database is out of reach, or was last migrated by a newer release."""
    try:
        executor = MigrationExecutor(connection)
    except (DatabaseError, InterfaceError) as error:
        raise unusable(error) from error
    if is_from_newer_release():
        message = _("The database %(place)s belongs to a newer release. Install that release, or restore a backup.")
        raise InputError(message % {"place": place()})
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def require_ready() -> None:
    if migrations_are_due():
        message = _("The database %(place)s is not set up for this release. Run: backfillplanner migrate")
        raise InputError(message % {"place": place()})


@contextmanager
def migration_lock() -> Iterator[None]:
    """Web servers on several hosts may start together; one migrates while the others wait."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    try:
        yield
    finally:
        connection.close()  # The lock ends with the session.

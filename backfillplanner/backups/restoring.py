"""Replaces the database's contents with a backup's, in one transaction."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.db.models import Model
from django.utils.translation import gettext as _

from backfillplanner.backups import archive, tables
from backfillplanner.errors import InputError


def check_backup(path: Path) -> None:
    """Raises InputError unless this release can restore the file."""
    with archive.opened(path) as (_zipped, manifest):
        if not set(manifest.migrations) <= set(MigrationLoader(None).disk_migrations):
            message = _("%(path)s was written by a newer release (%(release)s). Install that release to restore it.")
            raise InputError(message % {"path": path, "release": manifest.release})


def restore(path: Path) -> archive.Manifest:
    """For a file that has passed `check_backup`. If anything fails, the database stays as it was."""
    # SQLite cannot change its tables with foreign keys on, nor turn them off inside a transaction.
    with archive.opened(path) as (zipped, manifest), connection.constraint_checks_disabled(), transaction.atomic():
        _drop_tables()
        models = tables.models_of(_build_tables(manifest))
        try:
            if set(models) != set(manifest.tables) - tables.PASSING:
                raise ValueError("its tables are not those of its migrations")
            with _references_checked_last():
                for name, model in models.items():
                    _fill(model, manifest.tables[name], zipped)
        except (DataError, IntegrityError, ValidationError, KeyError, TypeError, ValueError) as error:
            message = _("%(path)s does not fit the database, and nothing was changed: %(cause)s")
            raise InputError(message % {"path": path, "cause": str(error).partition("\n")[0]}) from error
        ContentType.objects.clear_cache()
        call_command("migrate", verbosity=0, interactive=False)
    return manifest


def _drop_tables() -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in tables.our_tables():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")


def _build_tables(manifest: archive.Manifest) -> ProjectState:
    executor = MigrationExecutor(connection)
    graph, applied = executor.loader.graph, set(manifest.migrations)
    # Only the last of each chain: the executor takes a target that it has already passed as an order to go back.
    earlier = {parent.key for key in applied if key in graph.node_map for parent in graph.node_map[key].parents}
    return executor.migrate(sorted(applied - earlier))


def _fill(model: type[Model], table: archive.Table, zipped: zipfile.ZipFile) -> None:
    """Plain INSERTs: saving through a model would stamp its automatic dates anew."""
    by_column = {field.column: field for field in model._meta.local_concrete_fields}
    fields = [by_column[column] for column in table.columns]
    quote = connection.ops.quote_name
    name = quote(model._meta.db_table)
    insert = f"INSERT INTO {name} ({', '.join(map(quote, table.columns))}) VALUES ({', '.join(['%s'] * len(fields))})"
    with zipped.open(archive.member(model._meta.db_table)) as lines, connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")  # A data migration may have put rows in.
        rows = (
            [
                None if value is None else field.get_db_prep_save(field.to_python(value), cursor.db)
                for field, value in zip(fields, json.loads(line), strict=True)
            ]
            for line in lines
        )
        while batch := list(islice(rows, 200)):
            cursor.executemany(insert, batch)
    if model._base_manager.count() != table.rows:
        raise ValueError(f"{name} should have {table.rows} rows")
    if table.last_id:
        tables.set_last_id(model, table.last_id)


@contextmanager
def _references_checked_last() -> Iterator[None]:
    """Migrations share this transaction. On PostgreSQL, one that adds a foreign key has it checked row by row."""
    _set_constraints("DEFERRED")
    yield
    connection.check_constraints()
    _set_constraints("IMMEDIATE")  # It refuses to alter a table with checks still pending.


def _set_constraints(when: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET CONSTRAINTS ALL {when}")

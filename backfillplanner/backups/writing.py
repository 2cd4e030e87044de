"""Writes a backup while the site is in use."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner import __version__, database, environment
from backfillplanner.backups import archive, tables
from backfillplanner.errors import InputError
from backfillplanner.transactions import one_moment


def write_backup(path: Path) -> archive.Manifest:
    """Afterwards the file is a whole backup, or as it was before."""
    database.migrations_are_due()  # An older database is fine; a newer one's tables are unknown here.
    if not tables.our_tables():
        raise InputError(_("There is nothing to back up: %(place)s is empty.") % {"place": database.place()})
    try:
        _refuse_other_file(path)
        with _replacing(path.resolve()) as file, one_moment():
            return _write_archive(file)
    except OSError as error:
        raise InputError(_("Cannot write %(path)s: %(cause)s") % {"path": path, "cause": error.strerror}) from error


def write_safety_copy(occasion: str) -> Path:
    """A backup in the data folder, before a step that cannot be undone."""
    path = settings.DATA_DIR / "backups" / f"{occasion}-{timezone.now():%Y%m%d-%H%M%S}.zip"
    environment.prepare_folder(path.parent)
    write_backup(path)
    return path


def _refuse_other_file(path: Path) -> None:
    if path.exists() and not (path.is_file() and archive.is_or_was_backup(path)):
        raise InputError(_("Cannot write %(path)s: it exists, and is not an earlier backup.") % {"path": path})


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    # Owner-only, as mkstemp makes it: a backup holds password hashes and API tokens.
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".backup-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _write_archive(file: BinaryIO) -> archive.Manifest:
    loader = MigrationLoader(connection)
    applied = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
    models = tables.models_of(loader.project_state(applied))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        manifest = archive.Manifest(
            format="backfill-backup/1",
            release=__version__,
            created=timezone.now(),
            migrations=applied,
            tables={name: _write_table(zipped, model) for name, model in sorted(models.items())},
        )
        zipped.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _write_table(zipped: zipfile.ZipFile, model: type[Model]) -> archive.Table:
    fields = [field for field in model._meta.local_concrete_fields if not field.generated]
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    count = 0
    with zipped.open(archive.member(model._meta.db_table), "w", force_zip64=True) as lines:
        # In small chunks, as one row may hold a whole case.
        for row in rows.iterator(chunk_size=200):
            lines.write(archive.encode(row))
            count += 1
    return archive.Table(columns=[field.column for field in fields], rows=count, last_id=tables.last_id(model))

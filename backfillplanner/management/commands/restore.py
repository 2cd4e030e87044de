import sys
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand
from django.db import DatabaseError, connection
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner import backups, database, in_use
from backfillplanner.errors import InputError


class Command(BaseCommand):
    help = "Brings a backup back, into SQLite or PostgreSQL, and migrates it to this release."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a file written by `backup`")
        parser.add_argument("--overwrite", action="store_true", help="replace the data that the database holds")

    def handle(self, *args: Any, file: Path, overwrite: bool, **options: Any) -> None:
        backups.check_backup(file)
        with in_use.by_a_restore():
            self._restore(file, overwrite)

    def _restore(self, file: Path, overwrite: bool) -> None:
        if _is_damaged_sqlite():
            self._require_consent(overwrite)
            self._report_kept(_set_sqlite_aside())
        elif backups.database_holds_data():
            self._require_consent(overwrite)
            # Going back to this release after an upgrade is the one case where the present data cannot be read.
            if not database.is_from_newer_release():
                self._report_kept(backups.write_safety_copy("before-restore"))
        manifest = backups.restore(file)
        self.stdout.write(
            _("Restored %(rows)s rows, as they were at %(time)s UTC.")
            % {"rows": manifest.rows, "time": f"{manifest.created:%Y-%m-%d %H:%M}"}
        )

    def _require_consent(self, overwrite: bool) -> None:
        place = {"place": database.place()}
        if not overwrite and sys.stdin.isatty():
            with suppress(EOFError):
                question = _("The database %(place)s holds data. Type “yes” to replace it: ") % place
                overwrite = input(question).strip().lower() == "yes"
        if not overwrite:
            raise InputError(_("The database %(place)s holds data. To replace it, add --overwrite.") % place)

    def _report_kept(self, path: Path) -> None:
        self.stdout.write(_("The data that is replaced is kept in %(path)s") % {"path": path})


def _is_damaged_sqlite() -> bool:
    if connection.vendor != "sqlite":
        return False
    try:
        with connection.cursor() as cursor:
            return bool(cursor.execute("PRAGMA quick_check(1)").fetchone() != ("ok",))
    except DatabaseError as error:
        if type(error) is not DatabaseError:  # Locked or unreadable, say, rather than damaged.
            raise
        return True


def _set_sqlite_aside() -> Path:
    connection.close()
    name = connection.settings_dict["NAME"]
    aside = f"{name}.damaged-{timezone.now():%Y%m%d-%H%M%S}"
    for ending in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            Path(name + ending).rename(aside + ending)
    return Path(aside)

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand
from django.utils.translation import gettext as _

from backfillplanner import backups


class Command(BaseCommand):
    help = "Writes all the site's data to one file. The site may stay in use meanwhile."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="the file to write; an earlier backup is replaced")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = backups.write_backup(file)
        self.stdout.write(_("Wrote %(rows)s rows to %(path)s") % {"rows": manifest.rows, "path": file})

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand
from django.utils.translation import gettext as _

from backfillplanner import database
from backfillplanner.errors import InputError
from backfillplanner.output import write_whole
from backfillplanner.transactions import one_moment
from scheduling.imports.kinds import KINDS


class Command(BaseCommand):
    help = "Writes what the site holds to a file that imports again unchanged."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS), help="what to write")
        parser.add_argument("file", metavar="FILE", type=Path, help="ends in .xlsx or .csv; for a case, .json")
        parser.add_argument("--template", action="store_true", help="write the header alone")

    def handle(self, *args: Any, kind: str, file: Path, template: bool, **options: Any) -> None:
        importer = KINDS[kind]()
        if (format := file.suffix.lower().removeprefix(".")) not in importer.formats:
            endings = ", ".join(f".{each}" for each in importer.formats)
            raise InputError(_("%(file)s must end in one of: %(endings)s") % {"file": file, "endings": endings})
        database.require_ready()
        with one_moment():
            write_whole(file, importer.write(format, template))
            for warning in importer.export_warnings():
                self.stderr.write(warning, style_func=self.style.WARNING)
        self.stdout.write(_("Wrote %(path)s") % {"path": file})

import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand
from django.utils.translation import gettext as _

from backfillplanner import database
from backfillplanner.tabular import questions
from backfillplanner.tabular.limits import read_file
from backfillplanner.tabular.table import Faulty
from scheduling.imports.kinds import KINDS
from scheduling.imports.preview import Action, Preview
from scheduling.imports.record_types import TYPES
from scheduling.imports.running import run_import

MOST_CHANGES_LISTED = 50


class Command(BaseCommand):
    help = "Reads a file into the site: all of it, or nothing if any row is faulty."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS), help="what the file holds")
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV or a workbook; for a case, JSON")
        parser.add_argument("--dry-run", action="store_true", help="say what would happen, and save nothing")
        parser.add_argument("--json", action="store_true", help="print the rows as they were understood")
        questions.add_flags(parser)
        codes = parser.add_argument_group("your own codes", "a meaning given for a CODE is remembered")
        for flag, dest, metavar, text in (
            ("unit", "units", "[CODE=]UNIT", "the unit that a code, or the whole file, is about; skip leaves it out"),
            ("type", "types", "[CODE=]TYPE", f"the type of a record: {', '.join(TYPES)} or skip"),
            ("kind", "kinds", "CODE=KIND", "the kind of unit that a code stands for, or new"),
        ):
            codes.add_argument(f"--{flag}", dest=dest, metavar=metavar, action="append", help=text)
        logs = parser.add_argument_group("work-order logs")
        logs.add_argument("--hours-per-day", metavar="N", help="how long the units ran a day; 0 estimates nothing")
        logs.add_argument("--repeats", choices=("once", "each"), help="how to count identical rows (default: once)")

    def handle(self, *args: Any, kind: str, file: Path, dry_run: bool, **options: Any) -> None:
        data = read_file(file)
        database.require_ready()
        importer = KINDS[kind]()
        preview = run_import(importer, data, str(file), _answers(options), dry_run=dry_run)
        if preview.faults:
            raise Faulty(str(file), preview.faults)
        report = "\n".join([*preview.notes, *_changes(preview), preview.summary, _outcome(preview)])
        if options["json"]:
            self.stderr.write(report, style_func=str)
            rows = [line.values for line in preview.lines] if preview.data is None else preview.data
            zone = importer.site.zone
            self.stdout.write(json.dumps({"rows": rows}, default=lambda at: f"{at.astimezone(zone):%Y-%m-%dT%H:%M}"))
        else:
            self.stdout.write(report)


def _answers(options: dict[str, Any]) -> dict[str, str]:
    answers = questions.answers_from(options)
    for topic in ("unit", "type", "kind"):
        for text in options[f"{topic}s"] or ():
            code, _equals, meaning = (part.strip() for part in text.rpartition("="))
            answers[f"{topic}:{code}" if code else topic] = meaning
    others = {"hours-per-day": options["hours_per_day"], "repeats": options["repeats"]}
    return answers | {key: str(answer) for key, answer in others.items() if answer is not None}


def _changes(preview: Preview) -> list[str]:
    changed = [line for line in preview.lines if line.action == Action.CHANGED]
    listed = [
        f"{line.name}: {'; '.join(map(str, line.changes)) or line.action.label}"
        for line in changed[:MOST_CHANGES_LISTED]
    ]
    return listed + ["…"] * (len(changed) > len(listed))


def _outcome(preview: Preview) -> str:
    return _("Saved.") if preview.saved else _("This was a dry run: nothing was saved.")

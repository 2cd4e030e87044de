"""`backfillplanner report`: a plan as the documents that the site hands out."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from backfillplanner.errors import InputError
from backfillplanner.output import require_writable, write_whole
from backfillplanner.words import gettext as _
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import BadPlan
from scheduling.engine.files import read_case, read_plan
from scheduling.reports.documents import DOCUMENTS, MEDIA_TYPES, Document
from scheduling.reports.heading import Heading
from scheduling.reports.timetable import Timetable


def run(arguments: list[str]) -> int:
    flags = _flags(arguments)
    document = _document(flags)
    require_writable(flags.output, flags.case, flags.plan)
    case, plan = read_case(flags.case), read_plan(flags.plan)
    if faults := broken_rules(case, plan):
        raise BadPlan(faults, str(flags.plan))
    # The file may have been edited since its reasons for delay were written, so they are worked out again.
    timetable = Timetable(case, plan.model_copy(update={"reasons": ()}))
    write_whole(flags.output, document.make(timetable, Heading(), flags.only))
    return 0


def _flags(arguments: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog="backfillplanner report",
        description="Write a plan as a PDF or an Excel workbook. A plan that breaks a rule is refused.",
    )
    parser.add_argument("case", type=Path, metavar="CASE", help="a case file")
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan file for that case")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="ends in .pdf or .xlsx")
    parser.add_argument(
        "--sheets",
        choices=[name for name, document in DOCUMENTS.items() if document.sheet_for],
        help="instead of the schedule, a PDF with a sheet for each pour, day, shift or crew",
    )
    parser.add_argument(
        "--only", metavar="NAME", help='with --sheets: one stope, day (2027-03-04), shift ("2027-03-04 Night") or crew'
    )
    return parser.parse_args(arguments)


def _document(flags: Namespace) -> Document:
    extension = flags.output.suffix.lower().removeprefix(".")
    if extension not in MEDIA_TYPES:
        raise InputError(_("%(file)s: the name must end in .pdf or .xlsx.") % {"file": flags.output})
    if flags.sheets and extension != "pdf":
        raise InputError(_("%(file)s: sheets come as a PDF, so the name must end in .pdf.") % {"file": flags.output})
    if flags.only is not None and not flags.sheets:
        raise InputError(_("--only needs --sheets."))
    return DOCUMENTS[flags.sheets or extension]

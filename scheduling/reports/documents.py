"""Each document by its name, for the site, the API and the command."""

from importlib import import_module
from typing import NamedTuple

from backfillplanner.words import gettext, gettext_noop
from scheduling.reports.heading import Heading
from scheduling.reports.timetable import Timetable

MEDIA_TYPES = {"pdf": "application/pdf", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


class Document(NamedTuple):
    message: str
    extension: str
    #: Imported when it is used, so that pages start without ReportLab.
    module: str
    function: str
    #: What each of its sheets is for; empty if it comes only as a whole.
    sheet_for: str = ""

    @property
    def title(self) -> str:
        return gettext(self.message)

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES[self.extension]

    def make(self, timetable: Timetable, heading: Heading, only: str | None = None) -> bytes:
        write = getattr(import_module(f"{__package__}.{self.module}"), self.function)
        content: bytes = write(timetable, heading, only) if self.sheet_for else write(timetable, heading)
        return content


DOCUMENTS = {
    "pdf": Document(gettext_noop("Backfill schedule"), "pdf", "pdf.schedule", "schedule_pdf"),
    "xlsx": Document(gettext_noop("Backfill schedule"), "xlsx", "workbook", "workbook"),
    "pour": Document(gettext_noop("Pour sheets"), "pdf", "pdf.pour_sheets", "pour_sheets", "stope"),
    "day": Document(gettext_noop("Day sheets"), "pdf", "pdf.sheets", "day_sheets", "day"),
    "shift": Document(gettext_noop("Shift sheets"), "pdf", "pdf.shift_sheets", "shift_sheets", "shift"),
    "crew": Document(gettext_noop("Crew sheets"), "pdf", "pdf.sheets", "crew_sheets", "crew"),
}

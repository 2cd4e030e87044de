"""A stored version as the reports want it, and its documents as downloads."""

from io import BytesIO

from django.http import FileResponse

from scheduling.models import Schedule
from scheduling.reports.documents import DOCUMENTS
from scheduling.reports.heading import Heading
from scheduling.reports.text import file_name
from scheduling.reports.timetable import Timetable
from scheduling.services.version_limits import limits_of


def timetable_of(schedule: Schedule) -> Timetable:
    return Timetable(schedule.case, schedule.plan, limits_of(schedule), schedule.risk, schedule.risk_is_generated)


def heading_of(schedule: Schedule) -> Heading:
    return Heading(
        name=schedule.name,
        version=schedule.number,
        status=schedule.status,
        what_if=schedule.what_if,
        author=schedule.created_by_name,
        created_at=schedule.created_at,
        approved_by=schedule.approved_by_name,
        approved_at=schedule.approved_at,
        rejected_by=schedule.rejected_by_name,
        rejected_at=schedule.rejected_at,
        rejection_reason=schedule.rejection_reason,
        published_by=schedule.published_by_name,
        published_at=schedule.published_at,
        notes=tuple(note.text for note in schedule.what_if_changes),
        breakdowns={note.params.get("rest", note.params["stope"]): note.text for note in schedule.breakdowns},
    )


def download(schedule: Schedule, document: str, only: str | None = None) -> FileResponse:
    """One of `DOCUMENTS`. `only` picks one stope, day, shift or crew; an unknown one raises `InputError`."""
    kind, heading = DOCUMENTS[document], heading_of(schedule)
    content = kind.make(timetable_of(schedule), heading, only)
    name = file_name(kind.title, only or "", f"v{schedule.number}", schedule.name, extension=kind.extension)
    return FileResponse(BytesIO(content), as_attachment=True, filename=name, content_type=kind.media_type)

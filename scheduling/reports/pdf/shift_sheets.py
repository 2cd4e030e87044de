"""A sheet for each shift: its own work and tonnes, the plant that is out, and the handover."""

from collections.abc import Iterator
from typing import NamedTuple

from reportlab.platypus import Flowable, Spacer

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.reports.agenda import Agenda, agendas
from scheduling.reports.clock import DAY, Clock, Day
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.paper import WIDE
from scheduling.reports.pdf.sheets import actual_blanks, breakdowns, plant_sections, sheets_as_pdf
from scheduling.reports.rows import StopeRow, Stretch
from scheduling.reports.shifts import ShiftTime, shift_times
from scheduling.reports.text import tonnes, weight
from scheduling.reports.timetable import Timetable

_ROOM = WIDE.text_width
_MOST_STRETCHES = 4


class _Sheet(NamedTuple):
    #: The day on which the shift starts.
    day: Day
    shift: ShiftTime
    agenda: Agenda


def shift_sheets(timetable: Timetable, heading: Heading, shift: str | None = None) -> bytes:
    """For each shift with work in hand; for those of one day, as 2027-03-04; or for one, as "2027-03-04 Night"."""
    sheets = [one for one in _sheets(timetable) if shift in (None, one.day.key, f"{one.day.key} {one.shift.name}")]
    if shift is not None and not sheets:
        message = _("This schedule has no shift “%(shift)s”. Write its day as 2027-03-04, alone or before its name.")
        raise InputError(message % {"shift": shift})
    pages = (_page(sheet, timetable.clock, heading) for sheet in sheets)
    return sheets_as_pdf(pages, WIDE, _("Shift sheets"), timetable, heading)


def _sheets(timetable: Timetable) -> Iterator[_Sheet]:
    start, end = timetable.span
    shifts = shift_times(timetable.case.shifts, timetable.clock, max(0, start), end + 1)
    for shift, agenda in zip(shifts, agendas(timetable, shifts), strict=True):
        # Work outside every shift must not be lost from the sheets.
        if (agenda.stopes or agenda.stops) and (shift.name or agenda.has_work):
            yield _Sheet(timetable.clock.day_of(shift.start), shift, agenda)


def _page(sheet: _Sheet, clock: Clock, heading: Heading) -> Iterator[Flowable]:
    day, shift, agenda = sheet
    yield blocks.Title(
        _("Shift sheet: %(day)s, %(shift)s") % {"day": day.label, "shift": shift.name or _("Between shifts")}
    )
    facts = {"start": clock.moment(shift.start), "end": clock.moment(shift.end), "tonnes": weight(agenda.tonnes)}
    yield blocks.Text(_("From %(start)s to %(end)s. To place in this shift: %(tonnes)s.") % facts, 11, after=6)
    # Below lists of any length, the boxes would at times be left alone on a page.
    yield blocks.boxes([_("Breakdowns in this shift"), _("Notes for the next shift")], _ROOM, 44)
    yield blocks.boxes([_("Shift supervisor"), _("Signature"), _("Handed over to"), _("Signature")], _ROOM, 28)
    yield Spacer(0, 10)
    yield from breakdowns(agenda.stopes, heading)
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Work in this shift"))]
    columns += [Column(_("Tonnes"), right=True), Column(_("Units")), Column(_("Handover"))]
    rows = [
        (s.id, s.level, _work(s, agenda, clock), tonnes(agenda.tonnes_of(s)), s.unit_list, _handover(s, agenda, clock))
        for s in agenda.stopes
    ]
    yield from blocks.section(_("Stopes"), blocks.table(columns, rows, _ROOM, actual_blanks()))
    yield from plant_sections(agenda)


def _work(stope: StopeRow, agenda: Agenda, clock: Clock) -> str:
    def times(stretch: Stretch) -> str:
        start, end = map(clock.moment, stretch)
        return f"{start} – {end}" if agenda.end - agenda.start > DAY else f"{start.time_of_day}–{end.time_of_day}"

    parts = []
    for step in stope.steps:
        if worked := agenda.worked(step):
            shown = worked if len(worked) <= _MOST_STRETCHES else [(worked[0][0], worked[-1][1])]
            parts.append(f"{step.name} {', '.join(map(times, shown))}")
    return "; ".join(parts) or (_("Paused throughout") if agenda.paused_h(stope) else "")


def _handover(stope: StopeRow, agenda: Agenda, clock: Clock) -> str:
    """The state in which the next shift finds it."""
    step = next((step for step in stope.steps if step.end.minute > agenda.end), None)
    if step is None:
        return _("Finished.")
    resumes = next((end for start, end in step.pauses if start <= agenda.end < end), None)
    if resumes is None:
        state = _("%(step)s goes on until %(time)s.") % {"step": step.name, "time": step.end}
    else:
        state = _("%(step)s is paused until %(time)s.") % {"step": step.name, "time": clock.moment(resumes)}
    left = stope.tonnes_between(agenda.end, stope.end.minute)
    return " ".join([state, _("%(tonnes)s still to place.") % {"tonnes": weight(left)}]) if left else state

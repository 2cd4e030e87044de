"""Sheets for the people who do the work, with blanks for what really happened."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from reportlab.platypus import Flowable, PageBreak, Spacer

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.reports.clock import Day
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.paper import UPRIGHT, WIDE, Paper, build
from scheduling.reports.rows import Span, StopeRow, StopRow
from scheduling.reports.text import capitalised, number, tonnes
from scheduling.reports.timetable import Timetable

Row = TypeVar("Row", bound=Span)


def pour_sheets(timetable: Timetable, heading: Heading, stope: str | None = None) -> bytes:
    """A page for each stope, or for the one that is named."""
    stopes = [row for row in timetable.stopes if stope in (None, row.id)]
    if stope is not None and not stopes:
        raise InputError(_("This schedule has no stope “%(stope)s”.") % {"stope": stope})
    return _bound(map(_pour_sheet, stopes), UPRIGHT, _("Pour sheets"), timetable, heading)


def day_sheets(timetable: Timetable, heading: Heading, day: str | None = None) -> bytes:
    """A sheet for each day with work in it, or for the one that is named, as 2027-03-04."""
    stopes, stops = _by_day(timetable, timetable.stopes), _by_day(timetable, timetable.stops)
    days = [each for each in timetable.days if day in (None, each.key)]
    if day is not None and not days:
        raise InputError(_("This schedule has no work on “%(day)s”. Write a day as 2027-03-04.") % {"day": day})
    sheets = (_day_sheet(each, stopes[each], stops[each]) for each in days)
    return _bound(sheets, WIDE, _("Day sheets"), timetable, heading)


def crew_sheets(timetable: Timetable, heading: Heading, crew: str | None = None) -> bytes:
    """A sheet for each crew, or for the one that is named."""
    if crew is not None and crew not in timetable.crews:
        raise InputError(_("This schedule has no crew “%(crew)s”.") % {"crew": crew})
    sheets = (_crew_sheet(timetable, each) for each in timetable.crews if crew in (None, each))
    return _bound(sheets, WIDE, _("Crew sheets"), timetable, heading)


def _bound(
    sheets: Iterable[Iterable[Flowable]], paper: Paper, title: str, timetable: Timetable, heading: Heading
) -> bytes:
    story = [block for sheet in sheets for block in (*sheet, PageBreak())]
    nothing = [blocks.Title(title), blocks.Text(_("No work is planned."))]
    return build(story[:-1] or nothing, paper, title, timetable, heading)


def _signatures(room: float, height: float) -> Flowable:
    return blocks.boxes([_("Shift supervisor"), _("Signature"), _("Date")], room, height)


def _signed_title(text: str) -> Flowable:
    """Below a list of any length, the boxes would at times be left alone on a page."""
    return blocks.side_by_side([blocks.Title(text)], [_signatures(WIDE.text_width / 2, 32)], WIDE.text_width, 0)


def _by_day(timetable: Timetable, rows: Sequence[Row]) -> defaultdict[Day, list[Row]]:
    days = defaultdict(list)
    for row in rows:
        for day in timetable.days_of(row):
            days[day].append(row)
    return days


def _pour_sheet(stope: StopeRow) -> Iterator[Flowable]:
    room = UPRIGHT.text_width
    yield blocks.Title(_("Pour sheet: %(stope)s") % {"stope": stope.id})
    cure = _("%(stope)s to be filled and to cure for %(hours)s h")
    facts = [
        (_("Level"), stope.level),
        (_("Tonnes"), tonnes(stope.tonnes)),
        (_("Ready"), stope.ready),
        (_("Start"), stope.start),
        (_("Pour starts"), stope.pour_start),
        (_("End"), stope.end),
        (_("Due"), stope.due),
        *((_("Waits for"), cure % {"stope": link.stope, "hours": number(link.cure_h)}) for link in stope.after),
    ]
    yield blocks.facts([(name, value) for name, value in facts if value is not None], room)
    yield Spacer(0, 14)
    columns = [Column(_("Step")), Column(_("Start")), Column(_("End")), Column(_("Tonnes"), right=True)]
    steps = [(step.name, step.start, step.end, tonnes(step.tonnes) if step.tonnes else "") for step in stope.steps]
    yield from blocks.section(_("Steps"), blocks.table(columns, steps, room, _actuals()))
    columns = [Column(name) for name in (_("Kind"), _("Unit"), _("Start"), _("End"))]
    holds = [(capitalised(hold.kind), hold.unit, hold.start, hold.end) for hold in stope.holds]
    yield from blocks.section(_("Units"), blocks.table(columns, holds, room, [_("Unit used")]))
    yield blocks.boxes([_("Remarks")], room, height=90)
    yield _signatures(room, 40)


def _day_sheet(day: Day, stopes: list[StopeRow], stops: list[StopRow]) -> Iterator[Flowable]:
    yield _signed_title(_("Day sheet: %(day)s") % {"day": day.label})
    yield from blocks.section(_("Stopes"), _stopes(stopes))
    columns = [Column(name) for name in (_("Unit"), _("Stop"), _("Start"), _("End"))]
    rows = [(stop.unit, stop.label, stop.start, stop.end) for stop in stops]
    table = blocks.table(columns, rows, WIDE.text_width, [_("Actual start"), _("Actual end"), _("Done by")])
    yield from blocks.section(_("Refills and maintenance"), table)


def _crew_sheet(timetable: Timetable, crew: str) -> Iterator[Flowable]:
    yield _signed_title(_("Crew sheet: %(crew)s") % {"crew": crew})
    yield from blocks.section(_("Stopes"), _stopes([row for row in timetable.stopes if crew in row.units.values()]))


def _stopes(stopes: list[StopeRow]) -> Flowable:
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Start"), _("Pour starts"), _("End"))]
    columns += [Column(_("Tonnes"), right=True), Column(_("Units"))]
    rows = [(s.id, s.level, s.start, s.pour_start, s.end, tonnes(s.tonnes), s.unit_list) for s in stopes]
    return blocks.table(columns, rows, WIDE.text_width, _actuals())


def _actuals() -> list[str]:
    return [_("Actual start"), _("Actual end"), _("Tonnes placed")]

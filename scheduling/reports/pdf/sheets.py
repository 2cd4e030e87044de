"""Day and crew sheets, and what all sheets share. They have blanks for what really happened."""

from collections.abc import Iterable, Iterator, Sequence

from reportlab.platypus import Flowable, PageBreak

from backfillplanner.errors import InputError
from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.reports.agenda import Agenda, agendas
from scheduling.reports.charts.palette import STAMP
from scheduling.reports.clock import Day
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.paper import WIDE, Paper, build
from scheduling.reports.rows import StopeRow
from scheduling.reports.text import tonnes, weight
from scheduling.reports.timetable import Timetable


def day_sheets(timetable: Timetable, heading: Heading, day: str | None = None) -> bytes:
    """A sheet for each day with work in it, or for the one that is named, as 2027-03-04."""
    days = [each for each in timetable.days if day in (None, each.key)]
    if day is not None and not days:
        raise InputError(_("This schedule has no work on “%(day)s”. Write a day as 2027-03-04.") % {"day": day})
    sheets = (_day_sheet(*each, heading) for each in zip(days, agendas(timetable, days), strict=True))
    return sheets_as_pdf(sheets, WIDE, _("Day sheets"), timetable, heading)


def crew_sheets(timetable: Timetable, heading: Heading, crew: str | None = None) -> bytes:
    """A sheet for each crew, or for the one that is named."""
    if crew is not None and crew not in timetable.crews:
        raise InputError(_("This schedule has no crew “%(crew)s”.") % {"crew": crew})
    sheets = (_crew_sheet(timetable, each, heading) for each in timetable.crews if crew in (None, each))
    return sheets_as_pdf(sheets, WIDE, _("Crew sheets"), timetable, heading)


def sheets_as_pdf(
    sheets: Iterable[Iterable[Flowable]], paper: Paper, title: str, timetable: Timetable, heading: Heading
) -> bytes:
    story = [block for sheet in sheets for block in (*sheet, PageBreak())]
    nothing = [blocks.Title(title), blocks.Text(_("No work is planned."))]
    return build(story[:-1] or nothing, paper, title, timetable, heading)


def signatures(room: float, height: float) -> Flowable:
    return blocks.boxes([_("Shift supervisor"), _("Signature"), _("Date")], room, height)


def actual_blanks() -> list[str]:
    return [_("Actual start"), _("Actual end"), _("Tonnes placed")]


def breakdowns(stopes: Iterable[StopeRow], heading: Heading) -> list[Flowable]:
    """What has befallen any of these stopes, in red."""
    return [blocks.Text(text, colour=STAMP) for stope in stopes if (text := heading.breakdowns.get(stope.id))]


def plant_sections(agenda: Agenda) -> Iterator[Flowable]:
    """The units that are stopped or out of service. With none, it takes no room."""
    unit, start, end = Column(_("Unit")), Column(_("Start")), Column(_("End"))
    if stops := [(stop.unit, stop.label, stop.start, stop.end) for stop in agenda.stops]:
        blanks = [_("Actual start"), _("Actual end"), _("Done by")]
        table = blocks.table([unit, Column(_("Stop")), start, end], stops, WIDE.text_width, blanks)
        yield from blocks.section(_("Refills and maintenance"), table)
    if outages := [(outage.unit, outage.start, outage.end) for outage in agenda.outages]:
        table = blocks.table([unit, start, end], outages, WIDE.text_width)
        yield from blocks.section(_("Broken down or out of service"), table)


def _signed_title(text: str) -> Flowable:
    """Below a list of any length, the boxes would at times be left alone on a page."""
    return blocks.side_by_side([[blocks.Title(text)], [signatures(WIDE.text_width / 2, 32)]], WIDE.text_width, 0)


def _day_sheet(day: Day, agenda: Agenda, heading: Heading) -> Iterator[Flowable]:
    yield _signed_title(_("Day sheet: %(day)s") % {"day": day.label})
    yield from breakdowns(agenda.stopes, heading)
    figures = {_("Tonnes this day"): [tonnes(agenda.tonnes_of(stope)) for stope in agenda.stopes]}
    if any(paused := list(map(agenda.paused_h, agenda.stopes))):
        figures[_("Paused")] = [duration(hours) if hours else "" for hours in paused]
    title = _("Stopes: %(tonnes)s to place") % {"tonnes": weight(agenda.tonnes)}
    yield from blocks.section(title, _stopes(agenda.stopes, figures))
    yield from plant_sections(agenda)


def _crew_sheet(timetable: Timetable, crew: str, heading: Heading) -> Iterator[Flowable]:
    yield _signed_title(_("Crew sheet: %(crew)s") % {"crew": crew})
    stopes = [row for row in timetable.stopes if crew in row.units.values()]
    yield from breakdowns(stopes, heading)
    yield from blocks.section(_("Stopes"), _stopes(stopes, {_("Tonnes"): [tonnes(row.tonnes) for row in stopes]}))


def _stopes(stopes: Sequence[StopeRow], figures: dict[str, list[str]]) -> Flowable:
    """`figures` are further columns by their names."""
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Start"), _("Pour starts"), _("End"))]
    columns += [*(Column(name, right=True) for name in figures), Column(_("Units"))]
    rows = [
        (s.id, s.level, s.start, s.pour_start, s.end, *own, s.unit_list)
        for s, *own in zip(stopes, *figures.values(), strict=True)
    ]
    return blocks.table(columns, rows, WIDE.text_width, actual_blanks())

"""The schedule as a superintendent signs it."""

from collections.abc import Iterator

from reportlab.platypus import Flowable, PageBreak, Spacer

from backfillplanner.words import gettext as _
from backfillplanner.words import pgettext
from scheduling.engine.case import StopType
from scheduling.reports.charts.convergence import draw_convergence
from scheduling.reports.charts.shapes import Placed
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.gantts import gantt_pages
from scheduling.reports.pdf.paper import WIDE, build
from scheduling.reports.pdf.vectors import POINTS_PER_PIXEL, Picture
from scheduling.reports.summary import about, delay_by_cause, further_figures, key_figures
from scheduling.reports.text import capitalised, number, percent, tonnes
from scheduling.reports.timetable import Timetable

_ROOM = WIDE.text_width
_GAP = 30
_HALF = (_ROOM - _GAP) / 2


def schedule_pdf(timetable: Timetable, heading: Heading) -> bytes:
    story = [*_first_page(timetable, heading), *gantt_pages(timetable), PageBreak(), *_lists(timetable)]
    return build(story, WIDE, _("Backfill schedule"), timetable, heading)


def _first_page(timetable: Timetable, heading: Heading) -> Iterator[Flowable]:
    yield blocks.Title(_("Backfill schedule"))
    yield blocks.tiles([(figure.label, figure.text) for figure in key_figures(timetable)], _ROOM)
    yield Spacer(0, 10)
    facts = [*about(timetable, heading), *((figure.label, figure.text) for figure in further_figures(timetable))]
    left = [blocks.subtitle(_("This schedule")), blocks.facts(facts, _HALF)]
    right = []
    if causes := delay_by_cause(timetable):
        pairs = [(cause.label, cause.text) for cause in causes]
        right += [blocks.subtitle(_("Delay by cause")), blocks.facts(pairs, _HALF), Spacer(0, 10)]
    if timetable.plan.history:
        height = min(320, 440 - 28 * len(causes))
        chart = draw_convergence(timetable.plan.history, timetable.plan.lower_bound, _HALF / POINTS_PER_PIXEL, height)
        right += [blocks.subtitle(_("Convergence chart")), Picture([Placed(0, 0, chart)])]
    yield blocks.side_by_side(left, right, _ROOM, _GAP)
    yield Spacer(0, 12)
    if heading.notes:
        yield blocks.subtitle(_("This what-if supposes"))
        yield from (blocks.Text(note) for note in heading.notes)
    yield blocks.boxes([_("Superintendent"), _("Signature"), _("Date")], _ROOM)


def _lists(timetable: Timetable) -> Iterator[Flowable]:
    yield from blocks.section(_("Schedule"), _stopes(timetable))
    if delayed := [stope for stope in timetable.stopes if stope.reasons]:
        columns = [Column(_("Stope")), Column(_("Delay (h)"), right=True), Column(_("Reason"))]
        rows = [(stope.id, number(stope.delay_h), stope.reason) for stope in delayed]
        yield from blocks.section(_("Why stopes wait"), blocks.table(columns, rows, _ROOM))
    yield from blocks.section(pgettext("list", "Refills"), _stops(timetable, "refill"))
    yield from blocks.section(pgettext("list", "Maintenances"), _stops(timetable, "maintenance"))
    yield from blocks.section(_("Unit use"), _units(timetable))


def _stopes(timetable: Timetable) -> Flowable:
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Ready"), _("Start"), _("Pour starts"), _("End"))]
    columns += [Column(_("Delay (h)"), right=True), Column(_("Tonnes"), right=True), Column(_("Units"))]
    rows = [
        (
            *(stope.id, stope.level, stope.ready, stope.start, stope.pour_start, stope.end),
            *(number(stope.delay_h), tonnes(stope.tonnes), stope.unit_list),
        )
        for stope in timetable.stopes
    ]
    return blocks.table(columns, rows, _ROOM)


def _stops(timetable: Timetable, type: StopType) -> Flowable:
    columns = [Column(name) for name in (_("Unit"), _("Stop"), _("Start"), _("End"))]
    rows = [(s.unit, s.label, s.start, s.end, number(s.hours)) for s in timetable.stops if s.type == type]
    return blocks.table([*columns, Column(_("Hours"), right=True)], rows, _ROOM)


def _units(timetable: Timetable) -> Flowable:
    counts = (_("Stopes"), _("Busy (h)"), _("Busy share"), _("Refills"), _("Maintenances"))
    columns = [Column(_("Unit")), Column(_("Kind")), *(Column(name, right=True) for name in counts)]
    rows = [
        (
            *(unit.id, capitalised(unit.kind), unit.stopes, number(unit.busy_h), percent(unit.busy_share)),
            *(unit.refills, unit.maintenances, unit.remark),
        )
        for unit in timetable.units
    ]
    return blocks.table([*columns, Column(_("Remarks"))], rows, _ROOM)

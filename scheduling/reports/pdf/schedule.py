"""The schedule as a superintendent signs it."""

from collections.abc import Iterator, Sequence

from reportlab.platypus import CondPageBreak, Flowable, PageBreak, Spacer

from backfillplanner.words import duration, pgettext
from backfillplanner.words import gettext as _
from scheduling.engine.case import StopType
from scheduling.reports.binder import BinderPlan, BinderUse, binder_plan
from scheduling.reports.charts.convergence import draw_convergence
from scheduling.reports.charts.palette import STAMP
from scheduling.reports.charts.shapes import Placed
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.gantts import gantt_pages
from scheduling.reports.pdf.paper import WIDE, build
from scheduling.reports.pdf.risk import risk_section
from scheduling.reports.pdf.vectors import POINTS_PER_PIXEL, Picture
from scheduling.reports.rows import WholeStope
from scheduling.reports.summary import Figure, about, delay_by_cause, further_figures, key_figures, material_figures
from scheduling.reports.text import capitalised, percent, tonnes
from scheduling.reports.timetable import Timetable

_ROOM = WIDE.text_width
_GAP = 20
_THIRD = (_ROOM - 2 * _GAP) / 3
_LATE_ON_FIRST_PAGE = 8


def schedule_pdf(timetable: Timetable, heading: Heading) -> bytes:
    binder = binder_plan(timetable)
    story = [*_first_page(timetable, heading, binder), PageBreak()]
    if charts := list(gantt_pages(timetable)):
        story += [*charts, PageBreak()]
    story += [*_lists(timetable, binder), *_search(timetable)]
    return build(story, WIDE, _("Backfill schedule"), timetable, heading)


def _first_page(timetable: Timetable, heading: Heading, binder: BinderPlan | None) -> Iterator[Flowable]:
    yield blocks.Title(_("Backfill schedule"))
    yield blocks.tiles(_pairs(key_figures(timetable)), _ROOM)
    yield Spacer(0, 8)
    left = _facts(_("This schedule"), [*about(timetable, heading), *_pairs(further_figures(timetable))])
    material = _facts(_("Tonnes and binder") if binder else _("Tonnes"), _pairs(material_figures(timetable, binder)))
    material += [blocks.Text(gap, 8, STAMP) for gap in (binder.gaps if binder else ())]
    causes = _facts(_("Delay by cause"), _pairs(delay_by_cause(timetable)))
    yield blocks.side_by_side([left, causes, [*material, *_late_in_brief(timetable)]], _ROOM, _GAP)
    yield Spacer(0, 6)
    if timetable.warnings:
        yield blocks.subtitle(_("Stopes that fit no gap between outages"))
        yield from (blocks.Text(warning) for warning in timetable.warnings)
        yield Spacer(0, 6)
    if risk := timetable.risk:
        yield blocks.subtitle(_("Risk"))
        yield blocks.Text(" ".join([*risk.sentences[:2], risk.caution]))
        yield Spacer(0, 2)
    if heading.notes:
        yield blocks.subtitle(_("This what-if supposes"))
        yield from (blocks.Text(note) for note in heading.notes)
    yield blocks.boxes([_("Superintendent"), _("Signature"), _("Date")], _ROOM)


def _pairs(figures: Sequence[Figure]) -> list[tuple[str, str]]:
    return [(figure.label, figure.text) for figure in figures]


def _facts(title: str, pairs: Sequence[tuple[str, object]]) -> list[Flowable]:
    return [blocks.subtitle(title), blocks.facts(pairs, _THIRD), Spacer(0, 10)] if pairs else []


def _late_in_brief(timetable: Timetable) -> Iterator[Flowable]:
    late = timetable.late_stopes
    yield blocks.subtitle(_("Late stopes"))
    if not late:
        yield blocks.Text(_("No stope ends after it is due."))
        return
    yield _late(late[:_LATE_ON_FIRST_PAGE], _THIRD)
    if len(late) > _LATE_ON_FIRST_PAGE:
        yield Spacer(0, 4)
        yield blocks.Text(_("In all, %(count)s stopes are late. The list follows the charts.") % {"count": len(late)})


def _late(stopes: Sequence[WholeStope], room: float) -> Flowable:
    rows = [(stope.name, stope.most_overdue.due, duration(stope.most_overdue.overdue_h)) for stope in stopes]
    return blocks.table([Column(_("Stope")), Column(_("Due")), Column(_("Late by"), right=True)], rows, room)


def _lists(timetable: Timetable, binder: BinderPlan | None) -> Iterator[Flowable]:
    if len(timetable.late_stopes) > _LATE_ON_FIRST_PAGE:
        yield from blocks.section(_("Late stopes"), _late(timetable.late_stopes, _ROOM))
    if timetable.has_stages:
        yield from blocks.section(_("Stopes"), _whole_stopes(timetable))
    yield from blocks.section(_("Schedule"), _stopes(timetable))
    if delayed := [stope for stope in timetable.stopes if stope.reasons]:
        columns = [Column(_("Stope")), Column(_("Delay"), right=True), Column(_("Reason"))]
        rows = [(stope.id, duration(stope.delay_h), stope.reason) for stope in delayed]
        yield from blocks.section(_("Why stopes wait"), blocks.table(columns, rows, _ROOM))
    if timetable.risk:
        yield from risk_section(timetable.risk, _ROOM)
    if binder:
        yield from blocks.section(_("Binder by week"), _binder(binder, _("Week from"), binder.weeks))
        yield from blocks.section(_("Binder by day"), _binder(binder, _("Day"), binder.days))
    yield from blocks.section(pgettext("list", "Refills"), _stops(timetable, "refill"))
    yield from blocks.section(pgettext("list", "Maintenances"), _stops(timetable, "maintenance"))
    yield from blocks.section(_("Unit use"), _units(timetable))


def _search(timetable: Timetable) -> Iterator[Flowable]:
    if history := timetable.plan.history:
        chart = draw_convergence(history, timetable.plan.lower_bound, _ROOM * 0.6 / POINTS_PER_PIXEL, 260)
        picture = Picture([Placed(0, 0, chart)])
        yield from (CondPageBreak(picture.height + 24), blocks.subtitle(_("Convergence chart")), picture)


def _whole_stopes(timetable: Timetable) -> Flowable:
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Start"), _("End"))]
    columns += [Column(_("Delay"), right=True), Column(_("Tonnes"), right=True), Column(_("Stages"))]
    rows = [
        (s.name, s.level, s.start, s.end, duration(s.delay_h), tonnes(s.tonnes), s.stage_list)
        for s in timetable.whole_stopes
    ]
    return blocks.table(columns, rows, _ROOM)


def _binder(binder: BinderPlan, period: str, uses: Sequence[BinderUse]) -> Flowable:
    figures = (_("Tonnes"), _("Binder (t)"), binder.cost_label)
    rows = [*((use.day.label, *use.texts) for use in uses), (_("Total"), *binder.total.texts)]
    return blocks.table([Column(period), *(Column(name, right=True) for name in figures)], rows, _ROOM * 0.6)


def _stopes(timetable: Timetable) -> Flowable:
    columns = [Column(name) for name in (_("Stope"), _("Level"), _("Ready"), _("Start"), _("Pour starts"), _("End"))]
    columns += [Column(_("Delay"), right=True), Column(_("Tonnes"), right=True), Column(_("Units"))]
    rows = [
        (
            *(stope.id, stope.level, stope.ready, stope.start, stope.pour_start, stope.end),
            *(duration(stope.delay_h), tonnes(stope.tonnes), stope.unit_list),
        )
        for stope in timetable.stopes
    ]
    return blocks.table(columns, rows, _ROOM)


def _stops(timetable: Timetable, type: StopType) -> Flowable:
    columns = [Column(name) for name in (_("Unit"), _("Stop"), _("Start"), _("End"))]
    rows = [(s.unit, s.label, s.start, s.end, duration(s.hours)) for s in timetable.stops if s.type == type]
    return blocks.table([*columns, Column(_("Length"), right=True)], rows, _ROOM)


def _units(timetable: Timetable) -> Flowable:
    counts = (_("Stopes"), _("Busy"), _("Busy share"), _("Refills"), _("Maintenances"))
    columns = [Column(_("Unit")), Column(_("Kind")), *(Column(name, right=True) for name in counts)]
    rows = [
        (
            *(unit.id, capitalised(unit.kind), unit.stopes, duration(unit.busy_h), percent(unit.busy_share)),
            *(unit.refills, unit.maintenances, unit.remark),
        )
        for unit in timetable.units
    ]
    return blocks.table([*columns, Column(_("Remarks"))], rows, _ROOM)

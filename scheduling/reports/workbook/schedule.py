"""What the workbook holds, sheet by sheet."""

from collections.abc import Iterator, Sequence

from backfillplanner.words import gettext as _
from scheduling.reports.binder import BinderPlan, binder_plan
from scheduling.reports.charts.palette import MUTED, NAVY, STAMP
from scheduling.reports.charts.stope_lanes import stope_chart
from scheduling.reports.charts.unit_lanes import unit_chart
from scheduling.reports.heading import Heading
from scheduling.reports.letterhead import Letterhead
from scheduling.reports.rows import Span
from scheduling.reports.summary import (
    Figure,
    about,
    delay_by_cause,
    further_figures,
    key_figures,
    material_figures,
    solver_name,
)
from scheduling.reports.text import capitalised
from scheduling.reports.timetable import Timetable
from scheduling.reports.workbook.book import DECIMAL, PERCENT, Book, Column, Value, fit_height
from scheduling.reports.workbook.gantt import add_gantt
from scheduling.reports.workbook.materials import add_binder, add_stock
from scheduling.reports.workbook.risk import add_risk, risk_lines


def workbook(timetable: Timetable, heading: Heading) -> bytes:
    book, binder = Book(Letterhead.of(timetable, heading)), binder_plan(timetable)
    _add_summary(book, timetable, heading, binder)
    for add_table in (_add_stopes, _add_steps, _add_stops, _add_units):
        add_table(book, timetable)
    add_gantt(book, _("Gantt"), stope_chart(timetable, timetable.stopes, {}, whiskers=False), timetable)
    units = unit_chart(timetable, timetable.units, timetable.holds, timetable.stops)
    add_gantt(book, _("Resource Gantt"), units, timetable)
    # Programs may find the sheets above by their place, so those that only some plans have come last.
    if timetable.has_stages:
        _add_whole_stopes(book, timetable)
    if timetable.silos:
        add_stock(book, timetable)
    if binder:
        add_binder(book, binder)
    if timetable.risk:
        add_risk(book, timetable.risk)
    return book.close()


def _add_summary(book: Book, timetable: Timetable, heading: Heading, binder: BinderPlan | None) -> None:
    sheet = book.sheet(_("Summary"))
    sheet.set_portrait()
    sheet.hide_gridlines(2)
    widths = (36, 60)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)
    book.write(sheet, 0, 0, _("Backfill schedule"), bold=True, font_size=16, font_color=NAVY)
    book.write(sheet, 0, 1, heading.stamp, bold=True, font_size=14, font_color=STAMP)
    book.write(sheet, 1, 0, timetable.clock.note, font_color=MUTED)
    figures = [*key_figures(timetable), *material_figures(timetable, binder), *further_figures(timetable)]
    sections: dict[str, list[tuple[str, Value, str]]] = {
        _("This schedule"): [(name, value, "General") for name, value in about(timetable, heading)],
        _("This what-if supposes"): [("", note, "General") for note in heading.notes],
        _("Figures"): [*map(_line, figures), *(("", gap, "General") for gap in (binder.gaps if binder else ()))],
        _("Delay by cause"): [_line(figure) for figure in delay_by_cause(timetable)],
        _("Risk"): list(risk_lines(timetable.risk)) if timetable.risk else [],
        _("The same under the names that programs read"): list(_released_lines(timetable, figures)),
    }
    row = 3
    for title, lines in sections.items():
        if not lines:
            continue
        for column, text in enumerate((title, None)):
            book.write(sheet, row, column, text, bold=True, font_color=NAVY, bottom=1, bottom_color=NAVY)
        for at, (name, value, number_format) in enumerate(lines, row + 1):
            book.write(sheet, at, 0, name, font_color=MUTED, valign="top")
            book.write(sheet, at, 1, value, num_format=number_format, align="left", valign="top", text_wrap=True)
            fit_height(sheet, at, (name, value), widths)
        row += len(lines) + 2


def _released_lines(timetable: Timetable, figures: list[Figure]) -> Iterator[tuple[str, Value, str]]:
    if solver := solver_name(timetable):
        yield _("Solver"), solver, "General"
    yield from (_line(figure._replace(label=figure.released_label)) for figure in figures if figure.released_label)


def _line(figure: Figure) -> tuple[str, Value, str]:
    if figure.measure == "hours":
        return _("%(figure)s (h)") % {"figure": figure.label}, figure.value, DECIMAL
    if figure.measure == "share":
        return figure.label, figure.value, PERCENT
    return figure.label, figure.value, "#,##0" if figure.value == int(figure.value) else DECIMAL


def _span_columns() -> list[Column]:
    return [Column(_("Start")), Column(_("End")), Column(_("Hours"), DECIMAL)]


def _span(span: Span) -> tuple[Value, ...]:
    return span.start, span.end, span.hours


def _add_stopes(book: Book, timetable: Timetable) -> None:
    kinds = timetable.case.kinds
    columns = [
        *(Column(_("Stope")), Column(_("Level")), Column(_("Ready")), *_span_columns(), Column(_("Pour starts"))),
        *(Column(_("Delay (h)"), DECIMAL), Column(_("Tonnes"), DECIMAL), *(Column(capitalised(k)) for k in kinds)),
        *(
            Column(_("Priority")),
            Column(_("Due")),
            Column(_("Overdue (h)"), DECIMAL),
            Column(_("Reason"), is_prose=True),
        ),
    ]
    further = _further_columns(timetable)
    rows = [
        (
            *(stope.id, stope.level, stope.ready, *_span(stope), stope.pour_start),
            *(stope.delay_h, stope.tonnes, *map(stope.units.get, kinds)),
            *(stope.weight, stope.due, stope.overdue_h if stope.due else None, stope.reason),
            *(values[place] for values in further.values()),
        )
        for place, stope in enumerate(timetable.stopes)
    ]
    book.table(_("Stopes"), [*columns, *further], rows)


def _further_columns(timetable: Timetable) -> dict[Column, Sequence[Value]]:
    """Those that say something of this plan."""
    stopes = timetable.stopes
    is_grouped = any(stope.part_of != stope.id for stope in stopes)
    columns: dict[Column, Sequence[Value]] = {
        Column(_("Whole stope")): [stope.part_of for stope in stopes if is_grouped],
        Column(_("Stage")): [stope.stage for stope in stopes],
        Column(_("Paused (h)"), DECIMAL): [stope.paused_h for stope in stopes],
        Column(_("Recipe")): [stope.recipe_name for stope in stopes],
        Column(_("Binder (t)"), DECIMAL): [stope.binder_t for stope in stopes],
        Column(_("Task id")): [stope.task_id for stope in stopes],
    }
    return {column: values for column, values in columns.items() if any(values)}


def _add_whole_stopes(book: Book, timetable: Timetable) -> None:
    figures = (Column(name, DECIMAL) for name in (_("Delay (h)"), _("Tonnes"), _("Overdue (h)")))
    columns = [Column(_("Stope")), Column(_("Level")), *_span_columns(), *figures, Column(_("Stages"))]
    rows = [
        (s.name, s.level, *_span(s), s.delay_h, s.tonnes, s.most_overdue.overdue_h, s.stage_list)
        for s in timetable.whole_stopes
    ]
    book.table(_("Whole stopes"), columns, rows)


def _add_steps(book: Book, timetable: Timetable) -> None:
    """A row for each step, with a column for each kind, so that tonnes and hours can be summed."""
    kinds = timetable.case.kinds
    columns = [Column(_("Stope")), Column(_("Level")), Column(_("No.")), Column(_("Step")), *_span_columns()]
    columns += [Column(_("Tonnes"), DECIMAL), *(Column(capitalised(kind)) for kind in kinds)]
    rows = [
        (stope.id, stope.level, step.number, step.name, *_span(step), step.tonnes, *map(step.units.get, kinds))
        for stope in timetable.stopes
        for step in stope.steps
    ]
    book.table(_("Steps"), columns, rows)


def _add_stops(book: Book, timetable: Timetable) -> None:
    rows = [(stop.unit, stop.label, *_span(stop)) for stop in timetable.stops]
    book.table(_("Stops"), [Column(_("Unit")), Column(_("Stop")), *_span_columns()], rows)


def _add_units(book: Book, timetable: Timetable) -> None:
    columns = [
        *(Column(_("Unit")), Column(_("Kind")), Column(_("Capacity")), Column(_("Stopes"))),
        *(Column(_("Busy (h)"), DECIMAL), Column(_("Busy share"), PERCENT)),
        *(Column(_("Refills")), Column(_("Maintenances")), Column(_("Remarks"))),
    ]
    rows = [
        (
            *(unit.id, capitalised(unit.kind), unit.capacity, unit.stopes),
            *(unit.busy_h, unit.busy_share, unit.refills, unit.maintenances, unit.remark),
        )
        for unit in timetable.units
    ]
    book.table(_("Unit use"), columns, rows)

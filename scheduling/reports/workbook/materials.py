"""The sheets of silo stock and of binder."""

from collections.abc import Sequence

from xlsxwriter.chart import Chart

from backfillplanner.words import gettext as _
from scheduling.reports.binder import BinderPlan, BinderUse
from scheduling.reports.charts import palette
from scheduling.reports.text import printable
from scheduling.reports.timetable import Timetable
from scheduling.reports.workbook.book import DECIMAL, Book, Column

_TIME, _STOCK, _RESERVE, _CHARTS = 1, 2, 3, 6
_CHART_ROWS = 14


def add_stock(book: Book, timetable: Timetable) -> None:
    """A row wherever a silo's stock turns, and beside them a chart of each silo."""
    courses = [(silo, list(dict.fromkeys(silo.between(*timetable.span)))) for silo in timetable.silos]
    rows = [
        (silo.unit, timetable.clock.moment(round(minute)), round(tonnes, 3), silo.reserve_t, silo.capacity_t)
        for silo, course in courses
        for minute, tonnes in course
    ]
    figures = (Column(name, DECIMAL) for name in (_("Stock (t)"), _("Reserve (t)"), _("Capacity (t)")))
    sheet = book.table(_("Silo stock"), [Column(_("Unit")), Column(_("Time")), *figures], rows)
    first = 1
    for place, (silo, course) in enumerate(courses):
        chart = _stock_chart(book, sheet.name, first, first + len(course) - 1)
        # The space keeps a name such as =A!B1 from being read as a formula.
        chart.set_title({"name": f" {printable(silo.unit)}", "name_font": {"size": 11}})
        chart.set_x_axis({"num_format": "mm-dd" if timetable.clock.origin else "#,##0"})
        sheet.insert_chart(1 + place * _CHART_ROWS, _CHARTS, chart, {"object_position": 3})
        first += len(course)


def _stock_chart(book: Book, sheet: str, first: int, last: int) -> Chart:
    chart = book.line_chart()
    for column, colour in ((_STOCK, palette.STOCK.outline), (_RESERVE, palette.RESERVE.fill)):
        series = {"categories": [sheet, first, _TIME, last, _TIME], "values": [sheet, first, column, last, column]}
        chart.add_series(series | {"name": [sheet, 0, column], "line": {"color": colour, "width": 1.25}})
    chart.set_y_axis(
        {"min": 0, "num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": palette.GRID}}}
    )
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 820, "height": 270})
    return chart


def add_binder(book: Book, binder: BinderPlan) -> None:
    def add(name: str, period: str, uses: Sequence[BinderUse]) -> None:
        figures = (Column(name, DECIMAL) for name in (_("Tonnes"), _("Binder (t)"), binder.cost_label))
        rows = [(use.day.date or int(use.day.key), use.placed_t, use.binder_t, use.cost) for use in uses]
        book.table(name, [Column(period), *figures], rows)

    add(_("Binder by week"), _("Week from"), binder.weeks)
    add(_("Binder by day"), _("Day"), binder.days)

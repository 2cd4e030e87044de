"""The workbook's lines and sheets of risk."""

from collections.abc import Iterator

from backfillplanner.words import gettext as _
from scheduling.reports.risk import RiskReport
from scheduling.reports.workbook.book import DECIMAL, PERCENT, Book, Column, Value


def risk_lines(report: RiskReport) -> Iterator[tuple[str, Value, str]]:
    """For the summary."""

    def in_hours(label: str, hours: float) -> tuple[str, Value, str]:
        return _("%(figure)s (h)") % {"figure": label}, hours, DECIMAL

    yield from (in_hours(*delay) for delay in report.delays)
    yield from (("", text, "General") for text in (*report.sentences, report.basis, report.caution) if text)
    if report.sources:
        yield _("What causes most of the risk"), report.sources_note, "General"
        yield from (in_hours(*source) for source in report.sources)


def add_risk(book: Book, report: RiskReport) -> None:
    times = (_("As planned"), _("Half the time by"), _("Nine times in ten by"), _("Due"))
    columns = [Column(_("Stope")), *map(Column, times), Column(_("Chance of being on time"), PERCENT)]
    rows = [
        (row.name, row.stage.end, row.likely, row.bad, row.stage.due, row.on_time, row.sentence)
        for row in report.stopes
    ]
    book.table(_("Risk"), [*columns, Column(_("Remarks"))], rows)
    if report.units:
        columns = [
            Column(_("Unit")),
            Column(_("Chance of a breakdown during a pour"), PERCENT),
            Column(_("Breakdowns to expect"), "0.000"),
        ]
        book.table(_("Risk by unit"), columns, [(u.id, u.breakdown_in_pour, u.breakdowns) for u in report.units])

"""The report as a PDF and as a workbook."""

from io import BytesIO

from django.http import FileResponse
from django.utils.translation import gettext as _

from scheduling.performance.report import Report
from scheduling.reports.clock import Clock
from scheduling.reports.documents import MEDIA_TYPES
from scheduling.reports.letterhead import Letterhead
from scheduling.reports.text import file_name


def download(report: Report, extension: str) -> FileResponse:
    """`extension` is pdf or xlsx."""
    period = report.period
    letterhead = Letterhead(period.site.name, "", report.dates, "", Clock(period.start, period.site.zone))
    content = {"pdf": _pdf, "xlsx": _workbook}[extension](report, letterhead)
    name = file_name(_("Performance"), period.mondays[0].isoformat(), extension=extension)
    return FileResponse(BytesIO(content), as_attachment=True, filename=name, content_type=MEDIA_TYPES[extension])


def _pdf(report: Report, letterhead: Letterhead) -> bytes:
    # Imported here, so that pages start without ReportLab.
    from reportlab.platypus import Spacer

    from scheduling.reports.pdf import blocks
    from scheduling.reports.pdf.paper import WIDE, printed

    room = WIDE.text_width
    story = [blocks.Title(_("Performance")), blocks.tiles(report.headline, room), Spacer(0, 10)]
    story += map(blocks.Text, report.gaps)
    for table in report.tables:
        columns = [blocks.Column(_("Week from")), *(blocks.Column(each.name, right=True) for each in table.figures)]
        story += blocks.section(table.title, blocks.table(columns, table.texts, room))
    story += blocks.section(_("Did the forecasts hold?"), blocks.Text(" ".join(report.forecasts.sentences)))
    story += blocks.section(_("What the figures mean"), blocks.facts(report.definitions, room))
    return printed(story, WIDE, _("Performance"), letterhead)


def _workbook(report: Report, letterhead: Letterhead) -> bytes:
    from scheduling.reports.workbook.book import DECIMAL, PERCENT, Book, Column

    book, formats = Book(letterhead), {"amount": DECIMAL, "whole": "#,##0", "share": PERCENT}
    for table in report.tables:
        columns = [Column(_("Week from")), *(Column(each.name, formats[each.kind]) for each in table.figures)]
        rows = [(monday, *values.values()) for monday, values in table.weeks.items()]
        book.table(table.title, columns, rows)
    check = report.forecasts
    columns = [
        Column(_("Forecasts checked"), formats["whole"]),
        Column(_("Forecasts met"), formats["whole"]),
        Column(_("Share met"), PERCENT),
        Column(_("Remarks"), is_prose=True),
    ]
    book.table(_("Forecasts"), columns, [(check.checked, check.met, check.share, " ".join(check.sentences))])
    notes = [(_("Period"), report.dates), *report.definitions, *((_("Note"), gap) for gap in report.gaps)]
    book.table(_("What the figures mean"), [Column(_("Name")), Column(_("Meaning"), is_prose=True)], notes)
    return book.close()

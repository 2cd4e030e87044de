"""The page that all documents share: who and what at the top, the stamp, the time zone and the page number."""

from collections.abc import Iterable
from io import BytesIO
from threading import Lock
from typing import Any, NamedTuple

from reportlab.lib.pagesizes import A4, landscape
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from backfillplanner import words
from backfillplanner.words import gettext as _
from scheduling.reports.charts.palette import MUTED, RULE, STAMP
from scheduling.reports.heading import Heading
from scheduling.reports.letterhead import Letterhead
from scheduling.reports.pdf.font import font, one_line, width
from scheduling.reports.timetable import Timetable

_SIDE, _TOP, _BOTTOM = 36, 54, 40
_SMALL, _STAMP_SIZE = 8, 12
# Embedding a font moves a position in its file, which the threads of a web server share.
_embedding = Lock()


class Paper(NamedTuple):
    width: float
    height: float

    @property
    def text_width(self) -> float:
        return self.width - 2 * _SIDE

    @property
    def text_height(self) -> float:
        return self.height - _TOP - _BOTTOM


UPRIGHT, WIDE = Paper(*A4), Paper(*landscape(A4))


class _NumberedCanvas(Canvas):
    """Each page refers to a form that is filled in at the end, when the number of pages is known."""

    running_title = ""

    def showPage(self) -> None:
        self.doForm(f"number{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        for page in range(1, pages + 1):
            self.beginForm(f"number{page}")
            self.setFont(font(), _SMALL)
            self.setFillColor(MUTED)
            number = _("Page %(page)s of %(pages)s") % {"page": page, "pages": pages}
            self.drawRightString(self._pagesize[0] - _SIDE, 22, number)
            self.endForm()
        with _embedding:
            super().save()


def build(story: Iterable[Flowable], paper: Paper, title: str, timetable: Timetable, heading: Heading) -> bytes:
    name = " · ".join(filter(None, [title, heading.version_label]))
    return printed(story, paper, name, Letterhead.of(timetable, heading))


def printed(story: Iterable[Flowable], paper: Paper, title: str, letterhead: Letterhead) -> bytes:
    about, version = [letterhead.site, letterhead.name], letterhead.edition

    def decorate(canvas: _NumberedCanvas, _document: Any) -> None:
        room = paper.text_width - _draw_stamp(canvas, paper, letterhead.stamp)
        canvas.setFont(font(), _SMALL)
        canvas.setFillColor(MUTED)
        canvas.drawString(_SIDE, paper.height - 28, one_line(" · ".join(filter(None, about)), _SMALL, room))
        canvas.drawString(_SIDE, paper.height - 39, f"{one_line(canvas.running_title, _SMALL, room / 2)} · {version}")
        canvas.drawString(_SIDE, 22, letterhead.clock.note)
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.5)
        canvas.lines([(_SIDE, y, paper.width - _SIDE, y) for y in (paper.height - 45, 33)])

    output = BytesIO()
    frame = Frame(_SIDE, _BOTTOM, paper.text_width, paper.text_height, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=paper,
        pageTemplates=[PageTemplate(frames=[frame], onPageEnd=decorate, pagesize=paper)],
        title=title,
        author="",
        subject="",
        creator="Backfill Planner",
        lang=words.language(),
        initialFontName=font(),
    )
    document.build(list(story), canvasmaker=_NumberedCanvas)
    return output.getvalue()


def _draw_stamp(canvas: Canvas, paper: Paper, stamp: str) -> float:
    """Returns the width that it takes."""
    if not stamp:
        return 0
    length = width(stamp, _STAMP_SIZE) + 20
    left = paper.width - _SIDE - length
    canvas.setStrokeColor(STAMP)
    canvas.setFillColor(STAMP)
    canvas.setLineWidth(1.5)
    canvas.roundRect(left, paper.height - 40, length, 21, 3)
    canvas.setFont(font(), _STAMP_SIZE)
    canvas.drawString(left + 10, paper.height - 34, stamp)
    return length + 12

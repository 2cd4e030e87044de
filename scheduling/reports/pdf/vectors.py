"""A chart's shapes as PDF vectors."""

from collections.abc import Sequence
from functools import cache

from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from scheduling.reports.charts.shapes import Area, Box, Label, Lines, Placed, Point, Shape, extent
from scheduling.reports.pdf.font import font
from scheduling.reports.text import printable

#: Points on paper for a pixel of a layout.
POINTS_PER_PIXEL = 0.62
#: ReportLab is slow to read a colour from text, and would do so for each shape and each cell.
colour = cache(HexColor)


class Picture(Flowable):
    def __init__(self, parts: Sequence[Placed], points: float = POINTS_PER_PIXEL) -> None:
        super().__init__()
        self.parts, self.points = parts, points
        self.width, self.height = (length * points for length in extent(parts))

    def draw(self) -> None:
        for x, y, part in self.parts:
            self.canv.saveState()
            self.canv.translate(x * self.points, self.height - y * self.points)
            self.canv.scale(self.points, self.points)
            _draw(self.canv, part.shapes)
            self.canv.restoreState()


def _draw(canvas: Canvas, shapes: Sequence[Shape]) -> None:
    """On paper y runs up, so each y is negated."""
    for shape in shapes:
        if isinstance(shape, Box):
            canvas.setFillColor(colour(shape.fill), shape.opacity)
            if shape.outline:
                canvas.setStrokeColor(colour(shape.outline))
                canvas.setLineWidth(0.8)
            canvas.rect(shape.x, -shape.y, shape.width, -shape.height, stroke=bool(shape.outline), fill=True)
        elif isinstance(shape, Area):
            canvas.setFillColor(colour(shape.fill), shape.opacity)
            canvas.drawPath(_path(canvas, [shape.corners]), stroke=False, fill=True)
        elif isinstance(shape, Lines):
            _stroke(canvas, shape)
        elif isinstance(shape, Label):
            canvas.setFillColor(colour(shape.colour), 1)
            canvas.setFont(font(), shape.size)
            write = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}
            write[shape.anchor](shape.x, -shape.baseline, printable(shape.text))
        else:
            _draw(canvas, shape.shapes)


def _stroke(canvas: Canvas, lines: Lines) -> None:
    if lines.strokes:
        canvas.setStrokeColor(colour(lines.colour))
        canvas.setLineWidth(lines.width)
        canvas.drawPath(_path(canvas, lines.strokes))


def _path(canvas: Canvas, strokes: Sequence[Sequence[Point]]) -> PDFPathObject:
    path = canvas.beginPath()
    for (x, y), *rest in strokes:
        path.moveTo(x, -y)
        for x, y in rest:
            path.lineTo(x, -y)
    return path

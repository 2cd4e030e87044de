"""Titles, tables and signature lines: the blocks that documents are built from."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from reportlab.platypus import CondPageBreak, Flowable, Table

from backfillplanner.words import gettext as _
from scheduling.reports.charts.palette import GRID, INK, MUTED, NAVY, PAPER, RULE, STRIPE
from scheduling.reports.pdf.font import font, width, wrapped
from scheduling.reports.pdf.vectors import colour

_PAD, _INDENT = 4, 10
_LEADING = 1.25
_DATE_WIDTH = 90
#: The least size of a cell that is filled in by hand.
_BLANK_WIDTH, _BLANK_HEIGHT = 72, 26


class Text(Flowable):
    def __init__(self, text: str, size: float = 9, colour: str = INK, after: float = 4) -> None:
        super().__init__()
        self.text, self.size, self.colour, self.spaceAfter = text, size, colour, after

    def wrap(self, room: float, _height: float) -> tuple[float, float]:
        self.lines = wrapped(self.text, self.size, room)
        self.height = len(self.lines) * self.size * _LEADING
        return room, self.height

    def draw(self) -> None:
        self.canv.setFont(font(), self.size)
        self.canv.setFillColor(colour(self.colour))
        for index, line in enumerate(self.lines):
            self.canv.drawString(0, self.height - self.size * (1 + index * _LEADING), line)


class Title(Text):
    """It also heads each page that follows, so a loose second page still says whose sheet it is."""

    def __init__(self, text: str) -> None:
        super().__init__(text, 19, NAVY, after=8)

    def draw(self) -> None:
        super().draw()
        self.canv.running_title = self.text


def subtitle(text: str) -> Flowable:
    return Text(text, 12, NAVY, after=5)


def section(text: str, body: Flowable) -> list[Flowable]:
    """A subtitle that is never left alone at the foot of a page, and what it stands over."""
    body.spaceAfter = 14  # a Spacer that does not fit would take a page of its own
    return [CondPageBreak(90), subtitle(text), body]


class Column(NamedTuple):
    name: str
    #: Numbers line up on the right.
    right: bool = False


def table(
    columns: Sequence[Column], rows: Sequence[Sequence[Any]], room: float, blanks: Sequence[str] = (), size: float = 8
) -> Flowable:
    """A table as wide as the room, its header repeated on each page. `blanks` are columns to fill in by hand."""
    if not rows:
        return Text(_("None."), colour=MUTED)
    texts = [["" if value is None else str(value) for value in row] + [""] * len(blanks) for row in rows]
    names = [column.name for column in columns]
    # A name over a narrow column may take two lines.
    needs = [max(min(width(name, size), 50), *(width(row[at], size) for row in texts)) for at, name in enumerate(names)]
    needs = [max(need, *(width(word, size) for word in name.split())) for need, name in zip(needs, names, strict=True)]
    # One long name must not take the room of the last column, which holds the units or the reason.
    needs[:-1] = [min(need, max(room / 5, _DATE_WIDTH)) for need in needs[:-1]]
    # Text that follows a column of numbers would seem to belong to them.
    indents = [_INDENT * (at > 0 and columns[at - 1].right and not column.right) for at, column in enumerate(columns)]
    needs = [need + indent + 2 * _PAD + 1 for need, indent in zip(needs, indents, strict=True)]
    widths = _shared(needs, room - _BLANK_WIDTH * len(blanks))
    style: list[tuple[Any, ...]] = [
        ("BACKGROUND", (0, 0), (-1, 0), colour(NAVY)),
        ("TEXTCOLOR", (0, 0), (-1, 0), colour(PAPER)),
        ("LINEBELOW", (0, 1), (-1, -1), 0.5, colour(RULE if blanks else GRID)),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at, column in enumerate(columns) if column.right),
    ]
    if blanks:
        style.append(("GRID", (len(columns), 1), (-1, -1), 0.5, colour(MUTED)))
    widths += [_BLANK_WIDTH] * len(blanks)
    height = _BLANK_HEIGHT if blanks else 0
    return _grid([[*names, *blanks], *texts], widths, size, style, height, header=True, indents=indents)


def facts(pairs: Sequence[tuple[str, Any]], room: float) -> Flowable:
    """Names with their values beside them."""
    names = min(max(width(name, 9) for name, _value in pairs) + 16, room * 0.62)
    style = [("TEXTCOLOR", (0, 0), (0, -1), colour(MUTED)), ("LINEBELOW", (0, 0), (-1, -1), 0.5, colour(GRID))]
    return _grid([[name, str(value)] for name, value in pairs], [names, room - names], 9, style)


def tiles(pairs: Sequence[tuple[str, str]], room: float) -> Flowable:
    """Figures in a row, large, each under its name."""
    cells = [[Text(name, 8, MUTED, after=2), Text(value, 16, NAVY, after=0)] for name, value in pairs]
    style = [
        ("FONT", (0, 0), (-1, -1), font()),
        ("BACKGROUND", (0, 0), (-1, -1), colour(STRIPE)),
        ("INNERGRID", (0, 0), (-1, -1), 5, colour(PAPER)),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 11),
        *((side, (0, 0), (-1, -1), 7) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
    return Table([cells], room / len(cells), style=style)


def side_by_side(columns: Sequence[Sequence[Flowable]], room: float, gap: float) -> Flowable:
    style = [
        ("FONT", (0, 0), (-1, -1), font()),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((side, (0, 0), (-1, -1), 0) for side in ("LEFTPADDING", "RIGHTPADDING")),
    ]
    cells = [cell for column in columns for cell in ("", list(column) or "")][1:]
    widths = [gap, (room + gap) / len(columns) - gap] * len(columns)
    return Table([cells], widths[1:], style=style, splitInRow=1)


def boxes(names: Sequence[str], room: float, height: float = 40) -> Flowable:
    """A row of boxes to write or sign in."""
    style = [("GRID", (0, 0), (-1, -1), 0.5, colour(MUTED)), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    return _grid(
        [names], [room / len(names)] * len(names), 8, [*style, ("TEXTCOLOR", (0, 0), (-1, -1), colour(MUTED))], height
    )


def _shared(needs: list[float], room: float) -> list[float]:
    """Widths that fill the room. If it is short, the widest columns give way and wrap."""
    if sum(needs) <= room:
        return [need + (room - sum(needs)) / len(needs) for need in needs]
    narrow = sorted(needs)
    widest = max((room - sum(narrow[:count])) / (len(needs) - count) for count in range(len(needs)))
    return [min(need, widest) for need in needs]


def _grid(
    rows: Sequence[Sequence[str]],
    widths: list[float],
    size: float,
    style: Sequence[tuple[Any, ...]],
    least_height: float = 0,
    header: bool = False,
    indents: Sequence[float] = (),
) -> Flowable:
    rooms = [room - indent - 2 * _PAD for room, indent in zip_longest(widths, indents, fillvalue=0)]
    lines = [[wrapped(text, size, room) for text, room in zip(row, rooms, strict=True)] for row in rows]
    heights = [max(map(len, row)) * size * _LEADING + 5.5 for row in lines]
    heights[header:] = [max(height, least_height) for height in heights[header:]]
    plain = [
        ("FONT", (0, 0), (-1, -1), font(), size, size * _LEADING),
        ("TEXTCOLOR", (0, 0), (-1, -1), colour(INK)),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        *((side, (0, 0), (-1, -1), _PAD) for side in ("LEFTPADDING", "RIGHTPADDING")),
        *(("LEFTPADDING", (at, 0), (at, -1), _PAD + indent) for at, indent in enumerate(indents) if indent),
    ]
    cells = [["\n".join(cell) for cell in row] for row in lines]
    return Table(cells, widths, heights, style=[*plain, *style], repeatRows=int(header), hAlign="LEFT")

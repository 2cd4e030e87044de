"""Reads the tables of a web page, which many systems export under the ending xls."""

import email
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits, numbers
from backfillplanner.tabular.cells import Cell, Line, Merge, fill_merged, text_cell
from backfillplanner.tabular.filetypes.sheets import Sheet, whole_sheet
from backfillplanner.words import gettext as _

MOST_COLUMNS = 16_384
STRUCK, HIDDEN = re.compile("line-through"), re.compile(r"display: *none")
STRIKING_TAGS = ("s", "strike", "del")


def unpacked(data: bytes) -> bytes:
    """The pages in a “single file web page”, which is built like an e-mail. Any other file is left as it is."""
    if not data[:100].lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(b"mime-version:"):
        return data
    parts = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n")).walk()
    pages = (part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html")
    return b"".join(page for page in pages if isinstance(page, bytes)) or data


def read_sheets(text: str, name: str) -> list[Sheet]:
    """Each table is a sheet, named by its number."""
    limits.check_tags(text, "tr", name)
    page = Page(name)
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # how the parser refuses a declaration that it does not know
        page.tables = []
    if page.open and page.tables:
        raise InputError(_("%(file)s ends in the middle of its table. Export it again.") % {"file": name})
    if not (tables := [table for table in page.tables if table.lines]):
        message = _("%(file)s is a web page or XML, not a table. Open it in Excel, and save it as xlsx or CSV.")
        raise InputError(message % {"file": name})
    return [
        whole_sheet(str(number), fill_merged(table.lines, table.merges).copy) for number, table in enumerate(tables, 1)
    ]


@dataclass
class OpenCell:
    column: int
    exact: str | None  # the number in full, which Excel writes beside the rounded one that it shows
    struck: bool
    text: list[str] = field(default_factory=list)

    def read(self) -> Cell:
        lines = (" ".join(line.split()) for line in "".join(self.text).split("\0"))
        cell = text_cell("\n".join(lines))
        exact = numbers.readings(self.exact or "").get("point")
        rounded = isinstance(cell, str) and not re.fullmatch(r"0\d+", cell) and numbers.readings(cell)
        return exact if exact is not None and rounded else cell


@dataclass
class Table:
    lines: list[Line] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # for a column, the last row of a cell that spans rows
    line: Line = field(default_factory=lambda: Line(0, {}))
    column: int = 0
    row_struck: bool = False
    cell: OpenCell | None = None

    def start_row(self, hidden: bool, struck: bool) -> None:
        self.end_cell()
        self.line, self.column, self.row_struck = Line(self.line.number + 1, {}, hidden=hidden), 0, struck

    def start_cell(self, attributes: dict[str, str | None], struck: bool) -> int:
        """Gives the number of columns that it had to step over or to cover."""
        self.end_cell()
        row, start = self.line.number, self.column
        while self.covered.get(self.column, -1) >= row:
            self.column += 1
        across, down = (_span(attributes.get(name)) for name in ("colspan", "rowspan"))
        self.cell = OpenCell(self.column, attributes.get("x:num") or attributes.get("sdval"), struck or self.row_struck)
        if down > 1:
            self.merges.append((row, row + down - 1, self.column))
            self.covered |= dict.fromkeys(range(self.column, self.column + across), row + down - 1)
        self.column += across
        return self.column - start

    def end_cell(self) -> None:
        if self.cell and (value := self.cell.read()) != "":
            if not self.line.cells:
                self.lines.append(self.line)
            self.line.cells[self.cell.column] = value
            if self.cell.struck:
                self.line.struck = (*self.line.struck, self.cell.column)
        self.cell = None


def _span(text: str | None) -> int:
    return max(1, min(int(text), MOST_COLUMNS)) if text and re.fullmatch(r" ?[0-9]{1,6} ?", text) else 1


class Page(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.cells = name, 0
        self.tables: list[Table] = []
        self.open: list[Table] = []  # a table may stand in a cell of another
        self.rules: dict[str, str] = {}  # of the style sheet, by class

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(Table())
            self.tables.append(self.open[-1])
        if not self.open:
            return
        table, attributes = self.open[-1], dict(attrs)
        classes = (attributes.get("class") or "").split()
        style = "".join([attributes.get("style") or "", *(self.rules.get(each, "") for each in classes)]).lower()
        struck = tag in STRIKING_TAGS or bool(STRUCK.search(style))
        if tag == "tr":
            table.start_row("hidden" in attributes or bool(HIDDEN.search(style)), struck)
        elif tag in ("td", "th"):
            self.cells += table.start_cell(attributes, struck)
            limits.check_cells(self.cells, self.name)
        elif table.cell:
            table.cell.struck |= struck
            table.cell.text += ["\0"] * (tag in ("br", "p", "div"))

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "tr", "table", "body", "html"):
            self.open[-1].end_cell()
            if tag == "table":
                self.open.pop()
            elif tag in ("body", "html"):  # the file is whole, though its tables were never closed
                self.open.clear()

    def handle_data(self, data: str) -> None:
        if self.cdata_elem == "style":
            for rule in data.split("}"):
                selectors, _brace, style = rule.partition("{")
                self.rules |= dict.fromkeys(re.findall(r"\.([\w-]+)", selectors), style)
        elif self.open and self.open[-1].cell and not self.cdata_elem:
            self.open[-1].cell.text.append(data)

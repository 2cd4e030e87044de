"""Reads Excel's XML Spreadsheet 2003, which many systems export under the ending xls."""

import io
from collections.abc import Mapping
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse

from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import SERIAL_ZERO, Broken, Cell, Line, Merge, fill_merged, text_cell
from backfillplanner.tabular.filetypes.package import readable
from backfillplanner.tabular.filetypes.sheets import Sheet, whole_sheet
from backfillplanner.tabular.number_formats import Style, iso_cell, number_cell

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
SS = f"{{{NAMESPACE}}}"
NAMED_FORMATS = {"Date": "yyyy-mm-dd", "Time": "h:mm"}  # by the last word, as in “Short Date”
FIRST_DAY = datetime.fromisoformat("1899-12-31")  # a time or a duration is written as a moment soon after it


def read_sheets(text: str, name: str) -> list[Sheet]:
    limits.check_tags(text, "Row", name)
    with readable(name):
        return Workbook(text, name).sheets


def _get(node: Element, name: str, otherwise: str = "") -> str:
    return node.get(SS + name) or node.get(name) or otherwise


class Workbook:
    def __init__(self, text: str, name: str) -> None:
        self.sheets: list[Sheet] = []
        self.styles: dict[str, Style] = {}
        self.lines: list[Line] = []
        self.merges: list[Merge] = []
        self.row = self.active = 0
        self.from_1904 = False
        for count, (_event, node) in enumerate(iterparse(io.StringIO(text.lstrip()))):
            limits.check_cells(count // 2, name)
            self._take(node)

    def _take(self, node: Element) -> None:
        match node.tag.rpartition("}")[2]:
            case "Row":
                self._row(node)
                node.clear()
            case "Style":
                self.styles[_get(node, "ID")] = _style(node, self.styles)
            case "ActiveSheet":
                self.active = int(node.text or 0)
            case "Date1904":
                self.from_1904 = True
            case "Worksheet":
                lines = fill_merged(self.lines, self.merges)
                hidden = "Hidden" in node.findtext("{*}WorksheetOptions/{*}Visible", "")
                active = len(self.sheets) == self.active
                self.sheets.append(whole_sheet(_get(node, "Name"), lines.copy, hidden, active, self.from_1904))
                self.lines, self.merges, self.row = [], [], 0

    def _row(self, row: Element) -> None:
        number = int(_get(row, "Index") or self.row + 1)
        self.row = number + int(_get(row, "Span") or 0)
        cells, struck, column = {}, [], 0
        for node in row.iterfind("{*}Cell"):
            column = int(_get(node, "Index") or column + 1)
            style = self.styles.get(_get(node, "StyleID") or _get(row, "StyleID"), Style())
            if (cell := self._cell(node, style.number_format)) != "":
                cells[column - 1] = cell
                struck += [column - 1] * (style.struck or node.find("{*}Data//{*}S") is not None)
            if down := int(_get(node, "MergeDown") or 0):
                self.merges.append((number, number + down, column - 1))
            column += int(_get(node, "MergeAcross") or 0)
        if cells:
            self.lines.append(Line(number, cells, hidden=_get(row, "Hidden") == "1", struck=struck))

    def _cell(self, node: Element, number_format: str) -> Cell:
        data = node.find("{*}Data")
        if data is None:
            return Broken() if _get(node, "Formula") else ""
        text = "".join(data.itertext()).strip()
        match _get(data, "Type") if text else "":
            case "Number":
                try:
                    return number_cell(float(text), number_format, self.from_1904)
                except ValueError:  # some systems call every cell a number
                    return text_cell(text)
            case "DateTime":
                moment = iso_cell(text)
                if isinstance(moment, datetime) and moment.year <= 1900:
                    # Excel counts a 29 February 1900, which never was.
                    return moment - (FIRST_DAY if moment.month in (12, 1, 2) else SERIAL_ZERO)
                return moment
            case "Boolean":
                return "TRUE" if text == "1" else "FALSE"
            case "Error":
                return Broken(text)
        return text_cell(text)


def _style(node: Element, styles: Mapping[str, Style]) -> Style:
    style = styles.get(_get(node, "Parent"), Style())
    for font in node.iterfind("{*}Font"):
        style = style._replace(struck=_get(font, "StrikeThrough") == "1")
    for number_format in node.iterfind("{*}NumberFormat"):
        code = _get(number_format, "Format")
        is_name = code.replace(" ", "").isalpha() and code.istitle()
        style = style._replace(number_format=NAMED_FORMATS.get(code.split()[-1], "") if is_name else code)
    return style

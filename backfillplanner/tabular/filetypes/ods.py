"""Surveys a LibreOffice workbook for what `grid` needs to know beside its values."""

import re
from xml.etree.ElementTree import Element, iterparse

from backfillplanner.tabular import limits, numbers
from backfillplanner.tabular.cells import Broken, Cell, Formatted, text_cell
from backfillplanner.tabular.filetypes.grid import Survey
from backfillplanner.tabular.filetypes.package import MAX_CONTENT, Package
from backfillplanner.tabular.number_formats import iso_cell

OFFICE, STYLE, TABLE, TEXT, CONFIG = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text", "config")
)
ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
SHOWN_NUMBER = re.compile(r"(\D*)(\d(?:[\d.,' -]*\d)?)(\D*|\s*\D+3)")


def survey(package: Package) -> list[Survey]:
    return Surveyor(package).sheets


class Surveyor:
    def __init__(self, package: Package) -> None:
        self.file = package.name
        self.sheets: list[Survey] = []
        self.struck: set[str | None] = set()  # names of styles
        self.hidden: set[str | None] = set()
        self.from_1904, self.cells = False, 0
        self.sheet, self.row = Survey(""), 0
        for node in package.parse("styles.xml").iter(STYLE + "style") if "styles.xml" in package.parts else ():
            self._style(node)
        for _event, node in iterparse(package.open("content.xml", MAX_CONTENT)):
            self._take(node)
        settings = package.parse("settings.xml").iter(CONFIG + "config-item") if "settings.xml" in package.parts else ()
        active = next((item.text for item in settings if item.get(CONFIG + "name") == "ActiveTable"), None)
        for sheet in self.sheets:
            sheet.active, sheet.from_1904 = sheet.name == active, self.from_1904

    def _take(self, node: Element) -> None:
        if node.tag == TABLE + "table-row":
            self._row(node)
            node.clear()
        elif node.tag == TABLE + "table":
            self.sheet.name = node.get(TABLE + "name", "")
            self.sheet.hidden = node.get(TABLE + "style-name") in self.hidden
            self.sheets.append(self.sheet)
            self.sheet, self.row = Survey(""), 0
            node.clear()
        elif node.tag == STYLE + "style":
            self._style(node)
        elif node.tag == TABLE + "null-date":
            self.from_1904 = node.get(TABLE + "date-value", "").startswith("1904")

    def _style(self, node: Element) -> None:
        settings = {key: value for child in node for key, value in child.items()}
        inherited = "solid" if node.get(STYLE + "parent-style-name") in self.struck else "none"
        if settings.get(STYLE + "text-line-through-style", inherited) != "none":
            self.struck.add(node.get(STYLE + "name"))
        if settings.get(TABLE + "display") == "false":
            self.hidden.add(node.get(STYLE + "name"))

    def _row(self, row: Element) -> None:
        first, column, filled = self.row + 1, 0, []
        self.row += int(row.get(TABLE + "number-rows-repeated", 1))
        for node in row:
            repeats = int(node.get(TABLE + "number-columns-repeated", 1))
            if len(node) or node.get(OFFICE + "value-type") or node.get(TABLE + "formula"):
                self.sheet.extend(first, column + repeats - 1, self.file)
                filled += [(place, node) for place in range(column, column + repeats)]
            column += repeats
        if not filled:
            return
        # A few bytes can repeat a row a million times, so its size is checked before it is spelt out.
        self.cells += len(filled) * (self.row + 1 - first)
        limits.check_rows(self.row - first - limits.HEAD_ROWS, self.file)
        limits.check_cells(self.cells, self.file)
        for number in range(first, self.row + 1):
            self.sheet.extend(number, 0, self.file)
            if row.get(TABLE + "visibility", "visible") != "visible":
                self.sheet.hidden_rows.add(number)
            for place, node in filled:
                self._note(number, place, node)

    def _note(self, row: int, column: int, node: Element) -> None:
        if (span := int(node.get(TABLE + "number-rows-spanned", 1))) > 1:
            self.sheet.merges.append((row, row + span - 1, column))
        if self.struck:
            styles = [node.get(TABLE + "style-name"), *(span.get(TEXT + "style-name") for span in node.iter())]
            if self.struck.intersection(styles):
                self.sheet.struck.setdefault(row, []).append(column)
        if (cell := _misread(node)) is not None:
            self.sheet.cells.setdefault(row, {})[column] = cell


def _misread(node: Element) -> Cell | None:
    """The cell, if its value alone would not do: an error, a duration, or a number that shows a code or a unit."""
    kind = node.get(OFFICE + "value-type")
    text = "".join(map(_text, node.iterfind(TEXT + "p")))
    if node.get(TABLE + "formula") and not kind and not len(node):
        return Broken()
    if node.get(ERROR_TYPE) == "error" or (node.get(TABLE + "formula") and isinstance(text_cell(text), Broken)):
        return Broken(text)
    if kind == "time":
        return iso_cell(node.get(OFFICE + "time-value", ""))
    if kind != "float" or text == node.get(OFFICE + "value") or not (shown := SHOWN_NUMBER.fullmatch(text)):
        return None
    number = float(node.get(OFFICE + "value", ""))
    before, digits, after = shown.groups()
    meanings = numbers.readings(digits.replace("-", "")).values()
    if not any(abs(meaning - number) <= 0.5 for meaning in meanings):
        return None  # its format cuts off thousands
    exact = number in meanings and (re.fullmatch(r"[\d-]+", digits) or (not number.is_integer() and "," not in digits))
    return Formatted(number, before + (digits if exact else f"{number:.15g}") + after, after)


def _text(paragraph: Element) -> str:
    return " ".join("".join(paragraph.itertext()).split())

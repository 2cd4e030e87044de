"""Reads xlsx workbooks.

The libraries that do this either lay a sheet out as a full grid, so that one stray cell far away takes gigabytes,
and read #REF! as an empty cell; or they take many seconds over a million formatted, empty rows.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from xml.etree.ElementTree import Element, XMLPullParser, iterparse

from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import Broken, Cell, Line, Merge, fill_merged, text_cell
from backfillplanner.tabular.filetypes.package import MAX_CONTENT, MAX_PART, MAX_UNPACKED, Package, readable
from backfillplanner.tabular.filetypes.sheets import Sheet
from backfillplanner.tabular.number_formats import Style, built_in_format, iso_cell, number_cell

CHUNK = 2**18
HAS_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^<>]*)?(?<!/)>(?!</)")
PLAIN = Style()


class Workbook:
    def __init__(self, package: Package) -> None:
        self.package, self.name = package, package.name
        self.book = package.parse(package.book)
        self.from_1904 = self._setting("workbookPr", "date1904")
        # Programs that write formulas without calculating them store 0, and ask Excel to do it on loading.
        self.uncalculated = self._setting("calcPr", "fullCalcOnLoad")
        self.struck_strings: set[str] = set()  # the numbers of those that are struck out in part
        self.strings: list[Cell] = []
        self._read_strings()
        self.styles = self._styles()

    def sheets(self) -> list[Sheet]:
        paths = self.package.links(self.package.book, "worksheet")
        active = next((int(view.get("activeTab", 0)) for view in self.book.iterfind("{*}bookViews/{*}workbookView")), 0)
        sheets = []
        for place, node in enumerate(self.book.iterfind("{*}sheets/{*}sheet")):
            if path := paths.get(next((value for key, value in node.items() if key.endswith("}id")), "")):
                hidden = node.get("state", "visible") != "visible"
                head, lines = partial(self._head, path), partial(self._all, path)
                sheets.append(Sheet(node.get("name", ""), hidden, head, lines, place == active, self.from_1904))
        return sheets

    def _setting(self, tag: str, name: str) -> bool:
        return any(node.get(name) in ("1", "true") for node in self.book.iterfind("{*}" + tag))

    def _read_strings(self) -> None:
        if path := self.package.linked("sharedStrings"):
            for count, (_event, node) in enumerate(iterparse(self.package.open(path, MAX_CONTENT))):
                limits.check_cells(count // 2, self.name)
                if node.tag.endswith("}si"):
                    if _is_partly_struck(node):
                        self.struck_strings.add(str(len(self.strings)))
                    self.strings.append(_rich_text(node))
                    node.clear()

    def _styles(self) -> dict[str, Style]:
        if not (path := self.package.linked("styles")):
            return {}
        styles = self.package.parse(path)
        own = {node.get("numFmtId"): node.get("formatCode", "") for node in styles.iterfind("{*}numFmts/{*}numFmt")}
        struck = {str(id_) for id_, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
        ids = [(node.get("numFmtId", "0"), node.get("fontId")) for node in styles.iterfind("{*}cellXfs/{*}xf")]
        return {
            str(style): Style(own.get(id_) or built_in_format(int(id_)), font in struck)
            for style, (id_, font) in enumerate(ids)
        }

    def _head(self, path: str) -> list[Line]:
        with readable(self.name):
            return list(islice(self._lines(self._pieces(path), []), limits.HEAD_ROWS))

    def _all(self, path: str, above: int) -> list[Line]:
        with readable(self.name):
            pieces, size, rows = [], 0, 0
            for piece in self._pieces(path):  # counted before any is parsed, so that a refusal is quick
                pieces.append(piece)
                size += len(piece)
                rows += bool(HAS_VALUE.search(piece))
                limits.check_rows(rows - above, self.name)
                self.package.check_size(size, MAX_CONTENT)
            merges: list[Merge] = []
            lines = list(self._lines(pieces, merges))
        return fill_merged(lines, merges)

    def _pieces(self, path: str) -> Iterator[bytes]:
        """The sheet's XML cut before each row, less the rows that hold only formatting."""
        with self.package.open(path, MAX_UNPACKED) as part:
            rest = part.read(CHUNK)
            prefix = found[1] if (found := re.search(rb"<(\w+:|)worksheet\b", rest)) else b""
            row, ends = b"<%brow " % prefix, [b"</%b%b>" % (prefix, tag) for tag in (b"v", b"t", b"f")]
            opening = True
            while True:
                if (cut := rest.rfind(row)) > 0:
                    whole, rest = rest[:cut], rest[cut:]
                    if opening or any(end in whole for end in ends):
                        before, *rows = whole.split(row)
                        yield from [before] * opening
                        yield from (row + piece for piece in rows if _holds_anything(piece, ends[-1]))
                        opening = False
                self.package.check_size(len(rest), MAX_PART)
                if not (chunk := part.read(CHUNK)):
                    yield rest
                    return
                rest += chunk

    def _lines(self, pieces: Iterable[bytes], merges: list[Merge]) -> Iterator[Line]:
        parser: XMLPullParser = XMLPullParser()
        number = count = 0
        for piece in pieces:
            parser.feed(piece)
            for _event, node in parser.read_events():  # type: ignore[misc]
                assert isinstance(node, Element)
                if node.tag.endswith("}row"):
                    number = int(node.get("r") or number + 1)
                    count += len(node)
                    limits.check_cells(count, self.name)
                    if (line := self._line(number, node)).cells:
                        yield line
                    node.clear()
                elif node.tag.endswith("}mergeCell") and (
                    area := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", node.get("ref", ""))
                ):
                    merges.append((int(area[2]), int(area[3]), _column(area[1])))
        parser.close()

    def _line(self, number: int, row: Element) -> Line:
        cells, struck, column, namespace = {}, [], -1, row.tag.removesuffix("row")
        for node in row:
            place = node.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if len(node) and (cell := self._cell(node, namespace)) != "":
                cells[column] = cell
                if self._is_struck_out(node, namespace):
                    struck.append(column)
        return Line(number, cells, hidden=row.get("hidden") in ("1", "true"), struck=struck or ())

    def _is_struck_out(self, node: Element, namespace: str) -> bool:
        if node.get("t") == "s" and node.findtext(namespace + "v") in self.struck_strings:
            return True
        if node.get("t") == "inlineStr" and any(map(_is_partly_struck, node)):
            return True
        return self.styles.get(node.get("s", "0"), PLAIN).struck

    def _cell(self, node: Element, namespace: str) -> Cell:
        kind, stored = node.get("t", "n"), node.findtext(namespace + "v")
        if kind == "inlineStr":
            return next(map(_rich_text, node.iterfind(namespace + "is")), "")
        if kind == "str":
            return text_cell(_unescape(stored or ""))
        if (not stored or (stored == "0" and self.uncalculated)) and node.find(namespace + "f") is not None:
            return Broken()
        if not stored:
            return ""
        match kind:
            case "s":
                return self.strings[int(stored)]
            case "b":
                return "TRUE" if stored in ("1", "true") else "FALSE"
            case "e":
                return Broken(stored)
            case "d":
                return iso_cell(stored)
        return number_cell(float(stored), self.styles.get(node.get("s", "0"), PLAIN).number_format, self.from_1904)


def _holds_anything(row: bytes, end_of_formula: bytes) -> bool:
    """A value, or a formula other than one that was calculated to be empty text."""
    return bool(HAS_VALUE.search(row)) or (end_of_formula in row and b't="str"' not in row)


def _is_struck(font: Element) -> bool:
    return any(node.get("val", "1") in ("1", "true") for node in font.iterfind("{*}strike"))


def _is_partly_struck(text: Element) -> bool:
    return any(_is_struck(font) for run in text for font in run if font.tag.endswith("}rPr"))


def _rich_text(node: Element) -> Cell:
    namespace = node.tag[: node.tag.find("}") + 1]
    runs = [node, *node.findall(namespace + "r")]  # not the phonetic ones
    return text_cell(_unescape("".join(run.findtext(namespace + "t") or "" for run in runs)))


def _unescape(text: str) -> str:
    """Control characters are stored like _x000D_."""
    return re.sub(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1

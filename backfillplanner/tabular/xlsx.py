"""Reads xlsx workbooks.

The libraries that do this either lay a sheet out as a full grid, so that one stray cell far away takes gigabytes,
and read #REF! as an empty cell; or they take many seconds over a million formatted, empty rows.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache, partial
from itertools import islice
from xml.etree.ElementTree import Element, ParseError, XMLPullParser, fromstring, iterparse

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import (
    Broken,
    Cell,
    Line,
    Sheet,
    built_in_format,
    fill_merged,
    number_cell,
    text_cell,
)
from backfillplanner.words import gettext as _

MAX_UNPACKED = 500 * 2**20  # room for a sheet that is formatted down to its last row
MAX_CONTENT = 150 * 2**20  # the strings, or the rows of one sheet that hold anything
MAX_PART = 20 * 2**20  # any other part, or one row
CHUNK = 2**18
HAS_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, LookupError, ValueError, RuntimeError, OverflowError)


def read_sheets(data: bytes, name: str) -> list[Sheet]:
    with _readable(name):
        return Workbook(data, name).sheets()


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE:
        message = _("%(file)s is damaged, or is not an Excel workbook. Open it, and save it as xlsx or CSV.")
        raise InputError(message % {"file": name}) from None


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self.archive.infolist()}
        self._check_size(sum(part.file_size for part in self.parts.values()), MAX_UNPACKED)
        path = {kind: path for _id, kind, path in self._links("")}["officeDocument"]
        self.book = self._parse(path)
        self.links = list(self._links(path))
        self.from_1904 = self._setting("workbookPr", "date1904")
        # Programs that write formulas without calculating them store 0, and ask Excel to do it on loading.
        self.uncalculated = self._setting("calcPr", "fullCalcOnLoad")
        self.strings = list(self._strings())
        self.formats = self._formats()

    def sheets(self) -> list[Sheet]:
        paths = {id_: path for id_, kind, path in self.links if kind == "worksheet"}
        sheets = []
        for node in self.book.iterfind("{*}sheets/{*}sheet"):
            if path := paths.get(next((value for key, value in node.items() if key.endswith("}id")), "")):
                hidden = node.get("state", "visible") != "visible"
                sheets.append(Sheet(node.get("name", ""), hidden, partial(self._head, path), partial(self._all, path)))
        return sheets

    def _check_size(self, size: int, limit: int) -> None:
        if size > limit:
            message = _("%(file)s unpacks to more than %(limit)s MB. Copy the rows into a new workbook.")
            raise InputError(message % {"file": self.name, "limit": limit // 2**20})

    def _parse(self, path: str) -> Element:
        self._check_size(self.parts[path].file_size, MAX_PART)
        return fromstring(self.archive.read(self.parts[path]))

    def _links(self, path: str) -> Iterator[tuple[str, str, str]]:
        """The id, kind and path of each part that this one refers to."""
        folder, file = posixpath.split(path)
        for link in self._parse(posixpath.join(folder, "_rels", f"{file}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
            yield link.attrib["Id"], posixpath.basename(link.attrib["Type"]), target.lstrip("/").lower()

    def _linked(self, kind: str) -> str | None:
        return next((path for _id, found, path in self.links if found == kind and path in self.parts), None)

    def _setting(self, tag: str, name: str) -> bool:
        return any(node.get(name) in ("1", "true") for node in self.book.iterfind("{*}" + tag))

    def _strings(self) -> Iterator[Cell]:
        if path := self._linked("sharedStrings"):
            self._check_size(self.parts[path].file_size, MAX_CONTENT)
            for count, (_event, node) in enumerate(iterparse(self.archive.open(self.parts[path]))):
                limits.check_cells(count // 2, self.name)
                if node.tag.endswith("}si"):
                    yield _rich_text(node)
                    node.clear()

    def _formats(self) -> dict[str, str]:
        """The number format of each style."""
        if not (path := self._linked("styles")):
            return {}
        styles = self._parse(path)
        own = {node.get("numFmtId"): node.get("formatCode", "") for node in styles.iterfind("{*}numFmts/{*}numFmt")}
        ids = [node.get("numFmtId", "0") for node in styles.iterfind("{*}cellXfs/{*}xf")]
        return {str(style): own.get(id_) or built_in_format(int(id_)) for style, id_ in enumerate(ids)}

    def _head(self, path: str) -> list[Line]:
        with _readable(self.name):
            return list(islice(self._lines(self._pieces(path), []), limits.HEAD_ROWS))

    def _all(self, path: str, above: int) -> list[Line]:
        with _readable(self.name):
            pieces, size, rows = [], 0, 0
            for piece in self._pieces(path):  # counted before any is parsed, so that a refusal is quick
                pieces.append(piece)
                size += len(piece)
                rows += bool(HAS_VALUE.search(piece))
                limits.check_rows(rows - above, self.name)
                self._check_size(size, MAX_CONTENT)
            merges: list[tuple[int, int, int]] = []
            lines = list(self._lines(pieces, merges))
        fill_merged(lines, merges)
        return lines

    def _pieces(self, path: str) -> Iterator[bytes]:
        """The sheet's XML cut before each row, less the rows that hold only formatting."""
        with self.archive.open(self.parts[path]) as part:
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
                self._check_size(len(rest), MAX_PART)
                if not (chunk := part.read(CHUNK)):
                    yield rest
                    return
                rest += chunk

    def _lines(self, pieces: Iterable[bytes], merges: list[tuple[int, int, int]]) -> Iterator[Line]:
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
                    if cells := self._cells(node):
                        yield Line(number, cells)
                    node.clear()
                elif node.tag.endswith("}mergeCell") and (
                    area := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", node.get("ref", ""))
                ):
                    merges.append((int(area[2]), int(area[3]), _column(area[1])))
        parser.close()

    def _cells(self, row: Element) -> dict[int, Cell]:
        cells, column, namespace = {}, -1, row.tag.removesuffix("row")
        for node in row:
            place = node.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if len(node) and (cell := self._cell(node, namespace)) != "":
                cells[column] = cell
        return cells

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
                return datetime.fromisoformat(stored).replace(tzinfo=None) if "-" in stored else stored
        return number_cell(float(stored), self.formats.get(node.get("s", "0"), ""), self.from_1904)


def _holds_anything(row: bytes, end_of_formula: bytes) -> bool:
    """A value, or a formula other than one that was calculated to be empty text."""
    return bool(HAS_VALUE.search(row)) or (end_of_formula in row and b't="str"' not in row)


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

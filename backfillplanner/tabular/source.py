"""Opens a file by what it holds, whatever it is called, and picks the sheet with the table."""

import re
from collections.abc import Collection
from typing import NamedTuple

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import Line, brief
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.filetypes import delimited, webpage, xlsx, xml2003
from backfillplanner.tabular.filetypes.package import Package, readable
from backfillplanner.tabular.filetypes.sheets import Sheet
from backfillplanner.tabular.header import Header, find_header
from backfillplanner.tabular.questions import Answers, Question, Undecided
from backfillplanner.tabular.text import declared_encoding, decode
from backfillplanner.words import gettext as _

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MARKUP = re.compile(
    r"\s*(?=<)(?:<\?xml|<!doctype|.*?<(?:html|table|(?:\w+:)?workbook)[\s>])", re.IGNORECASE | re.DOTALL
)
SURELY_A_TABLE = 4  # known headings


class Source(NamedTuple):
    header: Header
    lines: list[Line]  # those below the header
    encoding: str = ""  # of a text file
    separator: str = ""
    sheet: str = ""  # of a workbook
    sheets: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()  # the text above the header
    from_1904: bool = False


def open_source(
    data: bytes, name: str, spellings: Collection[str], answers: Answers, legacy: str, codes: Collection[str] = ()
) -> Source:
    limits.check_size(len(data), name)
    if data.startswith(ZIP):
        return _workbook(_packaged_sheets(data, name), name, spellings, answers)
    if data.startswith(OLD_OFFICE):
        from backfillplanner.tabular.filetypes import xls  # rarely needed, and slow to import

        return _workbook(xls.read_sheets(data, name), name, spellings, answers)
    data = webpage.unpacked(data)
    encoding = answers.get("encoding") or declared_encoding(data)
    text, encoding = decode(data, name, encoding=encoding, legacy=legacy, codes=codes)
    if MARKUP.match(text[:100_000]):
        is_workbook = xml2003.NAMESPACE in text[:5000] and re.search(r"<(\w+:)?Workbook\s", text[:5000])
        sheets = (xml2003 if is_workbook else webpage).read_sheets(text, name)
        return _workbook(sheets, name, spellings, answers)._replace(encoding=encoding)
    readings = delimited.readings(text, name)
    separator = max(readings, key=lambda separator: _fit(readings[separator].head(), spellings))
    return _source(readings[separator], name, spellings)._replace(encoding=encoding, separator=separator)


def _packaged_sheets(data: bytes, name: str) -> list[Sheet]:
    with readable(name):
        package = Package(data, name)
        is_ods = "content.xml" in package.parts
        if not is_ods and not package.book.endswith(".bin"):
            return xlsx.Workbook(package).sheets()
        from backfillplanner.tabular.filetypes import grid, ods, xlsb  # rarely needed, and slow to import

        return grid.read_sheets(package, (ods if is_ods else xlsb).survey(package))


def _fit(head: list[Line], spellings: Collection[str]) -> tuple[int, int, int]:
    """How well a separator cuts the text: known headings first, then rows that are cut alike."""
    header = find_header(head, spellings)
    widths = [line.width for line in head]
    if header and header.known:
        return header.known, widths.count(header.line.width), header.line.width
    return 0, max((widths.count(width) for width in widths if width > 1), default=0), max(widths, default=0)


def _workbook(sheets: list[Sheet], name: str, spellings: Collection[str], answers: Answers) -> Source:
    if wanted := answers.get("sheet"):
        chosen = [s for s in sheets if s.name == wanted] or [s for s in sheets if fold(s.name) == fold(wanted)]
        if not chosen:
            message = _("%(file)s has no sheet “%(sheet)s”. Its sheets are: %(sheets)s.")
            raise InputError(message % {"file": name, "sheet": wanted, "sheets": ", ".join(s.name for s in sheets)})
    else:
        chosen = _likely([sheet for sheet in sheets if not sheet.hidden], spellings)
    if not chosen:
        raise _empty(name)
    if len(chosen) > 1:
        text = _("Several sheets could hold the table. Which one should be read?")
        labels = {True: _("%(sheet)s (it was open when the file was saved)"), False: "%(sheet)s"}
        chosen.sort(key=lambda sheet: not sheet.active)
        choices = tuple((sheet.name, labels[sheet.active] % {"sheet": sheet.name}) for sheet in chosen)
        raise Undecided(name, [Question("sheet", text, choices)])
    visible = tuple(sheet.name for sheet in sheets if not sheet.hidden)
    return _source(chosen[0], name, spellings)._replace(sheet=chosen[0].name, sheets=visible)


def _likely(sheets: list[Sheet], spellings: Collection[str]) -> list[Sheet]:
    """The sheets with nearly as many known headings as the best, or else those that look like tables.

    Last year's sheet may have more columns than today's, so many known headings, or a few on the open sheet, will do.
    """
    scores = []
    for sheet in sheets:
        if head := sheet.head():
            header = find_header(head, spellings)
            has_rows = bool(header and head[-1].number > header.last_row and len(header.headings) > 1)
            scores.append((sheet, header.known if header else 0, has_rows))
    best = max((known for _sheet, known, _rows in scores), default=0)
    close = [
        (sheet, has_rows)
        for sheet, known, has_rows in scores
        if known >= min(best * 0.75, 2 if sheet.active else SURELY_A_TABLE)
    ]
    return [sheet for sheet, has_rows in close if has_rows] or [sheet for sheet, _rows in close]


def _source(sheet: Sheet, name: str, spellings: Collection[str]) -> Source:
    likely = find_header(sheet.head(), spellings)
    if not (lines := sheet.lines(likely.last_row if likely else limits.HEAD_ROWS)):
        raise _empty(name)
    if not (header := find_header(lines[: limits.HEAD_ROWS], spellings)):
        message = _("%(file)s has no header: row %(row)s begins with “%(value)s”. Add a row of column names above it.")
        first = next(iter(lines[0].cells.values()))
        raise InputError(message % {"file": name, "row": lines[0].number, "value": brief(first)})
    body = [line for line in lines if line.number > header.last_row]
    limits.check_rows(len(body), name)
    above = (
        cell for line in lines[: limits.HEAD_ROWS] if line.number < header.line.number for cell in line.cells.values()
    )
    titles = tuple(cell[:200] for cell in above if isinstance(cell, str))
    return Source(header, body, titles=titles, from_1904=sheet.from_1904)


def _empty(name: str) -> InputError:
    return InputError(_("%(file)s is empty.") % {"file": name})

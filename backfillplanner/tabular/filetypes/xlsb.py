"""Surveys an Excel binary workbook for what `grid` needs to know beside its values. [MS-XLSB] names the records."""

from collections.abc import Iterator
from struct import unpack_from

import xlrd

from backfillplanner.tabular.cells import Broken
from backfillplanner.tabular.filetypes.grid import Survey
from backfillplanner.tabular.filetypes.package import MAX_CONTENT, MAX_PART, Package
from backfillplanner.tabular.number_formats import Style, built_in_format

ROW, FONT, FORMAT, STYLE, PROPERTIES, SHEET, VIEW, MERGE, CELL_STYLES = 0, 43, 44, 47, 153, 156, 158, 176, 617
VALUES, NUMBERS, ERRORS = range(2, 12), (2, 5, 9), (3, 11)


def survey(package: Package) -> list[Survey]:
    paths, styles = package.links(package.book, "worksheet"), _styles(package)
    if strings := package.linked("sharedStrings"):
        package.check_size(package.parts[strings].file_size, MAX_CONTENT)
    book = list(_records(package, package.book))
    from_1904 = any(kind == PROPERTIES and record[0] & 1 for kind, record in book)
    active = next((unpack_from("<I", record, 24)[0] for kind, record in book if kind == VIEW), 0)
    sheets = []
    for place, record in enumerate(record for kind, record in book if kind == SHEET):
        link, end = _string(record, 8)
        if link in paths:
            sheets.append(Survey(_string(record, end)[0], bool(record[0]), place == active, from_1904))
            _survey_sheet(package, paths[link], sheets[-1], styles)
    return sheets


def _survey_sheet(package: Package, path: str, sheet: Survey, styles: list[Style]) -> None:
    row, hidden = 0, False
    for kind, record in _records(package, path, MAX_CONTENT):
        if kind == ROW:
            row, hidden = unpack_from("<I", record)[0] + 1, bool(record[11] & 0x10)
        elif kind in VALUES:
            column, number = unpack_from("<IH", record)
            style = styles[number] if number < len(styles) else Style()
            sheet.extend(row, column, package.name)
            if hidden:
                sheet.hidden_rows.add(row)
            if style.struck:
                sheet.struck.setdefault(row, []).append(column)
            if kind in NUMBERS and style.number_format:
                sheet.formats[row, column] = style.number_format
            elif kind in ERRORS:
                sheet.cells.setdefault(row, {})[column] = Broken(xlrd.error_text_from_code.get(record[8], "#N/A"))
        elif kind == MERGE:
            first, last, column = unpack_from("<III", record)
            sheet.merges.append((first + 1, last + 1, column))


def _styles(package: Package) -> list[Style]:
    formats, struck = {}, []
    styles: list[Style] = []
    for kind, record in _records(package, path) if (path := package.linked("styles")) else ():
        if kind == FORMAT:
            formats[unpack_from("<H", record)[0]] = _string(record, 2)[0]
        elif kind == FONT:
            struck.append(bool(record[2] & 0x08))
        elif kind == CELL_STYLES:
            styles = []  # those before it are the named styles, to which no cell refers
        elif kind == STYLE:
            number, font = unpack_from("<HH", record, 2)
            styles.append(Style(formats.get(number) or built_in_format(number), any(struck[font : font + 1])))
    return styles


def _records(package: Package, path: str, limit: int = MAX_PART) -> Iterator[tuple[int, bytes]]:
    data, place = package.open(path, limit).read(), 0
    while place < len(data):
        kind, place = _number(data, place)
        size, place = _number(data, place)
        yield kind, data[place : place + size]
        place += size


def _number(data: bytes, place: int) -> tuple[int, int]:
    """A number stored seven bits to a byte, and the place after it."""
    number = 0
    for size in range(4):
        number |= (data[place + size] & 0x7F) << 7 * size
        if data[place + size] < 0x80:
            break
    return number, place + size + 1


def _string(record: bytes, place: int) -> tuple[str, int]:
    end = place + 4 + 2 * max(0, unpack_from("<i", record, place)[0])
    return record[place + 4 : end].decode("utf-16-le"), end

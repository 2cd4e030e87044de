"""Writes one sheet in each of the formats that no library of the tests can write."""

import io
import struct
import zipfile
from typing import NamedTuple

from openpyxl.styles import Font

from tests.tabular.files import workbook


class Look(NamedTuple):
    """A cell with more than a value. Its number format shows it as `shown`."""

    value: str | float
    format: str = ""
    shown: str = ""
    rows: int = 1
    struck: bool = False


def _looks(row):
    return [(place, c if isinstance(c, Look) else Look(c)) for place, c in enumerate(row) if c is not None]


def _zip(parts):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx(rows):
    def write(sheet):
        for number, row in enumerate(rows, 1):
            for place, look in _looks(row):
                cell = sheet.cell(number, place + 1, look.value)
                cell.number_format, cell.font = look.format or "General", Font(strike=look.struck)
                if look.rows > 1:
                    sheet.merge_cells(None, number, place + 1, number + look.rows - 1, place + 1)

    return workbook([], write)


def html(rows):
    def cell(look):
        text = look.shown or look.value
        return f'<td rowspan={look.rows} class="{"gone" * look.struck}">{text}'

    body = "".join("<tr>" + "".join(cell(look) for _place, look in _looks(row)) for row in rows)
    return f"<html><style>.gone {{text-decoration: line-through}}</style><table>{body}</table></html>".encode()


def xml(rows):
    styles, body = [], ""
    for row in rows:
        body += "<Row>"
        for place, look in _looks(row):
            kind = "Error" if look.value == "#REF!" else "String" if isinstance(look.value, str) else "Number"
            body += f'<Cell ss:Index="{place + 1}" ss:MergeDown="{look.rows - 1}" ss:StyleID="s{len(styles)}">'
            body += f'<Data ss:Type="{kind}">{look.value}</Data></Cell>'
            font = f'<Font ss:StrikeThrough="{look.struck:d}"/>'
            styles.append(f"<Style ss:ID='s{len(styles)}'>{font}<NumberFormat ss:Format='{look.format}'/></Style>")
        body += "</Row>"
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Styles>{"".join(styles)}</Styles><Worksheet ss:Name="S"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'.encode()


def ods(rows, more=""):
    def cell(look):
        value = "office:value-type='string'"
        if look.value == "#REF!":
            value = "table:formula='of:=#REF!' office:value-type='string' office:string-value=''"
        elif look.format == "[h]:mm":
            value = f"office:value-type='time' office:time-value='PT{look.value * 24:.0f}H00M00S'"
        elif not isinstance(look.value, str):
            value = f"office:value-type='float' office:value='{look.value}'"
        style = f"table:style-name='{'gone' if look.struck else 'plain'}' table:number-rows-spanned='{look.rows}'"
        return f"<table:table-cell {value} {style}><text:p>{look.shown or look.value}</text:p></table:table-cell>"

    body = ""
    for row in rows:
        cells = {place: cell(look) for place, look in _looks(row)}
        written = "".join(cells.get(place, "<table:covered-table-cell/>") for place in range(len(row)))
        body += f"<table:table-row>{written}</table:table-row>"
    names = ("office", "style", "table", "text")
    spaces = " ".join(f"xmlns:{name}='urn:oasis:names:tc:opendocument:xmlns:{name}:1.0'" for name in names)
    content = (
        f"<office:document-content {spaces}><office:automatic-styles><style:style style:name='gone'>"
        "<style:text-properties style:text-line-through-style='solid'/></style:style></office:automatic-styles>"
        f"<office:body><office:spreadsheet><table:table table:name='S'>{body}{more}</table:table>"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return _zip({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128, value >> 7])

    return number(kind) + number(len(data)) + data


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(**targets):
    base = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = (f'<Relationship Id="{kind}" Type="{base}/{kind}" Target="{path}"/>' for kind, path in targets.items())
    return f"<Relationships>{''.join(links)}</Relationships>"


def xlsb(rows):
    looks, cells, merges = [], b"", b""
    for number, row in enumerate(rows):
        cells += _record(0, struct.pack("<I13x", number))
        for place, look in _looks(row):
            head = struct.pack("<II", place, len(looks))
            looks.append(look)
            if look.value == "#REF!":
                cells += _record(3, head + b"\x17")
            elif isinstance(look.value, str):
                cells += _record(6, head + _text(look.value))
            else:
                cells += _record(5, head + struct.pack("<d", look.value))
            merges += _record(176, struct.pack("<4I", number, number + look.rows - 1, place, place)) * (look.rows > 1)
    count = struct.pack("<I", len(looks))
    styles = [_record(615, count)]
    styles += [_record(44, struct.pack("<H", 164 + n) + _text(look.format)) for n, look in enumerate(looks)]
    styles += [_record(616), _record(43, bytes(25)), _record(43, b"\0\0\x08" + bytes(22)), _record(617, count)]
    styles += [_record(47, struct.pack("<3H10x", 0, 164 + n, look.struck)) for n, look in enumerate(looks)]
    book = [_record(131), _record(153, bytes(12)), _record(156, bytes(8) + _text("worksheet") + _text("S"))]
    size = _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    return _zip(
        {
            "_rels/.rels": _links(officeDocument="xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": _links(worksheet="worksheets/sheet1.bin", styles="styles.bin"),
            "xl/workbook.bin": b"".join([*book, _record(144), _record(157, bytes(26)), _record(132)]),
            "xl/styles.bin": b"".join([*styles, _record(618)]),
            "xl/worksheets/sheet1.bin": _record(129) + size + _record(145) + cells + _record(146) + merges,
        }
    )

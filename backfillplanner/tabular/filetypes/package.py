"""The zip archive that holds the parts of an xlsx, xlsb or ods workbook."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ExpatError

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _

MAX_UNPACKED = 500 * 2**20  # room for a sheet that is formatted down to its last row
MAX_CONTENT = 150 * 2**20  # the strings, or the rows of one sheet that hold anything
MAX_PART = 20 * 2**20  # any other part, or one row
BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
BAD_CONTENT = (ParseError, ExpatError, struct.error, LookupError, ValueError, OverflowError)


def damaged(name: str) -> InputError:
    message = _("%(file)s is damaged, or is not an Excel workbook. Open it, and save it as xlsx or CSV.")
    return InputError(message % {"file": name})


@contextmanager
def readable(name: str) -> Iterator[None]:
    try:
        yield
    except (*BAD_ARCHIVE, *BAD_CONTENT):
        raise damaged(name) from None


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self.archive.infolist()}
        self.check_size(sum(part.file_size for part in self.parts.values()), MAX_UNPACKED)

    def check_size(self, size: int, limit: int) -> None:
        if size > limit:
            message = _("%(file)s unpacks to more than %(limit)s MB. Copy the rows into a new workbook.")
            raise InputError(message % {"file": self.name, "limit": limit // 2**20})

    def open(self, path: str, limit: int = MAX_PART) -> IO[bytes]:
        self.check_size(self.parts[path].file_size, limit)
        return self.archive.open(self.parts[path])

    def parse(self, path: str) -> Element:
        return fromstring(self.open(path).read())

    @property
    def book(self) -> str:
        """The path of the main part of an Excel workbook."""
        return next(iter(self.links("", "officeDocument").values()), "")

    def links(self, path: str, kind: str) -> dict[str, str]:
        """By id, the path of each part of this kind that the part refers to."""
        folder, file = posixpath.split(path)
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
            .lstrip("/")
            .lower()
            for link in self.parse(posixpath.join(folder, "_rels", f"{file}.rels"))
            if posixpath.basename(link.attrib["Type"]) == kind
        }

    def linked(self, kind: str) -> str | None:
        """The path of the workbook's styles or strings."""
        return next((path for path in self.links(self.book, kind).values() if path in self.parts), None)

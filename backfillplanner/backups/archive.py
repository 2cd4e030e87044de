"""The backup file's format."""

import base64
import json
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, Literal

from django.utils.duration import duration_iso_string
from django.utils.translation import gettext as _
from pydantic import BaseModel

from backfillplanner.errors import InputError

MANIFEST = "manifest.json"
_TABLES = "tables/"
#: A zip file begins with this mark, and has the name of its first member at this place.
_ZIP_MARK, _FIRST_NAME_AT = b"PK\x03\x04", 30


class Table(BaseModel):
    columns: list[str]
    rows: int
    #: The highest id ever given out. Audit rows outlive a deleted row, so its id must not be given out again.
    last_id: int | None


class Manifest(BaseModel):
    format: Literal["backfill-backup/1"]
    release: str
    created: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member(table: str) -> str:
    return f"{_TABLES}{table}.jsonl"


def is_or_was_backup(path: Path) -> bool:
    """A backup that was cut short has lost its list of members, which comes last. It is known by how it begins."""
    try:
        with zipfile.ZipFile(path) as zipped:
            return MANIFEST in zipped.namelist()
    except zipfile.BadZipFile:
        with path.open("rb") as file:
            head = file.read(_FIRST_NAME_AT + len(_TABLES))
        return _ZIP_MARK.startswith(head[: len(_ZIP_MARK)]) and _TABLES.encode().startswith(head[_FIRST_NAME_AT:])


def encode(row: Sequence[Any]) -> bytes:
    """One line, in forms that each field's `to_python` reads back. Django's own encoder drops microseconds."""
    return json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


@contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """The archive and its manifest, once every checksum has been found right."""
    not_a_backup = InputError(_("%(path)s is not a backup, or it is damaged.") % {"path": path})
    if path.exists() and not path.is_file():
        raise not_a_backup
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(_("Cannot read %(path)s: %(cause)s") % {"path": path, "cause": error.strerror}) from error
    with file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = Manifest.model_validate_json(archive.read(MANIFEST))
            if archive.testzip() or not set(map(member, manifest.tables)) <= set(archive.namelist()):
                raise not_a_backup
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, ValueError, RuntimeError) as error:
            raise not_a_backup from error
        yield archive, manifest

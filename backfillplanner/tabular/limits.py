"""How much of a file is read."""

import re
from pathlib import Path

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import letters
from backfillplanner.words import gettext as _

MAX_MEGABYTES = 20
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_ROWS = 100_000
MAX_CELLS = 5_000_000
HEAD_ROWS = 50  # the header is looked for in so many rows


def read_file(path: Path | str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        message = _("%(file)s cannot be read: %(cause)s.") % {"file": path, "cause": error.strerror}
        raise InputError(message) from None
    check_size(len(data), str(path))
    return data


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        message = _("%(file)s is larger than %(limit)s MB. Split it into smaller files.")
        raise InputError(message % {"file": name, "limit": MAX_MEGABYTES})


def check_rows(count: int, name: str) -> None:
    if count > MAX_ROWS:
        message = _("%(file)s has more than %(limit)s rows. Split it into smaller files.")
        raise InputError(message % {"file": name, "limit": f"{MAX_ROWS:,}"})


def check_tags(text: str, tag: str, name: str) -> None:
    """Counts the rows of a web page or of XML before any is parsed, so that a refusal is quick."""
    check_rows(len(re.findall(rf"<(?:\w{{1,9}}:)?{tag}[\s>]", text, re.IGNORECASE)) - HEAD_ROWS, name)


def check_area(height: int, width: int, name: str) -> None:
    if height * width > MAX_CELLS:
        message = _(
            "%(file)s has a sheet that reaches to row %(row)s and column %(column)s, which is more than %(limit)s "
            "cells. Delete what lies outside the table, or save it as xlsx."
        )
        raise InputError(
            message % {"file": name, "row": height, "column": letters(width - 1), "limit": f"{MAX_CELLS:,}"}
        )


def check_cells(count: int, name: str) -> None:
    if count > MAX_CELLS:
        message = _("%(file)s has more than %(limit)s cells. Remove the columns that are not needed.")
        raise InputError(message % {"file": name, "limit": f"{MAX_CELLS:,}"})

"""How much of a file is read."""

from pathlib import Path

from backfillplanner.errors import InputError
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


def check_cells(count: int, name: str) -> None:
    if count > MAX_CELLS:
        message = _("%(file)s has more than %(limit)s cells. Remove the columns that are not needed.")
        raise InputError(message % {"file": name, "limit": f"{MAX_CELLS:,}"})

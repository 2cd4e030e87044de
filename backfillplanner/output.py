"""Writing a command's output file, whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _


def require_writable(path: Path, *inputs: Path) -> None:
    """Refuse a path before the work, not after it. Nor may it be one of the command's `inputs`."""
    with _explained(path):
        if path.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.is_file() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(_("Cannot write %(path)s: the command reads that file.") % {"path": path})
        if not _is_stream(path):
            with _draft(path.resolve()) as draft:
                draft.touch()


def write_whole(path: Path, content: bytes) -> None:
    """Afterwards the file holds all of `content`, or is as it was."""
    with _explained(path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        with _draft(target) as draft:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(_("Cannot write %(path)s: %(cause)s") % {"path": path, "cause": error.strerror}) from None

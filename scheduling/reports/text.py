"""Names and numbers, made fit to stand in a chart, a document or a file name."""

import re
import unicodedata
from functools import cache

from backfillplanner.words import gettext as _

# XML forbids most of these, and the rest would break a line or turn the text round.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|%;]+')
_LONGEST_FILE_STEM = 180  # bytes; most file systems allow 255


def printable(text: str) -> str:
    """The text with a space for each control character."""
    return _UNPRINTABLE.sub(" ", text)


def number(value: float, places: int = 2) -> str:
    """Such as 39.5 or 1,424. Two places tell any two minutes apart."""
    rounded = f"{round(value, places) + 0.0:,.{places}f}"
    return rounded.rstrip("0").rstrip(".") if places else rounded


def tonnes(value: float) -> str:
    """Always with one decimal, so that a column of them lines up."""
    return f"{value:,.1f}"


def weight(value: float) -> str:
    """Tonnes in a sentence."""
    return _("%(number)s t") % {"number": number(value, 1)}


def percent(share: float) -> str:
    return f"{share:.1%}"


def chance(share: float | None) -> str:
    """In whole per cent. Replays never show that a thing is certain, or that it cannot happen."""
    if share is None:
        return ""
    return "< 1%" if share < 0.01 else "> 99%" if share > 0.99 else f"{share:.0%}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def file_name(*parts: str, extension: str) -> str:
    """A name that every system accepts. It keeps Chinese, so give it to `FileResponse`, which encodes it."""
    stem = " ".join(_NOT_IN_FILE_NAMES.sub("-", printable(" ".join(parts))).split())
    stem = stem.encode()[:_LONGEST_FILE_STEM].decode(errors="ignore").strip(" .-")
    return f"{stem or 'schedule'}.{extension}"


@cache
def _ems(character: str) -> float:
    if character in "MWmw@%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in " .,:;'|!iljI-/()":
        return 0.38
    return 0.76 if character.isupper() else 0.64


def text_width(text: str, size: float) -> float:
    """A width that common sans-serif fonts stay within; which one a browser takes is not known here."""
    return size * sum(map(_ems, text))


def shortened(text: str, size: float, room: float) -> str:
    """The text, cut in the middle if it is too wide: codes tend to differ at their ends."""
    if text_width(text, size) <= room:
        return text
    for kept in range(min(len(text), int(room / size * 3)) // 2, 0, -1):
        cut = f"{text[:kept]}…{text[-kept:]}"
        if text_width(cut, size) <= room:
            return cut
    return "…"

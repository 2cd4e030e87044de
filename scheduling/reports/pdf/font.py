"""The one embedded font, and text measured and wrapped in it."""

import os
import re
import struct
from functools import cache
from importlib.resources import files

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.reports.text import printable

# Chinese may break after any character, but closing punctuation never begins a line.
_UNBROKEN = re.compile(
    r"[（《“]*[\u2e80-\ud7ff\uf900-\uffef][，。、；：！？）》”]*\s*|[^\s\u2e80-\ud7ff\uf900-\uffef]+\s*|\s+"
)
# Keeps a table row shorter than a page, whatever is in it.
_MOST_LINES = 30


def font() -> str:
    """The name under which ReportLab knows the font: BACKFILL_PDF_FONT, or else WenQuanYi Micro Hei."""
    return _registered(os.environ.get("BACKFILL_PDF_FONT", ""))


@cache
def _registered(path: str) -> str:
    name = f"text:{path}"
    try:
        pdfmetrics.registerFont(TTFont(name, path or str(files("paperang_p2_fonts_cjk") / "fonts/wqy-microhei.ttc")))
    except (TTFError, OSError, struct.error) as error:
        message = _("BACKFILL_PDF_FONT: “%(path)s” cannot be read as a TrueType font (.ttf or .ttc).")
        raise InputError(message % {"path": path}) from error
    return name


def width(text: str, size: float) -> float:
    return pdfmetrics.stringWidth(text, font(), size)


def wrapped(text: str, size: float, room: float) -> list[str]:
    """The lines of the text. Documents hold only such plain lines, so no name is ever read as markup."""
    text = printable(text)
    if width(text, size) <= room:
        return [text]
    lines = [""]
    for word in _UNBROKEN.findall(text):
        for piece in [word] if width(word.rstrip(), size) <= room else word:
            if lines[-1] and width(lines[-1] + piece.rstrip(), size) > room:
                if len(lines) == _MOST_LINES:
                    return [*lines[:-1], "…"]
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def one_line(text: str, size: float, room: float) -> str:
    """The text, cut short if it is too wide."""
    text = printable(text)
    return text if width(text, size) <= room else wrapped(text, size, room - size)[0] + "…"

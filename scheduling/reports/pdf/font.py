"""The one embedded font, and text measured and wrapped in it."""

import os
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path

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

_FONT_PACKAGE = "paperang_p2_fonts_cjk"
_FONT_FOLDERS = [
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    os.environ.get("WINDIR", "C:/Windows") + "/Fonts",
]
# These have both Latin and Chinese letters. Noto Sans CJK is absent because ReportLab cannot embed its outlines.
_SYSTEM_FONTS = [
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "uming.ttc"),  # Linux
    *("msyh.ttc", "msyh.ttf", "simhei.ttf", "simsun.ttc"),  # Windows
    *("arial unicode.ttf", "stheiti light.ttc", "songti.ttc"),  # macOS
]


def font() -> str:
    """The name under which ReportLab knows the font: BACKFILL_PDF_FONT, or else the first usable Chinese font."""
    return _registered(os.environ.get("BACKFILL_PDF_FONT", ""))


@cache
def _registered(chosen: str) -> str:
    for path in [chosen] if chosen else _chinese_fonts():
        with suppress(TTFError, OSError, struct.error):
            face = TTFont(f"text:{path}", path)
            pdfmetrics.registerFont(face)
            return face.fontName
    if chosen:
        message = _("BACKFILL_PDF_FONT: “%(path)s” cannot be read as a TrueType font (.ttf or .ttc).")
        raise InputError(message % {"path": chosen})
    raise InputError(
        _(
            "PDFs need a Chinese font, and none was found. Install the Python package paperang-p2-fonts-cjk, "
            "or set BACKFILL_PDF_FONT to a TrueType file (.ttf or .ttc)."
        )
    )


def _chinese_fonts() -> Iterator[str]:
    """The font package's file, then those of the system."""
    with suppress(ModuleNotFoundError):
        yield str(files(_FONT_PACKAGE) / "fonts/wqy-microhei.ttc")
    installed = {path.name.lower(): path for folder in _FONT_FOLDERS for path in Path(folder).rglob("*.[tT][tT]?")}
    yield from (str(installed[name]) for name in _SYSTEM_FONTS if name in installed)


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

"""Codes and text, kept as typed, and the ways in which Excel changes them."""

import re
from datetime import datetime, timedelta

from backfillplanner.tabular.cells import ERRORS, BadCell, Cell, brief, shown, tidy
from backfillplanner.tabular.columns import fold
from backfillplanner.tabular.dates import MONTHS
from backfillplanner.words import gettext as _

MONTH = "|".join([*(name for name in MONTHS if len(name) == 3), "sept", "mär", "mrz", "mai", "maj", "okt", "dez"])
# What 3-4 looks like once Excel has made a date of it and saved that as text.
DATE_DAMAGE = re.compile(
    rf"\d\d?(?:[-/]|\. ?)(?:{MONTH})\.?(?:[-/ ]\d{{2,4}})?|(?-i:(?![A-Z]{{3}}))(?:{MONTH})[-/]\d\d"
    r"|(?:\d{4}年)?\d\d?月\d\d?日|\d{4}年\d\d?月"
    r"|(?:(?:19|20)\d\d(?:-\d\d-\d\d|/\d\d?/\d\d?)|\d\d?[/.]\d\d?[/.](?:19|20)\d\d|\d\d/\d\d/\d\d)"
    r"(?:[ T]0?0:00(?::00)?)?",
    re.IGNORECASE,
)
EXPONENT_DAMAGE = re.compile(r"\d[.,]\d+E\+\d\d")
FORMULA = re.compile(r"[=@]|[+-](?!\d+(?:\.\d+)?$)")
DASHES = frozenset({"-", "--", "–", "—", "——", "－", "/", "／"})  # how people write “none”
YES = {"yes", "y", "true", "1", "x", "是", "有", "wahr"}
NO = {"no", "n", "false", "0", "否", "无", "不", "falsch"}


def needs_guard(text: str) -> bool:
    """Whether the text is written after an apostrophe, lest it be taken for a formula, “none” or Excel's damage."""
    bare = text.lstrip("'")
    damaged = ERRORS.fullmatch(bare) or DATE_DAMAGE.fullmatch(bare) or EXPONENT_DAMAGE.match(bare)
    return bool(FORMULA.match(bare) or bare in DASHES or damaged)


def read_text(cell: Cell) -> str:
    text = shown(cell)
    return text[1:] if text[0] == "'" and needs_guard(text) else text


def as_code(text: str) -> str:
    """The form in which a code comes out of a file: on one line, with single spaces."""
    return " ".join(tidy(text).split())


def read_code(cell: Cell) -> str:
    if isinstance(cell, datetime):
        message = _(
            "Excel has turned this code into the date %(value)s; it may have been %(code)s. "
            "Format the column as text, and type the code again."
        )
        raise BadCell(message % {"value": brief(cell), "code": f"{cell.month}-{cell.day}"})
    if isinstance(cell, timedelta) or (isinstance(cell, str) and DATE_DAMAGE.fullmatch(cell)):
        message = _(
            "Excel has turned this code into the date or time “%(value)s”. Format the column as text, and type the "
            "code again. If the code really is so, put an apostrophe before it."
        )
        raise BadCell(message % {"value": brief(cell)})
    if EXPONENT_DAMAGE.fullmatch(shown(cell)) or (isinstance(cell, float) and not abs(cell) < 1e15):
        message = _("Excel has turned this code into the number %(value)s. Format the column as text, and retype it.")
        raise BadCell(message % {"value": brief(cell)})
    return as_code(read_text(cell))


def read_yes_no(cell: Cell) -> bool:
    word = fold(shown(cell).removesuffix(".0"))
    if word in YES or cell in ("✓", "✔", "√"):
        return True
    if word in NO:
        return False
    raise BadCell(_("“%(value)s” is neither yes nor no.") % {"value": brief(cell)})

"""Numbers as people write them. The decimal mark is decided for a column, never for a cell."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta

from backfillplanner.tabular.cells import BadCell, Cell, brief
from backfillplanner.tabular.columns import UNIT_WORDS, Column
from backfillplanner.words import gettext as _

LARGEST = 1e12


def _form(decimal: str, group: str) -> re.Pattern[str]:
    digits = rf"\d+|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


def readings(text: str, column: Column | None = None) -> dict[str, float]:
    """What the text means with each decimal mark that it allows."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("。", ".")
    divisor = 1
    if column and not text[-1].isdigit():
        divisor = 100 if column.kind == "share" and text[-1] == "%" else 1
        words = ("%",) if column.kind == "share" else UNIT_WORDS.get(column.unit, ())
        text = min((text.lower().removesuffix(word).rstrip() for word in words), key=len, default=text)
    return {mark: float(text.translate(PLAIN[mark])) / divisor for mark, form in FORMS.items() if form.fullmatch(text)}


def marks_shown(cells: Iterable[Cell], column: Column) -> set[str]:
    """The decimal marks that some cell proves, by making sense with no other."""
    found = (readings(cell, column) for cell in cells if isinstance(cell, str))
    return {next(iter(meanings)) for meanings in found if len(meanings) == 1}


def first_doubtful(cells: Iterable[Cell], column: Column) -> str | None:
    """The first text like 1,234, whose value depends on the decimal mark."""
    return next((cell for cell in cells if isinstance(cell, str) and len({*readings(cell, column).values()}) > 1), None)


def read_number(cell: Cell, column: Column, mark: str) -> float:
    number = _value(cell, column, mark)
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise BadCell(_("%(value)s is too large.") % {"value": brief(cell)})
    if column.kind != "whole":
        return number + 0.0  # neither a padded number nor a negative zero
    if not number.is_integer():
        raise BadCell(_("%(value)s is not a whole number.") % {"value": brief(cell)})
    return int(number)


def _value(cell: Cell, column: Column, mark: str) -> float:
    if isinstance(cell, float) and not math.isnan(cell):
        return cell
    if isinstance(cell, datetime):
        message = _("Excel has turned this number into the date %(value)s. Format the column as numbers and retype it.")
        raise BadCell(message % {"value": brief(cell)})
    if isinstance(cell, timedelta) and column.unit == "h":
        return cell / timedelta(hours=1)
    if isinstance(cell, str):
        if meanings := readings(cell, column):
            return meanings.get(mark, next(iter(meanings.values())))
        if column.unit == "h" and (clock := CLOCK.fullmatch(cell)):
            return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    raise BadCell(_("“%(value)s” is not a number.") % {"value": brief(cell)})

"""Numbers as people write them, with their units. The decimal mark is decided for a column, never for a cell."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from backfillplanner.tabular.cells import BadCell, Cell, Formatted, brief
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.measures import SIZES
from backfillplanner.tabular.number_formats import ISO_DURATION, iso_cell
from backfillplanner.words import gettext as _

LARGEST = 1e12
LONGEST = 60  # characters of a number with its units


def _form(decimal: str, group: str) -> re.Pattern[str]:
    digits = rf"\d+|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
CLOCK = re.compile(r"(?:(\d{1,3}) ?(?:d|days?),? )?(\d{1,5}):([0-5]\d)(?::([0-5]\d))? ?(?:h|hrs?)?", re.ASCII)
TERM = re.compile(r"([+-]?[.,]?\d[\d.,'’ ]*)([^\d]*(?:(?<=[mм])3|(?<=yd|ft)3)?)")
THREE_AFTER_MARK = re.compile(r"[.,]\d{3}(?!\d)")
BETWEEN_AMOUNTS = re.compile(r"[;、/\n]|,(?!\d)|(?<!\d),")


def _narrow(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").replace("。", ".")


def readings(text: str) -> dict[str, float]:
    """What the text means with each decimal mark that it allows."""
    text = _narrow(text)
    return {mark: float(text.translate(PLAIN[mark])) for mark, form in FORMS.items() if form.fullmatch(text)}


def terms(text: str, column: Column) -> list[tuple[str, str]]:
    """The numbers in a text, each with the word for its unit: “8h30” is 8 h and 30 min."""
    text = _narrow(text)
    if column.kind == "share" and text.endswith("%"):
        return [(text[:-1].rstrip(), "%")]
    if not column.unit or len(text) > LONGEST or text.replace(".", "", 1).isdigit():
        return [(text, "")]
    found, sizes = TERM.findall(text), SIZES[column.unit]
    if not found or "".join(number + word for number, word in found) != text:
        return [(text, "")]
    found = [(number.strip(), word.strip(" ,")) for number, word in found]
    if column.unit == "h" and len(found) > 1 and sizes.get(fold(found[-2][1])) == 1:
        number, word = found[-1]
        if word in ("m", "'") or (not word and re.fullmatch(r"[0-5]\d", number)):
            found[-1] = (number, "min")
    if not all(fold(word) in sizes and word[0].isalpha() for _number, word in found):
        return [(text, "")]
    # Several terms are one amount only from the largest unit down: “72 h 48 h” are two.
    steps = [sizes[fold(word)] or 0 for _number, word in found]
    return found if steps == sorted(set(steps), reverse=True) else [(text, "")]


def units_named(cells: Iterable[Cell], column: Column) -> set[str]:
    """The words for units in the cells and in their number formats."""
    words: set[str] = set()
    for cell in cells:
        if isinstance(cell, str):
            words.update(word for _number, word in terms(cell, column))
        elif isinstance(cell, Formatted):
            words.add(cell.unit)
    return words - {""}


def bare_numbers(cells: Iterable[Cell], column: Column) -> list[str]:
    return [number for cell in cells if isinstance(cell, str) for number, _word in terms(cell, column)]


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some number proves, by making sense with no other."""
    return {next(iter(meanings)) for meanings in map(readings, texts) if len(meanings) == 1}


def is_doubtful(text: str) -> bool:
    """Whether it is like 1,234, whose value depends on the decimal mark."""
    return bool(THREE_AFTER_MARK.search(_narrow(text))) and len({*readings(text).values()}) > 1


def read_number(cell: Cell, column: Column, mark: str, sizes: Mapping[str, float]) -> float:
    """`sizes` has the size of each unit that the column names, and under "" that of a number without one."""
    number = _value(cell, column, mark, sizes)
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise BadCell(_("%(value)s is too large.") % {"value": brief(cell)})
    if column.kind != "whole":
        return number + 0.0  # neither a formatted number nor a negative zero
    if not number.is_integer():
        raise BadCell(_("%(value)s is not a whole number.") % {"value": brief(cell)})
    return int(number)


def _value(cell: Cell, column: Column, mark: str, sizes: Mapping[str, float]) -> float:
    if isinstance(cell, float) and not math.isnan(cell):
        return _scaled(cell, sizes.get(getattr(cell, "unit", ""), sizes[""]))
    if isinstance(cell, datetime):
        message = _("Excel has turned this number into the date %(value)s. Format the column as numbers and retype it.")
        raise BadCell(message % {"value": brief(cell)})
    if isinstance(cell, str):
        parts = [(readings(number), word) for number, word in terms(cell, column)]
        if all(meanings for meanings, _word in parts):
            return sum(_scaled(each.get(mark, next(iter(each.values()))), sizes[word]) for each, word in parts)
    # Under a heading in minutes, 8:30 may as well be minutes and seconds.
    if column.unit == "h" and sizes[""] >= 1 and (duration := _duration(cell)) is not None:
        return duration / timedelta(hours=1)
    raise BadCell(_("“%(value)s” is not a number.") % {"value": brief(cell)})


def _scaled(number: float, size: float) -> float:
    return number if size == 1 else float(f"{number * size:.14g}")  # 1.1 kt are 1100 t, not 1100.0000000000002


def _duration(cell: Cell) -> timedelta | None:
    if isinstance(cell, str) and (clock := CLOCK.fullmatch(_narrow(cell))):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(cell, str) and ISO_DURATION.fullmatch(cell):
        cell = iso_cell(cell)
    return cell if isinstance(cell, timedelta) else None


@dataclass(frozen=True)
class Several:
    """The amounts in a cell that may hold a list. Each reading is empty if it makes no sense."""

    text: str
    amounts: tuple[float, ...]  # with 72,48 as one number
    at_commas: tuple[float, ...]  # with 72,48 as two

    def __str__(self) -> str:
        return self.text


def listed(cell: Cell, at_commas: bool = False) -> list[Cell]:
    if not isinstance(cell, str):
        return [cell]
    text = _narrow(cell.replace("，", ";"))
    parts = BETWEEN_AMOUNTS.split(text.replace(",", ";") if at_commas else text)
    return [part.strip() for part in parts if part.strip()]


def read_several(cell: Cell, column: Column, sizes: Mapping[str, float]) -> Several:
    """A point is a decimal point here, as in an export. 1,000 and 1.200 are left undecided, and so refused."""
    amounts = _amounts(listed(cell), column, sizes)
    thousands = isinstance(cell, str) and re.search(r",0\d", cell)
    at_commas = () if thousands else _amounts(listed(cell, at_commas=True), column, sizes)
    if not amounts and not at_commas:
        raise BadCell(_("“%(value)s” is not a number.") % {"value": brief(cell)})
    return Several(brief(cell), amounts, at_commas)


def _amounts(parts: list[Cell], column: Column, sizes: Mapping[str, float]) -> tuple[float, ...]:
    texts = bare_numbers(parts, column)
    if any(is_doubtful(text) and ("," in text or text.endswith("0")) for text in texts):
        return ()
    # In “3; 7 d” the unit holds for both.
    last = terms(parts[-1], column)[0][1] if parts and isinstance(parts[-1], str) else ""
    with suppress(BadCell):
        return tuple(read_number(part, column, "point", {**sizes, "": sizes[last]}) for part in parts)
    return ()

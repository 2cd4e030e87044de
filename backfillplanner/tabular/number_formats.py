"""What a workbook's number means. Dates, times, codes and units are all numbers; only the format tells them apart."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from backfillplanner.tabular.cells import DAYS_TO_1904, SERIAL_ZERO, Cell, Formatted

LAST_SERIAL = 2_958_465
LONGEST_TIME = 10_000  # days; a larger number is a date, whatever part of it the format shows
TOKEN = re.compile(r'"[^"]*"|[\\_*!].|\[[^\]]*\]|general|g/通用格式|.', re.IGNORECASE)
ISO_DURATION = re.compile(r"P(?=.*\d)(?:(\d{1,5})D)?(?:T(?:(\d{1,7})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?")
ISO_TIME = re.compile(r"()T?(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?")
# 34, 35, 52, 53, 55 and 56 are times in one East Asian language and dates in another. The size of the number decides.
BUILT_IN_TIMES = {*range(18, 22), *range(32, 36), 45, 46, 47, 52, 53, 55, 56, 75, 76, 78, 79, 80}
BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(50, 59), *range(71, 82)}


class Style(NamedTuple):
    """What matters of the way a cell looks."""

    number_format: str = ""
    struck: bool = False


class Picture(NamedTuple):
    """How a format writes a plain number: "S-"000 is `S-`, `000` and nothing."""

    before: str
    digits: str  # with any text that stands between them
    after: str


def built_in_format(number: int) -> str:
    """What matters of the formats that a workbook names by number alone."""
    if number in BUILT_IN_TIMES:
        return "h:mm"
    if number in BUILT_IN_DATES:
        return "yyyy-mm-dd"
    return "0.00" if number == 2 else ""


def number_cell(number: float, number_format: str, from_1904: bool) -> Cell:
    meaning = _meaning(number_format)
    if meaning == "time" and 0 <= number < LONGEST_TIME:
        return timedelta(seconds=round(number * 86400))
    if meaning in ("date", "time") and 0 <= number < LAST_SERIAL - DAYS_TO_1904:
        return SERIAL_ZERO + timedelta(days=DAYS_TO_1904 * from_1904, seconds=round(number * 86400))
    if isinstance(meaning, Picture):
        return Formatted(number, meaning.before + _digits(number, meaning.digits) + meaning.after, meaning.after)
    return number


def iso_cell(text: str) -> Cell:
    """A date, a time or a duration in ISO 8601, to the second: Excel stores 08:30 as 08:29:59.9999."""
    if found := ISO_DURATION.fullmatch(text) or ISO_TIME.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds))
    try:
        return to_the_second(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        return text


def to_the_second(moment: datetime) -> datetime | timedelta:
    """A moment on day 0 is a time without a date."""
    moment = (moment + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
    return moment - SERIAL_ZERO if moment.date() == SERIAL_ZERO.date() else moment


@lru_cache(maxsize=1024)
def _meaning(number_format: str) -> str | Picture:
    tokens = TOKEN.findall(number_format)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens  # the part for positive numbers
    codes = "".join(token for token in tokens if len(token) == 1 or re.fullmatch(r"\[[hmsHMS]+\]", token)).lower()
    if re.search(r"[hs]|\[m", codes) and not re.search("[dy]", codes):
        return "time"
    if re.search("[dmy]", codes):
        return "date"
    places = [place for place, token in enumerate(tokens) if token.lower() in ("0", "#", "general", "g/通用格式")]
    # Percentages, exponents, fractions and thousands that are cut off show another number than the cell holds.
    if not places or re.search(r"%|e[+-]|\?/|,(?![0#])", codes) or {"\\.", "!.", '"."'} & {*tokens[: places[-1]]}:
        return "number"
    cuts = (tokens[: places[0]], tokens[places[0] : places[-1] + 1], tokens[places[-1] + 1 :])
    picture = Picture(*("".join(map(_literal, cut)) for cut in cuts))
    plain = not (picture.before + picture.after).strip() and not re.fullmatch(r"0[-0 /]*0|0+\.0+", picture.digits)
    return "number" if plain else picture


def _literal(token: str) -> str:
    if token[0] in "_*[":  # spacing, colours and currencies
        return ""
    return token[1:] if token[0] in "\\!" else token.strip('"')


def _digits(number: float, picture: str) -> str:
    """With the zeros and dashes that matter in a code (007, 3.10, 3-04), and never rounded."""
    if number.is_integer() and number >= 0 and re.fullmatch(r"[0#][^.,]*", picture):
        digits = list(f"{number:0{picture.count('0')}.0f}")
        backwards = [(digits.pop() if digits else "") if mark in "0#" else mark for mark in reversed(picture)]
        return "".join([*digits, *reversed(backwards)])
    if not number.is_integer() and (decimals := re.fullmatch(r"0+\.(0+)", picture)):
        padded = f"{number:.{len(decimals[1])}f}"
        if float(padded) == number:
            return padded
    return f"{number:.15g}"

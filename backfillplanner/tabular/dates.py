"""Dates as people write them. The order of day and month is decided for a column, never for a cell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from backfillplanner.tabular import numbers
from backfillplanner.tabular.cells import SERIAL_ZERO, BadCell, Cell, brief
from backfillplanner.words import gettext as _

YEARS = range(1950, 2200)
SERIALS = (20_000, 80_000)  # 1954 to 2119; other numbers are more likely a slip than a date
MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: number for number, name in enumerate(MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
PLACES = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}  # of year, month and day

WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\(?(星期|周)[一二三四五六日天]\)?")
CLOCK = re.compile(
    r"(?:(?<=\d)t|,? |(?<=[日号]))(?P<half>[上下]午)? ?(?P<hour>\d{1,2})"
    r"(?:(?:[:时点]|(?<=\d{4} \d\d)\.|(?<=\d{4} \d)\.)(?P<minute>\d{1,2})分?(?::?(?P<second>\d\d)(?:[.,]\d+|秒)?)?"
    r"|[时点]|(?= ?[ap]\.?m))"
    r" ?(?P<meridiem>[ap]\.?m\.?)? ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
CHINESE = re.compile(r"(\d{4}) ?年 ?(\d{1,2}) ?月 ?(\d{1,2}) ?[日号]?")
COMPACT = re.compile(r"((?:19|20|21)\d\d)(\d\d)(\d\d)")
DAY, MONTH, YEAR = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})", r"(?P<year>\d{4}|\d\d)"
NAMED = [re.compile(r"[-/., ]+".join(parts)) for parts in ((DAY, MONTH, YEAR), (MONTH, DAY, YEAR), (YEAR, MONTH, DAY))]


class Written(NamedTuple):
    """A date cut into its parts. `orders` are those in which the parts make a real day."""

    parts: tuple[str, ...]
    clock: str
    orders: frozenset[str]
    dotted: bool

    def read(self, order: str) -> datetime:
        day = _day(self.parts, order)
        if self.clock.startswith("24:00:00"):
            day, clock = day + timedelta(days=1), "00" + self.clock[2:]
            return datetime.combine(day, time.fromisoformat(clock))
        return datetime.combine(day, time.fromisoformat(self.clock))


@lru_cache(maxsize=2**14)
def written(text: str) -> Written | None:
    if len(text) > 60:
        return None
    text = " ".join(WEEKDAY.sub(" ", unicodedata.normalize("NFKC", text).lower()).split())
    clock = "00:00"
    if found := CLOCK.search(text):
        text, clock = text[: found.start()].strip(), _clock(found)
    if found := NUMERIC.fullmatch(text):
        parts = found.group(1, 3, 4)
        return Written(parts, clock, _real(parts, PLACES), found[2] == ".")
    if found := CHINESE.fullmatch(text) or COMPACT.fullmatch(text):
        return Written(found.groups(), clock, _real(found.groups(), ["year-first"]), False)
    for form in NAMED:
        if (found := form.fullmatch(text)) and found["month"] in MONTHS:
            parts = (str(_year(found["year"])), str(MONTHS[found["month"]]), found["day"])
            return Written(parts, clock, _real(parts, ["year-first"]), False)
    return None


def time_of_day(cell: Cell) -> timedelta | None:
    """Since midnight, if the cell holds a time and no date."""
    if isinstance(cell, timedelta):
        return cell if cell <= timedelta(days=1) else None
    if isinstance(cell, str) and cell and (date := written(f"{SERIAL_ZERO:%Y-%m-%d} {cell}")):
        with suppress(ValueError, TypeError):  # the second, for a time with a zone
            return date.read("year-first") - SERIAL_ZERO
    return None


def _clock(found: re.Match[str]) -> str:
    hour = int(found["hour"])
    if (half := found["meridiem"] or found["half"]) and hour <= 12:
        hour = hour % 12 + (12 if half[0] in "p下" else 0)
    zone = "+00:00" if found["zone"] in ("z", "utc") else found["zone"] or ""
    return f"{hour:02}:{int(found['minute'] or 0):02}:{found['second'] or '00'}{zone}"


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def _day(parts: tuple[str, ...], order: str) -> datetime:
    year, month, day = (parts[place] for place in PLACES[order])
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        raise ValueError(parts)
    return SERIAL_ZERO.replace(_year(year), int(month), int(day))


def _real(parts: tuple[str, ...], orders: Iterable[str]) -> frozenset[str]:
    real = set()
    for order in orders:
        with suppress(ValueError):
            _day(parts, order)
            real.add(order)
    return frozenset(real)


def _open_to_order(cells: Iterable[Cell]) -> list[Written]:
    """The dates that do not begin with a whole year."""
    dates = (written(cell) for cell in cells if isinstance(cell, str))
    return [date for date in dates if date and date.orders and len(date.parts[0]) <= 2]


def possible_orders(cells: Collection[Cell]) -> list[str]:
    """The orders that fit the column. More than one only if they would give different dates."""
    dates = _open_to_order(cells)
    votes = Counter(order for date in dates for order in date.orders)
    orders = [order for order in PLACES if votes[order] == max(votes.values(), default=0)]
    if "day-first" in orders and all(date.dotted for date in dates):
        orders = [order for order in orders if order != "month-first"]  # nobody writes 3.4.2027 for the 4th of March
    if len(orders) > 1 and len({date.parts[0] for date in dates}) > len({date.parts[2] for date in dates}):
        orders = [order for order in orders if order != "year-first"]  # days change more often than years
    return orders if first_doubtful(cells, orders) else orders[:1]


def first_doubtful(cells: Iterable[Cell], orders: Collection[str]) -> str | None:
    for cell in cells:
        if isinstance(cell, str) and (date := written(cell)):
            days = {_day(date.parts, order) for order in orders if order in date.orders}
            if len(days) > 1:
                return cell
    return None


def day_meant(text: str, order: str) -> str:
    date = written(text)
    return brief(_day(date.parts, order)) if date and order in date.orders else "?"


def first_swapped(cells: Collection[Cell]) -> datetime | None:
    """Excel, given dates in an order it does not expect, converts those it can, wrongly, and leaves the rest text."""
    texts = _open_to_order(cells)
    converted = [cell for cell in cells if isinstance(cell, datetime)]
    if not texts or any(date.orders >= {"day-first", "month-first"} or date.dotted for date in texts):
        return None
    if any(date.day > 12 for date in converted):
        return None
    return next((date for date in converted if date.day != date.month), None)


def read_date(cell: Cell, order: str, swapped: bool = False) -> datetime:
    """As on the wall clock; with a zone only if the cell gives one."""
    if isinstance(cell, datetime):
        moment = cell.replace(month=cell.day, day=cell.month) if swapped else cell
    else:
        moment = _from_text(cell, order) if isinstance(cell, str) else _from_number(cell)
    if moment.year not in YEARS:
        message = _("%(value)s is not between the years %(first)s and %(last)s.")
        raise BadCell(message % {"value": brief(cell), "first": YEARS[0], "last": YEARS[-1]})
    return moment


def _from_text(text: str, order: str) -> datetime:
    if not (date := written(text)):
        serials = [number for number in numbers.readings(text).values() if SERIALS[0] <= number <= SERIALS[1]]
        return _from_number(serials[0] if serials else text)
    order = "year-first" if len(date.parts[0]) == 4 else order
    if date.orders and order not in date.orders:
        message = _("“%(value)s” has its day and month in another order than the rest of the column.")
        raise BadCell(message % {"value": brief(text)})
    try:
        return date.read(order)
    except (ValueError, OverflowError):
        raise BadCell(_("“%(value)s” names a day or a time that does not exist.") % {"value": brief(text)}) from None


def _from_number(cell: Cell) -> datetime:
    if isinstance(cell, float) and SERIALS[0] <= cell <= SERIALS[1]:
        return SERIAL_ZERO + timedelta(minutes=round(cell * 1440))
    if isinstance(cell, float) and COMPACT.fullmatch(brief(cell)):
        return _from_text(brief(cell), "year-first")
    raise BadCell(_("“%(value)s” is not a date. Write it like 2027-03-04 08:00.") % {"value": brief(cell)})

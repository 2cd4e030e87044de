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
from backfillplanner.tabular.cells import DAYS_TO_1904, SERIAL_ZERO, BadCell, Cell, brief
from backfillplanner.tabular.months import WEEKDAY, month_number
from backfillplanner.words import gettext as _

YEARS = range(1950, 2200)
SERIALS = (20_000, 80_000)  # 1954 to 2119; other numbers are more likely a slip than a date
PLACES = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}  # of year, month and day

MORNING, AFTERNOON = "上午|早上|凌晨|午前|오전", "下午|晚上|傍晚|午後|오후"
# Chinese weekdays, and the small words of “4 de abril de 2027 a las 16:00” and “4 апреля 2027 г.”.
FILLING = re.compile(
    r"\(?(?:星期|周)[一二三四五六日天]\)?"
    r"| (?:de|del|of|at|a las?|às|à|um|в)(?= )|(?<=\d{4}) ?(?:года|[гr]\.?)(?!\w)"
)
CLOCK = re.compile(
    rf"(?:(?<=\d)t|,? |(?<=[日号]))(?P<half>{MORNING}|{AFTERNOON})? ?(?P<hour>\d{{1,2}})"
    r"(?:(?:[:时時点h]|(?<=\d{4} \d\d)\.|(?<=\d{4} \d)\.)(?P<minute>\d{1,2})分?"
    r"(?::?(?P<second>\d\d)(?:[.,](?P<fraction>\d+)|秒)?)?|[时時点h]|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<meridiem>[ap])\.? ?m\.?|(?:h|hrs?|hs|horas|uhr)\.?)? ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
CHINESE = re.compile(r"(\d{4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日号일]?")
COMPACT = re.compile(r"((?:19|20|21)\d\d)(\d\d)(\d\d)")
DAY, MONTH, YEAR = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er|o|°)?", r"(?P<month>[^\W\d]{3,12})", r"(?P<year>\d{4}|\d\d)"
NAMED = [re.compile(r"[-/., ]+".join(parts)) for parts in ((DAY, MONTH, YEAR), (MONTH, DAY, YEAR), (YEAR, MONTH, DAY))]
NAMED.append(re.compile(DAY + MONTH + YEAR))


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
        moment = datetime.combine(day, time.fromisoformat(self.clock))
        return (moment + timedelta(seconds=0.5)).replace(microsecond=0)


@lru_cache(maxsize=2**14)
def written(text: str) -> Written | None:
    if len(text) > 60:
        return None
    text = " ".join(FILLING.sub(" ", unicodedata.normalize("NFKC", text).lower()).split())
    weekday = WEEKDAY.match(text)  # “mar” is a month in English and a weekday in Spanish
    return _written(text) or (_written(text[weekday.end() :]) if weekday else None)


def _written(text: str) -> Written | None:
    clock = "00:00"
    if found := CLOCK.search(text):
        text, clock = text[: found.start()].strip(), _clock(found)
    if found := NUMERIC.fullmatch(text):
        parts = found.group(1, 3, 4)
        return Written(parts, clock, _real(parts, PLACES), found[2] == ".")
    if found := CHINESE.fullmatch(text) or COMPACT.fullmatch(text):
        return Written(found.groups(), clock, _real(found.groups(), ["year-first"]), False)
    for form in NAMED:
        if (found := form.fullmatch(text)) and (month := month_number(found["month"])):
            parts = (str(_year(found["year"])), str(month), found["day"])
            return Written(parts, clock, _real(parts, ["year-first"]), False)
    return None


def time_of_day(cell: Cell) -> timedelta | None:
    """Since midnight, if the cell holds a time and no date."""
    if isinstance(cell, timedelta):
        return cell if cell <= timedelta(days=1) else None
    if isinstance(cell, str) and re.fullmatch(r"0[.,][0-9]{3,}", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float) and 0 <= cell < 1:  # a time whose cell has lost its format
        return timedelta(seconds=round(cell * 86400))
    if isinstance(cell, str) and cell and (date := written(f"{SERIAL_ZERO:%Y-%m-%d} {cell}")):
        with suppress(ValueError, TypeError):  # the second, for a time with a zone
            return date.read("year-first") - SERIAL_ZERO
    return None


def _clock(found: re.Match[str]) -> str:
    hour = int(found["hour"])
    if (half := found["meridiem"] or found["half"]) and hour <= 12:
        hour = hour % 12 + (12 if half in ("p", *AFTERNOON.split("|")) else 0)
    zone = "+00:00" if found["zone"] in ("z", "utc") else found["zone"] or ""
    return f"{hour:02}:{int(found['minute'] or 0):02}:{found['second'] or '00'}.{found['fraction'] or 0}{zone}"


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


def serial(cell: Cell) -> float | None:
    """The number of days, if the cell holds a spreadsheet's number for a date."""
    found = numbers.readings(cell).values() if isinstance(cell, str) and not written(cell) else [cell]
    return next((each for each in found if isinstance(each, float) and SERIALS[0] <= each <= SERIALS[1]), None)


def read_date(cell: Cell, order: str, swapped: bool = False, from_1904: bool = False) -> datetime:
    """As on the wall clock; with a zone only if the cell gives one."""
    if isinstance(cell, datetime):
        moment = cell.replace(month=cell.day, day=cell.month) if swapped else cell
    elif days := serial(cell):
        moment = SERIAL_ZERO + timedelta(days=DAYS_TO_1904 * from_1904, minutes=round(days * 1440))
    else:
        moment = _from_text(cell if isinstance(cell, str) else brief(cell), order)
    if moment.year not in YEARS:
        message = _("%(value)s is not between the years %(first)s and %(last)s.")
        raise BadCell(message % {"value": brief(cell), "first": YEARS[0], "last": YEARS[-1]})
    return moment


def _from_text(text: str, order: str) -> datetime:
    if not (date := written(text)):
        raise BadCell(_("“%(value)s” is not a date. Write it like 2027-03-04 08:00.") % {"value": brief(text)})
    order = "year-first" if len(date.parts[0]) == 4 else order
    if date.orders and order not in date.orders:
        message = _("“%(value)s” has its day and month in another order than the rest of the column.")
        raise BadCell(message % {"value": brief(text)})
    try:
        return date.read(order)
    except (ValueError, OverflowError):
        raise BadCell(_("“%(value)s” names a day or a time that does not exist.") % {"value": brief(text)}) from None

"""A week of a working time, laid out by the site's clocks."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from backfillplanner.tabular.cells import some
from equipment.breaks import DAY, Break, Hours
from equipment.models import Pattern
from equipment.models.working_time import WEEK

#: A case file may bring a break for every few minutes, which no drawing could show.
MOST_BARS_A_DAY = 100


class Bar(NamedTuple):
    #: A period's type, `on` for round the clock, or `some` for a break on some levels only.
    look: str
    #: In percent of the day.
    left: str
    width: str
    title: str
    label: str


class Day(NamedTuple):
    date: date
    bars: list[Bar]


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def week(hours: Hours, monday: date) -> list[Day]:
    since = datetime.combine(monday - DAY, time(), hours.zone)
    until = since + (WEEK + 2) * DAY
    days = [Day(monday + number * DAY, []) for number in range(WEEK)]
    if not hours.shifts:
        for day in days:
            day.bars.append(Bar("on", "0", "100", _("Round the clock"), ""))
    for period, levels in sorted(hours.periods, key=lambda each: each[0].type != Pattern.Type.SHIFT):
        name = period.name if levels is None else f"{period.name} ({some(levels)})"
        look = period.type if levels is None else f"{period.type} some"
        spans = list(_on_the_clock(hours.times_of(period, since, until), hours, until))
        for day in days:
            day.bars.extend(_bars(spans, day.date, look, name))
    return [Day(day.date, day.bars[:MOST_BARS_A_DAY]) for day in days]


def _on_the_clock(rows: Iterable[Break], hours: Hours, until: datetime) -> Iterator[tuple[datetime, ...]]:
    for row in rows:
        for span in row.times(until):
            yield tuple(moment.astimezone(hours.zone).replace(tzinfo=None) for moment in span)


def _bars(spans: Iterable[tuple[datetime, ...]], day: date, look: str, name: str) -> Iterator[Bar]:
    midnight = datetime.combine(day, time())
    for start, end in spans:
        left, right = max(0.0, (start - midnight) / DAY), min(1.0, (end - midnight) / DAY)
        if left < right:
            title, label = f"{name}, {start:%H:%M}–{end:%H:%M}", name if right - left >= 0.2 else ""
            yield Bar(look, f"{100 * left:.2f}", f"{100 * (right - left):.2f}", title, label)

"""The time axis of a Gantt chart: days over hours, weeks or months over days, or plain hours."""

import math
from itertools import groupby
from typing import NamedTuple

from backfillplanner.words import gettext as _
from scheduling.reports.charts.palette import INK, MUTED, PAPER, RULE
from scheduling.reports.charts.shapes import Box, Drawing, Label, Lines, Shape
from scheduling.reports.clock import Clock, weekday
from scheduling.reports.text import number, text_width

HEIGHT = 38
_SIZE = 11
_TICK_ROOM = 24
_DATE_ROOM = 80
# For "Wed", and for "Wed 28".
_WEEKDAY_ROOM, _DAY_ROOM = 30, 46


class Scale(NamedTuple):
    """The minutes that a chart shows, and how wide."""

    start: int
    end: int
    px_per_hour: float

    @property
    def width(self) -> float:
        return self.x(self.end)

    def x(self, minute: float) -> float:
        return (min(max(minute, self.start), self.end) - self.start) * self.px_per_hour / 60


class Ticks(NamedTuple):
    #: The upper tier: the minute at which each day or month begins, and its name.
    periods: list[tuple[int, str]]
    marks: list[tuple[int, str]]


def round_step(least: float) -> float:
    """The first of … 1, 2, 5, 10, 20 … that is no less than `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def ticks(clock: Clock, scale: Scale) -> Ticks:
    day_width = scale.px_per_hour * 24
    if clock.origin is None or day_width < 0.5:
        return _plain_hours(scale)
    if day_width >= _DATE_ROOM:
        return _days_over_hours(clock, scale)
    return _weeks_over_days(clock, scale) if _WEEKDAY_ROOM <= day_width < _DAY_ROOM else _months_over_days(clock, scale)


def _plain_hours(scale: Scale) -> Ticks:
    least = (text_width(number(scale.end // 60), _SIZE) + 16) / scale.px_per_hour
    step = next((hours for hours in (1, 2, 3, 6, 12, 24) if hours >= least), None) or 24 * int(round_step(least / 24))
    first = math.ceil(scale.start / 60 / step) * step
    marks = [(hour * 60, number(hour)) for hour in range(first, scale.end // 60 + 1, step)]
    return Ticks([(scale.start, _("Hours from the start of the plan"))], marks)


def _days_over_hours(clock: Clock, scale: Scale) -> Ticks:
    step = next(hours for hours in (1, 2, 3, 6, 12) if hours * scale.px_per_hour >= _TICK_ROOM)
    days = list(clock.days(scale.start, scale.end))
    # An hour that the clocks skip falls on the next one, whose label then wins.
    marks = {clock.wall_minute(day.date, hour): f"{hour:02}" for day in days if day.date for hour in range(0, 24, step)}
    return Ticks([(day.start, day.label) for day in days], list(marks.items()))


def _weeks_over_days(clock: Clock, scale: Scale) -> Ticks:
    days = list(clock.days(scale.start, scale.end))
    weeks = [(day.start, day.key) for day in days if day == days[0] or (day.date and day.date.weekday() == 0)]
    return Ticks(weeks, [(day.start, weekday(day.date)) for day in days if day.date])


def _months_over_days(clock: Clock, scale: Scale) -> Ticks:
    step = next((days for days in (5, 10, 15) if days * 24 * scale.px_per_hour >= _TICK_ROOM), None)
    days = list(clock.days(scale.start, scale.end))
    months = [(next(month).start, name) for name, month in groupby(days, lambda day: day.key[:7])]
    if 7 * 24 * scale.px_per_hour >= _DAY_ROOM:
        has_room = 24 * scale.px_per_hour >= _DAY_ROOM
        dates = [(day.start, day.date) for day in days if day.date and (has_room or day.date.weekday() == 0)]
        return Ticks(months, [(start, f"{weekday(date)} {date.day}") for start, date in dates])
    if step is None:
        return Ticks([(start, name[:4]) for start, name in months if name[5:] == "01" or start == days[0].start],
                     [(start, name[5:]) for start, name in months])  # fmt: skip
    numbered = range(1, 30, step)
    return Ticks(months, [(day.start, str(day.date.day)) for day in days if day.date and day.date.day in numbered])


def draw_axis(axis: Ticks, scale: Scale) -> Drawing:
    middle = HEIGHT / 2
    strokes = [[(0, HEIGHT - 0.5), (scale.width, HEIGHT - 0.5)]]
    for tier, top in ((axis.periods, 2), (axis.marks, middle + 4)):
        strokes += [[(scale.x(at), top), (scale.x(at), HEIGHT)] for at, _name in tier if scale.start <= at < scale.end]
    shapes: list[Shape] = [Box(0, 0, scale.width, HEIGHT, PAPER), Lines(strokes, RULE)]
    shapes += _names(axis.periods, scale, middle / 2 + 1, INK)
    shapes += _names([mark for mark in axis.marks if mark[0] >= scale.start], scale, middle * 1.5, MUTED)
    return Drawing(scale.width, HEIGHT, shapes)


def _names(tier: list[tuple[int, str]], scale: Scale, y: float, colour: str) -> list[Label]:
    """Each name beside its tick, if it ends before the next tick."""
    ends = [at for at, _name in tier[1:]] + [scale.end]
    labels = []
    for (start, name), end in zip(tier, ends, strict=False):
        room = scale.x(end) - scale.x(start) - 4
        # A narrow day does without its year, and then without its month.
        forms = (name, name[5:], name[8:]) if name.count("-") == 2 else (name,)
        if fitting := next((text for text in forms if text_width(text, _SIZE) <= room), None):
            labels.append(Label(scale.x(start) + 3, y, fitting, _SIZE, colour))
    return labels

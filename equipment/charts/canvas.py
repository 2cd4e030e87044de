"""Axes, and the few shapes that the charts need. All text is escaped."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from equipment.wording import number

WIDTH, HEIGHT = 440, 290
LEFT, RIGHT, TOP, BOTTOM = 54, WIDTH - 18, 12, HEIGHT - 44
LETTER = 6.6  # the width of an average letter

Point = tuple[float, float]


def text_width(text: str) -> float:
    return LETTER * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shortened(text: str, width: float) -> str:
    if text_width(text) <= width:
        return text
    while text_width(f"{text}…") > width:
        text = text[:-1]
    return f"{text}…"


class Canvas:
    def __init__(self, title: str, height: float = HEIGHT) -> None:
        self._title, self._height = title, height
        self._parts: list[SafeString] = []

    def add(self, tag: str, look: str, content: str = "", tip: str = "", **place: float | str) -> None:
        attributes = {name: f"{value:.1f}" if isinstance(value, float) else value for name, value in place.items()}
        title = format_html("<title>{}</title>", tip) if tip else ""
        self._parts.append(
            format_html('<{0} class="{1}"{2}>{3}{4}</{0}>', tag, look, flatatt(attributes), content, title)
        )

    def line(self, points: Iterable[Point], look: str) -> None:
        self.add("polyline", look, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))

    def svg(self) -> SafeString:
        return format_html(
            '<svg class="plot" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>',
            WIDTH,
            self._height,
            self._title,
            format_html_join("", "{}", zip(self._parts)),
        )


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def axis_from_zero(label: str, most: float) -> Axis:
    rough = max(most, 1e-3) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    values = [step * count for count in range(math.ceil(6 * rough / step - 1e-9) + 1)]
    return Axis(label, 0, values[-1], [(value, number(value, 4)) for value in values])


def log_axis(label: str, least: float, most: float) -> Axis:
    """Its values are natural logarithms."""
    powers = range(math.floor(math.log10(least)) - 1, math.ceil(math.log10(most)) + 2)
    values = [factor * 10.0**power for power in powers for factor in ((1, 2, 5) if most < 50 * least else (1,))]
    low, high = max(each for each in values if each < least), min(each for each in values if each > most)
    shown = [each for each in values if low <= each <= high]
    ticks = [(math.log(each), number(each, 6)) for each in shown[:: math.ceil(len(shown) / 8)]]
    return Axis(label, math.log(low), math.log(high), ticks)


class Plot(Canvas):
    """A canvas with two axes and their grid."""

    def __init__(self, title: str, across: Axis, up: Axis) -> None:
        super().__init__(title)
        self._across, self._up = across, up
        for value, label in across.ticks:
            x = self.at(value, up.low)[0]
            self.line([(x, TOP), (x, BOTTOM)], "grid")
            self.add("text", "tick middle", label, x=x, y=BOTTOM + 16)
        for value, label in up.ticks:
            y = self.at(across.low, value)[1]
            self.line([(LEFT, y), (RIGHT, y)], "grid")
            self.add("text", "tick end", label, x=LEFT - 6, y=y + 4)
        self.line([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "axis")
        self.add("text", "middle", across.label, x=(LEFT + RIGHT) / 2, y=HEIGHT - 6)
        self.add("text", "middle", up.label, transform=f"translate(12 {(TOP + BOTTOM) // 2}) rotate(-90)")

    def at(self, across: float, up: float) -> Point:
        return LEFT + (RIGHT - LEFT) * self._across.share(across), BOTTOM - (BOTTOM - TOP) * self._up.share(up)

    def curve(self, values: Iterable[Point], look: str) -> None:
        """What lies above or below the plot is left out."""
        self.line((self.at(x, y) for x, y in values if self._up.low <= y <= self._up.high), look)

    def samples(self, count: int = 120) -> list[float]:
        return [self._across.low + (self._across.high - self._across.low) * step / count for step in range(count + 1)]

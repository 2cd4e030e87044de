"""The few shapes that charts are made of. Lengths are pixels, and y runs down."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from scheduling.reports.charts.palette import INK

Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    outline: str | None = None
    opacity: float = 1


class Area(NamedTuple):
    corners: Sequence[Point]
    fill: str
    opacity: float = 1


class Lines(NamedTuple):
    """Strokes of one pen, each through its points."""

    strokes: Sequence[Sequence[Point]]
    colour: str
    width: float = 1


class Label(NamedTuple):
    x: float
    #: The middle of the line of text.
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "start"

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size


class Group(NamedTuple):
    """Shapes that a page treats as one thing. Paper ignores all but the shapes."""

    shapes: Sequence["Shape"]
    attributes: Mapping[str, str] = {}
    tooltip: Sequence[str] = ()


Shape = Box | Area | Lines | Label | Group


class Drawing(NamedTuple):
    width: float
    height: float
    shapes: Sequence[Shape]


class Placed(NamedTuple):
    """A drawing with the place of its top left corner in a larger one."""

    x: float
    y: float
    drawing: Drawing


def extent(parts: Sequence[Placed]) -> tuple[float, float]:
    return max(x + part.width for x, _y, part in parts), max(y + part.height for _x, y, part in parts)

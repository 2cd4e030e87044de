"""The convergence chart: the best plan so far against the search's progress."""

import math
from collections.abc import Sequence

from backfillplanner.words import gettext as _
from scheduling.engine.plan import Progress
from scheduling.reports.bound import telling_bound
from scheduling.reports.charts import palette
from scheduling.reports.charts.axis import round_step
from scheduling.reports.charts.shapes import Box, Drawing, Group, Label, Lines, Point, Shape
from scheduling.reports.text import number, text_width

_SIZE = 12


def draw_convergence(history: Sequence[Progress], lower_bound: float | None, width: float, height: float) -> Drawing:
    """Needs at least one point. It runs over generations, or over seconds for a solver that has none."""
    by_generation = history[-1].generation > history[0].generation
    points = [(point.generation if by_generation else point.seconds, point.objective) for point in history]
    lower_bound = telling_bound(lower_bound, history[-1].objective)
    values = [value for _at, value in points] + ([] if lower_bound is None else [lower_bound])
    across = _ticks(0, max(at for at, _value in points), count=width / 130, finest=1 if by_generation else 0.01)
    spread = max(values) - min(values) or 1
    up = _ticks(max(0, min(values) - spread / 20), max(values) + spread / 20, count=height / 55, finest=0.1)
    left, right, top, bottom = text_width(number(up[-1]), _SIZE) + 26, width - 36, 34, height - 44

    def place(at: float, value: float) -> Point:
        return left + (right - left) * at / across[-1], bottom - (bottom - top) * (value - up[0]) / (up[-1] - up[0])

    only_delay = all(math.isclose(point.objective, point.total_delay_h, abs_tol=0.01) for point in history)
    measure = _("Best total delay (h)") if only_delay else _("Best delay, weighted by priorities (h)")
    shapes: list[Shape] = [
        Box(0, 0, width, height, palette.PAPER),
        Lines([[place(0, value), place(across[-1], value)] for value in up[1:]], palette.GRID),
        Lines([[(left, top), (left, bottom), (right, bottom)]], palette.RULE),
        *(Label(left - 8, place(0, value)[1], number(value), _SIZE, palette.MUTED, "end") for value in up),
        *(Label(place(at, 0)[0], bottom + 14, number(at), _SIZE, palette.MUTED, "middle") for at in across),
        Label(4, 12, measure, _SIZE),
        Label(
            (left + right) / 2,
            height - 10,
            _("Round of the search") if by_generation else _("Seconds"),
            _SIZE,
            anchor="middle",
        ),
    ]
    result = _("Best: %(value)s") % {"value": number(points[-1][1])}
    if lower_bound is not None:
        shapes.append(Lines([[place(0, lower_bound), place(across[-1], lower_bound)]], palette.NOW))
        bound = _("No plan can go below %(value)s") % {"value": number(lower_bound)}
        shapes.append(Label(right - text_width(result, _SIZE) - 16, 12, bound, _SIZE, palette.NOW, "end"))
    shapes.append(Label(right, 12, result, _SIZE, palette.ACCENT, "end"))
    return Drawing(width, height, [*shapes, _staircase([place(*point) for point in points])])


def _staircase(points: list[Point]) -> Group:
    """The best plan stays the best until a better one is found."""
    stairs = points[:1]
    for x, y in points[1:]:
        stairs += [(x, stairs[-1][1]), (x, y)]
    x, y = stairs[-1]
    return Group([Lines([stairs], palette.ACCENT, 2), Box(x - 3, y - 3, 6, 6, palette.ACCENT)])


def _ticks(low: float, high: float, count: float, finest: float) -> list[float]:
    """At least two round values that span `low` to `high`."""
    step = round_step(max((high - low) / count, finest, high * 1e-9))
    first = math.floor(low / step)
    return [index * step for index in range(first, max(math.ceil(high / step), first + 1) + 1)]

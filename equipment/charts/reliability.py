"""R(t), with the threshold and each machine's place on it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from equipment.charts.canvas import BOTTOM, LEFT, RIGHT, TOP, Axis, Canvas, Plot, axis_from_zero, shortened, text_width
from equipment.models import Wear
from equipment.wording import number

LINE = 14


class Place(NamedTuple):
    name: str
    age_h: float
    wear: Wear  # its own, which may lie off its type's curve


def reliability_chart(wear: Wear, places: Sequence[Place], former: Wear | None = None) -> SafeString:
    """The curve of a single machine. `former` is drawn dashed beside it."""
    curves = {"curve": wear} | ({"curve former": former} if former else {})
    reach = [
        min(replace(each, threshold=0.6 * each.threshold).due_age_h, 3 * each.due_age_h) for each in curves.values()
    ]
    across = axis_from_zero(_("Service age (h)"), max(reach + [1.1 * place.age_h for place in places]))
    up = Axis(_("Reliability"), 0, 1, [(fifth / 5, f"{20 * fifth}%") for fifth in range(6)])
    plot = Plot(_("Reliability by service age"), across, up)
    x, y = plot.at(wear.due_age_h, wear.threshold)
    plot.line([(LEFT, y), (RIGHT, y)], "limit")
    plot.line([(x, y), (x, BOTTOM)], "limit")
    threshold = _("threshold %(percent)s%%") % {"percent": number(100 * wear.threshold, 2)}
    plot.add("text", "limit end", threshold, x=RIGHT - 3, y=y + (13 if y < TOP + LINE else -5))
    due = _("due at %(hours)s h") % {"hours": number(wear.due_age_h)}
    fits_right = x + text_width(due) < RIGHT
    plot.add("text", "limit" if fits_right else "limit end", due, x=x + (5 if fits_right else -5), y=BOTTOM - 6)
    for look, each in reversed(curves.items()):
        plot.curve(((age, each.reliability([age])) for age in plot.samples()), look)
    _mark(plot, [(*plot.at(place.age_h, place.wear.reliability([place.age_h])), place) for place in places])
    return plot.svg()


def _mark(plot: Canvas, spots: Sequence[tuple[float, float, Place]]) -> None:
    """Each name hangs below its dot, on the first line that is free. With no room left it has only its tooltip."""
    taken: list[tuple[float, float, float]] = []
    spots = sorted(spots, key=lambda spot: spot[0])
    for x, y, place in spots:
        name = shortened(place.name, 110)
        width = text_width(name) + 6
        leftwards = x - width > LEFT
        start, end = (x - width, x) if leftwards else (x, x + width)
        lines = (float(top) for top in range(round(y) + 22, BOTTOM - 20, LINE))
        free = (top for top in lines if all(end < a or b < start or abs(top - t) >= LINE for a, b, t in taken))
        if (top := next(free, None)) is None and y > BOTTOM - 45:
            top = y - 10
        if top is not None:
            taken.append((start, end, top))
            plot.line([(x, y), (x, top)], "leader")
            plot.add("text", "name end" if leftwards else "name", name, x=x + (-3 if leftwards else 3), y=top)
    for x, y, place in spots:
        tip = f"{place.name}: {number(place.age_h)} h, {number(100 * place.wear.reliability([place.age_h]))}%"
        if place.age_h > place.wear.due_age_h:
            plot.add("rect", "machine past", tip=tip, x=x - 4.5, y=y - 4.5, width=9, height=9)
        else:
            plot.add("circle", "machine", tip=tip, cx=x, cy=y, r=4.5)

"""Which few failure modes make up most of the trouble."""

from collections.abc import Sequence
from itertools import accumulate

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from equipment.charts.canvas import RIGHT, Canvas, shortened, text_width
from equipment.wording import number

MOST_BARS = 10
VITAL_SHARE = 0.8
LEFT, TOP, ROW = 178, 6, 27


def pareto_charts(modes: Sequence[tuple[str, int, float]]) -> list[tuple[str, SafeString]]:
    """Title and chart, by count and by downtime, from each mode's name, failures and hours of downtime."""
    views = {
        _("Failure modes by count"): [(name, float(failures)) for name, failures, _hours in modes],
        _("Failure modes by downtime (h)"): [(name, hours) for name, _failures, hours in modes],
    }
    return [(title, chart) for title, amounts in views.items() if (chart := _chart(title, amounts))]


def _chart(title: str, amounts: Sequence[tuple[str, float]]) -> SafeString | None:
    """A bar for each mode's share, and a line for the running total. None if there is nothing to share."""
    bars = sorted(((name or _("no mode given"), amount) for name, amount in amounts if amount), key=lambda bar: -bar[1])
    if not bars:
        return None
    if len(bars) > MOST_BARS:
        rest = bars[MOST_BARS - 1 :]
        bars[MOST_BARS - 1 :] = [(_("%(count)s other modes") % {"count": len(rest)}, sum(bar[1] for bar in rest))]
    total, bottom = sum(amount for _name, amount in bars), TOP + ROW * len(bars)
    canvas = Canvas(title, bottom + 24)

    def x_of(share: float) -> float:
        return LEFT + (RIGHT - LEFT) * float(share)

    for fifth in range(6):
        x = x_of(fifth / 5)
        canvas.line([(x, TOP), (x, bottom)], "limit" if fifth / 5 == VITAL_SHARE else "grid")
        canvas.add("text", "tick middle", f"{20 * fifth}%", x=x, y=bottom + 16)
    running = []
    for row, ((name, amount), so_far) in enumerate(zip(bars, accumulate(bar[1] for bar in bars), strict=True)):
        y, figure = TOP + ROW * (row + 0.5), number(amount)
        tip = f"{name}: {figure} ({number(100 * amount / total)}%)"
        canvas.add("text", "", shortened(name, LEFT - 14 - text_width(figure)), tip, x=0, y=y + 4)
        canvas.add("text", "tick end", figure, x=LEFT - 7, y=y + 4)
        look = "bar vital" if (so_far - amount) / total < VITAL_SHARE else "bar"
        canvas.add("rect", look, tip=tip, x=LEFT, y=y - 9, width=x_of(amount / total) - LEFT, height=18)
        running.append((x_of(so_far / total), y))
    canvas.line(running, "running")
    for x, y in running:
        canvas.add("circle", "running", cx=x, cy=y, r=3)
    return canvas.svg()

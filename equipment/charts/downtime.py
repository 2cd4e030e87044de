"""Hours out of service against the reliability threshold."""

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from equipment.charts.canvas import BOTTOM, LEFT, RIGHT, TOP, Axis, Plot, axis_from_zero, text_width
from equipment.downtime import Downtime, DowntimeCurve
from equipment.wording import number

LINE = 15
#: Towards a threshold of 1 the planned hours grow without end. The axis stops at so many times the marked totals.
HEADROOM = 1.8


def downtime_chart(curve: DowntimeCurve) -> SafeString:
    best, in_use = curve.best, curve.in_use or curve.best
    across = Axis(_("Reliability threshold"), 0, 1, [(fifth / 5, f"{20 * fifth}%") for fifth in range(6)])
    up = axis_from_zero(_("Hours for each 1,000 h of service"), HEADROOM * in_use.total_h)
    plot = Plot(_("Hours out of service by threshold"), across, up)
    lines = (
        ("total_h", "curve", _("In all")),
        ("planned_h", "former", _("Maintenance")),
        ("breakdown_h", "running", _("Breakdowns")),
    )
    for row, (figure, look, name) in enumerate(lines, 1):
        plot.curve(((point.threshold, getattr(point, figure)) for point in curve.points), look)
        plot.line([(LEFT + 10, TOP + row * LINE - 4), (LEFT + 34, TOP + row * LINE - 4)], look)
        plot.add("text", "name", name, x=LEFT + 40, y=TOP + row * LINE)
    if in_use != best:
        _mark(plot, in_use, _("in use: %(percent)s%%"), "machine", 2 * LINE - 4)
    _mark(plot, best, _("best: %(percent)s%%"), "machine best", LINE - 4)
    return plot.svg()


def _mark(plot: Plot, point: Downtime, text: str, look: str, above: int) -> None:
    x, y = plot.at(point.threshold, point.total_h)
    text %= {"percent": number(100 * point.threshold, 2)}
    half = text_width(text) / 2
    plot.line([(x, y - above + 3), (x, BOTTOM)], "leader")
    plot.add("circle", look, cx=x, cy=y, r=5.0)
    plot.add("text", "name middle", text, x=min(max(x, LEFT + half), RIGHT - half), y=y - above)

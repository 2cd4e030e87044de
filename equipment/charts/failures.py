"""The failures that were seen, against the fitted curve."""

import math
from collections.abc import Sequence

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from equipment.charts.canvas import Axis, Plot, Point, axis_from_zero, log_axis
from equipment.reliability.fitting import Estimate
from equipment.wording import number

MOST_DOTS = 300
PERCENTS = (0.0001, 0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 90, 99, 99.99)


def probability_plot(observed: Sequence[Point], estimate: Estimate) -> SafeString:
    """On Weibull paper, where the fitted curve is a straight line. `observed` are (age, cumulative hazard)."""
    ages = [age - estimate.gamma for age, _hazard in observed]
    heights = [math.log(hazard) for _age, hazard in observed]
    low, high = min(heights) - 0.4, max(heights) + 0.4
    marks = ((math.log(-math.log1p(-percent / 100)), f"{number(percent, 4)}%") for percent in PERCENTS)
    label = _("Service age past the location (h)") if estimate.gamma else _("Service age (h)")
    plot = Plot(
        _("Probability plot"),
        log_axis(label, min(ages), max(ages)),
        Axis(_("Share failed"), low, high, [mark for mark in marks if low <= mark[0] <= high]),
    )
    log_eta = math.log(estimate.eta)
    plot.curve(((x, estimate.beta * (x - log_eta)) for x in plot.samples(240)), "curve")
    _dots(plot, [(math.log(age), height) for age, height in zip(ages, heights, strict=True)])
    return plot.svg()


def cumulative_plot(observed: Sequence[Point], estimate: Estimate) -> SafeString:
    """How many failures a machine has had, on average, by each age."""

    def expected(age: float) -> float:
        past = max(age - estimate.gamma, 1e-12) / estimate.eta
        return math.exp(min(estimate.beta * math.log(past), 50))

    oldest, most = observed[-1]
    plot = Plot(
        _("Cumulative failures"),
        axis_from_zero(_("Service age (h)"), oldest),
        axis_from_zero(_("Failures per machine"), 1.05 * most),
    )
    plot.curve(((age, expected(age)) for age in plot.samples()), "curve")
    _dots(plot, observed)
    return plot.svg()


def _dots(plot: Plot, values: Sequence[Point]) -> None:
    step = math.ceil(len(values) / MOST_DOTS)
    for value in [*values[:-1:step], values[-1]]:
        x, y = plot.at(*value)
        plot.add("circle", "dot", cx=x, cy=y, r=2.6)

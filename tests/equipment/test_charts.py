"""Whatever a form accepts can be drawn."""

from math import inf
from random import Random
from xml.etree import ElementTree

import pytest

from equipment import charts
from equipment.models import Wear
from equipment.reliability.exposure import Exposure, Interval
from equipment.reliability.fitting import fit
from equipment.reliability.goodness import observed_hazard
from tests.equipment.lives import lives


def drawn(svg):
    """The chart, once every mark of it is found to lie inside it."""
    root = ElementTree.fromstring(svg)
    _left, _top, width, height = map(float, root.get("viewBox").split())
    points = [point.split(",") for line in root.iter("polyline") for point in line.get("points").split()]
    points += [(mark.get("cx"), mark.get("cy")) for mark in root.iter("circle")]
    assert all(0 <= float(x) <= width and 0 <= float(y) <= height for x, y in points)
    return root


def test_curves_of_any_shape():
    random = Random(0)
    for _ in range(60):
        eta = 10 ** random.uniform(-2, 7)
        threshold = random.choice([0.001, 0.5, 0.8, 0.9999])
        wear = Wear(10 ** random.uniform(-1.3, 2), eta, random.choice([0, eta]), threshold, 12, 0)
        places = [charts.Place(f"<{number}>", eta * random.uniform(0, 3), wear) for number in range(20)]
        chart = drawn(charts.reliability_chart(wear, places, Wear(2, 969, 0, 0.8, 12, 80)))
        assert len(list(chart.iter("title"))) == 20


@pytest.mark.parametrize("plot", [charts.probability_plot, charts.cumulative_plot])
def test_failures_however_few_close_or_far_apart(plot):
    random = Random(0)
    for items, watched_h in [(2, inf), (5, inf), (900, inf), (900, 990)] * 6:
        scale, beta = 10 ** random.uniform(-3, 3), 10 ** random.uniform(-0.7, 2)
        intervals = [Interval(0, scale * age, failed) for _entry, age, failed in lives(random, items, watched_h, beta)]
        found = fit(intervals)
        chart = drawn(plot(observed_hazard(Exposure(intervals), found.beta, found.eta), found))
        assert min(items, 100) <= len(list(chart.iter("circle"))) <= 301


def test_pareto_sums_the_long_tail_and_reaches_the_whole():
    modes = [(f"mode {count}" if count < 14 else "", count, 0.0) for count in range(1, 15)]
    ((title, svg),) = charts.pareto_charts(modes)
    chart = drawn(svg)
    tips = [bar.find("title").text for bar in chart.iter("rect")]
    assert (title, tips[0], tips[-1]) == (
        "Failure modes by count",
        "no mode given: 14 (13.3%)",
        "5 other modes: 15 (14.3%)",
    )
    whole = next(text for text in chart.iter("text") if text.text == "100%")
    assert list(chart.iter("circle"))[-1].get("cx") == whole.get("x")

"""The hours that a threshold costs, against the closed forms for minimal repair."""

from dataclasses import replace
from math import exp, log, sqrt

import pytest

from equipment.charts import downtime_chart
from equipment.downtime import DowntimeCurve
from equipment.models import Wear

MIXER = Wear(beta=2, eta_h=969, gamma_h=0, threshold=0.8, maintenance_h=12, age_after_h=80)


@pytest.mark.parametrize(("beta", "repair_h"), [(2, 24), (3.5, 8), (1.5, 100)])
def test_the_best_for_a_machine_left_as_new_is_that_of_barlow_and_hunter(beta, repair_h):
    best = DowntimeCurve(replace(MIXER, beta=beta, age_after_h=0), repair_h).best
    hazard = 12 / (repair_h * (beta - 1))

    assert best.threshold == pytest.approx(exp(-hazard), abs=0.006)
    assert best.total_h == pytest.approx(1000 * (12 + repair_h * hazard) / (969 * hazard ** (1 / beta)), rel=1e-3)


def test_an_age_after_maintenance_keeps_the_best_interval_at_shape_2_and_lowers_its_threshold():
    best, interval_h = DowntimeCurve(MIXER, 24).best, 969 * sqrt(12 / 24)

    assert best.threshold == pytest.approx(exp(-(((80 + interval_h) / 969) ** 2)), abs=0.006)
    assert best.total_h == pytest.approx(1000 * (12 / interval_h + 24 * (interval_h + 160) / 969**2), rel=1e-3)


def test_members_in_parallel_fail_only_together():
    point = DowntimeCurve(replace(MIXER, gamma_h=30), 10, members=2).at(0.8)
    interval_h = 30 + 969 * sqrt(-log(1 - sqrt(0.2))) - 80
    fresh = 1 - (1 - exp(-((50 / 969) ** 2))) ** 2

    assert point[1:] == pytest.approx((interval_h, 12_000 / interval_h, 10_000 * log(fresh / 0.8) / interval_h))


def test_without_wear_the_least_maintenance_is_best():
    curve = DowntimeCurve(replace(MIXER, beta=1), 24)

    assert curve.has_no_minimum
    assert [point.breakdown_h for point in curve.points] == pytest.approx([24_000 / 969] * len(curve.points))
    assert max(point.threshold for point in curve.points) == 0.92  # At 80 h its reliability is 0.921.


@pytest.mark.parametrize("odd", [{"maintenance_h": 0}, {"beta": 0.05}, {"beta": 100}, {"gamma_h": 5000}])
def test_odd_parameters_still_give_a_chart(odd):
    assert "best" in downtime_chart(DowntimeCurve(replace(MIXER, age_after_h=0, **odd), 24))

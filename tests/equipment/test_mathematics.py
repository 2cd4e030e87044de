"""The fit, on data generated with known parameters."""

import math
from random import Random

import pytest

from equipment.reliability import survival
from equipment.reliability.exposure import Exposure, Interval
from equipment.reliability.fitting import CannotFit, Verdict, fit
from equipment.reliability.goodness import goodness_of_fit, observed_hazard
from equipment.reliability.likelihood import best_beta
from tests.equipment.lives import BETA, ETA, FEW_FAILURES, MANY_FAILURES, lives, repaired

DUE_AGE = ETA * math.sqrt(-math.log(0.8))


def log_likelihood(intervals, beta, eta):
    """The guide's formula, term by term."""
    return sum(
        (math.log(beta / eta * (exit_h / eta) ** (beta - 1)) if failed else 0)
        - (exit_h / eta) ** beta
        + (entry_h / eta) ** beta
        for entry_h, exit_h, failed in intervals
    )


@pytest.mark.parametrize("design", MANY_FAILURES)
def test_no_neighbour_is_more_likely(design):
    intervals = MANY_FAILURES[design](Random(design))
    found = fit(intervals)
    steps = [(1 + a, 1 + b) for a in (-1e-4, 0, 1e-4) for b in (-1e-4, 0, 1e-4) if a or b]
    best = log_likelihood(intervals, found.beta, found.eta)
    assert all(log_likelihood(intervals, found.beta * a, found.eta * b) < best for a, b in steps)


def test_repaired_units_agree_with_the_closed_form():
    intervals = repaired(Random(1), 4, 0, 3000)
    failures = [each.exit_h for each in intervals if each.failed]
    beta = len(failures) / sum(math.log(3000 / age) for age in failures)
    found = fit(intervals)
    assert (found.beta, found.eta) == pytest.approx((beta, 3000 * (4 / len(failures)) ** (1 / beta)))


@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_the_unit_of_time_and_the_location_only_move_the_curve(scale):
    intervals = lives(Random(2), 30, 1200)
    plain = fit(intervals)
    moved = fit([Interval(0, scale * (50 + age), failed) for _entry, age, failed in intervals], gamma=50 * scale)
    assert (moved.beta, moved.eta, moved.due_age) == pytest.approx(
        (plain.beta, scale * plain.eta, scale * (50 + plain.due_age))
    )
    assert moved.beta_interval == pytest.approx(plain.beta_interval)


def coverage(design, trials):
    """The share of fits whose intervals hold the true β, η and due age."""
    random, hits, fits = Random(0), [0, 0, 0], 0
    while fits < trials:
        try:
            found = fit(design(random))
        except CannotFit:
            continue
        fits += 1
        spans = (found.beta_interval, found.eta_interval, found.due_age_interval)
        for place, (truth, (low, high)) in enumerate(zip((BETA, ETA, DUE_AGE), spans, strict=True)):
            hits[place] += low <= truth <= high
    return [count / trials for count in hits]


# A true 95% strays by 1.4 points (one standard deviation) in 250 trials.
@pytest.mark.parametrize("design", FEW_FAILURES)
def test_with_few_failures_the_intervals_cover_at_least_as_often_as_they_claim(design):
    assert min(coverage(FEW_FAILURES[design], 250)) >= 0.92


@pytest.mark.parametrize("design", MANY_FAILURES)
def test_with_many_failures_they_cover_no_more_often_either(design):
    assert coverage(MANY_FAILURES[design], 250) == pytest.approx([0.95] * 3, abs=0.036)


def rejected(design, trials):
    random = Random(0)
    exposures = (Exposure(design(random)) for _ in range(trials))
    return sum(goodness_of_fit(each, best_beta(each)) < 0.05 for each in exposures) / trials


@pytest.mark.parametrize("design", MANY_FAILURES)
def test_the_goodness_test_doubts_one_true_curve_in_twenty(design):
    assert rejected(MANY_FAILURES[design], 300) == pytest.approx(0.05, abs=0.035)


def test_the_goodness_test_notices_two_mixed_modes():
    def mixed(random):
        early = [Interval(0, age / 50, True) for _entry, age, _failed in lives(random, 15)]
        return early + lives(random, 35, beta=5)

    assert rejected(mixed, 40) > 0.9
    assert "depart from the curve" in fit(mixed(Random(0))).goodness_text


def test_the_plotted_points_follow_the_true_curve():
    intervals = repaired(Random(3), 400, 80, 1500)
    points = observed_hazard(Exposure(intervals), BETA, ETA)
    assert [hazard for _age, hazard in points] == pytest.approx(
        [(age / ETA) ** BETA for age, _hazard in points], abs=0.15
    )


@pytest.mark.parametrize(
    ("items", "beta", "verdict", "words"),
    [
        (4, 3, Verdict.TOO_FEW, "Too few failures: 4"),
        (80, 0.7, Verdict.NO_WEAR, "maintenance by age does not help"),
        (8, 1.2, Verdict.UNCLEAR, "Wear is not shown"),
        (80, 2, Verdict.WEARS, "Maintenance by age helps"),
    ],
)
def test_the_finding_is_put_in_words(items, beta, verdict, words):
    found = fit(lives(Random(4), items, beta=beta))
    assert found.verdict == verdict
    assert words in found.trend_text


@pytest.mark.parametrize(
    ("intervals", "gamma", "reason"),
    [
        ([], 0, "Too few failures to fit: 0"),
        ([(0, 5, True), (0, 9, False)], 0, "Too few failures to fit: 1"),
        ([(0, 5, True)] * 6, 0, "Every failure lies at the greatest age"),
        ([(0, 5, True), (0, 9, True)], 5, "failed at an age of 5 h"),
        ([(5, 5, True), (9, 9, True)], 0, "no hours of service"),
    ],
)
def test_data_without_an_estimate_say_why(intervals, gamma, reason):
    with pytest.raises(CannotFit, match=reason):
        fit([Interval(*each) for each in intervals], gamma)


@pytest.mark.parametrize("seed", range(5))
def test_reliability_is_at_the_threshold_when_the_hours_left_are_spent(seed):
    random = Random(seed)
    for members in (1, 2, 4):
        curve = random.uniform(0.5, 5), random.uniform(100, 3000), random.choice([0, 50])
        ages, threshold = [random.uniform(0, 2000) for _ in range(members)], random.uniform(0.5, 0.99)
        left = survival.hours_left(ages, *curve, threshold)
        assert survival.reliability([age + left for age in ages], *curve) == pytest.approx(threshold)

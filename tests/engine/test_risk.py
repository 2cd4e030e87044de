"""Replays of a plan, against closed forms and cases worked by hand."""

import math
from statistics import NormalDist
from threading import Event

import pytest

from backfillplanner.errors import InputError
from scheduling.engine.figures import figures
from scheduling.engine.risk.assess import Cancelled, assess
from scheduling.engine.risk.result import Risk
from tests.engine.builders import DAYS, FED, SERVICE, SILO, STEPS, WEAR, case_of, crew, mixer, plan_of, stope
from tests.engine.random_cases import planned_case, with_risks

RUNS = 20_000
#: It fails once in 100 h of service, at any age.
FAILING = WEAR | {"repair_h": 8}


def spread(preparation=0, fill=0, **fill_keys):
    return [STEPS[0] | {"spread": preparation}, STEPS[1] | {"spread": fill} | fill_keys]


def lognormal(hours, spread):
    """The distribution of the logarithm."""
    sigma = math.sqrt(math.log(1 + spread**2))
    return NormalDist(math.log(hours) - sigma**2 / 2, sigma)


@pytest.mark.parametrize("working", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_with_no_spread_and_no_repairs_a_replay_equals_the_plan(seed, working):
    case, plan = planned_case(seed, working=working)
    risk, planned = assess(case, plan, runs=3), figures(case, plan)
    assert [risk.planned, risk.mean, risk.p50, risk.p90] == pytest.approx([planned.objective] * 4, abs=2e-4)
    assert risk.delay_p50_h == risk.delay_p90_h == risk.delay_mean_h == planned.total_delay_h
    assert all(stope.end_h == stope.end_p50_h == stope.end_p90_h for stope in risk.stopes)
    assert (risk.error, risk.sources) == (0, ())


def test_one_uncertain_step_is_lognormal():
    risk = assess(case_of(stope("A", due_h=7), steps=spread(fill=0.5), overdue_weight=0), plan_of({"A": 0}), RUNS)
    fill, (ends,) = lognormal(4, 0.5), risk.stopes
    assert risk.mean == pytest.approx(0, abs=0.05)
    assert risk.error == pytest.approx(2 / math.sqrt(RUNS), rel=0.05)
    assert ends.end_p50_h - 2 == pytest.approx(math.exp(fill.inv_cdf(0.5)), rel=0.02)
    assert ends.end_p90_h - 2 == pytest.approx(math.exp(fill.inv_cdf(0.9)), rel=0.02)
    assert ends.on_time == pytest.approx(fill.cdf(math.log(5)), abs=0.01)


def test_the_last_of_two_stopes_ends_later_than_either():
    case = case_of(stope("A"), stope("B"), steps=spread(fill=0.5), mixers=[mixer(), mixer("PM-2")])
    risk = assess(case, plan_of({"A": 0, "B": 0}, on={"B": "PM-2"}), RUNS)
    assert risk.last_end_p90_h - 2 == pytest.approx(math.exp(lognormal(4, 0.5).inv_cdf(math.sqrt(0.9))), rel=0.02)


def test_failures_follow_the_wear_of_parallel_members():
    wear = FAILING | {"beta": 2, "eta_h": 20, "threshold": 0.1, "ages_h": [10, 20]}
    case = case_of(stope("A", due_h=6), mixers=[mixer(wear=wear)], overdue_weight=0)
    before, after = (1 - math.prod(1 - math.exp(-(((age + t) / 20) ** 2)) for age in (10, 20)) for t in (0, 4))
    risk = assess(case, plan_of({"A": 0}), RUNS)
    assert risk.mean == pytest.approx(8 * math.log(before / after), rel=0.05)
    assert risk.stopes[0].on_time == pytest.approx(after / before, abs=0.01)
    assert risk.units[0].breakdown_in_pour == pytest.approx(1 - after / before, abs=1e-6)


def test_maintenance_makes_a_unit_young_and_plain_service_never_fails():
    wear = FAILING | {"beta": 2, "ages_h": [80], "age_after_h": 0}
    case = case_of(stope("A"), mixers=[mixer(wear=wear)], crews=[crew(wear=SERVICE | {"repair_h": 8})])
    (unit,) = assess(case, plan_of({"A": 12}, [("PM-1", "maintenance", 0)]), 1).units
    assert (unit.id, unit.breakdowns) == ("PM-1", pytest.approx(0.04**2))


@pytest.mark.parametrize(
    ("start", "more", "unit", "stops", "end"),
    [
        pytest.param(4, {}, {}, [], 14 + 4, id="its unit"),
        pytest.param(4, {}, {"outages_h": [[13, 20], [19, 22]]}, [], 22 + 4, id="outages"),
        pytest.param(4, {}, {"calendar": "Days"}, [], 24 + 4, id="its unit's break"),
        pytest.param(14, {}, {"silo": SILO}, [("PM-1", "refill", 6)], 14 + 10 + 4, id="a stop"),
        pytest.param(9, {"after": [{"stope": "A", "cure_h": 3}]}, {}, [], 14 + 3 + 6, id="a cure"),
    ],
)
def test_after_a_breakdown_the_next_stope_waits_for(start, more, unit, stops, end):
    """A ends at hour 14, not 6, if the mixer fails once. B is due when it then ends, or a minute sooner."""
    wear = FAILING | {"eta_h": 8, "threshold": 0}
    shares = []
    for due in (end - 1 / 60, end):
        case = case_of(
            stope("A"), stope("B", due_h=due, **more), mixers=[mixer(wear=wear, **unit)], calendars={"Days": DAYS}
        )
        shares.append(assess(case, plan_of({"A": 0, "B": start}, stops), RUNS).stopes[1].on_time)
    once_then_never = 0.5 * math.exp(-0.5) * math.exp(-0.5)
    assert shares[1] - shares[0] >= once_then_never - 0.01


@pytest.mark.parametrize(("in_breaks", "p90"), [("avoid", 28), ("pause", None), ("continue", None)])
def test_a_step_meets_its_calendar(in_breaks, p90):
    steps = spread(0.3, calendar="Days", in_breaks=in_breaks)
    risk = assess(case_of(stope("A"), steps=steps, calendars={"Days": DAYS}), plan_of({"A": 4}), RUNS)
    late = math.exp(lognormal(2, 0.3).inv_cdf(0.9)) - 2
    assert risk.stopes[0].end_p90_h == pytest.approx(p90 or {"pause": 24, "continue": 10}[in_breaks] + late, abs=0.05)


def test_a_step_that_no_later_gap_fits_begins_at_the_next_open_minute():
    calendars = {"Short": [{"off_h": [6, 7], "every_h": 2}]}
    case = case_of(stope("A"), steps=spread(0.3, calendar="Short", in_breaks="avoid"), calendars=calendars)
    late = math.exp(lognormal(2, 0.3).inv_cdf(0.9))
    assert assess(case, plan_of({"A": 0}), 2000).stopes[0].end_p90_h == pytest.approx(late + 4, abs=0.1)


def test_a_pour_that_comes_early_waits_for_its_feed():
    """The silo needs 200 t at the start, and has them at hour 2."""
    case = case_of(stope("A"), steps=spread(0.5), mixers=[mixer(silo=FED | {"stock_t": 0})])
    ends = assess(case, plan_of({"A": 0}), RUNS).stopes[0]
    assert ends.end_p50_h == 6
    assert ends.end_p90_h == pytest.approx(4 + math.exp(lognormal(2, 0.5).inv_cdf(0.9)), rel=0.02)


def test_only_the_rest_of_work_under_way_varies():
    pin = {"start_h": -5, "units": {"crew": "Team", "mixer": "PM-1"}}
    case = case_of(stope("A", ready_h=-5, pin=pin), steps=spread(1, 0.5), mixers=[mixer(outages_h=[[0, 9]])])
    end = assess(case, plan_of({"A": -5}), RUNS).stopes[0].end_p90_h
    assert end == pytest.approx(math.exp(lognormal(1, 0.5).inv_cdf(0.9)), rel=0.03)


def test_the_sources_of_risk_are_ranked():
    case = case_of(stope("A"), stope("B"), steps=spread(0, 0.05), mixers=[mixer(wear=FAILING)])
    sources = assess(case, plan_of({"A": 0, "B": 4})).sources
    assert [(source.type, source.name) for source in sources] == [("unit", "PM-1"), ("step", "Fill")]
    assert sources[0].saving == pytest.approx(3 * 8 * 0.04, rel=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_a_seed_gives_the_same_record_on_any_number_of_cores(seed):
    case, plan = planned_case(seed, working=True)
    one, three, other = (assess(with_risks(case), plan, 1500, s, workers=n) for s, n in ((5, 1), (5, 3), (6, 1)))
    assert one == three == Risk.model_validate_json(one.model_dump_json()) == Risk.model_validate(one.to_data())
    assert (one.runs, one.mean != other.mean) == (1500, True)


def test_a_stope_has_the_same_luck_in_another_plan_and_beside_other_stopes():
    mixers, steps = [mixer(wear=FAILING), mixer("PM-2", wear=FAILING)], spread(0.3, 0.3)
    alone = assess(case_of(stope("A"), steps=steps, mixers=mixers), plan_of({"A": 0}), 500).stopes[0]
    case = case_of(stope("B"), stope("A"), steps=steps, mixers=mixers)
    assert assess(case, plan_of({"B": 1, "A": 0}, on={"A": "PM-2"}), 500).stopes[1] == alone


def test_a_calendar_that_closes_for_good_is_named_as_a_cause():
    calendars = {"Last": [{"off_h": [6, 7], "every_h": 1}]}
    case = case_of(stope("A"), steps=spread(0.3, calendar="Last"), calendars=calendars)
    with pytest.raises(InputError, match="closes for good"):
        assess(case, plan_of({"A": 0}), 100)


def test_it_can_be_cancelled():
    cancel = Event()
    cancel.set()
    with pytest.raises(Cancelled):
        assess(case_of(stope("A")), plan_of({"A": 0}), cancel=cancel)

from collections import Counter

import pytest

from scheduling.engine.case import minutes
from scheduling.engine.faults import Refusal
from scheduling.engine.options import Options
from scheduling.engine.reasons import CAUSES, by_cause, by_kind, gap_warnings, reasons, sentence
from scheduling.engine.reasons.feed import Shortage
from scheduling.engine.solve import solve
from tests.engine.builders import DAYS, FED, SILO, WEAR, case_of, crew, mixer, plan_of, steps, stope
from tests.engine.random_cases import planned_case, random_case
from tests.engine.slow_reasons import minutes_by_cause


def sentences(case, plan):
    return [sentence(reason) for reason in reasons(case, plan)]


def test_a_wait_names_the_stope_and_then_the_stop_in_the_way():
    case = case_of(stope("A"), stope("B", ready_h=-1), mixers=[mixer(silo=SILO)])
    plan = plan_of({"A": 0, "B": 15}, [("PM-1", "refill", 6)])
    assert sentences(case, plan) == [
        "Had already waited 1 h when this plan began.",
        "Waited 4 h for PM-1, busy with A.",
        "Waited 10 h for PM-1, being refilled from hour 6.",
        "Waited 1 h by the plan's choice, with units free.",
    ]
    assert by_cause(reasons(case, plan)) == {"earlier": 1, "refill": 10, "occupancy": 4, "choice": 1}
    assert by_kind(reasons(case, plan)) == {"mixer": 14}


def test_cure_comes_before_a_pin():
    case = case_of(stope("A"), stope("B", after=[{"stope": "A", "cure_h": 2}], not_before_h=9, pin={"start_h": 12}))
    assert sentences(case, plan_of({"A": 0, "B": 12})) == [
        "Waited 8 h for A to be filled and to cure.",
        "Waited 1 h for its earliest start, which a cure or the planner set.",
        "Waited 3 h for its pinned start.",
    ]


def test_an_idle_unit_that_is_worn_out_is_blamed_on_maintenance():
    case = case_of(stope("A"), mixers=[mixer(wear=WEAR | {"ages_h": [99]})])
    parts = reasons(case, plan_of({"A": 30}, [("PM-1", "maintenance", 20)]))
    assert by_cause(parts) == {"maintenance": 30}
    assert sentence(parts[0]).endswith("for PM-1, which needed maintenance first.")


def test_a_wait_of_weeks_is_summed_up_but_names_what_ended_it():
    stopes = [stope(f"S{number}") for number in range(60)]
    plan = plan_of({f"S{number}": 4 * number for number in range(60)})
    last = [reason for reason in reasons(case_of(*stopes), plan) if reason.stope == "S59"]
    assert len(last) < 5
    assert last[-1].by == "S58"
    assert sum(reason.delay_h for reason in last) == pytest.approx(4 * 59)


def test_a_wait_for_a_fed_silo_lasts_until_it_holds_enough():
    case = case_of(stope("A", 1400), stope("B", 1325), mixers=[mixer("Thickener", silo=FED)])
    plan = plan_of({"A": 0, "B": 14}, on=dict.fromkeys("AB", "Thickener"))
    assert sentences(case, plan) == [
        "Waited 4 h for Thickener, busy with A.",
        "Waited 9 h 15 min for Thickener to fill.",
        "Waited 45 min by the plan's choice, with units free.",
    ]


WEEK = [*DAYS, {"off_h": [106, 168], "every_h": 168}, {"off_h": [178, 230]}]


@pytest.mark.parametrize(
    ("ready", "origin", "words"),
    [
        (6, {}, "14 h for the night"),
        (102, {}, "62 h for the weekend"),
        (174, {}, '62 h for a break in calendar "Days"'),
        (6, {"origin": "2027-03-01T07:00+08:00"}, "14 h for the night"),
        (6, {"origin": "2027-03-01T20:00+08:00"}, '14 h for a break in calendar "Days"'),
        (6, {"origin": "2027-03-01T20:00-05:00", "time_zone": "Asia/Shanghai"}, "14 h for the night"),
        (102, {"origin": "2027-03-04T07:00+08:00"}, '62 h for a break in calendar "Days"'),
    ],
)
def test_a_pause_is_named_after_its_break(ready, origin, words):
    case = case_of(stope("A", ready_h=ready), steps=steps(None, ("Days", "pause")), calendars={"Days": WEEK}, **origin)
    assert sentences(case, plan_of({"A": ready})) == [f"Paused {words}."]


def test_a_wait_for_breaks_tells_the_stopes_own_from_the_units():
    calendars = {"Days": DAYS, "Training": [{"off_h": [20, 26]}]}
    keys = {"steps": steps(("Days", "pause"), None), "calendars": calendars, "crews": [crew(calendar="Training")]}
    assert sentences(case_of(stope("A", ready_h=12), **keys), plan_of({"A": 26})) == [
        "Waited 12 h, because work stops for the night.",
        'Waited 2 h for Team, because of a break in its calendar "Training".',
    ]


def test_a_stope_that_fits_no_gap_is_not_blamed_on_a_refill_that_was_left_until_then():
    nights = [[24 * day + 5, 24 * day + 24] for day in range(18)]
    case = case_of(stope("A"), crews=[crew(outages_h=nights)], mixers=[mixer(silo=SILO | {"stock_t": 0})])
    plan = plan_of({"A": 434}, [("PM-1", "refill", 426)])
    assert sentences(case, plan) == [
        "Waited 432 h for Team, because no gap between its outages was long enough.",
        "Waited 2 h for PM-1, being refilled from hour 426.",
    ]
    (warning,) = gap_warnings(case, plan.model_copy(update={"reasons": reasons(case, plan)}))
    assert "It needs 6 h at one go, and the gaps are at most 5 h." in warning.text


def found_minutes(parts):
    found = Counter()
    for reason in parts:
        found[reason.stope, reason.cause, reason.unit] += minutes(reason.delay_h)
    return found


# In the last three, a stope under way overlaps an outage or a booked stop.
@pytest.mark.parametrize("seeds", [range(50), range(50, 100), (39, 168, 262)])
def test_reasons_agree_with_the_definition_minute_by_minute(seeds):
    compared = 0
    for seed in seeds:
        case = random_case(seed, stopes=7, tiny=True)
        try:
            plan = solve(case, Options(solver="paper", generations=0, population=2))
        except Refusal:
            continue
        assert found_minutes(plan.reasons) == minutes_by_cause(case, plan), seed
        compared += 1
    assert compared > len(seeds) / 2


def test_reasons_in_a_working_mine_agree_with_the_definition_minute_by_minute():
    causes = set()
    for seed in range(60):
        case, plan = planned_case(seed, stopes=6, tiny=True, working=True)
        parts = reasons(case, plan)
        assert found_minutes(parts) == minutes_by_cause(case, plan), seed
        causes.update(by_cause(parts))
    assert causes == set(CAUSES)


def test_a_long_wait_for_a_fed_silo_is_not_judged_at_each_of_its_close_breaks(monkeypatch):
    """That took minutes and gigabytes."""
    judged, judge = [], Shortage._judge
    monkeypatch.setattr(Shortage, "_judge", lambda self, wait, at: judged.append(len(at)) or judge(self, wait, at))
    calendars = {"Fitful": [{"off_h": [1 / 60, 2 / 60], "every_h": 2 / 60}]}
    case = case_of(stope("A", 100), mixers=[mixer(silo=FED)], steps=steps(None, ["Fitful"]), calendars=calendars)
    assert by_cause(reasons(case, plan_of({"A": 100})))["choice"] == 100
    assert sum(judged) < 200

from collections import Counter

import pytest

from scheduling.engine.case import minutes
from scheduling.engine.faults import Refusal
from scheduling.engine.options import Options
from scheduling.engine.reasons import by_cause, by_kind, reasons, sentence
from scheduling.engine.solve import solve
from tests.engine.builders import SILO, WEAR, case_of, mixer, plan_of, stope
from tests.engine.random_cases import random_case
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
        found = Counter()
        for reason in plan.reasons:
            found[reason.stope, reason.cause, reason.unit] += minutes(reason.delay_h)
        assert found == minutes_by_cause(case, plan), seed
        compared += 1
    assert compared > len(seeds) / 2

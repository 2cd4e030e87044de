"""The rule check catches each kind of damage, and nothing else."""

from copy import deepcopy

import pytest

from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case, parse_plan
from tests.engine.builders import SILO, WEAR, case_data, case_of, crew, mixer, plan_data, plan_of, stope

MINUTE = 1 / 60
CASE = case_data(
    stope("A", pin={"start_h": 0, "units": {"mixer": "PM-1"}}),
    stope("B", after=[{"stope": "A", "cure_h": 8}]),
    stope("C", ready_h=30, level="2"),
    stope("D", not_before_h=34),
    mixers=[
        mixer(silo=SILO, levels=["1"]),
        mixer("PM-2", silo=SILO | {"capacity_t": 1200, "stock_t": 0}, outages_h=[[40, 50]]),
        mixer("PM-3", wear=WEAR | {"ages_h": [97]}, booked=[{"type": "maintenance", "start_h": 60}]),
        mixer("PM-4", wear=WEAR),
    ],
    at_once={"refill": 1, "maintenance": 1},
)
# Everything in it meets its limit to the minute.
PLAN = plan_data(
    {"A": 0, "B": 14, "C": 30, "D": 34},
    [("PM-1", "refill", 6), ("PM-2", "refill", 16)],
    on={"C": "PM-2", "D": "PM-2"},
    figures={"objective": 48, "refills": 2},
    lower_bound=48,
)


def start(index, hour):
    return lambda plan: plan["stopes"][index].update(start_h=hour)


def use(index, **units):
    return lambda plan: plan["stopes"][index]["units"].update(units)


def add_stop(unit, type, hour):
    return lambda plan: plan["stops"].append({"unit": unit, "type": type, "start_h": hour})


DAMAGE = {
    "stope_missing": lambda plan: plan["stopes"].pop(),
    "stope_twice": lambda plan: plan["stopes"].append(plan["stopes"][0]),
    "stope_unknown": lambda plan: plan["stopes"].append(plan["stopes"][0] | {"id": "Z"}),
    "off_pinned_start": start(0, MINUTE),
    "off_pinned_unit": use(0, mixer="PM-4"),
    "starts_early": start(2, 30 - MINUTE),
    "not_cured": start(1, 14 - MINUTE),
    "kind_missing": lambda plan: plan["stopes"][1]["units"].pop("crew"),
    "kind_needless": use(1, pump="PM-4"),
    "unit_unknown": use(1, mixer="PM-9"),
    "wrong_kind": use(1, crew="PM-4"),
    "out_of_reach": use(2, mixer="PM-1"),
    "over_capacity": start(2, 30 + MINUTE),
    "during_outage": start(3, 34 + MINUTE),
    "during_refill": lambda plan: plan["stops"][0].update(start_h=6 - MINUTE),
    "during_maintenance": lambda plan: (use(3, mixer="PM-3")(plan), start(3, 60)(plan)),
    "stops_overlap": add_stop("PM-2", "refill", 50 - MINUTE),
    "silo_short": lambda plan: plan["stops"].pop(0),
    "unreliable": use(1, mixer="PM-3"),
    "stop_unknown_unit": add_stop("PM-9", "refill", 90),
    "takes_no_refill": add_stop("PM-4", "refill", 90),
    "takes_no_maintenance": add_stop("PM-1", "maintenance", 90),
    "stop_in_the_past": add_stop("PM-4", "maintenance", -MINUTE),
    "over_refill_cap": lambda plan: plan["stops"][1].update(start_h=16 - MINUTE),
    "over_maintenance_cap": add_stop("PM-4", "maintenance", 72 - MINUTE),
    "wrong_figure": lambda plan: plan["figures"].update(objective=47.9),
    "bound_too_high": lambda plan: plan.update(lower_bound=48.1),
}


def codes(case, plan):
    return [fault.code for fault in broken_rules(case, plan)]


def test_a_plan_that_meets_every_limit_exactly_is_valid():
    assert codes(parse_case(CASE), parse_plan(PLAN)) == []


@pytest.mark.parametrize("code", DAMAGE)
def test_damage_is_caught_and_put_into_words(code):
    plan = deepcopy(PLAN)
    DAMAGE[code](plan)
    texts = {fault.code: fault.text for fault in broken_rules(parse_case(CASE), parse_plan(plan))}
    assert texts[code].endswith(".")


def test_a_fault_names_the_unit_the_stopes_and_the_time():
    (fault,) = broken_rules(case_of(stope("A"), stope("B")), plan_of({"A": 0, "B": 3.5}))
    assert fault.text == "PM-1 serves A, B together at hour 5.5, but has room for 1."


def test_a_unit_is_held_through_a_step_that_does_not_need_it():
    steps = [
        {"name": name, "needs": ["crew", *needs]} for name, needs in (("a", ["mixer"]), ("b", []), ("c", ["mixer"]))
    ]
    stopes = stope("A", hours=[1, 5, 1]) | {"tonnes": [0] * 3}, stope("B", hours=[1, 0, 0]) | {"tonnes": [0] * 3}
    assert codes(case_of(*stopes, steps=steps), plan_of({"A": 0, "B": 2})) == ["over_capacity"]


@pytest.mark.parametrize(("tonnes", "faults"), [(300.1, []), (300.11, ["silo_short"])])
def test_a_silo_may_be_drawn_down_to_its_reserve(tonnes, faults):
    case = case_of(stope("A", 599.7), stope("B", tonnes), mixers=[mixer(silo=SILO | {"reserve_t": 100.2})])
    assert codes(case, plan_of({"A": 0, "B": 4})) == faults


@pytest.mark.parametrize(("ages", "faults"), [([96], []), ([96.1], ["unreliable"]), ([140, 160], [])])
def test_reliability_counts_at_the_end_of_a_hold_and_over_parallel_members(ages, faults):
    assert codes(case_of(stope("A"), mixers=[mixer(wear=WEAR | {"ages_h": ages})]), plan_of({"A": 0})) == faults


def under_way(id, hour=-4, **more):
    return stope(id, pin={"start_h": hour, "units": {"crew": "Team", "mixer": "PM-1"}}, **more)


def test_facts_break_no_rule():
    broken = mixer(silo=SILO | {"stock_t": 0}, wear=WEAR | {"ages_h": [500]}, levels=[], outages_h=[[0, 9]])
    booked = [{"type": "refill", "start_h": -1}, {"type": "maintenance", "start_h": 1}]
    case = case_of(
        under_way("A", ready_h=5),
        under_way("B", after=[{"stope": "A", "cure_h": 9}]),
        mixers=[broken | {"booked": booked}],
        crews=[crew(capacity=1)],
        at_once={"refill": 0},
    )
    assert codes(case, plan_of({"A": -4, "B": -4})) == []


@pytest.mark.parametrize(("tonnes", "faults"), [(700, []), (701, ["silo_short"])])
def test_only_the_rest_of_a_stope_under_way_is_charged(tonnes, faults):
    case = case_of(under_way("A"), stope("B", tonnes), mixers=[mixer(silo=SILO)])
    assert codes(case, plan_of({"A": -4, "B": 0})) == faults


def test_a_choice_must_fit_round_the_facts():
    assert codes(case_of(under_way("A", -3), stope("B")), plan_of({"A": -3, "B": 0})) == ["over_capacity"]


def test_a_booked_stop_restores_the_unit():
    case = case_of(stope("A"), mixers=[mixer(silo=SILO | {"stock_t": 0}, booked=[{"type": "refill", "start_h": -4}])])
    assert codes(case, plan_of({"A": 4})) == []

"""The rule check catches each kind of damage in a working mine, and nothing else."""

from copy import deepcopy

import pytest

from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case, parse_plan
from tests.engine.builders import (
    DAYS,
    FED,
    SERVICE,
    SILO,
    case_data,
    case_of,
    crew,
    mixer,
    plan_data,
    plan_of,
    stage,
    steps,
    stope,
)
from tests.engine.test_check import MINUTE, add_stop, codes, start, under_way, use

CALENDARS = {
    "Days": [*DAYS, {"off_h": [200, 224], "every_h": 24}],
    "Blasts": [{"off_h": [33, 34], "levels": ["1"]}, {"off_h": [29, 30], "levels": ["2"]}],
    "Training": [{"off_h": [29, 40]}],
}
CASE = case_data(
    stope("A", 1400, ready_h=9, weight=2),
    stage("B", "A", 1, draws={"mixer": [0, 400]}),
    stope("C", 1200, ready_h=24, hours=[0, 8]),
    steps=steps(("Days", "pause"), ("Blasts", "avoid")),
    calendars=CALENDARS,
    stop_calendars={"maintenance": "Days"},
    mixers=[
        mixer(silo=FED, calendar="Training"),
        mixer("PM-2", silo=SILO | {"stock_t": 400}, wear=SERVICE | {"service_every_h": 4, "ages_h": [1]}),
    ],
)
# A pauses for the night, the maintenance too, and both silos end up empty.
PLAN = plan_data(
    {"A": 9, "B": 32, "C": 40},
    [("PM-2", "maintenance", 0)],
    on={"B": "PM-2"},
    figures={"objective": 2 * 14 + 2 * 2 + 16, "total_delay_h": 32, "makespan_h": 48},
)
DAMAGE = {
    "step_in_break": start(0, 10),
    "step_meets_break": start(1, 32 - MINUTE),
    "not_cured": start(1, 30 - MINUTE),
    "never_ends": start(1, 199),
    "during_break": start(2, 40 - MINUTE),
    "stop_in_break": add_stop("PM-2", "maintenance", 72 - MINUTE),
    "stop_never_ends": add_stop("PM-2", "maintenance", 192),
    "stops_overlap": add_stop("PM-2", "refill", 26 - MINUTE),
    "fed_not_refilled": add_stop("PM-1", "refill", 90),
    "feed_short": lambda plan: (use(1, mixer="PM-1")(plan), start(2, 25)(plan)),
    "silo_short": use(2, mixer="PM-2"),
    "service_overdue": lambda plan: plan["stops"].pop(),
    "wrong_figure": lambda plan: plan["figures"].update(objective=46),
}


def test_a_plan_that_meets_every_limit_exactly_is_valid():
    assert codes(parse_case(CASE), parse_plan(PLAN)) == []


@pytest.mark.parametrize("code", DAMAGE)
def test_damage_is_caught_and_put_into_words(code):
    plan = deepcopy(PLAN)
    DAMAGE[code](plan)
    texts = {fault.code: fault.text for fault in broken_rules(parse_case(CASE), parse_plan(plan))}
    assert texts[code].endswith(".")


@pytest.mark.parametrize(("hour", "faults"), [(8 - MINUTE, []), (8, ["step_in_break"])])
def test_a_step_that_continues_need_only_begin_outside_a_break(hour, faults):
    case = case_of(stope("A"), steps=steps(None, ("Days", "continue")), calendars=CALENDARS)
    assert codes(case, plan_of({"A": hour})) == faults


def test_a_unit_may_be_held_through_its_break_while_the_step_pauses_and_does_not_age():
    held = {"crews": [crew(calendar="Days")], "mixers": [mixer(wear=SERVICE | {"service_every_h": 4})]}
    case = case_of(stope("A"), steps=steps(None, ("Days", "pause")), calendars=CALENDARS, **held)
    assert codes(case, plan_of({"A": 6})) == []


@pytest.mark.parametrize(("hour", "faults"), [(4, []), (4 - MINUTE, ["feed_short"])])
def test_two_lines_share_a_fed_silo(hour, faults):
    case = case_of(stope("A", 800), stope("B", 1000), mixers=[mixer(silo=FED, capacity=2)])
    assert codes(case, plan_of({"A": 0, "B": hour})) == faults


@pytest.mark.parametrize(("hour", "faults"), [(2, []), (2 - MINUTE, ["feed_short"])])
def test_work_under_way_may_empty_a_fed_silo_but_leaves_no_debt(hour, faults):
    case = case_of(under_way("A", tonnes=9000), stope("B"), mixers=[mixer(silo=FED)])
    assert codes(case, plan_of({"A": -4, "B": hour})) == faults


@pytest.mark.parametrize(("hour", "faults"), [(28, []), (28 - MINUTE, ["during_refill"])])
def test_a_booked_stop_lasts_until_its_own_end(hour, faults):
    case = case_of(stope("A"), mixers=[mixer(silo=SILO, booked=[{"type": "refill", "start_h": 0, "end_h": 30}])])
    assert codes(case, plan_of({"A": hour})) == faults

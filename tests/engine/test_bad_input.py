"""Malformed and impossible cases are refused with the place and the cause; sound files read however they were saved."""

import json

import pytest

from scheduling.engine import limits
from scheduling.engine.faults import BadCase, BadPlan, Impossible
from scheduling.engine.feasibility import refuse_impossible
from scheduling.engine.files import parse_case, parse_plan, to_json
from tests.engine.builders import SILO, WEAR, case_data, case_of, mixer, plan_data, stope
from tests.engine.random_cases import random_case


def after(id):
    return [{"stope": id, "cure_h": 1}]


def at(hour, **units):
    return {"start_h": hour, "units": units}


MALFORMED = {
    "Stope A is listed more than once": case_data(stope("A"), stope("A")),
    "Unit PM-1 is listed more than once": case_data(mixers=[mixer(), mixer()]),
    'stopes["A"].due is not a known key. Did you mean "due_h"?': case_data(stope("A", due=4)),
    'units["PM-1"].silo.stok_t is not a known key. Did you mean "stock_t"?': case_data(
        mixers=[mixer(silo=SILO | {"stok_t": 1})]
    ),
    "at_once.crane is not a known key. The keys here are: refill, maintenance.": case_data(at_once={"crane": 1}),
    'stope 7_1, which is not in the case. Did you mean "7-1"?': case_data(stope("7-1"), stope("B", after=after("7_1"))),
    r"Stope A\n\x1b is listed more": case_data(stope("A\n\x1b"), stope("A\n\x1b")),
    'one JSON object in the format "backfill-case/1"': b"PK\x03\x04" + bytes(range(1, 32)) * 9,
    'stopes["A"].level is missing': case_data({key: v for key, v in stope("A").items() if key != "level"}),
    'stopes["A"].due_h is null': case_data(stope("A", due_h=None)),
    'stopes["A"].ready_h must be a finite number, not NaN': case_data(stope("A", ready_h=float("nan"))),
    'stopes["A"].ready_h must be a number, not true': case_data(stope("A", ready_h=True)),
    'stopes["A"].ready_h must be at most 100000': case_data(stope("A", ready_h=10**400)),
    'stopes["A"].hours[1] must be at least 0, not -4': case_data(stope("A", hours=[2, -4])),
    'Stope A needs one entry in "hours" for each step: 2, not 1': case_data(stope("A", hours=[2])),
    "Stope A waits for stope Z, which is not in the case": case_data(stope("A", after=after("Z"))),
    'unit PM1, which is not in the case. Did you mean "PM-1"?': case_data(stope("A", pin=at(0, mixer="PM1"))),
    "has Team as its mixer": case_data(stope("A", pin=at(0, mixer="Team"))),
    "An outage of PM-1 ends at hour 1, before it starts": case_data(mixers=[mixer(outages_h=[[2, 1]])]),
    "stock_t of PM-1 is 1001 t": case_data(mixers=[mixer(silo=SILO | {"stock_t": 1001})]),
    "PM-1 has no silo": case_data(mixers=[mixer(booked=[{"type": "refill", "start_h": 1}])]),
    'units["PM-1"].capacity must be a whole number, not 1.5': case_data(mixers=[mixer(capacity=1.5)]),
    'units["PM-1"].wear.threshold must be at most 1, not 80': case_data(mixers=[mixer(wear=WEAR | {"threshold": 80})]),
    "origin must be a time with its offset": case_data(origin="2027-03-04T08:00"),
    "time_zone must name a time zone": case_data(time_zone="Asia"),
    "stopes has 10001 entries, and the limit is 10000": case_data(*map(stope, range(limits.STOPES + 1))),
    "units has 501 entries, and the limit is 500": case_data(mixers=list(map(mixer, range(limits.UNITS)))),
    'The format is "backfill-plan/1", but "backfill-case/1" is needed': plan_data({}, format="backfill-plan/1"),
    "must hold one JSON object": [],
    "is empty": b" \n",
    "Line 2, column 1: this is not valid JSON": b'{"name":\n}',
    "name is given twice": b'{"name": "x", "name": "y", ' + json.dumps(case_data()).encode()[1:],
    "nested too deeply": b"[" * 100_000,
    "Save it as UTF-8": json.dumps(case_data(name="Северный рудник, горизонт"), ensure_ascii=False).encode("cp1251"),
    "larger than 20 MB": b" " * (limits.FILE_BYTES + 1),
}


@pytest.mark.parametrize("message", MALFORMED)
def test_a_malformed_case_is_refused(message):
    content = MALFORMED[message]
    with pytest.raises(BadCase, match=r"^mine\.json: ") as refusal:
        parse_case(content if isinstance(content, bytes) else json.dumps(content).encode(), "mine.json")
    assert message in str(refusal.value)
    assert len(refusal.value.faults) == 1


IMPOSSIBLE = {
    'impossible. Stope A needs a unit of kind mixer, and there is none. Add one. Did you mean "mixr"?': case_of(
        stope("A"), stope("B"), mixers=[mixer(kind="mixr")]
    ),
    "Stope A is on level 1, which no mixer reaches": case_of(stope("A"), mixers=[mixer(levels=["2"])]),
    "Stope A needs 901 t, but the most that a mixer open to it can give is 900 t (PM-1)": case_of(
        stope("A", 901), mixers=[mixer(silo=SILO | {"reserve_t": 100})]
    ),
    "for 81 h, but none that is open to it may run longer than 80 h (PM-1)": case_of(
        stope("A", hours=[0, 81]), mixers=[mixer(wear=WEAR | {"ages_h": [50]})]
    ),
    "Those with enough tailings may not run so long": case_of(
        stope("A", 2000, hours=[0, 200]), mixers=[mixer(wear=WEAR), mixer("PM-2", silo=SILO)]
    ),
    "Raise the cap": case_of(stope("A"), mixers=[mixer(silo=SILO | {"stock_t": 0})], at_once={"refill": 0}),
    "in a circle: A, B, A": case_of(stope("A", after=after("B")), stope("B", after=after("A"))),
    "in a circle: A, A": case_of(stope("A", after=after("A"))),
    "Remove that pin": case_of(stope("A", hours=[2, 0], pin=at(0, mixer="PM-1"))),
    "does not reach level 1": case_of(stope("A", pin=at(0, mixer="PM-1")), mixers=[mixer(levels=[])]),
    "pinned to hour 1, but may not start before hour 2": case_of(stope("A", ready_h=2, pin=at(1))),
    "A cannot have cured before hour 7": case_of(stope("A"), stope("B", after=after("A"), pin=at(6))),
    "Stopes A, B are pinned so that they all need PM-1 at hour 5": case_of(
        stope("A", pin=at(0)), stope("B", pin=at(3))
    ),
    "needs PM-1 at hour 2, during an outage": case_of(stope("A", pin=at(0)), mixers=[mixer(outages_h=[[5, 9]])]),
    "each of PM-1, PM-2 is out of service": case_of(
        stope("A", pin=at(0)), mixers=[mixer(outages_h=[[5, 9]]), mixer("PM-2", silo=SILO | {"stock_t": 0})]
    ),
    "no time to refill it first": case_of(stope("A", pin=at(0)), stope("B", pin=at(13)), mixers=[mixer(silo=SILO)]),
    "no time to maintain it first": case_of(stope("A", pin=at(9)), mixers=[mixer(wear=WEAR | {"ages_h": [99]})]),
}


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_an_impossible_case_is_refused_before_any_search(message):
    with pytest.raises(Impossible, match=r"^This case is impossible\.") as refusal:
        refuse_impossible(IMPOSSIBLE[message])
    assert message in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030"])
def test_a_case_reads_the_same_in_each_usual_encoding(encoding):
    data = case_data(stope("三中段1号采场"))
    text = json.dumps(data, ensure_ascii=False, indent="\t").replace("\n", "\r\n")
    assert parse_case(text.encode(encoding)) == parse_case(data)


def test_an_id_that_was_written_as_a_number_stays_as_it_was_written():
    text = json.dumps(case_data(stope("A", level=7), stope("B"))).replace('"A"', "3.10").replace('"B"', "3.1")
    assert [(stope.id, stope.level) for stope in parse_case(text.encode()).stopes] == [("3.10", "7"), ("3.1", "1")]


def test_a_written_case_reads_back_the_same():
    for seed in range(20):
        assert parse_case(to_json(case := random_case(seed))) == case


def test_a_plan_may_carry_another_programs_keys():
    plan = parse_plan(plan_data({"A": 1}, remarks="x", history=[3, 2], solver={"name": "other"}))
    assert (plan.stopes[0].start_h, plan.history, plan.solver) == (1, (), None)


def test_a_malformed_plan_is_refused():
    with pytest.raises(BadPlan, match=r"plan\.json: stops\[0\]\.type must be 'refill' or 'maintenance', not \"wash\""):
        parse_plan(plan_data({}, [("PM-1", "wash", 0)]), "plan.json")

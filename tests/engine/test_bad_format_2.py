"""A working mine that is malformed or impossible is refused by name, and one that has a plan never is."""

import pytest

from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import BadCase, Impossible
from scheduling.engine.feasibility import refuse_impossible
from tests.cases import case_named
from tests.engine.builders import DAYS, FED, SERVICE, SILO, WEAR, case_of, crew, mixer, plan_of, stage, steps, stope

MINUTE = 1 / 60
NIGHTS = [{"off_h": [0, 12], "every_h": 24}]
BUSY = {"off_h": [0, MINUTE], "every_h": 2 * MINUTE}


def on_days(*stopes, days=DAYS, prepare=None, fill=None, **more):
    calendars = {"Days": days, "Nights": NIGHTS}
    return {"stopes": stopes or [stope("A")], "calendars": calendars, "steps": steps(prepare, fill)} | more


def with_mixer(*stopes, **keys):
    return on_days(*stopes, mixers=[mixer(**keys)])


def read(stopes, **more):
    return case_of(*stopes, **more)


MALFORMED = {
    'steps["Fill"].calendar names the calendar "Dais", which is not in the case. Did you mean "Days"?': on_days(
        fill=("Dais", "pause")
    ),
    'units["PM-1"].calendar names the calendar "X"': with_mixer(calendar="X"),
    'silo.feed_calendar names the calendar "X"': with_mixer(silo=FED | {"feed_calendar": "X"}),
    'stop_calendars.refill names the calendar "X"': on_days(stop_calendars={"refill": "X"}),
    '"Days" starts at hour 22 and ends at hour 6': on_days(days=[{"off_h": [22, 6]}]),
    "at least a minute after it starts": on_days(days=[{"off_h": [1, 1.001], "every_h": MINUTE}]),
    "every 0.001 h, which is less than a minute": on_days(days=[{"off_h": [1, 2], "every_h": 0.001}]),
    'Calendar "Days" never opens': on_days(days=[*NIGHTS, {"off_h": [12, 24], "every_h": 24}], fill=("Days", "pause")),
    "leave no working time": on_days(days=[{"off_h": [0, MINUTE], "every_h": MINUTE}], prepare=("Days", "avoid")),
    '"Days" has more than 500000 breaks': on_days(stope("A", ready_h=20_000), days=[BUSY], fill=("Days", "pause")),
    "more than 2000000 breaks over all levels": on_days(
        *(stope(f"S{n}", level=n, ready_h=2000) for n in range(40)),
        days=[BUSY, *({"off_h": [n, n + 1], "levels": [n]} for n in range(40))],
        fill=("Days", "pause"),
    ),
    "PM-1 is both fed and refilled": with_mixer(silo=FED | SILO),
    'has a "feed_calendar", but is not fed': with_mixer(silo=SILO | {"feed_calendar": "Days"}),
    "is fed all the time, so it takes no refill": with_mixer(silo=FED, booked=[{"type": "refill", "start_h": 1}]),
    "ends at hour 1, before it starts": with_mixer(silo=SILO, booked=[{"type": "refill", "start_h": 2, "end_h": 1}]),
    "reliability parameters (beta, eta_h, threshold)": with_mixer(wear=WEAR | SERVICE),
    'one entry in "ages_h", not 2': with_mixer(wear=SERVICE | {"ages_h": [1, 2]}),
    'B follows another stage, so it has no "ready_h"': on_days(stope("A"), stage("B", "A", ready_h=0)),
    'B follows another stage, so it has no "weight"': on_days(stope("A"), stage("B", "A", weight=1)),
    "B, C all follow A": on_days(stope("A"), stage("B", "A"), stage("C", "A")),
    "follow each other in a circle: A, B, A": on_days(stage("A", "B"), stage("B", "A")),
    'one entry in "draws.mixer" for each step: 2, not 1': on_days(stope("A", draws={"mixer": [1]})),
    'kind mixr, which is not in the case. Did you mean "mixer"?': on_days(stope("A", draws={"mixr": [0, 1]})),
    'A has tonnes but no hours in step "Preparation"': with_mixer(
        stope("A", hours=[0, 4]) | {"tonnes": [5, 5]}, silo=FED
    ),
}


@pytest.mark.parametrize("message", MALFORMED)
def test_a_malformed_case_is_refused(message):
    with pytest.raises(BadCase) as refusal:
        refuse_impossible(read(**MALFORMED[message]))
    assert message in str(refusal.value)
    assert len(refusal.value.faults) == 1


PINNED = stope("A", pin={"start_h": 11})
IMPOSSIBLE = {
    'Step "Fill" of stope A takes 11 h and may not be interrupted, but the longest gap between the breaks of calendar '
    '"Days" is 10 h': on_days(stope("A", hours=[2, 11]), fill=("Days", "avoid")),
    '"Days" is 0.02 h': on_days(days=[BUSY | {"every_h": 2 * MINUTE}], fill=("Days", "avoid")),
    '"Days" closes for good on level 1': on_days(
        days=[{"off_h": [3, 27], "every_h": 24, "levels": ["1"]}], fill=("Days", "pause")
    ),
    "one of its steps meets a break that it must avoid (Days, Nights)": on_days(
        prepare=("Days", "avoid"), fill=("Nights", "avoid")
    ),
    'Team for 11 h without a pause, but the longest gap between the breaks of its calendar "Days" is 10 h': on_days(
        stope("A", hours=[2, 9]), crews=[crew(calendar="Days")]
    ),
    "needs one of Team during a break (Days)": on_days(prepare=("Nights", "avoid"), crews=[crew(calendar="Days")]),
    "needs one of Team, PM-1 during a break (Days, Nights)": on_days(
        crews=[crew(calendar="Days")], mixers=[mixer(calendar="Nights")]
    ),
    # 500 t/h against a feed of 100 t/h empties 1000 t in 2.5 h.
    "A draws 2000 t faster than the silo of PM-1 is fed, and drains it even from full. At that rate at most 1250 t": (
        with_mixer(stope("A", 2000), silo=FED)
    ),
    # At 300 t/h the silo lasts 5 h, once before a night and once after it.
    "at most 3000 t fit": on_days(stope("A", 9000, hours=[0, 30]), fill=("Days", "pause"), mixers=[mixer(silo=FED)]),
    "PM-1 (A, B) need 1200 t, but stock and feed come to only 1000 t": with_mixer(
        stope("A"), stope("B"), silo=FED | {"feed_tph": 0}
    ),
    "need 1200 t, but stock and feed come to only 1100 t": on_days(
        stope("A"),
        stope("B"),
        days=[{"off_h": [1, 2], "every_h": 1}],
        mixers=[mixer(silo=FED | {"feed_calendar": "Days"})],
    ),
    "None of PM-1, PM-2 can serve stope A": on_days(
        stope("A", 2000), mixers=[mixer(silo=FED), mixer("PM-2", silo=SILO)]
    ),
    "may run longer than 3 h": with_mixer(wear=SERVICE | {"service_every_h": 3}),
    'step "Preparation" meets a break of calendar "Days". Move the pin, for example to hour 24': on_days(
        PINNED, prepare=("Days", "pause")
    ),
    "pinned to hour 11, so that it needs PM-1 during a break": with_mixer(PINNED, calendar="Days"),
    "A is pinned so that it needs PM-1 at hour 2, before the feed": with_mixer(
        stope("A", 700, pin={"start_h": 0}), silo=FED | {"stock_t": 0}
    ),
    "B is pinned so that it needs PM-1 at hour 6, before the feed": with_mixer(
        stope("A", 1000, pin={"start_h": 0}), stope("B", 1000, pin={"start_h": 4}), silo=FED
    ),
    "A cannot have cured before hour 27": on_days(
        stope("A", hours=[8, 4]), stage("B", "A", pin={"start_h": 26}), fill=("Days", "pause")
    ),
    "no time to maintain it first": with_mixer(stope("A", pin={"start_h": 20}), wear=SERVICE | {"ages_h": [99]})
    | {"stop_calendars": {"maintenance": "Days"}},
}


@pytest.mark.parametrize("message", IMPOSSIBLE)
def test_an_impossible_case_is_refused_before_any_search(message):
    with pytest.raises(Impossible) as refusal:
        refuse_impossible(read(**IMPOSSIBLE[message]))
    assert message in str(refusal.value)


def test_a_pour_that_fits_only_if_the_night_falls_in_its_middle_is_not_refused():
    case = read(**on_days(stope("A", 3000, hours=[0, 10]), fill=("Days", "pause"), mixers=[mixer(silo=FED)]))
    refuse_impossible(case)
    assert [start for start in range(10) if not broken_rules(case, plan_of({"A": start}))] == [5]


def test_a_silo_that_can_never_supply_a_pour_is_no_candidate():
    case = case_of(stope("A", 2000), mixers=[mixer(silo=FED), mixer("PM-2", silo=FED | {"feed_tph": 250})])
    assert [case.units[index].id for index in compile_case(case).jobs[0].holds[1].candidates] == ["PM-2"]


@pytest.mark.parametrize("name", ["paste-12", "paste-40", "shandong-shifts", "shifts-27", "shifts-80"])
def test_no_benchmark_case_is_refused(name):
    case = case_named(f"working/{name}")
    refuse_impossible(case)
    assert all(hold.candidates for job in compile_case(case).jobs for hold in job.holds)

import time
from math import inf
from random import Random
from threading import Event

import pytest

from scheduling.engine.case import minutes
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import Impossible, NoPlanFound
from scheduling.engine.feasibility import refuse_impossible
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.proof import cold
from scheduling.engine.proof.bound import capped_refills_bound, lagrangian_bound, lower_bound, relaxed_bound
from scheduling.engine.proof.deadline import Deadline
from scheduling.engine.proof.objective import Objective
from scheduling.engine.solve import solve
from tests.cases import case_named
from tests.engine.brute_force import LAST_START, least_objective
from tests.engine.builders import SILO, STEPS, case_of, crew, mixer, plan_of, stope
from tests.engine.random_cases import planned_case, random_case

# Only a failing test takes this long.
EXACT = Options(solver="exact", seconds=300, generations=1, workers=1)
NIGHTS = {"Days": [{"off_h": [10, 24], "every_h": 24}]}
PAUSING = [STEPS[0] | {"calendar": "Days"}, STEPS[1]]


@pytest.fixture
def no_genetic_algorithm(monkeypatch):
    def give_up(case, options):
        raise NoPlanFound

    monkeypatch.setattr("scheduling.engine.search.ga.solve", give_up)


def each_bound(case, wait):
    """The two Lagrangian bounds and that of the CP-SAT relaxation, neither held down by a known plan."""
    objective, deadline = Objective(compile_case(case)), Deadline(time.monotonic() + 300)
    yield objective.hours(lagrangian_bound(objective, None, wait, deadline))
    yield objective.hours(capped_refills_bound(objective, None, wait, deadline))
    yield objective.hours(relaxed_bound(objective, objective.compiled.jobs, None, deadline))


@pytest.mark.parametrize(("seeds", "working"), [(range(40), False), (range(30), True), (range(30, 60), True)])
def test_exact_agrees_with_brute_force_and_no_bound_lies_above_it(seeds, working):
    for seed in seeds:
        case = random_case(seed, stopes=3 if seed % 2 else 2, tiny=True, working=working)
        try:
            found = solve(case, EXACT)
        except Impossible:
            assert least_objective(case) == inf, seed
            continue
        least = least_objective(case, max(LAST_START, *(minutes(entry.start_h) for entry in found.stopes)))
        # The model is also asked alone, or the genetic algorithm's plan could hide its faults.
        for plan in found, cold.solve(case, EXACT):
            assert figures(case, plan).objective == plan.lower_bound == pytest.approx(least, abs=1e-4), seed
        assert max(each_bound(case, wait=3 if seed % 3 else 30)) <= least + 1e-4, seed


@pytest.mark.parametrize("working", [False, True])
def test_no_bound_lies_above_any_plan(working):
    """With enough stopes for the bound to be put together from periods, and with odd minutes."""
    for seed in range(5):
        case, plan = planned_case(seed, stopes=16, working=working)
        best = solve(case, Options(generations=1, workers=1, start=plan)).figures.objective
        assert lower_bound(case, 0.3, plan=plan) <= best, seed


def test_the_models_optimum_lies_between_each_bound_and_any_plan():
    for seed in range(100, 115):
        case, _ = planned_case(seed, stopes=5)
        best = figures(case, cold.solve(case, EXACT)).objective
        found = solve(case, Options(generations=1, workers=1)).figures.objective
        assert max(each_bound(case, wait=24 * 60)) <= best <= found, seed


def test_the_bound_alone_proves_the_papers_case():
    case = case_named("shandong")
    assert lower_bound(case, 300, plan=solve(case, Options(generations=3))) == 39.5


def test_the_bound_counts_the_cap_on_refills():
    """Three silos serve three stopes at once. Each further stope needs a refill, and those come 10 h apart."""
    mixers, stopes = [mixer(f"PM-{n}", silo=SILO) for n in range(3)], [stope(f"S{n}") for n in range(6)]
    case = case_of(*stopes, mixers=mixers, crews=[crew(capacity=6)], at_once={"refill": 1})
    by_starts, by_paths, _ = each_bound(case, wait=60 * 60)
    assert by_starts == by_paths == 14 + 24 + 34


def short_of_refills(seed):
    """Two or three silos, of which one can be refilled at a time. All times are a few minutes."""
    random = Random(seed)

    def hours(least, most):
        return random.randint(least, most) / 60

    def sometimes(**options):
        return {key: value for key, value in options.items() if random.random() < 0.25}

    def one_mixer(id):
        silo = {"capacity_t": random.choice([1000, 1000, 1200]), "refill_h": hours(3, 6)}
        booked = {"type": "refill", "start_h": (at := hours(-2, 12))} | sometimes(end_h=at + hours(0, 8))
        others = sometimes(booked=[booked], outages_h=[[at := hours(0, 9), at + hours(1, 12)]])
        return mixer(id, silo=silo | sometimes(stock_t=random.choice([0, 500]))) | others

    stopes = [
        stope(
            f"S{n}", random.choice([300, 500, 501, 700, 1000]), ready_h=hours(-1, 6), hours=[hours(0, 2), hours(1, 3)]
        )
        | sometimes(weight=2.5, due_h=hours(4, 12))
        for n in range(5)
    ]
    mixers = [one_mixer(f"PM-{n}") for n in range(random.choice([2, 2, 3]))]
    breaks = {"Days": [{"off_h": [hours(3, 5), hours(6, 7)], "every_h": hours(8, 8)}]}
    paused = sometimes(stop_calendars={"refill": "Days"}, steps=PAUSING)
    return case_of(*stopes, mixers=mixers, at_once={"refill": 1}, calendars=breaks, **paused)


def test_no_bound_lies_above_the_optimum_where_refills_are_short():
    for seed in range(12):
        case = short_of_refills(seed)
        assert max(each_bound(case, wait=40)) <= cold.solve(case, EXACT).lower_bound, seed


def test_a_bound_is_rounded_up_only_to_what_the_least_objective_can_be():
    def rounded(*stopes, **more):
        return Objective(compile_case(case_of(*stopes, **more))).rounded_up(1)

    assert rounded(stope("A")) == 120
    assert rounded(stope("A", weight=1.5), stope("B", ready_h=0.5)) == 15
    assert rounded(stope("A"), mixers=[mixer(silo={"capacity_t": 1000, "feed_tph": 60})]) == 1
    assert rounded(stope("A"), steps=PAUSING, calendars=NIGHTS) == 1


def test_a_start_one_minute_after_the_hour_is_found():
    """From 08:00 the preparation ends as the night begins, and the fill meets the outage. From 08:01 it pauses."""
    late = stope("A", ready_h=8)
    case = case_of(late, steps=PAUSING, calendars=NIGHTS, mixers=[mixer(outages_h=[[10, 24]])])
    plan = cold.solve(case, EXACT)
    assert minutes(plan.stopes[0].start_h) == 8 * 60 + 1
    assert plan.lower_bound == figures(case, plan).objective == pytest.approx(14 + 1 / 60, abs=1e-4)


def test_two_lines_on_one_fed_silo_are_proved():
    """1,200 t must come from 700 t of stock and 50 t an hour from hour 2, so the second pour ends at hour 12."""
    silo = {"capacity_t": 700, "feed_tph": 50}
    case = case_of(stope("A"), stope("B"), mixers=[mixer(capacity=2, silo=silo)])
    plan = cold.solve(case, EXACT)
    assert plan.lower_bound == figures(case, plan).objective == 6


def test_a_feed_that_never_gives_enough_is_proved_impossible():
    silo = {"capacity_t": 1000, "feed_tph": 10, "feed_calendar": "Mill"}
    mill = {"Mill": [{"off_h": [5, 6], "every_h": 1}]}
    with pytest.raises(Impossible):
        cold.solve(case_of(stope("A"), stope("B"), mixers=[mixer(silo=silo)], calendars=mill), EXACT)


@pytest.mark.parametrize(("name", "optimum"), [("shandong", 39.5), ("shandong-tight", 82)])
def test_the_papers_cases_are_proved(name, optimum):
    plan = solve(case_named(name), Options(solver="exact", seconds=300))
    assert plan.figures.objective == plan.lower_bound == optimum


def test_the_bound_counts_time_for_refills():
    assert lower_bound(case_of(stope("A"), stope("B"), mixers=[mixer(silo=SILO)]), 300) == 14


def test_with_no_time_the_bound_is_what_no_plan_can_avoid():
    case = case_of(stope("A", ready_h=-2), stope("B", after=[{"stope": "A", "cure_h": 1}]), stope("C"))
    cancel = Event()
    cancel.set()
    assert lower_bound(case, 0) == lower_bound(case, 300, cancel) == 2 + 7


def test_a_large_case_gets_a_plan_and_a_bound_in_its_time():
    plan = solve(case_named("site-270"), Options(solver="exact", seconds=1))
    assert 0 < plan.lower_bound <= plan.figures.objective


def two_empty_silos(*stopes):
    """Only one can be refilled at a time."""
    mixers = [mixer(id, silo=SILO | {"stock_t": 0}) for id in ("PM-1", "PM-2")]
    return case_of(*stopes, mixers=mixers, crews=[crew(capacity=3)], at_once={"refill": 1})


def test_a_poor_plan_is_bettered_and_tidied(monkeypatch):
    poor = plan_of({"A": 20, "B": 40, "C": 90}, [("PM-1", "refill", hour) for hour in (0, 30, 60)])
    monkeypatch.setattr("scheduling.engine.search.ga.solve", lambda *_: poor)
    plan = solve(two_empty_silos(stope("A"), stope("B"), stope("C", 0, weight=0)), EXACT)
    assert plan.figures.objective == plan.lower_bound == 8 + 18
    assert (plan.stopes[2].start_h, plan.figures.refills) == (0, 2)


def test_exact_plans_a_case_that_the_genetic_algorithm_cannot(no_genetic_algorithm):
    plan = solve(two_empty_silos(stope("A", pin={"start_h": 18}), stope("B")), EXACT)
    assert plan.figures.objective == plan.lower_bound == 18 + 8


def test_a_conflict_that_only_a_search_can_prove_names_just_its_stopes():
    pinned = [stope(id, pin={"start_h": hour}) for id, hour in (("A", 8), ("B", 12), ("C", 80))]
    case = two_empty_silos(*pinned, stope("D"))
    refuse_impossible(case)
    with pytest.raises(NoPlanFound, match="there may be one"):
        solve(case, Options(generations=1))
    with pytest.raises(Impossible, match=r"impossible\. No plan fits these stopes together: A, B\."):
        solve(case, EXACT)


def test_running_out_of_time_is_not_called_impossible(no_genetic_algorithm):
    with pytest.raises(NoPlanFound, match="nor a proof"):
        solve(two_empty_silos(stope("A")), Options(solver="exact", seconds=0))

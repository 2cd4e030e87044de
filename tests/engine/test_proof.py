from math import inf
from threading import Event

import pytest

from scheduling.engine.faults import Impossible, NoPlanFound
from scheduling.engine.feasibility import refuse_impossible
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.proof import cold
from scheduling.engine.proof.bound import lower_bound
from scheduling.engine.solve import solve
from tests.cases import case_named
from tests.engine.brute_force import least_objective
from tests.engine.builders import SILO, case_of, crew, mixer, plan_of, stope
from tests.engine.random_cases import planned_case, random_case

# Only a failing test takes this long.
EXACT = Options(solver="exact", seconds=300, generations=1, workers=1)


@pytest.fixture
def no_genetic_algorithm(monkeypatch):
    def give_up(case, options):
        raise NoPlanFound

    monkeypatch.setattr("scheduling.engine.search.ga.solve", give_up)


@pytest.mark.parametrize("seeds", [range(40), range(40, 80)])
def test_exact_agrees_with_brute_force(seeds):
    for seed in seeds:
        case = random_case(seed, stopes=3 if seed % 2 else 2, tiny=True)
        least = least_objective(case)
        if least == inf:
            with pytest.raises(Impossible):
                solve(case, EXACT)
            continue
        # The model is also asked alone, or the genetic algorithm's plan could hide its faults.
        for plan in solve(case, EXACT), cold.solve(case, EXACT):
            assert figures(case, plan).objective == plan.lower_bound == pytest.approx(least, abs=1e-4), seed


def test_no_bound_lies_above_any_plan():
    """With enough stopes for the bound to be put together from periods."""
    for seed in range(12):
        case, _ = planned_case(seed, stopes=24)
        assert lower_bound(case, 0.2) <= solve(case, Options(generations=1, workers=1)).figures.objective, seed


def test_the_models_optimum_is_no_worse_than_any_plan():
    for seed in range(100, 130):
        case, _ = planned_case(seed, stopes=5)
        best = figures(case, cold.solve(case, EXACT)).objective
        assert lower_bound(case, 300) <= best <= solve(case, Options(generations=1, workers=1)).figures.objective, seed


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
    assert 0 < plan.lower_bound < plan.figures.objective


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

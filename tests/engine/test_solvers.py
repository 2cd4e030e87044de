"""What every solver must do, on random cases and on odd ones."""

from threading import Event

import pytest

from backfillplanner.errors import InputError
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.files import parse_plan, to_json
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.reasons import sentence
from scheduling.engine.solve import SOLVERS, SolverError, solve
from tests.cases import case_named
from tests.engine.builders import SILO, WEAR, case_of, mixer, plan_of, stope
from tests.engine.random_cases import planned_case


def quickly(case, solver, **more):
    return solve(case, Options(solver=solver, generations=1, population=4, workers=1, **more))


def assert_finished(case, plan):
    assert broken_rules(case, parse_plan(to_json(plan))) == []
    assert sum(reason.delay_h for reason in plan.reasons) == pytest.approx(plan.figures.total_delay_h, abs=1e-4)
    assert all(sentence(reason) for reason in plan.reasons)
    for place in range(len(plan.stops)):
        assert broken_rules(case, Plan(stopes=plan.stopes, stops=plan.stops[:place] + plan.stops[place + 1 :]))


@pytest.mark.parametrize("solver", SOLVERS)
def test_plans_of_random_cases_are_valid_and_have_no_needless_stop(solver):
    seeds, given_up = range(20 if solver == "exact" else 60), []
    for seed in seeds:
        case, _ = planned_case(seed, stopes=5 if solver == "exact" else 8)
        try:
            assert_finished(case, quickly(case, solver, seed=seed))
        except NoPlanFound:
            given_up.append(seed)
    # Those that do not search may find no way round the pins.
    assert len(given_up) <= (0 if solver in ("ga", "exact") else len(seeds) / 5), given_up


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_replan_with_work_under_way(solver):
    case = case_named("shandong-day4")
    assert_finished(case, quickly(case, solver))


ODD = {
    "no stopes": (case_of(), 0),
    "no length": (case_of(stope("A", hours=[0, 0]), stope("B", hours=[0, 0], after=[{"stope": "A", "cure_h": 1}])), 1),
    "odd minutes": (case_of(stope("A", hours=[0.01, 1.2345]), stope("B", hours=[0.01, 1.2345])), 74 / 60),
    "all pinned": (case_of(*(stope(n, pin={"start_h": 14 * n}) for n in range(3)), mixers=[mixer(silo=SILO)]), 42),
    "over before hour 0": (case_of(stope("A", ready_h=-9, pin={"start_h": -8}), stope("B")), 1),
    "stops of no length": (case_of(stope("A"), stope("B"), mixers=[mixer(silo=SILO | {"refill_h": 0})]), 4),
    "never due": (case_of(stope("A"), mixers=[mixer(wear=WEAR | {"threshold": 0})]), 0),
    "the largest values": (
        case_of(
            *(stope(id, 1e7, ready_h=1e5, hours=[1e5, 1e5 - 0.02], weight=1e4) for id in "AB"),
            mixers=[mixer(silo={"capacity_t": 1e7, "refill_h": 1e5})],
        ),
        1e4 * (2e5 - 1 / 60),
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ODD)
def test_odd_cases_give_plans(name, solver):
    case, objective = ODD[name]
    plan = quickly(case, solver)
    assert_finished(case, plan)
    assert plan.figures.objective == pytest.approx(objective, abs=1e-4)


@pytest.mark.parametrize("solver", ["ga", "exact", "paper"])
def test_a_cancelled_search_keeps_its_best_plan(solver):
    case, cancel = case_named("busy-80"), Event()
    plan = solve(case, Options(solver=solver, seconds=3600, cancel=cancel, on_progress=lambda _: cancel.set()))
    assert cancel.is_set()
    assert broken_rules(case, plan) == []


def test_a_plan_that_breaks_a_rule_is_never_returned(monkeypatch):
    monkeypatch.setattr("scheduling.engine.baselines.traditional.solve", lambda *_: plan_of({"A": 0, "B": 0}))
    with pytest.raises(SolverError, match="PM-1 serves A, B together"):
        quickly(case_of(stope("A"), stope("B")), "traditional")


@pytest.mark.parametrize("setting", [{"seconds": 3601}, {"seconds": float("nan")}, {"workers": 0}, {"seed": -1}])
def test_settings_out_of_range_are_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Options(**setting)

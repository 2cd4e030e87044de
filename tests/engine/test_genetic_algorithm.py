from itertools import permutations
from random import Random
from threading import Event

import pytest

from benchmarks.generate import generated
from scheduling.engine.case import Case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from tests.cases import case_named
from tests.engine.random_cases import planned_case


def one_machine(jobs, **unit):
    stopes = [
        {"id": f"S{n}", "level": "1", "ready_h": ready, "hours": [hours], "tonnes": [0], "weight": weight}
        for n, (ready, hours, weight) in enumerate(jobs)
    ]
    steps = [{"name": "Fill", "needs": ["mixer"]}]
    return Case.model_validate({"steps": steps, "units": [{"id": "M", "kind": "mixer", **unit}], "stopes": stopes})


def changed(case, **parts):
    return Case.model_validate(case.to_data() | parts)


def placing(plan):
    return {stope.id: (stope.start_h, stope.units) for stope in plan.stopes}


def test_plans_the_papers_mine_with_the_papers_counts_of_stops():
    figures = solve(case_named("shandong"), Options(generations=8)).figures
    assert figures.total_delay_h == 39.5
    assert figures.maintenances <= 2
    assert (figures.maintenances, figures.refills) <= (2, 13)


def test_first_come_first_served_on_the_papers_mine():
    assert solve(case_named("shandong"), Options(solver="dispatch")).figures.total_delay_h == 51.5


@pytest.mark.parametrize("name", ["lean-27", "site-80"])
def test_seed_and_generations_decide_the_plan_whatever_the_cores(name):
    plans = [solve(case_named(name), Options(generations=2, seed=5, workers=workers)) for workers in (1, 3)]
    assert plans[0].stopes == plans[1].stopes
    assert plans[0].stops == plans[1].stops
    assert plans[0].stopes != solve(case_named(name), Options(generations=2, seed=6)).stopes


def test_leaves_a_unit_idle_for_a_weightier_stope():
    plan = solve(one_machine([(0, 10, 1), (1, 1, 20)]), Options(generations=1))
    assert [stope.start_h for stope in plan.stopes] == [2, 1]


@pytest.mark.parametrize("seed", range(10))
def test_finds_the_best_order_on_one_unit(seed):
    random = Random(seed)
    jobs = [(random.randint(0, 12), random.randint(1, 9), random.randint(1, 5)) for _ in range(7)]

    def cost(order):
        free = total = 0
        for ready, hours, weight in order:
            free = max(free, ready) + hours
            total += weight * (free - hours - ready)
        return total

    assert solve(one_machine(jobs), Options(generations=5)).figures.objective == min(map(cost, permutations(jobs)))


def test_a_long_backlog_goes_by_weight_for_length():
    random = Random(1)
    jobs = [(0, random.randint(1, 30), random.randint(1, 5)) for _ in range(200)]
    free = least = 0
    for _, hours, weight in sorted(jobs, key=lambda job: job[1] / job[2]):
        least, free = least + weight * free, free + hours
    assert solve(one_machine(jobs), Options(generations=1)).figures.objective == least


@pytest.mark.parametrize("family", ["busy", "lean", "site"])
def test_a_long_horizon_gains_on_first_come_first_served(family):
    case = generated(family, 120, seed=3)
    plain = solve(case, Options(solver="dispatch")).figures.objective
    assert solve(case, Options(generations=1)).figures.objective < 0.9 * plain


def test_a_pin_in_the_middle_of_a_backlog_is_kept():
    case = generated("busy", 150, seed=1)
    stopes = [stope.to_data() | {"ready_h": 0} for stope in case.stopes]
    for number, stope in enumerate(stopes[::15]):
        stope["pin"] = {"start_h": 40 + 35 * number}
    for solver in ("dispatch", "ga"):
        plan = solve(changed(case, stopes=stopes), Options(solver=solver, generations=1))
        assert [stope.start_h for stope in plan.stopes[::15]] == [40 + 35 * number for number in range(10)]


def test_a_cap_of_no_refills_leaves_the_booked_one():
    silo = {"capacity_t": 100, "refill_h": 2}
    case = one_machine([(0, 1, 1), (0, 1, 1)], silo=silo, booked=[{"type": "refill", "start_h": 50}])
    stopes = [stope.to_data() | {"tonnes": [80]} for stope in case.stopes]
    plan = solve(changed(case, stopes=stopes, at_once={"refill": 0}), Options(generations=1))
    assert sorted(stope.start_h for stope in plan.stopes) == [0, 52]
    assert not plan.stops


class TestFromAGivenPlan:
    @pytest.mark.parametrize("working", [False, True])
    def test_is_never_worse_and_often_better(self, working):
        gains = []
        for seed in range(25):
            case, start = planned_case(seed, working=working)
            plan = solve(case, Options(generations=1, seed=seed, start=start))
            gains.append(figures(case, start).objective - plan.figures.objective)
        assert min(gains) >= 0
        assert sum(gain > 0 for gain in gains) >= 5

    def test_a_best_plan_stays_as_it_is(self):
        case = case_named("shandong")
        start = solve(case, Options(generations=3))
        assert placing(solve(case, Options(generations=3, seed=9, start=start))) == placing(start)

    @pytest.mark.parametrize("name", ["lean-80", "site-80", "site-270"])
    def test_a_plan_with_capped_stops_is_taken_up_to_the_minute(self, name):
        case = case_named(name)
        start = solve(case, Options(generations=1))
        late = case.stopes[0].to_data() | {"id": "New", "ready_h": start.figures.makespan_h + 100}
        plan = solve(changed(case, stopes=[*case.to_data()["stopes"], late]), Options(generations=0, start=start))
        assert plan.figures.objective <= start.figures.objective
        assert all(placing(plan)[stope.id][0] <= stope.start_h for stope in start.stopes)

    @pytest.mark.parametrize(("name", "generations"), [("shandong", 6), ("lean-80", 3)])
    def test_a_late_new_stope_moves_no_other_without_a_gain(self, name, generations):
        case = case_named(name)
        start = solve(case, Options(generations=generations))
        late = case.stopes[0].to_data() | {"id": "New", "ready_h": start.figures.makespan_h + 100}
        plan = solve(changed(case, stopes=[*case.to_data()["stopes"], late]), Options(generations=1, start=start))
        assert plan.figures.objective <= start.figures.objective
        assert plan.figures.objective < start.figures.objective or placing(plan).items() >= placing(start).items()

    def test_a_stope_held_back_disturbs_nothing_before_it(self):
        case = case_named("shandong")
        start = solve(case, Options(generations=3))
        last = max(start.stopes, key=lambda stope: stope.start_h).id
        stopes = [stope.to_data() | ({"not_before_h": 300} if stope.id == last else {}) for stope in case.stopes]
        plan = solve(changed(case, stopes=stopes), Options(generations=6, seed=4, start=start))
        assert {id for id, placed in placing(plan).items() if placed != placing(start)[id]} == {last}


class TestStayingInTouch:
    def test_history_falls_to_the_plans_objective(self):
        plan = solve(case_named("busy-80"), Options(generations=2))
        objectives = [at.objective for at in plan.history]
        assert len(objectives) > 1
        assert objectives == sorted(objectives, reverse=True)
        assert objectives[-1] == plan.figures.objective
        assert plan.history[-1].generation == 2

    @pytest.mark.parametrize("name", ["busy-27", "site-270"])
    def test_cancelling_keeps_the_best_so_far(self, name):
        cancel, seen = Event(), []

        def watch(progress):
            seen.append(progress.objective)
            if progress.generation:
                cancel.set()

        plan = solve(case_named(name), Options(seconds=3600, cancel=cancel, on_progress=watch))
        assert plan.figures.objective <= min(seen)

    def test_no_plan_found_is_not_called_impossible(self):
        # Either stope fits the new unit, but after one the other is too long even for a maintained one.
        wear = {"beta": 1, "eta_h": 10, "threshold": 0.35, "ages_h": [0], "maintenance_h": 1, "age_after_h": 6}
        with pytest.raises(NoPlanFound):
            solve(one_machine([(0, 7, 1), (0, 7, 1)], wear=wear), Options(generations=2))

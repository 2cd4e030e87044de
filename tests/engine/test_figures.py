import pytest

from scheduling.engine.figures import figures, unit_use, utilisation
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.engine.stops import drop_needless
from tests.cases import case_named
from tests.engine.builders import SILO, WEAR, case_of, mixer, plan_of, stope


def test_the_objective_weighs_delay_and_overdue_hours():
    case = case_of(stope("A", ready_h=-3), stope("B", weight=2, due_h=19), mixers=[mixer(silo=SILO)])
    assert figures(case, plan_of({"A": 0, "B": 14}, [("PM-1", "refill", 6)])).to_data() == {
        "objective": 3 + 2 * 14 + 10 * 1,
        "total_delay_h": 17,
        "overdue_h": 1,
        "makespan_h": 20,
        "refills": 1,
        "maintenances": 0,
    }


def test_the_papers_own_starts_give_the_papers_figures():
    case = case_named("shandong-table5")
    plan = solve(case, Options(solver="traditional"))
    assert (plan.figures.total_delay_h, plan.figures.makespan_h) == (825, 212)
    assert utilisation(case, plan) == pytest.approx(sum(sum(stope.hours) for stope in case.stopes) / (6 * 212))


def test_a_plan_tells_what_it_leaves_overdue_or_empty():
    case = case_of(stope("A"), mixers=[mixer(silo=SILO, wear=WEAR | {"ages_h": [94]}), mixer("PM-2", silo=SILO)])
    team, used, idle = unit_use(case, plan_of({"A": 2}))
    assert (team.busy_h, team.busy_share) == (6, 6 / 16)
    assert (used.stock_t, used.service_left_h, used.empty, used.overdue) == (400, 2, True, True)
    assert (idle.stock_t, idle.service_left_h, idle.empty, idle.overdue) == (1000, None, False, False)


def test_needless_stops_are_dropped_and_needed_ones_kept():
    case = case_of(stope("A", 400), stope("B", 400), stope("C", 400), mixers=[mixer(silo=SILO, wear=WEAR)])
    stops = [("PM-1", "refill", 6), ("PM-1", "refill", 26), ("PM-1", "maintenance", 50), ("PM-1", "refill", 70)]
    kept = drop_needless(case, plan_of({"A": 0, "B": 20, "C": 40}, stops)).stops
    assert [(stop.type, stop.start_h) for stop in kept] == [("refill", 26)]

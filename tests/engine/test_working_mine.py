"""`ga` and `dispatch` on calendars, stages and fed silos. The expected times are worked out by hand."""

import pytest

from benchmarks.generate import generated
from scheduling.engine.case import Case
from scheduling.engine.faults import NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from tests.cases import case_named
from tests.engine.random_cases import planned_case
from tests.engine.test_solvers import assert_finished, quickly

BOTH_SOLVERS = pytest.mark.parametrize("solver", ["ga", "dispatch"])
DAY_SHIFT = [{"off_h": [10, 24], "every_h": 24}]


def pours(stopes, units, step=None, **more):
    """One step, which needs every kind of unit."""
    steps = [{"name": "Pour", "needs": sorted({unit["kind"] for unit in units})} | (step or {})]
    return Case.model_validate({"steps": steps, "units": units, "stopes": stopes} | more)


def pour(id, hours, tonnes=0, **more):
    ready = {} if "follows" in more else {"ready_h": 0}
    return {"id": id, "level": "1", "hours": [hours], "tonnes": [tonnes]} | ready | more


def thickener(**silo):
    return {"id": "Thickener", "kind": "tailings", "capacity": 2, "silo": {"capacity_t": 1000, "feed_tph": 100} | silo}


def starts(case, solver="ga", **options):
    return {entry.id: entry.start_h for entry in solve(case, Options(solver, generations=2, **options)).stopes}


@BOTH_SOLVERS
def test_plans_of_random_cases_are_valid_and_have_no_needless_stop(solver):
    given_up = []
    for seed in range(60):
        case, _ = planned_case(seed, working=True)
        try:
            assert_finished(case, quickly(case, solver, seed=seed))
        except NoPlanFound:
            given_up.append(seed)
    assert len(given_up) <= (0 if solver == "ga" else 12), given_up


@BOTH_SOLVERS
def test_a_pour_waits_until_the_silo_holds_enough(solver):
    # It draws 50 t/h more than the feed for 10 h, so it needs 500 t above the reserve: 5.5 h of feed from 50 t.
    case = pours([pour("A", 10, 1500)], [thickener(stock_t=50, reserve_t=100)])
    assert starts(case, solver) == {"A": 5.5}


@BOTH_SOLVERS
def test_two_lines_share_one_fed_silo(solver):
    # Alone a line draws just the feed. Together they empty the silo in 10 h, so they overlap for no longer.
    case = pours([pour("A", 30, 3000), pour("B", 30, 3000)], [thickener()])
    assert sorted(starts(case, solver).values()) == [0, 20]


def test_a_long_pour_is_held_back_to_leave_stock_for_a_pinned_one():
    # The mill stands until hour 10. Of the 1,000 t, B needs 600 t by then, which leaves 4 h of A at 100 t/h.
    stopes = [pour("A", 30, 3000), pour("B", 2, 600, pin={"start_h": 8})]
    case = pours(stopes, [thickener(feed_calendar="Mill")], calendars={"Mill": [{"off_h": [0, 10]}]})
    assert starts(case)["A"] == 6


@BOTH_SOLVERS
def test_a_pour_goes_into_the_first_gap_between_shutdowns_that_is_long_enough(solver):
    mill = [{"off_h": [30, 40]}, {"off_h": [80, 90]}, {"off_h": [145, 150]}]
    case = pours([pour("A", 50)], [thickener()], {"calendar": "Mill", "in_breaks": "avoid"}, calendars={"Mill": mill})
    assert starts(case, solver) == {"A": 90}


@BOTH_SOLVERS
def test_a_crew_takes_only_what_fits_its_shift(solver):
    crews = [{"id": "Days", "kind": "crew", "calendar": "Days"}, {"id": "Any", "kind": "crew"}]
    case = pours([pour("Long", 12), pour("A", 6), pour("B", 6)], crews, calendars={"Days": DAY_SHIFT})
    plan = solve(case, Options(solver, generations=2))
    assert plan.stopes[0].units == {"crew": "Any"}
    assert plan.figures.objective == (6 if solver == "ga" else 12)


@BOTH_SOLVERS
def test_maintenance_pauses_with_the_fitters(solver):
    wear = {"service_every_h": 10, "ages_h": [0], "maintenance_h": 4, "age_after_h": 0}
    stopes, line = [pour("A", 8), pour("B", 8)], {"id": "Line", "kind": "mixer", "wear": wear}
    case = pours(stopes, [line], calendars={"Days": DAY_SHIFT}, stop_calendars={"maintenance": "Days"})
    assert sorted(starts(case, solver).values()) == [0, 26]


@BOTH_SOLVERS
def test_work_may_take_far_longer_than_its_hours(solver):
    once_a_month = {"Rare": [{"off_h": [1, 720], "every_h": 720}]}
    case = pours(
        [pour(str(n), 1) for n in range(40)],
        [{"id": "C", "kind": "crew"}],
        {"calendar": "Rare"},
        calendars=once_a_month,
    )
    assert sorted(starts(case, solver).values()) == [720 * n for n in range(40)]


def test_a_chain_of_stages_longer_than_a_window():
    lifts = [pour("0", 2), *(pour(str(n), 2, follows={"stope": str(n - 1), "cure_h": 3}) for n in range(1, 200))]
    # Each of the others is ready with a lift, and could wait 2 h for it. If the lifts begin 3 h late, none has to.
    others = [pour(f"X{n}", 3, ready_h=50 * n, weight=0.5) for n in range(20)]
    assert solve(pours(lifts + others, [{"id": "C", "kind": "crew"}]), Options(generations=1)).figures.objective == 3


def test_stopes_in_stages_gain_on_first_come_first_served():
    case = generated("paste", 60, seed=3)
    plain = solve(case, Options(solver="dispatch")).figures.objective
    assert solve(case, Options(generations=1)).figures.objective < 0.9 * plain


@pytest.mark.parametrize("name", ["working/paste-12", "working/shifts-27"])
def test_a_plan_is_taken_up_to_the_minute_when_a_stope_is_added(name):
    case = case_named(name)
    start = solve(case, Options(generations=1))
    late = case.stopes[0].to_data() | {"id": "New", "ready_h": start.figures.makespan_h + 100}
    revised = Case.model_validate(case.to_data() | {"stopes": [*case.to_data()["stopes"], late]})
    plan = solve(revised, Options(generations=0, start=start))
    assert all(new.start_h <= old.start_h for new, old in zip(plan.stopes, start.stopes, strict=False))


def test_close_breaks_long_after_the_work_do_not_count_against_the_limit():
    calendars = {"Later": [{"off_h": [90_000, 90_000 + 1 / 60], "every_h": 2 / 60}]}
    stope = {"id": "A", "level": "1", "ready_h": 0, "hours": [4], "tonnes": [0]}
    case = pours([stope], [{"id": "Line", "kind": "line"}], {"calendar": "Later"}, calendars=calendars)
    assert solve(case, Options(solver="dispatch")).figures.objective == 0

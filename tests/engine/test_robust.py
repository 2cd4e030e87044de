"""The search for the plan with the least expected objective."""

from threading import Event

import pytest

from backfillplanner.errors import InputError
from scheduling.engine.check import broken_rules
from scheduling.engine.options import Options
from scheduling.engine.risk.assess import assess
from scheduling.engine.risk.robust import solver
from scheduling.engine.risk.robust.parameters import Parameters
from scheduling.engine.solve import solve
from scheduling.engine.stops import drop_needless
from tests.cases import case_named
from tests.engine.builders import SILO, WEAR, case_of, mixer, stope
from tests.engine.random_cases import planned_case, with_risks

#: It may serve a few more stopes, but is likely to fail in them.
WORN = WEAR | {"beta": 3, "threshold": 0.05, "ages_h": [110], "age_after_h": 0, "repair_h": 20}
SMALL_WINDOWS = Parameters(whole_case=0, window=6, lead_in=2, lead_out=4, look_ahead=8)


def robust(case, **options):
    return solve(case, Options(robust=True, **{"generations": 1} | options))


def test_an_early_maintenance_is_kept_only_where_it_pays():
    for wear, stops in ((WORN, [("PM-1", "maintenance")]), (WORN | {"beta": 1}, [])):
        plan = robust(case_of(stope("A", ready_h=20), mixers=[mixer(wear=wear, silo=SILO | {"stock_t": 700})]))
        assert [(stop.unit, stop.type) for stop in plan.stops] == stops
        assert plan.figures.objective == 0


def test_the_sounder_unit_gets_the_work():
    plan = robust(case_of(stope("A"), mixers=[mixer(wear=WORN), mixer("PM-2", wear=WORN | {"ages_h": [0]})]))
    assert (plan.stopes[0].units["mixer"], plan.stops) == ("PM-2", ())


@pytest.mark.parametrize("parameters", [Parameters(), SMALL_WINDOWS], ids=["whole", "windows"])
def test_it_is_safer_than_an_ordinary_plan_and_says_so_from_fresh_runs(parameters):
    case = case_named("risk/shandong")
    plan = solver.solve(case, Options(generations=4, seed=4), parameters)
    assert not broken_rules(case, plan)
    assert plan.expected_objective == assess(case, plan, seed=4).mean
    assert assess(case, plan).mean < 0.95 * assess(case, solve(case, Options(generations=3))).mean


@pytest.mark.parametrize("working", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_its_plans_obey_every_rule_and_have_no_needless_refill(seed, working):
    case, start = planned_case(seed, working=working)
    case = with_risks(case)
    plan = robust(case, start=start)
    assert not broken_rules(case, plan)
    assert all(stop.type == "maintenance" for stop in set(plan.stops) - set(drop_needless(case, plan).stops))
    assert plan.history[-1].objective == plan.figures.objective


def test_a_seed_gives_the_same_plan_on_any_number_of_cores():
    one, three = (robust(case_named("risk/shandong"), workers=workers) for workers in (1, 3))
    assert (one.stopes, one.stops, one.expected_objective) == (three.stopes, three.stops, three.expected_objective)


def test_a_safe_plan_to_start_from_is_not_given_up_for_one_that_is_better_on_paper():
    case = case_of(stope("A"), mixers=[mixer(wear=WORN | {"maintenance_h": 3})])
    safe = robust(case)
    assert safe.figures.objective == 1
    assert robust(case, generations=0, start=safe).stops == safe.stops


def test_it_reports_progress_and_can_be_cancelled():
    cancel = Event()
    plan = robust(
        case_named("risk/shandong"), generations=None, seconds=600, cancel=cancel, on_progress=lambda _: cancel.set()
    )
    assert cancel.is_set()
    assert plan.expected_objective > plan.figures.objective


def test_with_nothing_to_go_wrong_the_plan_is_an_ordinary_one():
    plan = robust(case_of(stope("A"), stope("B")))
    assert plan.expected_objective == plan.figures.objective == 4


def test_other_solvers_refuse():
    with pytest.raises(InputError, match="Only the solver ga"):
        Options(solver="exact", robust=True)

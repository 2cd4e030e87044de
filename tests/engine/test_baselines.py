import pytest

from scheduling.engine.faults import NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from tests.cases import case_named
from tests.engine.builders import SILO, WEAR, case_of, crew, mixer, stage, stope

PAPER, TRADITIONAL = Options(solver="paper", generations=2), Options(solver="traditional")


def starts(plan):
    return [entry.start_h for entry in plan.stopes]


def test_in_the_papers_decoder_the_three_delays_add_up():
    case = case_of(stope("A"), stope("B"), mixers=[mixer(silo=SILO, wear=WEAR | {"ages_h": [94]})])
    assert starts(solve(case, PAPER)) == [0, 4 + 12 + 10]


def test_the_paper_makes_no_stop_ahead_of_need():
    case = case_of(stope("A"), stope("B", ready_h=100), mixers=[mixer(silo=SILO)])
    assert starts(solve(case, PAPER)) == [0, 110]


def test_a_waiting_stope_does_not_hold_up_the_other_places_of_a_shared_unit():
    case = case_of(
        stope("A", pin={"units": {"mixer": "PM-1"}}),
        stope("B", ready_h=1, pin={"units": {"mixer": "PM-2"}}),
        mixers=[mixer(outages_h=[[0, 50]]), mixer("PM-2")],
    )
    assert starts(solve(case, PAPER)) == [48, 1]


def test_the_papers_search_improves_never_loses_its_best_and_repeats_with_its_seed():
    case = case_named("shandong")
    first, again, other = (solve(case, Options("paper", generations=10, population=10, seed=s)) for s in (1, 1, 2))
    objectives = [progress.objective for progress in first.history]
    assert len(objectives) == 11
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[0] > objectives[-1] == first.figures.objective
    assert first.stopes == again.stopes != other.stopes


def test_without_crossover_and_mutation_nothing_improves():
    options = Options("paper", generations=10, population=10, crossover_rate=0, mutation_rate=0)
    assert len({progress.objective for progress in solve(case_named("shandong"), options).history}) == 1


def test_the_standby_stays_idle_until_its_partner_needs_a_stop():
    stopes = [stope(id, 500) for id in "ABCDE"]
    plan = solve(case_of(*stopes, mixers=[mixer(silo=SILO), mixer("PM-2", silo=SILO)]), TRADITIONAL)
    assert [entry.units["mixer"] for entry in plan.stopes] == ["PM-1", "PM-1", "PM-2", "PM-2", "PM-1"]
    assert starts(plan) == [0, 4, 8, 12, 18]
    assert [(stop.unit, stop.start_h) for stop in plan.stops] == [("PM-1", 10)]


def test_an_odd_mixer_operates_beside_the_pair():
    mixers = [mixer(f"PM-{number}", silo=SILO) for number in (1, 2, 3)]
    plan = solve(case_of(*(stope(id, 100) for id in "ABC"), mixers=mixers, crews=[crew(capacity=3)]), TRADITIONAL)
    assert [(entry.units["mixer"], entry.start_h) for entry in plan.stopes] == [("PM-1", 0), ("PM-3", 0), ("PM-1", 4)]


@pytest.mark.parametrize("options", [PAPER, TRADITIONAL], ids=["paper", "traditional"])
def test_a_stope_does_not_refill_for_ever_before_a_later_refill(options):
    """B starts before the booked refill, and reaches the mixer after it, when A has the stock."""
    shared = mixer(capacity=2, silo=SILO | {"refill_h": 0}, booked=[{"type": "refill", "start_h": 1}])
    plan = solve(case_of(stope("A"), stope("B"), mixers=[shared]), options)
    assert starts(plan) == [0, 4]
    assert plan.figures.refills == 1


@pytest.mark.parametrize("options", [PAPER, TRADITIONAL], ids=["paper", "traditional"])
def test_stages_and_draws_are_planned_but_calendars_and_fed_silos_are_declined(options):
    case = case_of(stope("A"), stage("B", "A", 24, draws={"mixer": [0, 400]}), mixers=[mixer(silo=SILO)])
    plan = solve(case, options)
    assert (starts(plan), plan.figures.total_delay_h, plan.stops) == ([0, 30], 0, ())
    with pytest.raises(NoPlanFound, match=f'"{options.solver}" cannot plan a case with calendars, fed silos'):
        solve(case_named("working/paste-12"), options)

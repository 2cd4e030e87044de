"""Asking for a run, and how it ends."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation
from django_q.models import OrmQ

from equipment.models import Outage
from scheduling import services
from scheduling.engine.faults import Fault
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.models import Fill, Run, Schedule, Step
from scheduling.notes import TEXTS, Note
from scheduling.services.versions import BrokenPlan
from tests.services.looks import codes, starts, texts, unit


def test_the_demo_gives_the_best_known_plan(demo, planner):
    version = demo.version("ga", planner, generations=2, name="Week 3/4")
    assert (version.number, version.status, version.total_delay_h) == (1, "draft", 39.5)
    assert (str(version), version.created_by_name) == ("Version 1: Week 3/4", "planner")
    assert version.saving_share == 1 - 39.5 / version.traditional.total_delay_h > 0
    assert version.entries.count() == 27
    assert version.warnings == []


def test_a_lower_eta_reaches_the_next_run_and_leaves_the_version_alone(demo):
    first = demo.version()
    before = Schedule.objects.values().get()
    mixer = demo.unit("PM-2")
    mixer.eta_h = 500
    mixer.save()
    assert unit(demo.version(), "PM-2").wear.eta_h == 500
    assert Schedule.objects.values().get(pk=first.pk) == before


def test_a_request_is_queued_with_one_task(small):
    run = services.request_run(None)
    assert (run.status, run.origin, OrmQ.objects.count()) == ("queued", small.at(0), 1)


@pytest.mark.parametrize(
    "options",
    [
        {"seconds": 0},
        {"seconds": float("nan")},
        {"seconds": 1e9},
        {"solver": "magic"},
        {"seed": 2**40},
        {"generations": -1},
        {"name": "x" * 201},
        {"name": "a\x00"},
        {"freeze_hours": -1},
        {"freeze_hours": 5},
        {"unrecorded": "perhaps"},
        {"solver_settings": {"workers": 900}},
    ],
)
def test_a_bad_request_names_its_field(small, options):
    with pytest.raises(services.Invalid) as refusal:
        services.request_run(None, **options)
    assert refusal.value.errors.keys() == options.keys()
    assert not Run.objects.exists()


def test_a_start_that_has_just_passed_means_now(small):
    assert services.request_run(None, start=small.at(-0.5)).origin == small.at(0)
    with pytest.raises(services.Invalid, match="it is now 2027-03-01 08:00"):
        services.request_run(None, start=small.at(-2))


def test_an_empty_site_gets_a_failed_run(db):
    run = services.request_run(None)
    assert (run.status, codes(run.faults), OrmQ.objects.count()) == ("failed", ["no_steps"], 0)


def test_no_stope_waiting(small):
    for fill in Fill.objects.all():
        services.hold_fill(fill, None)
    assert codes(services.request_run(None).faults) == ["all_held"]
    for fill in Fill.objects.all():
        services.remove_fill(fill, None)
    assert codes(services.request_run(None).faults) == ["no_stopes"]


@pytest.mark.parametrize("field", ["ready", "not_before", "pinned_start"])
def test_a_mistyped_year_is_named_and_not_planned_for_another(small, field):
    fill = small.fill("A")
    setattr(fill, field, fill.ready.replace(year=2072, month=3, day=4, hour=12))
    fill.save()
    run = services.request_run(None, solver="dispatch")
    assert (run.status, codes(run.faults)) == ("failed", ["too_far_ahead"])
    assert texts(run.faults)[0].startswith("Stope A cannot start before 2072-03-04")


def test_an_impossible_case_fails_with_its_cause_in_site_time(small):
    services.pin_fill(small.fill("C"), None, small.at(2))
    run = services.request_run(None, solver="dispatch")
    assert small.work_off(run) is None
    run.refresh_from_db()
    assert (run.status, run.errored) == ("failed", False)
    assert "Stope C is pinned to 2027-03-01 10:00, but may not start before 2027-03-02 04:00" in run.faults[0].text


def test_every_stope_pinned(small):
    pins = {"A": 1, "B": 2, "C": 30, "D": 50}
    for label, hour in pins.items():
        services.pin_fill(small.fill(label), None, small.at(hour), ["M1" if label in "AC" else "M2"])
    version = small.version("ga", seconds=0.1)
    assert (starts(version), version.total_delay_h) == (pins, 23)


def test_pins_that_cannot_be_kept_are_dropped_with_a_warning(small):
    services.pin_fill(small.fill("A"), None, small.at(1))
    services.pin_fill(small.fill("B"), None, None, ["M2"])
    small.set_clock(2)
    small.unit("M2").retire(small.at(2))
    assert codes(small.version().warnings) == ["pin_passed", "pin_retired"]


def test_an_outage_until_further_notice_is_warned_of(small):
    Outage.objects.create(unit=small.unit("M1"), start=small.at(-1))
    version = small.version()
    assert {stope.units["mixer"] for stope in version.plan.stopes} == {"M2"}
    assert texts(version.warnings) == [
        "M1 is out of service until further notice. This plan assumes that it is out for a year."
    ]


def test_a_result_delivered_twice_makes_one_version(small):
    run = services.request_run(None)
    plan = solve(run.case, Options(solver="dispatch")).model_copy(update={"lower_bound": 0})
    assert services.finish_run(run, plan).gap == 0
    assert services.finish_run(run, plan) is None
    services.fail_run(run, [Note("worker_lost")], errored=True)
    assert (Schedule.objects.count(), Run.objects.get().status) == (1, "done")
    with pytest.raises(services.WrongState):
        services.cancel_run(run, None)


def test_a_plan_that_breaks_a_rule_is_never_stored(small):
    run = services.request_run(None)
    plan = solve(run.case, Options(solver="dispatch")).model_copy(update={"stops": (), "figures": None})
    with pytest.raises(BrokenPlan, match="short"):
        services.finish_run(run, plan)
    assert not Schedule.objects.exists()


def test_a_cancelled_run_makes_no_version(small):
    run = services.request_run(None)
    assert services.cancel_run(run, None).status == services.cancel_run(run, None).status == "cancelled"
    assert services.finish_run(run, solve(run.case, Options(solver="dispatch"))) is None


def test_a_run_that_is_stopped_keeps_its_best_plan_if_it_has_one(small):
    queued, lucky, unlucky = (services.request_run(None, solver="dispatch") for _ in range(3))
    Run.objects.exclude(pk=queued.pk).update(status="running")
    assert [services.stop_run(run, None).cancel_requested for run in (queued, lucky, unlucky)] == [False, True, True]
    small.work_off(lucky)
    services.fail_run(unlucky, [Fault("cancelled")])
    assert [run.status for run in Run.objects.order_by("pk")] == ["cancelled", "done", "cancelled"]


def test_a_stope_deleted_during_the_search_is_told_of(small):
    run = services.request_run(None, solver="dispatch")
    assert services.remove_fill(small.fill("D"), None)
    assert texts(services.review(small.work_off(run)).broken) == ["Stope D has been removed."]


def test_a_step_added_later_counts_as_zero(small):
    Step.objects.create(name="Inspection", position=9)
    assert small.version().case.stopes[0].hours == (4, 8, 1, 0)


def test_queries_do_not_grow_with_the_stopes(small):
    def queries():
        version = small.version()
        with CaptureQueriesContext(connection) as captured:
            services.request_run(None)
            services.review(version)
            services.actuals_of(version)
            services.compare(version, version)
        return len(captured)

    few = queries()
    rows = [{"code": f"N{n}", "level": "1", "ready": small.at(n), "tonnes": [0, 50, 0]} for n in range(40)]
    services.upsert_fills([row | {"after": [("A", 1)], "pinned_units": ["M1"]} for row in rows], None)
    assert queries() == few


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_every_note_can_be_put_into_words(language):
    with translation.override(language):
        for code in TEXTS:
            assert "%(" not in Note(code, dict.fromkeys(re.findall(r"%\((\w+)\)", TEXTS[code]), "x")).text

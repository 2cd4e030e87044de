import pytest

from equipment.models import Outage, Unit
from scheduling import services
from scheduling.engine.solve import SOLVERS
from scheduling.models import Fill, Run


def test_the_form_proposes_the_planning_date_and_the_ga(demo, as_planner):
    form = as_planner.visit("generate")
    assert (form.values["start"], form.values["solver"]) == ("2027-03-01T08:00", "ga")
    assert [radio["value"] for radio in form.all("input") if radio["name"] == "solver"] == list(SOLVERS)
    page = form.press("Generate")
    run = Run.objects.get()
    assert (run.origin, run.seconds, run.what_if, run.created_by_name) == (demo.at(0), 10, False, "planner")
    assert page.path == f"/schedules/runs/{run.pk}/"


def test_the_papers_settings_go_to_the_papers_solver_alone(demo, as_planner):
    form = as_planner.visit("generate")
    form.press("Generate", solver="paper", population="20", mutation_rate="0.5", generations="3", seed="7")
    run = Run.objects.get()
    assert (run.generations, run.seed) == (3, 7)
    assert run.solver_settings == {"population": 20, "crossover_rate": 0.2, "mutation_rate": 0.5}
    form.press("Generate", population="20")
    assert Run.objects.first().solver_settings == {}


def test_freezing_pins_the_next_hours(demo, as_planner):
    assert "freeze_hours" not in as_planner.visit("generate").values
    published = demo.published()
    as_planner.visit("generate").press("Generate", freeze_hours="30")
    pinned = {stope.id: stope.pin.start_h for stope in Run.objects.first().case.stopes if stope.pin}
    assert pinned == {stope.id: stope.start_h for stope in published.plan.stopes if stope.start_h < 30}


def test_a_what_if_is_marked_and_touches_no_real_data(demo, as_planner):
    mixers = f"kind-{demo.unit('PM-1').kind_id}"
    typed = {"out_0": "PM-2", "extra_unit": "Team 1", "threshold_of": mixers, "threshold": "70"}
    as_planner.visit("generate").press("Generate", solver="dispatch", **typed)
    page = as_planner.visit("schedule", demo.work_off(Run.objects.get()).pk)
    assert "PM-2 is out of service from 2027-03-01 08:00 to 2027-03-04 08:00." in page
    assert "one more unit like Team 1" in page
    assert "PM-1, PM-2, PM-3, PM-4, PM-5, PM-6 is 70%" in page
    assert "Approve" not in page.controls
    assert (Outage.objects.count(), Unit.objects.count(), demo.unit("PM-1").wear.threshold) == (0, 17, 0.8)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"start": "2027-02-01T08:00"}, "That has passed"),
        ({"threshold": "70"}, "The what-if needs this as well."),
        ({"out_1": "PM-1", "out_until_1": ""}, "The what-if needs this as well."),
        ({"out_0": "PM-1", "out_until_0": "2027-02-01T08:00"}, "The end must come after the start."),
        ({"solver": "paper", "population": "1"}, "2"),
    ],
)
def test_a_faulty_form_starts_nothing(demo, as_planner, typed, message):
    page = as_planner.visit("generate").press("Generate", **typed)
    assert any(message in error for error in page.all(css_class="errorlist") + page.all(css_class="error"))
    assert not Run.objects.exists()


@pytest.mark.parametrize(("answer", "stopes"), [("as_planned", 26), ("not_done", 27)])
def test_past_work_that_nobody_recorded_is_asked_about(demo, as_planner, answer, stopes):
    demo.published()
    demo.set_clock(14)
    asked = as_planner.visit("generate").press("Generate")
    assert "Stope 1-1 was to start at 2027-03-01 08:00." in asked.part("unrecorded")
    assert "Was it done as planned?" in asked.part("unrecorded")
    assert not Run.objects.active().exists()
    asked.press("Generate", unrecorded=answer)
    assert len(Run.objects.active().get().case.stopes) == stopes
    assert Fill.objects.open().count() == stopes


def test_a_case_that_cannot_be_planned_is_a_failed_run_that_names_the_stope(demo, as_planner):
    services.update_fill(demo.fill("9-2"), {"tonnes": [0, 0, 2000, 0, 0]}, None)
    as_planner.visit("generate").press("Generate")
    demo.work_off(Run.objects.get())
    page = as_planner.visit("schedules").follow(str(Run.objects.get()))
    (message,) = page.all(css_class="banner")[1:]
    assert "The run failed" in message
    assert "9-2" in message
    assert "silo" in message


def test_generating_again_proposes_what_the_cancelled_run_asked_for(small, as_planner):
    small.published()
    typed = {"name": "Trial", "solver": "exact", "seconds": "30", "freeze_hours": "12", "extra_unit": "Team"}
    typed |= {"out_0": "M2", "out_until_0": "2027-03-02T10:00", "threshold": "70"}
    typed["threshold_of"] = f"unit-{small.unit('M1').pk}"
    form = as_planner.visit("generate").press("Generate", **typed).press("Cancel the run").follow("Generate again")
    assert {name: form.values[name].replace(" ", "T") for name in typed} == typed
    assert as_planner.visit("generate", again="²").values["name"] == ""

import pytest
from django.urls import reverse

from scheduling import services
from scheduling.models import Run
from scheduling.worker.health import show_alive

POLL = {"HX-Request": "true"}


@pytest.fixture
def run(demo):
    return services.request_run(None, solver="dispatch")


def searching(run):
    progress = {"seconds": 4.2, "generation": 12, "objective": 47.5, "total_delay_h": 47.5}
    Run.objects.filter(pk=run.pk).update(status="running", progress=progress)


def test_with_no_worker_alive_the_page_says_so(run, as_planner):
    assert "No worker is running." in as_planner.visit("run", run.pk)
    assert "No worker is running." in as_planner.visit("generate")
    show_alive("a worker")
    assert as_planner.visit("run", run.pk, headers=POLL).text == "Queued It begins in a moment."


def test_progress_shows_the_best_delay_so_far(run, as_viewer):
    searching(run)
    page = as_viewer.visit("overview").follow(str(run))
    assert "Best delay so far 47 h 30 min Seconds searched 4 / 10" in page
    assert page.part("search").text.endswith("Rounds of the search 12")
    assert as_viewer.visit("run", run.pk, headers=POLL).part("rounds").text == "12"
    assert "Cancel the run" not in page.controls


def test_a_finished_run_leads_to_its_version(demo, run, as_planner):
    version = demo.work_off(run)
    assert as_planner.get("run", run.pk, headers=POLL)["HX-Redirect"] == reverse("run", args=[run.pk])
    assert as_planner.visit("run", run.pk).path == reverse("schedule", args=[version.pk])


def test_cancel(run, as_planner):
    assert "The run was cancelled" in as_planner.visit("run", run.pk).press("Cancel the run")


def test_a_cancel_that_comes_too_late_shows_the_version(demo, run, as_planner):
    page = as_planner.visit("run", run.pk)
    demo.work_off(run)
    page = page.press("Cancel the run")
    assert "already ended" in page
    assert "Version 1" in page


def test_stop_and_keep_the_best(run, as_planner):
    searching(run)
    assert "Finishing with the best plan so far" in as_planner.visit("run", run.pk).press("Stop and keep the best")
    assert Run.objects.get().cancel_requested

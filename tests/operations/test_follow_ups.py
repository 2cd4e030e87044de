"""Whatever befalls the work that follows a search, its plan is kept."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from scheduling import services
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.models import Run, Schedule
from scheduling.views.verdict import verdict_on
from scheduling.worker import follow_ups, supervisor, sweep, tether
from tests.operations.runs import outcome
from tests.processes import wait_for

SPOILT_SOLVER = """
import time
from scheduling.worker import follow_ups, solver
follow_ups.FOLLOW_UPS["traditional_data"] = follow_ups.FollowUp(lambda *job: {fault}, ())
solver.main()
"""


def work_next_run():
    supervisor.work_next_run()
    connection.close()


@pytest.mark.parametrize("fault", ["1 / 0", "time.sleep(600)"])
def test_a_follow_up_that_fails_or_hangs_spares_the_plan_and_the_next_one(
    transactional_db, small, monkeypatch, tmp_path, fault
):
    (tmp_path / "spoilt_solver.py").write_text(SPOILT_SOLVER.format(fault=fault))
    start = tether.start
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(tether, "start", lambda _module, **options: start("spoilt_solver", **options))
    run = services.request_run(None, seconds=0.1)

    def only_the_first_is_short_of_time(_run, job, seconds):
        monkeypatch.setattr(supervisor, "GRACE_SECONDS", -4 if job.get("follow_up") == "traditional_data" else 60)
        return watch(_run, job, seconds)

    watch = supervisor._watch
    monkeypatch.setattr(supervisor, "_watch", only_the_first_is_short_of_time)
    with ThreadPoolExecutor() as pool:
        pool.submit(work_next_run)
        stored = wait_for(Schedule.objects.first, "the version")

    assert stored.lower_bound is None
    assert outcome(run) == ["done"]
    verdict = verdict_on(Schedule.objects.get())
    assert verdict.proved_best
    assert "The comparison with the traditional mode could not be worked out for this version." in verdict.sentences


def test_a_version_is_shown_at_once_and_outlives_its_worker(small, client, viewer):
    run = services.request_run(None)
    Run.objects.update(status="running", worker="gone")
    version = services.finish_run(run, solve(run.case, Options(solver="traditional")), None, [*follow_ups.FOLLOW_UPS])
    client.force_login(viewer)

    assert client.get(f"/schedules/runs/{run.pk}/", follow=True).text.count("is still being worked out") == 3
    with pytest.raises(services.WrongState):
        services.cancel_run(run, None)
    sweep.bury("gone")

    assert outcome(run) == ["done"]
    assert "hx-get" not in client.get(f"/schedules/{version.pk}/verdict/").text

"""What the site does unattended, and with it what we rely on in django-q2."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone
from django_q.models import OrmQ, Task
from django_q.models import Schedule as Timer

from backfillplanner import backups
from backfillplanner.models import JobSettings, SiteSettings
from equipment.models import Outage, Usage
from scheduling.models import Fill, Run, Schedule
from scheduling.worker.jobs import JobFailed, backup, draft, outcomes, schedules
from tests.operations.runs import endless_run, searching
from tests.pages.screen import Visitor
from tests.processes import wait_for


def last_task(name, **state):
    return wait_for(Task.objects.filter(group=name, **state).first, f"the job “{name}”")


def test_a_worker_makes_up_missed_nights_once_even_during_a_search(site, small, administrator):
    folder = site.folder / "nights"
    folder.mkdir()
    for name in ("nightly-2020-01-01.zip", "nightly-2020-01-02.zip", "before-upgrade.zip"):
        (folder / name).touch()
    Visitor(administrator).visit("jobs").press("Save", backup_at="03:15", backups_kept=2)
    site.worker(BACKFILL_BACKUP_DIR=str(folder))
    run = searching(endless_run())

    tonight = Timer.objects.get(name="backup").next_run
    Timer.objects.filter(name="backup").update(next_run=tonight - timedelta(days=3))

    assert last_task("backup").success
    other, kept, new = sorted(folder.iterdir())
    assert (other.name, kept.name) == ("before-upgrade.zip", "nightly-2020-01-02.zip")
    backups.check_backup(new)
    assert Timer.objects.get(name="backup").next_run == tonight
    assert tonight.astimezone(ZoneInfo("Asia/Shanghai")).time() == time(3, 15)
    assert Run.objects.get(pk=run.pk).active
    assert "and read them back" in Visitor(administrator).visit("jobs").part("job-backup")


def test_a_failed_job_is_shown_to_administrators_and_not_tried_again(site, small, administrator, planner):
    (site.folder / "a file").touch()
    site.worker(BACKFILL_BACKUP_DIR=str(site.folder / "a file" / "nights"))
    visitor = Visitor(administrator)

    visitor.visit("jobs").part("job-backup").press("Run it now")

    last_task("backup", success=False)
    wait_for(lambda: not OrmQ.objects.exists(), "the task to leave the queue")
    overview = visitor.visit("overview")
    assert "An automatic job has failed: Nightly backup. Cannot write" in overview
    assert "Traceback" not in overview
    assert "has failed" not in Visitor(planner).visit("overview")
    visitor.visit("jobs").press("Save", backup_at="")
    assert "has failed" not in visitor.visit("overview")
    assert not Timer.objects.exists()


def test_a_backup_that_cannot_be_read_back_displaces_no_other(db, settings, tmp_path, monkeypatch):
    settings.BACKUP_DIR = tmp_path
    JobSettings(pk=1, backups_kept=1).save()
    (earlier := tmp_path / "nightly-2020-01-01.zip").touch()
    write_backup = backups.write_backup

    def onto_a_bad_disk(path):
        manifest = write_backup(path)
        path.write_bytes(path.read_bytes()[:-100])
        return manifest

    monkeypatch.setattr(backups, "write_backup", onto_a_bad_disk)

    with pytest.raises(JobFailed, match=r"could not be read back.*damaged"):
        backup.back_up()
    assert list(tmp_path.glob("nightly-2*")) == [earlier]


@pytest.mark.parametrize(
    ("now", "counted", "right"),
    [
        ("2027-03-27T05:01", "2027-03-28T05:00", "2027-03-28T04:00"),
        ("2027-10-30T04:01", "2027-10-31T04:00", "2027-10-31T05:00"),
        ("2027-06-04T12:00", "2027-06-01T04:00", "2027-06-01T04:00"),
    ],
    ids=["clocks go forward", "clocks go back", "a missed day stays due"],
)
def test_six_in_the_morning_is_by_the_sites_clocks(db, monkeypatch, now, counted, right):
    now, counted, right = (datetime.fromisoformat(each).replace(tzinfo=UTC) for each in (now, counted, right))
    monkeypatch.setattr(timezone, "now", lambda: now)
    SiteSettings(pk=1, time_zone="Europe/Stockholm").save()
    JobSettings(pk=1, backup_at=None, draft_at=time(6)).save()
    Timer.objects.create(name="draft", next_run=counted)

    schedules.keep_in_step()

    assert Timer.objects.get().next_run == right
    assert [job.name for job in outcomes.failures()] == ["draft"] * (right < now)


def test_the_morning_draft_is_made_only_when_needed_and_records_and_publishes_nothing(small):
    published = small.published()
    small.set_clock(15)
    assert "still holds" in draft.draft_if_needed()["report"]
    Outage.objects.create(unit=small.unit("Team"), start=small.at(18), end=small.at(30))

    result = draft.draft_if_needed()

    assert draft.draft_if_needed() == result
    Run.objects.update(seconds=0.1)
    version = small.work_off(Run.objects.get(pk=result["run"]))
    assert (version.name, version.status) == ("Morning draft 2027-03-01", "draft")
    assert [note.code for note in version.warnings][:2] == ["taken_as_not_done", "start_unrecorded"]
    assert Schedule.objects.published() == published
    assert not Usage.objects.exists()


def test_the_morning_draft_is_made_once_a_day_unless_its_run_came_to_nothing(small):
    small.published("traditional")
    Outage.objects.create(unit=small.unit("Team"), start=small.at(18), end=small.at(30))

    def is_made_again_after(**change):
        run = draft.draft_if_needed()["run"]
        Run.objects.filter(pk=run).update(**change)
        return draft.draft_if_needed()["run"] != run

    assert not is_made_again_after(status="done")
    assert is_made_again_after(created_at=timezone.now() - timedelta(days=1))
    assert is_made_again_after(status="cancelled")


def test_a_morning_draft_whose_run_fails_is_a_failed_job(small):
    small.published()
    Fill.objects.update(on_hold=True)
    now = timezone.now()

    Task.objects.create(id="1", group="draft", started=now, stopped=now, result=draft.draft_if_needed())

    (failure,) = outcomes.failures()
    assert "Every waiting stope is on hold" in failure.report

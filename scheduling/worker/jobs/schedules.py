"""Keeps django-q2's schedules in step with what the administrator has set."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from typing import TYPE_CHECKING, NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.models import Schedule
from django_q.tasks import async_task, schedule

from backfillplanner.models import JobSettings, SiteSettings
from backfillplanner.transactions import sole_writer

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

CHECK_EVERY = timedelta(minutes=5)


class Job(NamedTuple):
    label: "StrOrPromise"
    function: str
    #: A time of day on the site's clocks, or an interval. None if it is switched off, or not started by the clock.
    when: Callable[[JobSettings], time | timedelta | None]
    needs_mail_server: bool = False

    @property
    def available(self) -> bool:
        return bool(settings.EMAIL_HOST) or not self.needs_mail_server


JOBS = {
    "backup": Job(_("Nightly backup"), f"{__package__}.backup.back_up", lambda chosen: chosen.backup_at),
    "draft": Job(_("Morning draft"), f"{__package__}.draft.draft_if_needed", lambda chosen: chosen.draft_at),
    "check": Job(
        _("Checking the published schedule"),
        f"{__package__}.mail.check_published",
        lambda _chosen: CHECK_EVERY,
        needs_mail_server=True,
    ),
    "mail": Job(_("Sending e-mail"), f"{__package__}.mail.send_test", lambda _chosen: None, needs_mail_server=True),
}


def start_now(name: str, *arguments: object) -> None:
    async_task(JOBS[name].function, *arguments, group=name)


def is_any_due() -> bool:
    return bool(Schedule.objects.filter(next_run__lt=timezone.now()).exists())


def keep_in_step() -> None:
    """django-q2 counts a day as 24 hours, so this is also needed after the site's clocks or its zone have changed."""
    if _out_of_step():
        with sole_writer():
            for name, when in _out_of_step().items():
                Schedule.objects.filter(name=name).delete()
                if isinstance(when, timedelta):
                    schedule(JOBS[name].function, name=name, schedule_type=Schedule.MINUTES, minutes=when.seconds // 60)
                elif when is not None:
                    schedule(JOBS[name].function, name=name, schedule_type=Schedule.DAILY, next_run=_next(when))


def _out_of_step() -> dict[str, time | timedelta | None]:
    chosen, zone = JobSettings.load(), SiteSettings.load().zone
    next_runs = dict(Schedule.objects.values_list("name", "next_run"))
    wanted = {name: job.when(chosen) if job.available else None for name, job in JOBS.items()}
    return {name: when for name, when in wanted.items() if not _fits(next_runs.get(name), when, zone)}


def _fits(next_run: datetime | None, when: time | timedelta | None, zone: ZoneInfo) -> bool:
    if next_run and isinstance(when, time):
        return next_run == _on(next_run.astimezone(zone).date(), when, zone)
    return (next_run is None) == (when is None)


def _next(when: time) -> datetime:
    """By the real clock: a planning date does not move the night."""
    now, zone = timezone.now(), SiteSettings.load().zone
    today = now.astimezone(zone).date()
    return next(moment for days in range(3) if (moment := _on(today + timedelta(days), when, zone)) > now)


def _on(day: date, when: time, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, when, zone).astimezone(UTC)

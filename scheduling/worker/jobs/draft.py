"""The morning draft: a planner who finds that the published schedule no longer holds also finds a new one."""

from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner.models import JobSettings, SiteSettings
from backfillplanner.transactions import sole_writer
from scheduling import services
from scheduling.models import Run, Schedule
from scheduling.notes import Note, note_data


@sole_writer()
def draft_if_needed() -> dict[str, Any]:
    published = Schedule.objects.published()
    if not published:
        return {"report": _("No schedule is published.")}
    if not services.review(published).broken:
        return {"report": _("The published schedule still holds, so no draft was needed.")}
    site = SiteSettings.load()
    name = _("Morning draft %(date)s") % {"date": site.now().astimezone(site.zone).date()}
    return {"run": (_todays_run(name, site.zone) or _request(name)).pk}


def _todays_run(name: str, zone: ZoneInfo) -> Run | None:
    """django-q2 may deliver a task again, long after its run has ended."""
    midnight = timezone.localtime(timezone=zone).replace(hour=0, minute=0, second=0, microsecond=0)
    runs = Run.objects.listed().filter(name=name, created_by=None, created_at__gte=midnight)
    return runs.exclude(status__in=[Run.Status.FAILED, Run.Status.CANCELLED]).first()


def _request(name: str) -> Run:
    """Nobody is there to say whether unrecorded work was done. So nothing is recorded, and the draft says so."""
    unrecorded = [due.note for due in services.unrecorded_work()]
    run = services.request_run(None, name=name, seconds=JobSettings.load().draft_seconds, unrecorded="not_done")
    if unrecorded:
        run.warning_data = note_data([Note("taken_as_not_done"), *unrecorded]) + run.warning_data
        run.save(update_fields=["warning_data"])
    return run

"""draft → approved → published → superseded, or draft → rejected. Each returns the version as it then is."""

from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings, Subscription
from scheduling.models import Schedule
from scheduling.services import values
from scheduling.services.actuals import follow_published
from scheduling.services.errors import Conflict, WrongState
from scheduling.services.hand_moves import pin_moves
from scheduling.services.queue import announce
from scheduling.services.reviewing import review
from scheduling.services.writing import signed, sole_writer

Status = Schedule.Status


def approve(schedule: Schedule, user: User | None) -> Schedule:
    with sole_writer():
        schedule = _in_state(schedule, Status.DRAFT, _("Only a draft can be approved."))
        refuse_approver(schedule, user)
        _refuse_broken(schedule)
        return _move(schedule, Status.APPROVED, user)


def refuse_approver(schedule: Schedule, user: User | None) -> None:
    """If this user could not approve the draft, however sound it is."""
    _refuse_what_if(schedule)
    if user and schedule.created_by_id == user.pk and SiteSettings.load().second_person_approves:
        raise WrongState(_("You made this version, so somebody else has to approve it."))


def reject(schedule: Schedule, user: User | None, reason: str) -> Schedule:
    with sole_writer():
        schedule = _in_state(schedule, Status.DRAFT, _("Only a draft can be rejected."))
        faults = values.Faults()
        reason = faults.check("reason", values.name, reason, 1000)
        faults.refuse()
        return _move(schedule, Status.REJECTED, user, rejection_reason=reason)


def publish(schedule: Schedule, user: User | None, *, pin: bool = False) -> Schedule:
    """The version that was published until now is superseded. With `pin`, its hand moves become pins."""
    with sole_writer():
        _refuse_what_if(schedule)
        schedule = _in_state(schedule, Status.APPROVED, _("Only an approved version can be published."))
        _refuse_broken(schedule)
        if previous := Schedule.objects.listed().published():
            _move(previous, Status.SUPERSEDED, user)
        follow_published(schedule, user)
        if pin:
            pin_moves(schedule, user)
        announce(Subscription.Event.PUBLISHED, schedule)
        return _move(schedule, Status.PUBLISHED, user)


def _in_state(schedule: Schedule, status: str, rule: str) -> Schedule:
    fresh = Schedule.objects.get(pk=schedule.pk)
    if fresh.status != status:
        facts = {"rule": rule, "number": fresh.number, "status": fresh.get_status_display()}
        raise WrongState(_("%(rule)s The status of version %(number)s is “%(status)s”.") % facts)
    return fresh


def _refuse_what_if(schedule: Schedule) -> None:
    if schedule.what_if:
        raise WrongState(
            _("A what-if version is based on changes that are not real, so it cannot be approved or published.")
        )


def _refuse_broken(schedule: Schedule) -> None:
    if broken := review(schedule).broken:
        headline = _("Things have changed since version %(number)s was made, and it now breaks a rule. Plan again.")
        raise Conflict(headline % {"number": schedule.number}, broken)


def _move(schedule: Schedule, status: Schedule.Status, user: User | None, **more: Any) -> Schedule:
    columns = {"status": status, f"{status.value}_at": timezone.now(), **signed(status.value, user), **more}
    Schedule.objects.filter(pk=schedule.pk).update(**columns)
    schedule.refresh_from_db(fields=list(columns))
    return schedule

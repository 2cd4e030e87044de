"""E-mail to those who have asked for it, each in their own language."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django_q.models import Success
from django_q.tasks import schedule

from backfillplanner.models import Preference, SiteSettings, Subscription
from backfillplanner.transactions import one_moment
from scheduling import services
from scheduling.models import Schedule
from scheduling.notes import Note
from scheduling.services.queue import MAIL_TASK, announce
from scheduling.worker.jobs import JobFailed
from scheduling.worker.jobs.outcomes import forget_failures

Event = Subscription.Event

#: Each event's subject, and the status that the version must still have for the message to be true.
NEWS: dict[str, tuple[str, str]] = {
    Event.DRAFT: (gettext_noop("Version %(number)s awaits approval"), Schedule.Status.DRAFT),
    Event.PUBLISHED: (gettext_noop("Version %(number)s is published"), Schedule.Status.PUBLISHED),
    Event.BROKEN: (gettext_noop("Version %(number)s is published, but no longer holds"), Schedule.Status.PUBLISHED),
}
MOST_TRIES, TRY_AGAIN_AFTER = 6, timedelta(minutes=10)
MOST_NOTES = 20


def check_published() -> dict[str, Any]:
    """Announce that the published schedule has stopped holding, unless the last check found that too."""
    with one_moment():
        published = Schedule.objects.published()
        if not published:
            return {"report": _("No schedule is published.")}
        if not services.review(published).broken:
            return {"report": _("The published schedule holds.")}
    last = Success.objects.filter(group="check").order_by("-stopped").first()
    if not last or last.result.get("broken") != published.pk:
        announce(Event.BROKEN, published)
    return {"report": _("The published schedule no longer holds"), "broken": published.pk}


def send_news(event: str, version_pk: int, only: Sequence[int] | None = None, tries: int = 1) -> dict[str, str] | None:
    """`only` names the users whom an earlier try did not reach. No result means that there was nothing to send."""
    subject, status = NEWS[event]
    with one_moment():
        version = Schedule.objects.filter(pk=version_pk, status=status).first()
        broken = services.review(version).broken if version and event == Event.BROKEN else []
    if not version or (event == Event.BROKEN and not broken):
        return None
    readers = [user for user in _subscribers(event, version) if only is None or user.pk in only]
    missed = {}
    for user in readers:
        try:
            with translation.override(_language(user)):
                _send(user, _(subject) % {"number": version.number}, _body(version, broken))
        except JobFailed as failure:
            missed[user.pk] = str(failure)
    if not missed:
        return _sent(len(readers)) if readers else None
    if tries < MOST_TRIES:
        later = timezone.now() + TRY_AGAIN_AFTER
        schedule(MAIL_TASK, event, version_pk, list(missed), tries + 1, next_run=later, q_options={"group": "mail"})
    raise JobFailed(" ".join(missed.values()))


def send_test(user_pk: int) -> dict[str, str]:
    user = User.objects.get(pk=user_pk)
    with translation.override(_language(user)):
        _send(user, _("Test message"), _("Backfill Planner can send e-mail to this address."))
    return _sent(1)


def _sent(count: int) -> dict[str, str]:
    forget_failures("mail")  # Or they would show again once django-q2 has dropped this success.
    return {"report": _("Messages sent: %(count)s.") % {"count": count}}


def _subscribers(event: str, version: Schedule) -> list[User]:
    users = User.objects.filter(subscription__event=event).exclude(email="").order_by("pk")
    if event == Event.DRAFT and not version.run_id:  # Whoever edits by hand is looking at the new draft already.
        users = users.exclude(pk=version.created_by_id or 0)
    return [user for user in users if user.has_perm("scheduling.view_schedule")]


def _language(user: User) -> str:
    chosen = Preference.objects.filter(user=user).first()
    return chosen.language if chosen else settings.LANGUAGE_CODE


def _body(version: Schedule, broken: Sequence[Note]) -> str:
    parts = [str(version), "\n".join(f"- {note.text}" for note in broken[:MOST_NOTES])]
    if settings.SITE_ADDRESS:
        parts.append(settings.SITE_ADDRESS + reverse("schedule", args=[version.pk]))
    parts.append(_("You asked for this message. To stop such messages, open “E-mail messages” under your name."))
    return "\n\n".join(filter(None, parts))


def _send(user: User, subject: str, body: str) -> None:
    site = " ".join(SiteSettings.load().name.split()) or _("Backfill Planner")
    try:
        send_mail(f"[{site}] {subject}", body, None, [user.email])
    except (OSError, ValueError) as error:
        facts = {"address": user.email, "server": settings.EMAIL_HOST, "cause": error}
        raise JobFailed(
            _("The message to %(address)s could not be sent through %(server)s: %(cause)s") % facts
        ) from error

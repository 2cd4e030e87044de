"""Reading a fill afresh, saving it as a new revision, and discarding it. Call these as the sole writer."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from scheduling.models import Fill, PinnedUnit
from scheduling.services.errors import StaleEdit
from scheduling.services.writing import delete_as, save_as


def stale_message(fill: Fill) -> str:
    return _("Somebody else has changed %(stope)s in the meantime. Look at it again before you save.") % {
        "stope": fill.label
    }


def current(fill: Fill, revision: int | None = None) -> Fill:
    """The fill as it is now."""
    fresh = Fill.objects.select_related("stope__level").filter(pk=fill.pk).first()
    if fresh is None or revision not in (None, fresh.revision):
        raise StaleEdit(stale_message(fill))
    return fresh


def save_revised(fill: Fill, user: User | None) -> Fill:
    fill.revision += 1
    return save_as(user, fill)


def discard(fill: Fill, user: User | None) -> bool:
    """Delete or withdraw a waiting fill, unchecked. True if it is deleted.

    A link that demands a test stays, so that removing a stope and adding it again is no way round a hold.
    """
    delete_as(user, [*fill.cure_links.filter(demand=None), *PinnedUnit.objects.filter(fill=fill)])
    ties = (fill.entries, fill.awaited_by, fill.cure_links, fill.strength_tests, fill.strength_releases)
    if any(rows.exists() for rows in ties) or fill.parts.filter(part__gt=fill.part).exists():
        fill.status, fill.on_hold, fill.hold_reason = Fill.Status.WITHDRAWN, False, ""
        save_revised(fill, user)
        return False
    delete_as(user, [fill])
    if not fill.stope.fills.exists():
        delete_as(user, [fill.stope])
    return True

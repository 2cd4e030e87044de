"""Demanding a passed test on a cure link, and the engineer's release that alone overrides it."""

import hashlib
from collections.abc import Iterable

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.utils import timezone
from django.utils.translation import gettext as _

from scheduling.models import CureLink, StrengthDemand, StrengthRelease
from scheduling.models.layout import MAX_HOURS
from scheduling.services import values
from scheduling.services.errors import StaleEdit, WrongState
from scheduling.services.revising import current, save_revised
from scheduling.services.strength_tests import LEAST_AGE_DAYS, REASON_LENGTH, strength
from scheduling.services.strength_verdicts import State, Verdict, verdict_on
from scheduling.services.writing import delete_as, save_as, signed, sole_writer

LEAST_MPA = 0.001
MOST_AGE_DAYS = MAX_HOURS // 24


def demand_of(link: CureLink) -> StrengthDemand | None:
    return StrengthDemand.objects.filter(link=link).first()


def demand_test(
    link: CureLink, user: User | None, mpa: float | None = None, age_days: float | None = None
) -> StrengthDemand:
    """A figure that is not given is the design figure of the awaited pour's recipe.

    Anyone who edits links may ask for more strength. Any other change waits for a pass or a release, since even a
    greater age would set a failed sample aside.
    """
    recipe, faults = link.after.recipe, values.Faults()
    mpa = recipe.strength_mpa if mpa is None and recipe else mpa
    age_days = recipe.strength_age_days if age_days is None and recipe else age_days
    least = faults.check("mpa", strength, mpa, LEAST_MPA)
    age = faults.check("age_days", values.number, age_days, LEAST_AGE_DAYS, MOST_AGE_DAYS)
    faults.refuse()
    with sole_writer():
        demand = demand_of(link) or StrengthDemand(link=link)
        if demand.pk and (demand.mpa, demand.age_days) == (least, age):
            return demand
        if demand.pk and (least < demand.mpa or age != demand.age_days) and (refusal := why_kept(link)):
            raise WrongState(refusal)
        demand.mpa, demand.age_days = least, age
        _revise(link, user)
        return save_as(user, demand)


def drop_demand(link: CureLink, user: User | None) -> None:
    """The link stays, with its cure."""
    with sole_writer():
        if refusal := why_kept(link):
            raise WrongState(refusal)
        if demand := demand_of(link):
            delete_as(user, [demand])
            _revise(link, user)


def why_kept(link: CureLink) -> str:
    """Why the link's demand can be neither lowered nor removed. Empty if it can."""
    if not (demand := demand_of(link)) or verdict_on(demand).is_cleared:
        return ""
    return _(
        "%(stope)s waits for a passed strength test of %(other)s. That can be lowered or removed only when the test "
        "has passed, or an engineer has signed a release."
    ) % {"stope": link.fill.label, "other": link.after.label}


def delete_links(links: Iterable[CureLink], user: User | None) -> None:
    """With their demands, which the caller has checked with `why_kept`."""
    for link in links:
        delete_as(user, [*StrengthDemand.objects.filter(link=link), link])


def merge_link(link: CureLink, into: CureLink, user: User | None) -> None:
    """Delete a link that another has come to repeat, but not what it demands."""
    if demand := demand_of(link):
        if other := demand_of(into):
            demand.mpa, demand.age_days = max(demand.mpa, other.mpa), max(demand.age_days, other.age_days)
            delete_as(user, [other])
        demand.link = into
        save_as(user, demand)
    delete_as(user, [link])


def evidence(verdict: Verdict) -> str:
    """It changes whenever the demand or a result does, so that nobody signs for what they have not seen."""
    results = sorted((test.pk, test.age_days, test.mpa) for test in verdict.tests)
    return hashlib.sha256(repr((verdict.demand.mpa, verdict.demand.age_days, results)).encode()).hexdigest()[:16]


def sign_release(link: CureLink, engineer: User, reason: str, *, seen: str | None = None) -> StrengthRelease:
    """Let the neighbour go ahead without the passed test. `seen` is the `evidence` that the engineer was shown."""
    _require_engineer(engineer)
    faults = values.Faults()
    reason = faults.check("reason", values.name, reason, REASON_LENGTH)
    faults.refuse()
    with sole_writer():
        if not (demand := demand_of(link)) or (verdict := verdict_on(demand)).is_cleared:
            raise WrongState(_("No test holds this stope, so there is nothing to release."))
        if seen not in (None, evidence(verdict)):
            raise StaleEdit(_("The results or the demand have changed in the meantime. Look at them again."))
        release = StrengthRelease(
            demand=demand,
            fill=link.fill,
            pour=verdict.pour.label,
            mpa=demand.mpa,
            age_days=demand.age_days,
            failures=verdict.failure_data,
            reason=reason,
            signed_at=timezone.now(),
            **signed("signed", engineer),
        )
        _revise(link, engineer)
        return save_as(engineer, release)


def revoke_release(link: CureLink, engineer: User) -> None:
    """The demand binds again. The release stays on record."""
    _require_engineer(engineer)
    with sole_writer():
        if not (demand := demand_of(link)) or verdict_on(demand).state != State.RELEASED:
            raise WrongState(_("No release is in force here."))
        # Lapsed ones too, which a corrected result could otherwise bring back.
        for release in demand.releases.filter(revoked_at=None):
            for column, value in {"revoked_at": timezone.now(), **signed("revoked", engineer)}.items():
                setattr(release, column, value)
            save_as(engineer, release)
        _revise(link, engineer)


def _require_engineer(user: User) -> None:
    """Checked here as well as by the caller, because the signature is what overrides the hold."""
    if not user.has_perm("scheduling.add_strengthrelease"):
        raise PermissionDenied


def _revise(link: CureLink, user: User | None) -> None:
    """So that a version's review shows the change."""
    if not (fill := current(link.fill)).started:
        save_revised(fill, user)

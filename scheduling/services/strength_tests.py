"""Entering, correcting and deleting the results of strength tests."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.clock import hours_between, written
from scheduling.engine import limits
from scheduling.models import Fill, StrengthTest
from scheduling.models.layout import possible_codes
from scheduling.models.strength import SAMPLE_LENGTH
from scheduling.services import values
from scheduling.services.revising import current
from scheduling.services.writing import delete_as, save_as, sole_writer

LEAST_AGE_DAYS = 0.01
#: No fill is this strong. Such a figure is in kPa, and would pass any demand.
MOST_MPA = 50
REASON_LENGTH = 1000
RESULT = ("fill", "sample", "age_days", "mpa")


def pour_named(label: str) -> Fill:
    """By its label. A stope's own name will do while it has had only one pour. Raises a `ValidationError`."""
    fills = list(Fill.objects.filter(stope__code__in=possible_codes(label)).select_related("stope"))
    stages = [fill for fill in fills if fill.lift_label == label]
    meant = [fill for fill in fills if fill.label == label] or [f for f in stages if f.started and f.total_tonnes]
    if len(meant) == 1:
        return meant[0]
    if not stages:
        raise ValidationError(_("There is no pour “%(pour)s”.") % {"pour": label})
    pours = ", ".join(fill.label for fill in meant or stages)
    raise ValidationError(_("Say which pour is meant: %(pours)s.") % {"pours": pours})


def record_test(
    fill: Fill, user: User | None, *, sample: str, age_days: float, mpa: float, note: str = ""
) -> StrengthTest:
    with sole_writer():
        test, faults = StrengthTest(), values.Faults()
        _take_result(test, {"fill": current(fill), "sample": sample, "age_days": age_days, "mpa": mpa}, note, faults)
        faults.refuse()
        return save_as(user, test)


def correct_test(test: StrengthTest, user: User | None, reason: str, **changes: Any) -> StrengthTest:
    """`changes` are those of `fill`, `sample`, `age_days`, `mpa` and `note`. A changed result needs its reason."""
    with sole_writer():
        test, faults = StrengthTest.objects.get(pk=test.pk), values.Faults()
        old, old_note = {key: getattr(test, key) for key in RESULT}, test.note
        result = {key: changes.get(key, value) for key, value in old.items()}
        _take_result(test, result, changes.get("note", old_note), faults)
        differs = any(getattr(test, key) != value for key, value in old.items())
        _give_reason(test, reason, differs, faults)
        faults.refuse()
        return save_as(user, test) if differs or test.note != old_note else test


def delete_test(test: StrengthTest, user: User | None, reason: str) -> None:
    """The audit trail keeps the result, with the reason."""
    faults = values.Faults()
    _give_reason(test, reason, True, faults)
    faults.refuse()
    with sole_writer():
        delete_as(user, [test])


def _give_reason(test: StrengthTest, reason: str, required: bool, faults: values.Faults) -> None:
    test._change_reason = faults.check("reason", values.text, reason, REASON_LENGTH, required)  # type: ignore[attr-defined]


def _take_result(test: StrengthTest, result: dict[str, Any], note: str, faults: values.Faults) -> None:
    fill = test.fill = result["fill"]
    test.sample = faults.check("sample", values.name, result["sample"], SAMPLE_LENGTH)
    test.age_days = faults.check("age_days", values.number, result["age_days"], LEAST_AGE_DAYS, limits.DAYS)
    test.mpa = faults.check("mpa", strength, result["mpa"], 0)
    test.note = faults.check("note", values.text, note, 500)
    if not fill.started:
        faults.add("fill", _("No start is recorded for %(stope)s, so it has no samples yet.") % {"stope": fill.label})
    elif test.age_days:
        faults.check("age_days", _refuse_older_than_pour, fill, test.age_days)
    others = fill.strength_tests.exclude(pk=test.pk)
    if not faults and others.filter(sample=test.sample, age_days=test.age_days).exists():
        faults.add("sample", _("This sample has a result at this age already. Give each specimen its own name."))


def strength(value: Any, least: float) -> float:
    if isinstance(value, int | float) and value > MOST_MPA:
        raise ValidationError(_("No fill is that strong. Give the strength in MPa: 1,000 kPa are 1 MPa."))
    return values.number(value, least, MOST_MPA)


def _refuse_older_than_pour(fill: Fill, age_days: float) -> None:
    """Laboratories count calendar days, so a sample has its age from the morning of that day."""
    site, start = SiteSettings.load(), fill.pour_started or fill.started
    assert start
    now = site.now()
    days = (now.astimezone(site.zone).date() - start.astimezone(site.zone).date()).days
    if age_days > max(days, hours_between(start, now) / 24):
        message = _("No sample can be that old yet: %(stope)s began at %(start)s.")
        raise ValidationError(message % {"stope": fill.label, "start": written(start, site.zone)})

"""What a run and the version made from it both keep."""

from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from scheduling.clock import moment
from scheduling.engine.case import Case
from scheduling.notes import Note, read_notes

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


def user_field(label: "StrOrPromise") -> models.ForeignKey:
    """Who did it. A column beside it keeps the name as it was, so the account can be renamed or deleted."""
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, verbose_name=label, null=True, blank=True, related_name="+"
    )


class FrozenCase(models.Model):
    name = models.CharField(_("name"), max_length=200, blank=True)
    solver = models.CharField(_("solver"), max_length=32, default="ga")
    origin = models.DateTimeField(_("hour 0"))
    # By the real clock: whatever was entered after this is not in the case.
    frozen_at = models.DateTimeField(_("state read"), default=timezone.now)
    case_data = models.JSONField(_("case"))
    what_if = models.BooleanField(_("what-if"), default=False)
    what_if_data = models.JSONField(_("what-if changes"), default=list, blank=True)
    warning_data = models.JSONField(_("warnings"), default=list, blank=True)
    # Whether any spread or repair time of the case was made up for the demonstration.
    risk_is_generated = models.BooleanField(default=False, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    created_by = user_field(_("author"))
    created_by_name = models.CharField(_("author"), max_length=310, blank=True)

    class Meta:
        abstract = True

    @cached_property
    def case(self) -> Case:
        return Case.model_validate(self.case_data)

    @property
    def warnings(self) -> list[Note]:
        return read_notes(self.warning_data)

    @property
    def breakdowns(self) -> list[Note]:
        """The warnings that tell of a pour which was stopped or prevented."""
        return [note for note in self.warnings if note.of_a_breakdown]

    @property
    def what_if_changes(self) -> list[Note]:
        return read_notes(self.what_if_data)

    @property
    def zone(self) -> ZoneInfo:
        """The site's time zone when the case was frozen."""
        return ZoneInfo(self.case_data.get("time_zone", "UTC"))

    def at(self, hours: float) -> datetime:
        """The moment of one of its hours."""
        return moment(self.origin, hours)

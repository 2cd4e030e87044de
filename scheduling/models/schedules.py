"""A schedule version: a frozen case, its checked plan, and its way through approval."""

from datetime import datetime
from functools import cached_property
from typing import Any, NoReturn

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scheduling.engine.plan import Figures, Plan
from scheduling.engine.risk.result import Risk
from scheduling.models.fills import Fill
from scheduling.models.frozen import FrozenCase, user_field
from scheduling.models.runs import Run
from scheduling.notes import Note, read_notes

_NEVER_CHANGES = "A version never changes once stored. The services move it from state to state."
_STATE_COLUMNS = {"status", "rejection_reason"} | {
    f"{step}_{fact}" for step in ("approved", "rejected", "published", "superseded") for fact in ("at", "by", "by_name")
}
#: What the worker finds out about the plan after it is stored.
FOLLOW_UP_COLUMNS = {"lower_bound", "traditional_data", "risk_data"}


class ScheduleQuerySet(models.QuerySet["Schedule"]):
    def update(self, **columns: Any) -> int:
        if not columns.keys() <= {*_STATE_COLUMNS, *FOLLOW_UP_COLUMNS, "unfinished"}:
            raise TypeError(_NEVER_CHANGES)
        return super().update(**columns)

    def delete(self) -> NoReturn:
        raise TypeError(_NEVER_CHANGES)

    def listed(self) -> "ScheduleQuerySet":
        """Without the case, the plan and its risk, which are large."""
        return self.defer("case_data", "plan_data", "risk_data")

    def published(self) -> "Schedule | None":
        return self.filter(status=Schedule.Status.PUBLISHED).first()


class Schedule(FrozenCase):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        PUBLISHED = "published", _("Published")
        SUPERSEDED = "superseded", _("Superseded")

    number = models.PositiveIntegerField(_("version"), unique=True)
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.DRAFT, db_index=True)
    # A hand edit has no run.
    run = models.OneToOneField(
        Run, models.PROTECT, verbose_name=_("run"), null=True, blank=True, related_name="schedule"
    )
    # The version that was edited by hand, or that was published when the run began.
    based_on = models.ForeignKey(
        "self", models.PROTECT, verbose_name=_("based on"), null=True, blank=True, related_name="successors"
    )
    plan_data = models.JSONField(_("plan"))
    edit_data = models.JSONField(_("hand edits"), default=list, blank=True)

    # Copied from the plan, so that lists need not read it.
    stope_count = models.PositiveIntegerField(_("stopes"))
    objective = models.FloatField(_("objective"))
    total_delay_h = models.FloatField(_("total delay (h)"))
    overdue_h = models.FloatField(_("overdue (h)"))
    makespan_h = models.FloatField(_("makespan (h)"))
    refills = models.PositiveIntegerField(_("refills"))
    maintenances = models.PositiveIntegerField(_("maintenances"))
    lower_bound = models.FloatField(_("lower bound"), null=True, blank=True)
    # Null if the traditional mode cannot plan the case.
    traditional_data = models.JSONField(_("figures of the traditional mode"), null=True, blank=True)
    # Null if nothing can go wrong in the case.
    risk_data = models.JSONField(_("risk"), null=True, blank=True)
    # Those of `FOLLOW_UP_COLUMNS` that are still being worked out or, once the run has ended, could not be.
    unfinished = models.JSONField(default=list, blank=True)

    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)
    approved_by = user_field(_("approved by"))
    approved_by_name = models.CharField(_("approved by"), max_length=310, blank=True)
    rejected_at = models.DateTimeField(_("rejected"), null=True, blank=True)
    rejected_by = user_field(_("rejected by"))
    rejected_by_name = models.CharField(_("rejected by"), max_length=310, blank=True)
    rejection_reason = models.CharField(_("reason for rejection"), max_length=1000, blank=True)
    published_at = models.DateTimeField(_("published"), null=True, blank=True)
    published_by = user_field(_("published by"))
    published_by_name = models.CharField(_("published by"), max_length=310, blank=True)
    superseded_at = models.DateTimeField(_("superseded"), null=True, blank=True)
    superseded_by = user_field(_("superseded by"))
    superseded_by_name = models.CharField(_("superseded by"), max_length=310, blank=True)

    objects = ScheduleQuerySet.as_manager()

    class Meta:
        verbose_name = _("schedule version")
        verbose_name_plural = _("schedule versions")
        ordering = ["-number"]
        permissions = [
            ("approve_schedule", _("Can approve or reject a schedule version")),
            ("publish_schedule", _("Can publish a schedule version")),
        ]
        constraints = [
            models.UniqueConstraint(fields=["status"], condition=Q(status="published"), name="one_published_schedule"),
            models.CheckConstraint(
                condition=Q(what_if=False) | Q(status__in=["draft", "rejected"]), name="what_if_is_never_published"
            ),
            models.CheckConstraint(
                condition=Q(status="draft")
                | Q(status="rejected", rejected_at__isnull=False) & ~Q(rejection_reason="")
                | Q(status="approved", approved_at__isnull=False)
                | Q(status="published", approved_at__isnull=False, published_at__isnull=False)
                | Q(status="superseded", published_at__isnull=False, superseded_at__isnull=False),
                name="schedule_steps_are_dated",
            ),
        ]

    def __str__(self) -> str:
        if self.name:
            return gettext("Version %(number)s: %(name)s") % {"number": self.number, "name": self.name}
        return gettext("Version %(number)s") % {"number": self.number}

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(_NEVER_CHANGES)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(_NEVER_CHANGES)

    @cached_property
    def plan(self) -> Plan:
        return Plan.model_validate(self.plan_data | {"lower_bound": self.lower_bound})

    @property
    def traditional(self) -> Figures | None:
        return Figures.model_validate(self.traditional_data) if self.traditional_data else None

    @property
    def risk(self) -> Risk | None:
        return Risk.model_validate(self.risk_data) if self.risk_data else None

    @property
    def is_safer(self) -> bool:
        """Whether its search preferred a safer plan."""
        return self.plan.expected_objective is not None

    @property
    def saving_share(self) -> float | None:
        delay = self.traditional.total_delay_h if self.traditional else 0
        return 1 - self.total_delay_h / delay if delay else None

    @property
    def gap(self) -> float | None:
        """The share of its objective that a better plan could save at most. 0 means that it is proved the best."""
        if self.lower_bound is None:
            return None
        return max(0.0, round(1 - self.lower_bound / self.objective, 6)) if self.objective else 0.0

    @property
    def edits(self) -> list[Note]:
        """What was moved by hand since the run, oldest first."""
        return read_notes(self.edit_data)

    @property
    def ends(self) -> datetime:
        return self.at(self.makespan_h)


class ScheduledFill(models.Model):
    """Ties an id in a version's case to its fill, which can then be renamed but not deleted."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="entries")
    fill = models.ForeignKey(Fill, models.PROTECT, related_name="entries")
    label = models.CharField(_("stope"), max_length=200)
    revision = models.PositiveIntegerField(_("revision"))
    start = models.DateTimeField(_("start"))
    end = models.DateTimeField(_("end"))

    class Meta:
        verbose_name = _("stope in a schedule version")
        verbose_name_plural = _("stopes in schedule versions")
        default_permissions = ["view"]
        constraints = [models.UniqueConstraint(fields=["schedule", "fill"], name="fill_once_a_schedule")]

    def __str__(self) -> str:
        return f"{self.schedule}: {self.label}"


class ScheduledUnit(models.Model):
    """The same for a unit."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="unit_entries")
    unit = models.ForeignKey("equipment.Unit", models.PROTECT, related_name="+")
    label = models.CharField(_("unit"), max_length=200)

    class Meta:
        verbose_name = _("unit in a schedule version")
        verbose_name_plural = _("units in schedule versions")
        default_permissions = ["view"]
        constraints = [models.UniqueConstraint(fields=["schedule", "unit"], name="unit_once_a_schedule")]

    def __str__(self) -> str:
        return f"{self.schedule}: {self.label}"

"""A run: one search in the background. This row is the truth about it, whatever the task queue says."""

from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scheduling.models.frozen import FrozenCase
from scheduling.notes import Note, read_notes

#: A worker or a run that has been silent for this long is taken for dead.
SILENCE = timedelta(seconds=15)


class RunQuerySet(models.QuerySet["Run"]):
    def active(self) -> "RunQuerySet":
        return self.filter(status__in=[Run.Status.QUEUED, Run.Status.RUNNING])

    def listed(self) -> "RunQuerySet":
        """Without the large columns, but with the version that it made, and with whether it has gone `silent`."""
        large = ["case_data", "start_plan_data", "sources"]
        large += ["schedule__case_data", "schedule__plan_data", "schedule__risk_data"]
        silent = Q(status=Run.Status.RUNNING, heartbeat_at__lt=Now() - SILENCE)
        return self.select_related("schedule").defer(*large).annotate(silent=silent)


class Run(FrozenCase):
    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.QUEUED, db_index=True)
    seconds = models.FloatField(_("search time (s)"), default=10)
    generations = models.PositiveIntegerField(_("generations"), null=True, blank=True)
    seed = models.PositiveIntegerField(_("seed"), default=1)
    # What only some solvers take, such as the population of the paper's GA.
    solver_settings = models.JSONField(_("solver settings"), default=dict, blank=True)
    based_on = models.ForeignKey(
        "Schedule", models.PROTECT, verbose_name=_("based on"), null=True, blank=True, related_name="replans"
    )
    start_plan_data = models.JSONField(_("plan to start from"), null=True, blank=True)
    # The rows behind the case's ids: {"fills": {id: [pk, revision]}, "units": {id: pk}}.
    sources = models.JSONField(default=dict, blank=True)

    cancel_requested = models.BooleanField(_("cancel requested"), default=False)
    worker = models.CharField(_("worker"), max_length=300, blank=True)
    started_at = models.DateTimeField(_("started"), null=True, blank=True)
    heartbeat_at = models.DateTimeField(_("last heartbeat"), null=True, blank=True)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)
    # The engine's latest `Progress`, as data.
    progress = models.JSONField(_("progress"), null=True, blank=True)
    fault_data = models.JSONField(_("faults"), default=list, blank=True)
    errored = models.BooleanField(_("failed through no fault of the input"), default=False)

    objects = RunQuerySet.as_manager()

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(condition=Q(seconds__gt=0), name="run_takes_some_time"),
            models.CheckConstraint(
                condition=Q(status__in=["queued", "running", "done", "failed", "cancelled"]), name="run_status_known"
            ),
        ]

    def __str__(self) -> str:
        return self.name or gettext("Run %(number)s") % {"number": self.pk}

    @property
    def active(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def robust(self) -> bool:
        """Whether it prefers a safer plan."""
        return bool(self.solver_settings.get("robust"))

    @property
    def faults(self) -> list[Note]:
        """Why it failed."""
        return read_notes(self.fault_data)

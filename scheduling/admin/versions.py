"""Runs and schedule versions, to look at. Only the services make them and move them on."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scheduling.engine.solve import SOLVERS
from scheduling.models import Run, Schedule
from scheduling.templatetags.solvers import solver_name


class SolverFilter(admin.SimpleListFilter):
    title = _("search method")
    parameter_name = "solver"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(solver, solver_name(solver)) for solver in SOLVERS]

    def queryset(self, request: HttpRequest, rows: Any) -> Any:
        return rows.filter(solver=self.value()) if self.value() else rows


class ReadOnlyAdmin(admin.ModelAdmin):
    actions = None
    search_fields = ["name"]
    list_filter = ["status", SolverFilter, "what_if"]
    #: The name of the route of its page on the planner's site.
    route: str

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.display(description=_("more"))
    def own_page(self, row: Run | Schedule) -> str:
        return format_html('<a href="{}">{}</a>', reverse(self.route, args=[row.pk]), gettext("Open its page"))

    @admin.display(description=_("search method"), ordering="solver")
    def solver_name(self, row: Run | Schedule) -> str:
        return solver_name(row.solver)

    @admin.display(description=_("warnings"))
    def warned_of(self, row: Run | Schedule) -> str:
        return "\n".join(note.text for note in [*row.what_if_changes, *row.warnings]) or "–"


def _search_details(*fields: str) -> Any:
    return _("Details of the search"), {"fields": fields, "classes": ["collapse"]}


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    route = "run"
    list_display = ["__str__", "status", "solver_name", "seconds", "created_at", "created_by_name", "own_page"]
    fieldsets = [
        (None, {"fields": ["own_page", "name", "status", "origin", "what_if", "warned_of", "why_failed", "errored"]}),
        (_("Who and when"), {"fields": ["created_by_name", "created_at", "started_at", "heartbeat_at", "finished_at"]}),
        _search_details("solver_name", "seconds", "generations", "seed", "based_on", "worker"),
    ]

    def get_queryset(self, request: HttpRequest) -> Any:
        return Run.objects.defer("case_data", "start_plan_data", "sources")

    @admin.display(description=_("why it failed"))
    def why_failed(self, run: Run) -> str:
        return "\n".join(note.text for note in run.faults) or "–"


@admin.register(Schedule)
class ScheduleAdmin(ReadOnlyAdmin):
    route = "schedule"
    list_display = ["__str__", "status", "origin", "stope_count", "total_delay_h", "created_by_name", "own_page"]
    fieldsets = [
        (None, {"fields": ["own_page", "name", "status", "origin", "run", "what_if", "warned_of"]}),
        (_("Figures"), {"fields": ["stope_count", "total_delay_h", "overdue_h", "refills", "maintenances"]}),
        _search_details("solver_name", "objective", "lower_bound", "makespan_h"),
        (
            _("Who and when"),
            {
                "fields": [
                    *(
                        (f"{step}_at", f"{step}_by_name")
                        for step in ("created", "approved", "published", "superseded", "rejected")
                    ),
                    "rejection_reason",
                ]
            },
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> Any:
        return Schedule.objects.listed()

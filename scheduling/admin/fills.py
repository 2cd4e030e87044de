"""Fills. The form is checked and saved by the same service as the planner's pages, files and the API."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.forms import AmountInput
from equipment.admin.forms import LedgerForm
from equipment.wording import number
from scheduling import services
from scheduling.admin.base import TrackedAdmin
from scheduling.models import Fill, Step
from scheduling.services.fill_rows import PLAIN_FIELDS

BY_STEP = ("hours", "tonnes")
RECORD = ["status", "started", "finished", "tonnes_placed", "full", "used"]


class FillForm(LedgerForm):
    steps: list[Step]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for key in BY_STEP:
            stored = getattr(self.instance, key)
            self.initial.update({f"{key}_{index}": stored.get(step.key) for index, step in enumerate(self.steps)})

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if self.errors:
            return given
        stope, lift = (self.instance.stope, self.instance.lift) if self.instance.pk else (given["stope"], given["lift"])
        if not self.instance.pk and stope.fills.filter(lift=lift).exists():
            raise forms.ValidationError({"lift": gettext("The stope has this lift already.")})
        row = {"code": stope.code, "lift": lift, "part": self.instance.part, "stage": self.instance.stage_name}
        row |= {key: given[key] for key in PLAIN_FIELDS}
        # In a new fill an empty field takes the proposed value; in an old one it means none.
        empty = 0 if self.instance.pk else None
        for key in BY_STEP:
            typed = (given[f"{key}_{index}"] for index in range(len(self.steps)))
            row[key] = [empty if value is None else value for value in typed]
        self.row = cast(services.FillRow, row)
        (outcome,) = services.upsert_fills([self.row], None, dry_run=True)
        for field, texts in outcome.errors.items():
            self.add_error(field if field in self.fields else None, texts)
        return given


@admin.register(Fill)
class FillAdmin(TrackedAdmin):
    list_display = ["name", "level", "status", "on_hold", "ready", "hours_in_all", "tonnes_in_all", "priority", "due"]
    list_filter = ["status", "on_hold", "stope__level"]
    list_select_related = ["stope__level"]
    search_fields = ["stope__code"]
    autocomplete_fields = ["stope"]

    def has_change_permission(self, request: HttpRequest, obj: Fill | None = None) -> bool:
        closed = obj and obj.status in (Fill.Status.FINISHED, Fill.Status.WITHDRAWN)
        # Its form has the default method's steps. Other stopes are changed on their own pages.
        is_other = obj and obj.method and not obj.method.is_default
        return not (closed or is_other) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Fill | None = None) -> bool:
        """The stope's own page removes it, or withdraws it if a version names it."""
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Fill | None = None) -> list[str]:
        return ["stope", "lift", "by_step", "waits_for", "own_page", *RECORD] if obj else []

    def get_fieldsets(self, request: HttpRequest, obj: Fill | None = None) -> Any:
        steps: list[Any] = [
            (f"hours_{index}", f"tonnes_{index}") for index in range(Step.objects.of_default_method().count())
        ]
        if obj and not self.has_change_permission(request, obj):
            steps = ["by_step"]
        fieldsets = [
            (None, {"fields": ["stope", "lift", "ready", "due", "priority", "note"]}),
            (_("Steps"), {"fields": steps}),
            (_("Limits"), {"fields": ["not_before", "pinned_start", "on_hold", "hold_reason"]}),
        ]
        if obj:
            fieldsets += [(_("Cure links and record"), {"fields": ["waits_for", *RECORD, "own_page"]})]
        return fieldsets

    def get_form(self, request: HttpRequest, obj: Fill | None = None, change: bool = False, **options: Any) -> Any:
        steps = list(Step.objects.of_default_method())
        labels = {"hours": gettext("%(step)s, hours"), "tonnes": gettext("%(step)s, tonnes")}
        fields = {
            f"{key}_{index}": forms.FloatField(label=label % {"step": step.name}, required=False, widget=AmountInput)
            for index, step in enumerate(steps)
            for key, label in labels.items()
        }
        form = type("FillForm", (FillForm,), fields | {"steps": steps})
        return super().get_form(request, obj, change, **options | {"form": form})

    def save_model(self, request: Any, obj: Fill, form: Any, change: bool) -> None:
        (outcome,) = services.upsert_fills([form.row], request.user)
        assert outcome.fill
        obj.pk = outcome.fill.pk

    @admin.display(description=_("stope"), ordering="stope__sort_key")
    def name(self, fill: Fill) -> str:
        return fill.label

    @admin.display(description=_("level"), ordering="stope__level__sort_key")
    def level(self, fill: Fill) -> str:
        return fill.stope.level.name

    @admin.display(description=_("hours"))
    def hours_in_all(self, fill: Fill) -> str:
        return number(fill.total_hours, 2)

    @admin.display(description=_("tonnes"))
    def tonnes_in_all(self, fill: Fill) -> str:
        return number(fill.total_tonnes, 1)

    @admin.display(description=_("hours and tonnes"))
    def by_step(self, fill: Fill) -> str:
        text = gettext("%(step)s: %(hours)s h, %(tonnes)s t")
        return "\n".join(
            text % ({key: number(getattr(fill, key).get(step.key, 0), 2) for key in BY_STEP} | {"step": step.name})
            for step in (fill.method.steps.all() if fill.method else Step.objects.of_default_method())
        )

    @admin.display(description=_("waits for"))
    def waits_for(self, fill: Fill) -> str:
        links = fill.cure_links.select_related("after__stope")
        text = gettext("%(stope)s + %(hours)s h")
        return ", ".join(text % {"stope": link.after, "hours": number(link.cure_hours, 2)} for link in links) or "–"

    @admin.display(description=_("units used"))
    def used(self, fill: Fill) -> str:
        return ", ".join(unit.code for unit in fill.units_used.all()) or "–"

    @admin.display(description=_("more"))
    def own_page(self, fill: Fill) -> str:
        words = gettext("Cure links, pinned units, the record and removing it are on the stope’s page.")
        return format_html('<a href="{}">{}</a>', reverse("stope", args=[fill.pk]), words)

"""Fill methods, their stages and their work, and recipes."""

from typing import Any, cast

from django import forms
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.forms import AmountInput
from equipment.models import Kind
from scheduling.forms.base import AmountField, RevisionForm, ServiceForm
from scheduling.models import Method, Recipe, Stage, Step
from scheduling.models.layout import MAX_HOURS
from scheduling.names import parted


def _field(column: models.Field, **options: Any) -> forms.Field | None:
    if isinstance(column, models.FloatField):
        options["widget"] = AmountInput
    return column.formfield(**options)


class RowForm(ServiceForm, forms.ModelForm):
    """It only fills in its instance. A service checks and saves that."""

    class Meta:
        formfield_callback = _field

    def choose_from(self, field: str, rows: models.QuerySet[Any]) -> None:
        cast(forms.ModelChoiceField, self.fields[field]).queryset = rows


class RecipeForm(RowForm):
    class Meta(RowForm.Meta):
        model = Recipe
        fields = ["name", "binder_percent", "binder_kind", "binder_price", "strength_mpa", "strength_age_days"]

    def __init__(self, data: Any, recipe: Recipe) -> None:
        super().__init__(data, instance=recipe)
        cast(forms.ModelChoiceField, self.fields["binder_kind"]).empty_label = gettext("No silo")
        if not recipe.pk:
            self.initial["binder_kind"] = Recipe.objects.values_list("binder_kind", flat=True).last()


class MethodForm(RevisionForm, RowForm):
    class Meta(RowForm.Meta):
        model = Method
        fields = ["name", "density", "is_default"]
        labels = {"is_default": _("This is the default method")}
        help_texts = {
            "is_default": _(
                "New stopes get it unless they name another. The columns of hours and tonnes in stope files, "
                "and the lists in the API, are those of its work."
            )
        }

    def __init__(self, data: Any, method: Method) -> None:
        super().__init__(data, instance=method, initial={"revision": method.revision})
        if not method.pk or method.is_default:
            del self.fields["is_default"]

    def _get_validation_exclusions(self) -> set[str]:
        """The service hands the default over, which the model alone would take for a second one."""
        return {*super()._get_validation_exclusions(), "is_default"}  # type: ignore[misc]


class StageForm(RevisionForm, RowForm):
    class Meta(RowForm.Meta):
        model = Stage
        fields = ["name", "cure_hours", "steps", "recipe", "percent", "height_m", "pour_rate", "rise_m_h"]
        fields += ["longest_pour_h", "rest_hours"]
        widgets = {"steps": forms.CheckboxSelectMultiple}
        help_texts = {"cure_hours": _("Before the next stage. After the last, before a neighbour may start.")}

    def __init__(self, data: Any, stage: Stage) -> None:
        super().__init__(data, instance=stage, initial={"revision": stage.method.revision})
        self.choose_from("steps", stage.method.steps.all())
        cast(forms.ModelChoiceField, self.fields["recipe"]).empty_label = gettext("No recipe")
        if stage.pk and not stage.method.is_staged:
            for name in ("steps", "percent", "height_m"):
                del self.fields[name]


class StepForm(RevisionForm, RowForm):
    stages = forms.ModelMultipleChoiceField(
        Stage.objects.none(), label=_("Part of these stages"), widget=forms.CheckboxSelectMultiple, required=False
    )
    more_kinds = forms.CharField(
        label=_("It also needs"),
        required=False,
        max_length=1000,
        help_text=_("Equipment that is not in the list yet, such as: loader, shotcrete rig."),
    )
    field_order = ["name", "stages", "pours", "usual_hours", "percent", "kinds", "more_kinds"]

    class Meta(RowForm.Meta):
        model = Step
        fields = ["name", "pours", "usual_hours", "percent", "kinds", "working_time", "in_breaks"]
        widgets = {"kinds": forms.CheckboxSelectMultiple}
        labels = {"kinds": _("It needs one of each")}
        help_texts = {
            "pours": _("Its hours then come from the tonnes."),
            "usual_hours": _("For work that places nothing."),
            "percent": _("Only if other work of the same stage places fill too. Empty: what the others leave."),
        }

    def __init__(self, data: Any, step: Step) -> None:
        stages = list(step.stages.all()) if step.pk else []
        super().__init__(data, instance=step, initial={"revision": step.method.revision, "stages": stages})
        self.choose_from("stages", step.method.stages.all())
        cast(forms.ModelChoiceField, self.fields["working_time"]).empty_label = gettext("Round the clock")
        self.fields["stages"].required = not step.pk
        if not step.method.is_staged:
            del self.fields["stages"]

    def needs(self) -> list[str]:
        chosen: list[Kind] = self.cleaned_data["kinds"]
        return [*(kind.name for kind in chosen), *parted(self.cleaned_data["more_kinds"])]


class OrderForm(RevisionForm):
    """The ids of all stages, or of all work, in their new order."""

    order = forms.RegexField(r"^[0-9]{1,18}(,[0-9]{1,18})*$", max_length=2000)

    def in_order(self, rows: list[Any]) -> list[Any] | None:
        by_pk, pks = {row.pk: row for row in rows}, [int(pk) for pk in self.cleaned_data["order"].split(",")]
        return [by_pk[pk] for pk in pks] if sorted(pks) == sorted(by_pk) else None


class OfferForm(ServiceForm):
    hours = AmountField(label=_("Hours for each"), max_value=MAX_HOURS)

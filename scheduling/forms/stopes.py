"""Finding and editing fills."""

from collections.abc import Iterable
from typing import Any, cast

from django import forms
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling.forms.base import AmountField, RevisionForm, SiteTimeField, UnitsByKind
from scheduling.models import Fill, Level, Method, Recipe, Step
from scheduling.models.fills import FillQuerySet, between_stages, due_of_stope
from scheduling.models.layout import MAX_HOURS, MAX_TONNES, PLACE, Place
from scheduling.services.cure import held_back
from scheduling.services.fill_rows import FillRow
from scheduling.services.lifts import lift_of
from scheduling.services.sizing import Size
from scheduling.services.staging import MOST_STAGES
from scheduling.services.stopes import MOST_LIFTS_OF_A_SPLIT

SPARE_LINK_ROWS = 2


class FillFilter(forms.Form):
    STATES = {
        "": Q(status__in=[Fill.Status.WAITING, Fill.Status.UNDER_WAY]),
        "waiting": Q(status=Fill.Status.WAITING) & ~between_stages(),
        "held": Q(status=Fill.Status.WAITING),
        "under_way": Q(status=Fill.Status.UNDER_WAY) | between_stages(),
        "finished": Q(status=Fill.Status.FINISHED),
        "all": Q(),
    }
    ORDERS: dict[str, list[Any]] = {
        "": [],
        "ready": ["ready"],
        "due": [due_of_stope().asc(nulls_last=True)],
        "priority": ["-priority"],
    }

    q = forms.CharField(label=_("Stope"), required=False, max_length=100, widget=forms.SearchInput)
    level = forms.ModelChoiceField(Level.objects.all(), label=_("Level"), required=False, empty_label=_("All levels"))
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices={
            "": _("Still to fill"),
            "waiting": _("Waiting"),
            "held": _("On hold"),
            "under_way": _("Under way"),
            "finished": _("Finished"),
            "all": _("All"),
        },
    )
    order = forms.ChoiceField(
        label=_("Sort by"),
        required=False,
        choices={"": _("Stope"), "ready": _("Ready"), "due": _("Due"), "priority": _("Priority")},
    )

    def fills(self) -> FillQuerySet:
        """One for each stope in stages. A filter that makes no sense is left out, and shows its error."""
        self.is_valid()
        chosen = self.cleaned_data
        state = chosen.get("state", "")
        fills = Fill.objects.filter(self.STATES[state]).as_stopes()
        if state in ("waiting", "held"):
            fills = fills.filter(self._held() if state == "held" else ~self._held())
        if chosen.get("q"):
            fills = fills.filter(stope__code__icontains=chosen["q"])
        if chosen.get("level"):
            fills = fills.filter(stope__level=chosen["level"])
        return fills.order_by(*self.ORDERS[chosen.get("order", "")], *(Fill._meta.ordering or ()))

    @staticmethod
    def _held() -> Q:
        """On hold, or held back by one that is."""
        labels, places = held_back(), Fill.objects.open().values_list("pk", *PLACE)
        return Q(on_hold=True) | Q(pk__in=[pk for pk, *place in places if Place(*place).label in labels])


class QuickFillForm(RevisionForm):
    """What changes from week to week. It has fields for each step and for each cure link."""

    ready = SiteTimeField(label=_("Ready"))
    due = SiteTimeField(label=_("Due"), required=False, help_text=_("It should be finished by then."))
    priority = AmountField(label=_("Priority"), initial=1, help_text=_("An hour of its delay counts this many times."))

    def __init__(self, data: Any, fill: Fill | None, **options: Any) -> None:
        super().__init__(data, **options)
        self.staged = lift_of(fill) if fill and fill.is_stage else None
        self.methods = list(Method.objects.in_full())
        own = (each for each in self.methods if fill and each.pk == fill.method_id)
        self.size = (
            Size(fill or Fill(), next(own, self.methods[0]), SiteSettings.load().pour_rate) if self.methods else None
        )
        self.steps = list(self.size.method.steps.all()) if self.size else []
        self.initial.update(self._stored(fill) if fill else self._usual())
        shown = self._own_steps(fill)
        for index, step in enumerate(self.steps):
            if step not in shown:
                continue
            hours, tonnes = (label % {"step": step} for label in (_("%(step)s, hours"), _("%(step)s, tonnes")))
            self.fields[f"hours_{index}"] = AmountField(label=hours, required=False, max_value=MAX_HOURS)
            if step.pours or self.initial.get(f"tonnes_{index}") or not any(each.pours for each in self.steps):
                self.fields[f"tonnes_{index}"] = AmountField(label=tonnes, required=False, max_value=MAX_TONNES)
        self.link_count = SPARE_LINK_ROWS + (len(fill.cure_links.all()) if fill else 0)
        for index in range(self.link_count):
            self.fields[f"after_{index}"] = forms.CharField(
                label=_("Waits for stope"), required=False, widget=forms.TextInput({"list": "open-stopes"})
            )
            self.fields[f"cure_{index}"] = AmountField(label=_("Cure (h)"), required=False)

    def _own_steps(self, fill: Fill | None) -> list[Step]:
        """A new stope of a method in stages is given by its size alone."""
        if not self.size or (self.size.method.is_staged and not fill):
            return []
        of_stage = self.size.method.steps_of(fill.stage if fill else None)
        return [step for step in self.steps if step in of_stage or (fill and step.key in fill.hours)]

    def _usual(self) -> dict[str, Any]:
        return {f"hours_{index}": step.usual_hours for index, step in enumerate(self.steps) if not step.pours}

    def _stored(self, fill: Fill) -> dict[str, Any]:
        stored = {name: getattr(fill, name) for name in self.fields if hasattr(fill, name)}
        stored |= {"code": fill.stope.code, "level": fill.stope.level.name}
        stored |= {f"hours_{index}": hours for index, hours in enumerate(fill.hours_by(self.steps))}
        stored |= {f"tonnes_{index}": tonnes or None for index, tonnes in enumerate(fill.tonnes_by(self.steps))}
        for index, link in enumerate(fill.cure_links.all()):
            stored |= {f"after_{index}": link.after.label, f"cure_{index}": link.cure_hours}
        return stored

    def step_rows(self) -> list[tuple[Step, forms.BoundField, forms.BoundField | None]]:
        return [
            (step, self[f"hours_{index}"], self[f"tonnes_{index}"] if f"tonnes_{index}" in self.fields else None)
            for index, step in enumerate(self.steps)
            if f"hours_{index}" in self.fields
        ]

    def link_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"after_{index}"], self[f"cure_{index}"]) for index in range(self.link_count)]

    def stored_differently(self) -> list[forms.BoundField]:
        return [self[name] for name in self.changed_data if name != "revision"]

    def clean(self) -> dict[str, Any]:
        for after, cure in self.link_rows():
            if self.cleaned_data.get(after.name) and self.cleaned_data.get(cure.name, 0) is None:
                self.add_error(cure.name, _("Give the hours of cure, or 0 for none."))
        return super().clean()

    def row(self) -> FillRow:
        given = self.cleaned_data
        row = {name: given[name] for name in self.declared_fields if name in given} | self._work()
        row["after"] = [(given[after.name], given[cure.name]) for after, cure in self.link_rows() if given[after.name]]
        return cast(FillRow, row)

    def _work(self) -> dict[str, Any]:
        given, work = self.cleaned_data, {}
        tonnes = [given.get(f"tonnes_{index}") or 0 for index in range(len(self.steps))]
        for index, usual in enumerate(self.size.proposed_hours(tonnes) if self.size else ()):
            if (name := f"hours_{index}") in given:
                hours = usual if given[name] is None else given[name]
                work[self.steps[index].name] = {"hours": hours, "tonnes": tonnes[index]}
        return {"work": work}


def _figure(column: str, help_text: Any = "") -> forms.Field:
    field = Fill._meta.get_field(column)
    assert isinstance(field, models.FloatField)
    return AmountField(
        label=field.verbose_name, required=False, validators=field.validators, help_text=help_text, min_value=None
    )


class SizeForm(forms.Form):
    """What a stope's stages are worked out from."""

    method = forms.ChoiceField(label=_("Fill method"), required=False)
    volume_m3 = _figure("volume_m3", _("Give this or the total tonnes."))
    stope_tonnes = _figure("stope_tonnes", _("If both are given, the tonnes count."))
    area_m2 = _figure("area_m2", _("For the height of a plug, and the rate of rise."))
    density = _figure("density")
    pour_rate = _figure("pour_rate")
    rise_m_h = _figure("rise_m_h")

    def offer_methods(self, methods: Iterable[Method]) -> None:
        cast(forms.ChoiceField, self.fields["method"]).choices = [(method.name, method.name) for method in methods]

    def has_own_figures(self) -> bool:
        return any(self[name].value() for name in ("density", "pour_rate", "rise_m_h"))


class FillForm(QuickFillForm, SizeForm):
    code = forms.CharField(label=_("Stope"), max_length=100)
    level = forms.CharField(
        label=_("Level"),
        max_length=100,
        widget=forms.TextInput({"list": "levels", "autocomplete": "off"}),
        help_text=_("Choose one, or type the name of a new level."),
    )
    lift = forms.IntegerField(
        label=_("Lift"), required=False, min_value=1, help_text=_("Empty: the first, or the next of a finished stope.")
    )
    not_before = SiteTimeField(
        label=_("Not before"), required=False, help_text=_("It may not start sooner; the wait counts as delay.")
    )
    note = forms.CharField(label=_("Note"), required=False, max_length=500)
    task_id = forms.CharField(
        label=_("Task id"), required=False, max_length=200, help_text=_("In the mine's own planning program.")
    )
    recipe = forms.ChoiceField(label=_("Recipe"), required=False)
    cure_hours = AmountField(label=_("Cure before this stage (h)"), max_value=MAX_HOURS)
    stope_due = SiteTimeField(label=_("Due"), required=False, help_text=_("Its last stage should be finished by then."))

    def __init__(self, data: Any, fill: Fill | None, **options: Any) -> None:
        super().__init__(data, fill, **options)
        self.is_new, lift = fill is None, self.staged
        recipes = list(Recipe.objects.values_list("name", "name"))
        self.offer_methods(self.methods)
        self.offer("recipe", [("", gettext("No recipe")), *recipes])
        if fill and self.size:
            self.initial.update({"method": self.size.method.name, "recipe": fill.recipe and fill.recipe.name})
        is_last = not lift or lift.last == fill
        needed = {
            "lift": not fill,
            "revision": fill,
            "recipe": fill and fill.total_tonnes and recipes,
            "cure_hours": fill and lift and fill.part == 1 and lift.before(fill),
            "ready": not lift or not lift.first.finished,
            "stope_due": not is_last,
            "due": is_last or (fill and fill.due),
        }
        for name in (name for name, is_needed in needed.items() if not is_needed):
            del self.fields[name]
        if lift:
            self.initial.update({"ready": lift.first.ready, "stope_due": lift.last.due})
            if "due" in self.fields and not is_last:
                self.fields["due"].label = gettext("This stage is due")

    def other_fields(self) -> list[forms.BoundField]:
        names = ("ready", "stope_due", "due", "not_before", "cure_hours", "recipe", "task_id")
        return [self[name] for name in names if name in self.fields]

    def row(self) -> FillRow:
        row = super().row()
        if not row.get("method"):
            row.pop("method", None)
        if "recipe" not in self.changed_data:
            row.pop("recipe", None)
        return row

    def _work(self) -> dict[str, Any]:
        """A new stope that has a size, or another method, takes from the table only what was typed into it."""
        given = self.cleaned_data
        is_other = self.size and given["method"] not in ("", self.size.method.name)
        if not (self.is_new and (is_other or given["volume_m3"] or given["stope_tonnes"])):
            return super()._work()
        return {
            amount: [
                given[name] if (name := f"{amount}_{i}") in self.changed_data else None for i in range(len(self.steps))
            ]
            for amount in ("hours", "tonnes")
        }


class PinForm(RevisionForm, UnitsByKind):
    pinned_start = SiteTimeField(label=_("Pinned start"), required=False, help_text=_("Empty: the plan chooses."))

    def __init__(self, data: Any, fill: Fill) -> None:
        super().__init__(data, initial={"revision": fill.revision, "pinned_start": fill.pinned_start})
        reaching = Unit.objects.in_service(SiteSettings.load().now()).filter(
            Q(reaches_every_level=True) | Q(pk__in=fill.level.units.all())
        )
        pinned = [unit.code for unit in fill.pinned_units.all()]
        self.offer_units(reaching.values_list("kind__name", "code"), pinned, gettext("Any"))


class HoldForm(RevisionForm):
    hold_reason = forms.CharField(
        label=_("Reason"), required=False, max_length=200, help_text=_("Such as: barricade not signed off.")
    )


class SplitForm(RevisionForm):
    lifts = forms.IntegerField(label=_("Number of lifts"), min_value=2, max_value=MOST_LIFTS_OF_A_SPLIT)
    cure_hours = AmountField(label=_("Cure between lifts (h)"), initial=24)


class SplitPourForm(RevisionForm):
    pours = forms.IntegerField(
        label=_("Number of goes"), min_value=2, max_value=MOST_STAGES, help_text=_("More if the silos need more.")
    )


class RemoveForm(RevisionForm):
    whole = forms.BooleanField(label=_("Remove all waiting stages of this stope"), required=False, initial=True)

    def __init__(self, data: Any, fill: Fill) -> None:
        super().__init__(data, initial={"revision": fill.revision})
        if not fill.is_stage or fill.part > 1:
            del self.fields["whole"]

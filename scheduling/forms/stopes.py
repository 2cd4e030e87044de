"""Finding and editing fills."""

from typing import Any, cast

from django import forms
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling.forms.base import AmountField, RevisionForm, SiteTimeField, UnitsByKind
from scheduling.models import Fill, Level, Step
from scheduling.models.fills import FillQuerySet
from scheduling.models.layout import PLACE, Place
from scheduling.services.cure import held_back
from scheduling.services.fill_rows import FillRow, propose_hours
from scheduling.services.stopes import MOST_LIFTS_OF_A_SPLIT

SPARE_LINK_ROWS = 2


class FillFilter(forms.Form):
    STATES = {
        "": Q(status__in=[Fill.Status.WAITING, Fill.Status.UNDER_WAY]),
        "waiting": Q(status=Fill.Status.WAITING),
        "held": Q(status=Fill.Status.WAITING),
        "under_way": Q(status=Fill.Status.UNDER_WAY),
        "finished": Q(status=Fill.Status.FINISHED),
        "all": Q(),
    }
    ORDERS: dict[str, list[Any]] = {
        "": [],
        "ready": ["ready"],
        "due": [F("due").asc(nulls_last=True)],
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
        """A filter that makes no sense is left out, and shows its error."""
        self.is_valid()
        chosen = self.cleaned_data
        state = chosen.get("state", "")
        fills = Fill.objects.filter(self.STATES[state])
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
        self.steps = list(Step.objects.of_default_method())
        self.pour_rate = SiteSettings.load().pour_rate
        self.initial.update(self._stored(fill) if fill else self._usual())
        for index, step in enumerate(self.steps):
            names = {"step": step.name}
            self.fields[f"hours_{index}"] = AmountField(label=gettext("%(step)s, hours") % names, required=False)
            if step.pours or self.initial.get(f"tonnes_{index}") or not any(each.pours for each in self.steps):
                self.fields[f"tonnes_{index}"] = AmountField(label=gettext("%(step)s, tonnes") % names, required=False)
        self.link_count = SPARE_LINK_ROWS + (len(fill.cure_links.all()) if fill else 0)
        for index in range(self.link_count):
            self.fields[f"after_{index}"] = forms.CharField(
                label=_("Waits for stope"), required=False, widget=forms.TextInput({"list": "open-stopes"})
            )
            self.fields[f"cure_{index}"] = AmountField(label=_("Cure (h)"), required=False)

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
        indices = range(len(self.steps))
        tonnes = [given.get(f"tonnes_{index}") or 0 for index in indices]
        typed = [given[f"hours_{index}"] for index in indices]
        proposed = propose_hours(tonnes, self.steps, self.pour_rate)
        row = {name: given[name] for name in self.declared_fields if name in given}
        row["tonnes"] = tonnes
        row["hours"] = [usual if hours is None else hours for hours, usual in zip(typed, proposed, strict=True)]
        row["after"] = [(given[after.name], given[cure.name]) for after, cure in self.link_rows() if given[after.name]]
        return cast(FillRow, row)


class FillForm(QuickFillForm):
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

    def __init__(self, data: Any, fill: Fill | None, **options: Any) -> None:
        super().__init__(data, fill, **options)
        del self.fields["lift" if fill else "revision"]


class PinForm(RevisionForm, UnitsByKind):
    pinned_start = SiteTimeField(label=_("Pinned start"), required=False, help_text=_("Empty: the plan chooses."))

    def __init__(self, data: Any, fill: Fill) -> None:
        super().__init__(data, initial={"revision": fill.revision, "pinned_start": fill.pinned_start})
        reaching = Unit.objects.in_service(SiteSettings.load().now()).filter(
            Q(reaches_every_level=True) | Q(pk__in=fill.stope.level.units.all())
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

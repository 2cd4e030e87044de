"""Shifts, blast windows and stoppages, and who keeps which working time."""

from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment.days import read_days, written_days
from equipment.models import Pattern, Stoppage, Unit, WorkingTime
from equipment.models.working_time import WEEK
from scheduling.forms.base import AmountField, ServiceForm, SiteTimeField
from scheduling.models import Level, Step
from scheduling.services.calendars import STOP_COLUMNS
from scheduling.services.course import all_steps
from scheduling.services.working_time import USUALLY_APPLIES_TO


def _field(model: Any, name: str, **options: Any) -> Any:
    return model._meta.get_field(name).formfield(**options)


def _clock(name: str) -> Any:
    return _field(Pattern, name, widget=forms.TimeInput({"type": "time"}, "%H:%M"))


class NameForm(ServiceForm):
    name = forms.CharField(label=_("Name"), max_length=200, help_text=_("Such as Fitters, or Crew B."))


class PeriodForm(ServiceForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    working_times = forms.ModelMultipleChoiceField(
        WorkingTime.objects.all(), label=_("applies to"), required=False, widget=forms.CheckboxSelectMultiple
    )
    levels = forms.ModelMultipleChoiceField(
        Level.objects.all(),
        label=_("Only on these levels"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Choose none if it holds on every level."),
    )
    initial: dict[str, Any]
    #: The fields that most people never need. They are folded away under this title.
    rare: tuple[str, ...]
    rare_title: Any

    def __init__(self, data: Any, period: Pattern | Stoppage) -> None:
        super().__init__(data, initial={name: vars(period).get(name) for name in self.base_fields})
        self.period = period
        if period.pk:
            self.initial |= {"working_times": period.working_times.all(), "levels": period.levels.all()}
        else:
            usual = WorkingTime.objects.filter(usual__in=USUALLY_APPLIES_TO[period.type])
            name = "" if period.type == Pattern.Type.SHIFT else period.get_type_display()
            self.initial |= {"working_times": usual, "name": name}
        if period.type == Pattern.Type.SHIFT or not Level.objects.exists():
            del self.fields["levels"]

    def given(self) -> dict[str, Any]:
        """For the service."""
        return self.cleaned_data | {"type": self.period.type}

    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.rare]

    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.rare]

    def uses_rare_fields(self) -> bool:
        return any(field.errors or field.value() for field in self.rare_fields())


class PatternForm(PeriodForm):
    start, end = _clock("start"), _clock("end")
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Days on which it starts"),
        choices=[(day + 1, name) for day, name in WEEKDAYS_ABBR.items()],
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    on_sheets = _field(Pattern, "on_sheets")
    every_days = _field(Pattern, "every_days", required=False, initial=None)
    first_day = _field(Pattern, "first_day", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))
    days = forms.CharField(
        label=_("Days of the roster"), max_length=2000, required=False, help_text=_("Like 1-4, 9-12. Empty: day 1.")
    )
    field_order = ["name", "start", "end", "weekdays", "working_times", "levels", "on_sheets"]
    rare = ("every_days", "first_day", "days")
    rare_title = _("A roster that repeats every so many days, in place of weekdays")

    def __init__(self, data: Any, period: Pattern) -> None:
        super().__init__(data, period)
        if period.is_weekly:
            self.initial |= dict.fromkeys(self.rare) | {"weekdays": period.days or list(range(1, WEEK + 1))}
        else:
            self.initial["days"] = written_days(period.days, weekly=False)
        if period.type != Pattern.Type.SHIFT:
            del self.fields["on_sheets"]

    def clean_days(self) -> list[int]:
        return read_days(self.cleaned_data["days"])

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors.keys() & set(self.rare) or values["every_days"] is not None:
            return values
        if values["days"] or values["first_day"]:
            self.add_error("every_days", gettext("Say after how many days the roster begins again."))
        elif not values.get("weekdays"):
            self.add_error("weekdays", gettext("Choose at least one day."))
        return values

    def given(self) -> dict[str, Any]:
        given = super().given()
        weekdays = given.pop("weekdays")
        if given["every_days"] is None:
            return given | {"every_days": WEEK, "days": weekdays}
        return given | {"days": given["days"] or [1]}


class StoppageForm(PeriodForm):
    start, end = SiteTimeField(label=_("from")), SiteTimeField(label=_("to"))
    every_days = _field(Stoppage, "every_days")
    every_h = _field(Stoppage, "every_h", form_class=AmountField)
    until = _field(Stoppage, "until", form_class=SiteTimeField)
    field_order = ["name", "start", "end", "working_times", "levels"]
    rare = ("every_days", "every_h", "until")
    rare_title = _("It comes again")


class KeepersForm(ServiceForm):
    """One choice for each piece of work, unit and feed, for the fitters and for refills."""

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.working_times = {str(row.pk): row for row in WorkingTime.objects.all()}
        self.steps = all_steps()
        self.units = list(Unit.objects.in_service(SiteSettings.load().now()).select_related("silo"))
        self.silos = [unit.silo for unit in self.units if unit.has_silo and unit.silo.is_fed]
        for step in self.steps:
            self._offer(f"work_{step.pk}", str(step), step.working_time_id)
            label = gettext("%(work)s, at a break") % {"work": step}
            self._choose(f"in_breaks_{step.pk}", label, Step.InBreaks.choices, step.in_breaks)
        for unit in self.units:
            self._offer(f"unit_{unit.pk}", unit.code, unit.working_time_id, gettext("Whenever there is work"))
        for silo in self.silos:
            self._offer(f"feed_{silo.pk}", gettext("the feed of %(unit)s") % {"unit": silo}, silo.feed_working_time_id)
        labels = {"maintenance": gettext("the fitters"), "refill": gettext("refills")}
        for type, column in STOP_COLUMNS.items():
            kept = (row.pk for row in self.working_times.values() if getattr(row, column))
            self._offer(type, labels[type], next(kept, None))

    def _offer(self, name: str, label: str, kept: int | None, none: str = "") -> None:
        choices = [
            ("", none or gettext("Round the clock")),
            *((pk, row.name) for pk, row in self.working_times.items()),
        ]
        self._choose(name, label, choices, str(kept or ""))

    def _choose(self, name: str, label: str, choices: Any, chosen: str) -> None:
        widget = forms.Select({"aria-label": label})
        # What the page showed comes back too, so that only this user's own changes are saved.
        self.fields[name] = forms.ChoiceField(
            label=label, choices=choices, initial=chosen, required=False, widget=widget, show_hidden_initial=True
        )

    def work(self) -> list[tuple[Step, forms.BoundField, forms.BoundField]]:
        return [(step, self[f"work_{step.pk}"], self[f"in_breaks_{step.pk}"]) for step in self.steps]

    def plant_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*STOP_COLUMNS, *(f"feed_{silo.pk}" for silo in self.silos))]

    def unit_fields(self) -> list[forms.BoundField]:
        return [self[f"unit_{unit.pk}"] for unit in self.units]

    def changes(self) -> dict[str, Any]:
        """Keywords for `assign_working_times`."""
        new = {name: self.cleaned_data[name] for name in self.changed_data if name in self.data}

        def chosen(rows: dict[str, Any]) -> dict[Any, WorkingTime | None]:
            return {row: self.working_times.get(new[name]) for name, row in rows.items() if name in new}

        work = chosen({f"work_{step.pk}": step for step in self.steps})
        return {
            "steps": {
                step: (work.get(step, step.working_time), new.get(f"in_breaks_{step.pk}", step.in_breaks))
                for step in self.steps
            },
            "units": chosen({f"unit_{unit.pk}": unit for unit in self.units}),
            "feeds": chosen({f"feed_{silo.pk}": silo for silo in self.silos}),
            "stops": chosen({type: type for type in STOP_COLUMNS}),
        }

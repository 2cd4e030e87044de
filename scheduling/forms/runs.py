"""Asking for a run."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling import services
from scheduling.clock import moment
from scheduling.engine import limits
from scheduling.engine.options import Options
from scheduling.engine.solve import SOLVERS
from scheduling.forms.base import AmountField, SiteTimeField
from scheduling.forms.breakdowns import BreakdownQuestions
from scheduling.models import Run
from scheduling.notes import Note

OUTAGE_ROWS = 2
USUAL_OUTAGE_H = 72
PAPER_SETTINGS = ("population", "crossover_rate", "mutation_rate")
SOLVER_ADVICE = {
    "ga": _("The usual choice. It improves the plan for as long as you let it."),
    "exact": _("Also says how far the plan can be from the best possible. Give it a minute."),
    "paper": _("For comparison: the method as Liu et al. (2024) describe it."),
    "traditional": _("For comparison: mixers work in pairs, and there is no search."),
    "dispatch": _("Gives a plan at once, with no search."),
}


class GenerateForm(BreakdownQuestions):
    name = forms.CharField(label=_("Name"), required=False, max_length=200, help_text=_("Optional, such as: Week 12."))
    start = SiteTimeField(
        label=_("Plan from"),
        help_text=_("Choose now or a later time. Before that time, only the published work goes on."),
    )
    seconds = AmountField(
        label=_("Search time (seconds)"),
        initial=Options.seconds,
        max_value=limits.SEARCH_SECONDS,
        help_text=_("With a hundred stopes or more, 60 seconds usually give a better plan."),
    )
    freeze_hours = AmountField(
        label=_("Freeze the next (hours)"),
        required=False,
        help_text=_("Published stopes that start within these hours keep their start and units."),
    )
    robust = forms.BooleanField(
        label=_("Prefer a safer plan"),
        required=False,
        help_text=_("It may have more delay on paper, but less once work overruns and units fail. Give it 20 seconds."),
    )
    solver = forms.ChoiceField(label=_("Search method"), initial=Options.solver, widget=forms.RadioSelect)
    unrecorded = forms.ChoiceField(
        label=_("Was it done?"),
        required=False,
        widget=forms.RadioSelect,
        choices={
            "as_planned": _("Yes, as planned: record all of it now"),
            "not_done": _("No: it is still to be done"),
        },
    )

    extra_unit = forms.ChoiceField(label=_("Add one more unit like"), required=False)
    threshold_of = forms.ChoiceField(label=_("Another reliability threshold for"), required=False)
    threshold = AmountField(label=_("Threshold (per cent)"), required=False, min_value=0.1, max_value=99.99)

    afresh = forms.BooleanField(
        label=_("Start afresh"),
        required=False,
        help_text=_("The search ignores the published plan, so more stopes may get a new start."),
    )
    seed = forms.IntegerField(
        label=_("Number for random choices"),
        initial=Options.seed,
        required=False,
        help_text=_("The search makes random choices. With another number it may find another plan."),
    )
    generations = forms.IntegerField(
        label=_("Rounds of the search"),
        required=False,
        help_text=_("If you give this, it replaces the search time. The same settings then always give the same plan."),
    )
    population = forms.IntegerField(label=_("Plans kept in each round"), initial=Options.population, required=False)
    crossover_rate = AmountField(
        label=_("Chance that two plans are mixed"),
        initial=Options.crossover_rate,
        required=False,
        help_text=_("From 0 to 1."),
    )
    mutation_rate = AmountField(
        label=_("Chance of a random change"), initial=Options.mutation_rate, required=False, help_text=_("From 0 to 1.")
    )

    def __init__(self, data: Any, again: Run | None = None) -> None:
        """`again` is a run that made no version. The form proposes what it asked for."""
        now = SiteSettings.load().now()
        super().__init__(data, initial={"start": now})
        self.units = list(Unit.objects.in_service(now).select_related("kind", "equipment_type"))
        self.offer("solver", [(solver, gettext(label)) for solver, label in SOLVERS.items()])
        codes = [("", "–"), *((unit.code, unit.code) for unit in self.units)]
        self.offer("extra_unit", codes)
        self.offer("threshold_of", [("", "–"), *((key, label) for key, (label, _codes) in self._wearing().items())])
        for row in range(OUTAGE_ROWS):
            self.fields[f"out_{row}"] = forms.ChoiceField(label=_("Out of service"), required=False, choices=codes)
            self.fields[f"out_from_{row}"] = SiteTimeField(label=_("From"), required=False, initial=now)
            until = moment(now, USUAL_OUTAGE_H)
            self.fields[f"out_until_{row}"] = SiteTimeField(label=_("Until"), required=False, initial=until)
        self.due = services.unrecorded_work()
        unrecorded = [due.breakdown for due in self.due if due.breakdown and due.type == "start"]
        self.ask_about([*services.open_breakdowns(), *unrecorded])
        if again:
            self.initial.update(self._asked_by(again))

    def unrecorded_notes(self) -> list[Note]:
        """A pour that a breakdown has stopped has no finish to record, unless it is said to have carried on."""
        asked = "unrecorded" in self.errors
        return [due.note for due in self.due if asked or not (due.breakdown and due.type == "finish")]

    def _asked_by(self, run: Run) -> dict[str, Any]:
        asked = {name: getattr(run, name) for name in ("name", "solver", "seconds", "seed", "generations")}
        rows = count()
        for note in [*run.what_if_changes, *run.warnings]:
            given = note.params
            if note.code == "unit_out":
                row = next(rows)
                asked |= {
                    f"out_{row}": given["unit"],
                    f"out_from_{row}": given["start"][:16],  # Without the zone that ends a time which comes twice.
                    f"out_until_{row}": given["end"][:16],
                }
            elif note.code == "extra_unit":
                asked["extra_unit"] = given["like"]
            elif note.code == "other_threshold":
                keys = (key for key, (_label, codes) in self._wearing().items() if codes == given["units"])
                asked |= {"threshold_of": next(keys, ""), "threshold": given["percent"]}
            elif note.code == "frozen":
                asked["freeze_hours"] = given.get("hours")
        return asked | run.solver_settings

    def _wearing(self) -> dict[str, tuple[str, list[str]]]:
        """What can be given another threshold, a kind or one unit: its label and its units."""
        units = [unit for unit in self.units if unit.wear]
        kinds = {unit.kind: [other.code for other in units if other.kind == unit.kind] for unit in units}
        every = gettext("%(kind)s: all units")
        groups = {
            f"kind-{k.pk}": (every % {"kind": capfirst(str(k))}, codes) for k, codes in kinds.items() if codes[1:]
        }
        return groups | {f"unit-{unit.pk}": (unit.code, [unit.code]) for unit in units}

    def solver_choices(self) -> list[tuple[Any, Any]]:
        return [(choice, SOLVER_ADVICE.get(choice.data["value"], "")) for choice in self["solver"]]

    def outage_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}_{row}"] for name in ("out", "out_from", "out_until")] for row in range(OUTAGE_ROWS)]

    def what_if_is_used(self) -> bool:
        fields = [self["extra_unit"], self["threshold_of"], self["threshold"]]
        times = [field for _unit, *pair in self.outage_rows() for field in pair]
        fields += [row[0] for row in self.outage_rows()]
        return any(field.value() for field in fields) or any(field.errors for field in times)

    def settings_are_used(self) -> bool:
        if not self.is_bound:
            return self.initial.get("generations") is not None or self["solver"].initial != Options.solver
        names = {"solver", "afresh", "seed", "generations", *PAPER_SETTINGS}
        return bool(names & {*self.changed_data, *self.errors})

    def clean(self) -> dict[str, Any]:
        together = [(unit.name, time.name) for unit, *times in self.outage_rows() for time in times]
        for one, other in [*together, ("threshold_of", "threshold"), ("threshold", "threshold_of")]:
            if self.cleaned_data.get(one) and self.cleaned_data.get(other, "faulty") in ("", None):
                self.add_error(other, _("The what-if needs this as well."))
        return super().clean()

    def request(self) -> dict[str, Any]:
        """Keywords for `services.request_run`."""
        given = {name: value for name, value in self.cleaned_data.items() if value not in ("", None)}
        plain = ("name", "start", "seconds", "freeze_hours", "solver", "unrecorded", "afresh", "seed", "generations")
        settings = {name: given[name] for name in PAPER_SETTINGS if name in given and given["solver"] == "paper"}
        chosen = {name: given[name] for name in plain if name in given}
        return chosen | {
            "robust": given["robust"],
            "solver_settings": settings,
            "what_if": list(self._what_if(given)),
            "breakdowns": self.answers(),
        }

    def _what_if(self, given: dict[str, Any]) -> Iterator[services.WhatIf]:
        for unit, start, end in self.outage_rows():
            if unit.name in given:
                yield services.UnitOut(given[unit.name], given[start.name], given[end.name])
        if "extra_unit" in given:
            yield services.ExtraUnit(given["extra_unit"])
        if "threshold_of" in given:
            yield services.OtherThreshold(self._wearing()[given["threshold_of"]][1], given["threshold"] / 100)

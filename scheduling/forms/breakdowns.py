"""Asking what became of a pour at a breakdown."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from scheduling import services
from scheduling.forms.base import RevisionForm, ServiceForm

STOPPED, CARRIED_ON = "stopped", "with:"


class BreakdownQuestions(ServiceForm):
    """A form with a question for each breakdown. The site's own reading of it is the first choice."""

    def ask_about(self, breakdowns: Iterable[services.Breakdown]) -> None:
        self.asked = {f"breakdown_{breakdown.fill.pk}": breakdown for breakdown in breakdowns}
        for name, breakdown in self.asked.items():
            choices = _choices(breakdown)
            self.fields[name] = forms.ChoiceField(
                label=_("What happened in %(stope)s?") % {"stope": breakdown.fill.label},
                choices=choices,
                initial=next(iter(choices)),
                required=False,
            )

    def breakdown_fields(self) -> list[tuple[services.Breakdown, forms.BoundField]]:
        return [(breakdown, self[name]) for name, breakdown in self.asked.items()]

    def answers(self) -> dict[str, str]:
        """By the label of a stope: the unit with which it carried on, or "" if it stopped."""
        return {
            breakdown.fill.label: "" if said == STOPPED else said.removeprefix(CARRIED_ON)
            for name, breakdown in self.asked.items()
            if (said := self.cleaned_data[name])
        }


class BreakdownForm(RevisionForm, BreakdownQuestions):
    def __init__(self, data: Any, breakdown: services.Breakdown) -> None:
        super().__init__(data, initial={"revision": breakdown.fill.revision}, auto_id="breakdown_%s")
        self.ask_about([breakdown])


def _choices(breakdown: services.Breakdown) -> dict[str, str]:
    choices = {"": _("Leave its record as it is")} if breakdown.fill.finished else {}
    choices[STOPPED] = (
        _("The work stopped: plan the rest") if breakdown.splits else _("The work did not begin: plan it again")
    )
    same, other = _("It carried on when %(unit)s was back"), _("It carried on with %(unit)s")
    for unit in breakdown.stand_ins():
        choices[CARRIED_ON + unit.code] = (same if unit == breakdown.unit else other) % {"unit": unit.code}
    return choices

"""What all the forms share: site time, and showing a service's refusal where it belongs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, cast

from django import forms
from django.http import HttpRequest, QueryDict
from django.utils.text import capfirst

from backfillplanner.errors import InputError
from backfillplanner.forms import AmountInput, MomentField
from backfillplanner.offered_names import shown_name
from scheduling.services import values
from scheduling.services.errors import Conflict, Invalid, StaleEdit

MOST_NOTES_SHOWN = 20


def posted(request: HttpRequest) -> QueryDict | None:
    """What a form is bound to. Unlike `request.POST or None`, an empty post still counts as one."""
    return request.POST if request.method == "POST" else None


def refusal_text(refusal: InputError) -> str:
    """A line for each thing that is wrong."""
    if isinstance(refusal, Conflict):
        return "\n".join([refusal.headline, *(note.text for note in refusal.notes[:MOST_NOTES_SHOWN])])
    return str(refusal)


class SiteTimeField(MomentField):
    """Typed in site time, given in UTC and to the minute."""

    def to_python(self, value: Any) -> datetime | None:
        return values.optional_time(super().to_python(value))


class AmountField(forms.FloatField):
    widget = AmountInput

    def __init__(self, **options: Any) -> None:
        options.setdefault("min_value", 0)
        super().__init__(**options)


class ServiceForm(forms.Form):
    #: Whether the service found that somebody else had saved first.
    stale = False

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        """Turn a refusal into errors of this form, so that the page comes back with all that was typed."""
        try:
            yield
        except Invalid as refusal:
            for name, texts in refusal.errors.items():
                self.add_error(name if name in self.fields and not self[name].is_hidden else None, texts)
        except InputError as refusal:
            self.stale = isinstance(refusal, StaleEdit)
            self.add_error(None, refusal_text(refusal))

    def offer(self, field: str, choices: Iterable[tuple[str, str]]) -> None:
        cast(forms.ChoiceField, self.fields[field]).choices = list(choices)

    def clean(self) -> dict[str, Any]:
        """As Django's, but typed as never None."""
        return self.cleaned_data


class RevisionForm(ServiceForm):
    """About one fill, as it was when the page was opened."""

    revision = forms.IntegerField(widget=forms.HiddenInput)


class UnitsByKind(ServiceForm):
    """A form with a choice of one unit for each kind."""

    def offer_units(self, units: Iterable[tuple[str, str]], chosen: Iterable[str], nothing: str) -> None:
        """`units` are (kind, name), and `nothing` is what the empty choice is called."""
        by_kind: dict[str, list[str]] = {}
        for kind, name in units:
            by_kind.setdefault(kind, []).append(name)
        self.kinds = {f"unit_{index}": kind for index, kind in enumerate(by_kind)}
        chosen = set(chosen)
        for field, kind in self.kinds.items():
            choices = [("", nothing), *((name, name) for name in by_kind[kind])]
            self.fields[field] = forms.ChoiceField(label=capfirst(shown_name(kind)), required=False, choices=choices)
            self.initial[field] = next((name for name in by_kind[kind] if name in chosen), "")

    def unit_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self.kinds]

    def chosen_units(self) -> dict[str, str]:
        return {kind: self.cleaned_data[field] for field, kind in self.kinds.items() if self.cleaned_data[field]}

"""What all the forms share: site time, and showing a service's refusal where it belongs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.validators import FIRST_YEAR, LAST_YEAR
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


class TimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self) -> None:
        years = {"min": f"{FIRST_YEAR}-01-01T00:00", "max": f"{LAST_YEAR}-12-31T23:59"}
        super().__init__(years, format="%Y-%m-%dT%H:%M")


class SiteTimeField(forms.DateTimeField):
    """Typed in site time, given in UTC. Of an hour that comes twice, it takes the first."""

    widget = TimeInput

    def prepare_value(self, value: Any) -> Any:
        # A drag on the Gantt chart sends UTC, which is shown again as site time.
        if isinstance(value, str) and value.endswith("Z"):
            with suppress(ValidationError):
                value = self.to_python(value)
        return super().prepare_value(value)

    def to_python(self, value: Any) -> datetime | None:
        try:
            return values.optional_time(super().to_python(value))
        except ValidationError as error:
            if error.code != "ambiguous_timezone" or not error.params:
                raise
            wall = error.params["datetime"]
        moment = values.time(timezone.make_aware(wall))
        if timezone.make_naive(moment) != wall.replace(second=0, microsecond=0):
            raise ValidationError(_("The site’s clocks skip this time, as they go forward. Choose another."))
        return moment


class AmountInput(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        """8 rather than 8.0."""
        return super().format_value(int(value) if isinstance(value, float) and value.is_integer() else value)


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
        # A time that was not touched stays what it was, even in the second of two hours that read alike.
        for name, value in self.cleaned_data.items():
            shown = self.initial.get(name)
            if isinstance(value, datetime) and shown and timezone.make_naive(shown) == timezone.make_naive(value):
                self.cleaned_data[name] = shown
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
            self.fields[field] = forms.ChoiceField(label=capfirst(kind), required=False, choices=choices)
            self.initial[field] = next((name for name in by_kind[kind] if name in chosen), "")

    def unit_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self.kinds]

    def chosen_units(self) -> dict[str, str]:
        return {kind: self.cleaned_data[field] for field, kind in self.kinds.items() if self.cleaned_data[field]}

"""The forms of an import: the file, its questions and its columns."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.tabular import limits
from backfillplanner.tabular.cells import examples, letters
from backfillplanner.tabular.layout import TableLayout
from backfillplanner.tabular.questions import Question

MOST_RADIO_BUTTONS = 4
MOST_COLUMNS = 300  # Django refuses a form of more than 1,000 fields


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"), max_length=255)

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        try:
            limits.check_size(file.size, file.name)
        except InputError as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return file


class AnswersForm(forms.Form):
    """A field for each question. It is named after the question, so an answer can never go to another."""

    def __init__(self, data: QueryDict | None, questions: Iterable[Question], given: Mapping[Question, str]) -> None:
        super().__init__(data)
        self.keys = {}
        for question in questions:
            name = "q" + hashlib.sha256(question.key.encode()).hexdigest()[:12]
            self.keys[name] = question.key
            self.fields[name] = _field(question, given.get(question))

    @property
    def answers(self) -> dict[str, str]:
        return {self.keys[name]: answer for name, answer in self.cleaned_data.items()}


def _field(question: Question, answer: str | None) -> forms.Field:
    options: dict[str, Any] = {"label": question.text, "initial": answer, "help_text": question.hint}
    if not question.choices:
        return forms.CharField(max_length=20, widget=forms.TextInput({"inputmode": "decimal"}), **options)
    if len(question.choices) <= MOST_RADIO_BUTTONS:
        return forms.ChoiceField(choices=question.choices, widget=forms.RadioSelect, **options)
    return forms.ChoiceField(choices=[("", gettext("Choose…")), *question.choices], **options)


class ColumnsForm(forms.Form):
    """For each column of the file, the field that it holds."""

    def __init__(self, data: QueryDict | None, layout: TableLayout, usual: Iterable[str]) -> None:
        super().__init__(data)
        offered = {*usual, *layout.places}
        self.columns = [column for column in layout.columns if column.key in offered]
        choices = [(column.key, column.label) for column in self.columns]
        otherwise = {
            place: gettext("The time of day of “%(column)s”") % {"column": layout.found[key]}
            for key, place in layout.clocks.items()
        }
        held = {place: key for key, place in layout.places.items()}
        for count, (place, heading) in enumerate(layout.source.header.headings.items()):
            if place in held or count < MOST_COLUMNS:
                self.fields[letters(place)] = forms.ChoiceField(
                    label=heading,
                    choices=[("", otherwise.get(place, gettext("Ignore this column"))), *choices],
                    initial=held.get(place),
                    required=False,
                    help_text=examples(line.cells.get(place) for line in layout.source.lines),
                )

    def clean(self) -> None:
        chosen = Counter(self.cleaned_data.values())
        for name, key in list(self.cleaned_data.items()):
            if key and chosen[key] > 1:
                self.add_error(name, gettext("Only one column can hold this."))
        for column in self.columns:
            if column.required and not chosen[column.key]:
                self.add_error(None, gettext("Choose the column that holds “%(field)s”.") % {"field": column.label})

    @property
    def answers(self) -> dict[str, str]:
        headings = {key: str(self.fields[name].label) for name, key in self.cleaned_data.items()}
        return {f"column:{column.key}": headings.get(column.key, "") for column in self.columns}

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
from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.layout import Layout
from backfillplanner.tabular.questions import Question

MOST_RADIO_BUTTONS = 4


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
    options: dict[str, Any] = {"label": question.text, "initial": answer}
    if not question.choices:
        return forms.CharField(max_length=20, widget=forms.TextInput({"inputmode": "decimal"}), **options)
    if len(question.choices) <= MOST_RADIO_BUTTONS:
        return forms.ChoiceField(choices=question.choices, widget=forms.RadioSelect, **options)
    return forms.ChoiceField(choices=[("", gettext("Choose…")), *question.choices], **options)


class ColumnsForm(forms.Form):
    """For each field, the column of the file that holds it."""

    def __init__(self, data: QueryDict | None, layout: Layout, usual: Iterable[str]) -> None:
        super().__init__(data)
        header, lines = layout.source.header, layout.source.lines[: limits.HEAD_ROWS]
        choices = [("", gettext("Not in the file"))]
        for place, heading in header.headings.items():
            example = next((brief(line.cells[place])[:30] for line in lines if place in line.cells), "")
            choices.append((heading, f"{heading} ({example})" if example else heading))
        shown = {*usual, *layout.found}
        for column in layout.columns:
            if column.key in shown:
                self.fields[column.key] = forms.ChoiceField(
                    label=column.label,
                    choices=choices,
                    initial=layout.found.get(column.key),
                    required=column.required,
                    help_text=column.note,
                )

    def clean(self) -> None:
        chosen = Counter(self.cleaned_data.values())
        for key, heading in list(self.cleaned_data.items()):
            if heading and chosen[heading] > 1:
                self.add_error(key, gettext("This column is chosen for more than one field."))

    @property
    def answers(self) -> dict[str, str]:
        return {f"column:{key}": heading for key, heading in self.cleaned_data.items()}

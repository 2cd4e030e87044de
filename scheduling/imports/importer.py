"""What every kind of file has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.models import User
from django.utils.functional import Promise

from backfillplanner.models import SiteSettings
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.layout import TableLayout, read_layout
from backfillplanner.tabular.questions import Answers
from backfillplanner.tabular.table import read_rows
from backfillplanner.tabular.writing import write_csv, write_xlsx
from equipment.models import Unit
from scheduling.imports import mappings
from scheduling.imports.job import Job
from scheduling.imports.preview import Action, Change, Line, Preview
from scheduling.models import Level, Stope
from scheduling.names import in_every_language

Text = Promise | str
Values = dict[str, Any]


def column(key: str, label: Text, kind: Any, names: str = "", note: Text = "", **options: Any) -> Column:
    """`names` are other headings that mean the same, parted by commas, the surest first."""
    others = (*in_every_language(label), *(name.strip() for name in names.split(",")))
    return Column(key, str(label), kind, others, note=str(note), **options)


def _stored_codes() -> list[str]:
    return [
        *Stope.objects.values_list("code", flat=True),
        *Level.objects.values_list("name", flat=True),
        *Unit.objects.values_list("code", flat=True),
    ]


class Importer(ABC):
    kind: ClassVar[str]
    title: ClassVar[Text]
    heading: ClassVar[Text]
    summary: ClassVar[Text]
    permissions: ClassVar[tuple[str, ...]]
    formats: ClassVar[tuple[str, ...]]
    #: It writes as it checks, so even a preview runs in a transaction, which is then undone.
    rehearses: ClassVar[bool] = False

    @cached_property
    def site(self) -> SiteSettings:
        return SiteSettings.load()

    @abstractmethod
    def read(self, data: bytes, name: str, answers: Answers, user: User | None) -> Callable[[bool], Preview]:
        """Read the file, and give the function that takes it in. Its argument says whether to save."""

    @abstractmethod
    def write(self, format: str, template: bool = False) -> bytes:
        """What the site holds, as a file that imports again unchanged."""

    def export_warnings(self) -> list[str]:
        """What somebody should know who works with that file."""
        return []


class TableImporter(Importer):
    formats = ("xlsx", "csv")

    @property
    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def exported(self) -> Iterable[Values]: ...

    @abstractmethod
    def take(self, job: Job, save: bool) -> None:
        """Give each line its outcome. Whatever is written is undone if any line has a fault."""

    @property
    def usual_columns(self) -> list[Column]:
        """Those of templates and exports."""
        return self.columns

    def layout(self, data: bytes, name: str, answers: Answers) -> TableLayout:
        remembered = mappings.recall(self.kind, mappings.COLUMN)
        return read_layout(data, name, self.columns, answers, self.site.legacy_encoding, remembered, _stored_codes())

    def read(self, data: bytes, name: str, answers: Answers, user: User | None) -> Callable[[bool], Preview]:
        layout = self.layout(data, name, answers)
        job = Job(self.kind, read_rows(layout, answers), answers, user, self.site.zone)

        def take_in(save: bool) -> Preview:
            self.take(job, save)
            if save:
                mappings.remember_columns(self.kind, layout)
                mappings.remember_codes(self.kind, {question.key: answer for question, answer in job.settled.items()})
            return job.preview()

        return take_in

    def write(self, format: str, template: bool = False) -> bytes:
        rows = [] if template else self.exported()
        if format == "csv":
            return write_csv(self.usual_columns, rows)
        return write_xlsx(self.usual_columns, rows, str(self.title))

    def compare(self, line: Line, before: Values | None, after: Values) -> None:
        """Give a line the outcome that the exports before and after it show."""
        if before is None:
            line.outcome = Action.NEW
            return
        differing = [each for each in self.columns if before.get(each.key) != after.get(each.key)]
        line.changes = [Change(each.label, before.get(each.key), after.get(each.key)) for each in differing]
        line.outcome = Action.CHANGED if line.changes else Action.UNCHANGED

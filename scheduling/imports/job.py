"""One table on its way in: its rows, the user's answers, and what there is to tell or to ask."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backfillplanner.tabular.cells import brief, examples, some
from backfillplanner.tabular.codes import match_key
from backfillplanner.tabular.questions import Answers, Question, Undecided
from backfillplanner.tabular.rows import Fault
from backfillplanner.tabular.source import Source
from backfillplanner.tabular.table import Table
from backfillplanner.tabular.text import ENCODINGS
from scheduling.imports import mappings
from scheduling.imports.preview import Line, Preview

SKIP = "skip"
# More unknown codes than this mean a wrong column, and nobody would answer so many questions.
MOST_CODES_ASKED = 60


def for_file(moment: datetime | None, zone: ZoneInfo) -> datetime | None:
    """The time on the site's clocks; with its offset only in an hour that they show for the second time."""
    if moment is None:
        return None
    local = moment.astimezone(zone).replace(microsecond=0)
    return local if local.fold else local.replace(tzinfo=None)


def _how_it_was_opened(source: Source) -> Iterator[tuple[Question, str]]:
    """What was decided without asking, and can be overruled."""
    if len(source.sheets) > 1:
        yield Question("sheet", _("Sheet"), tuple((name, name) for name in source.sheets)), source.sheet
    if source.encoding and not source.encoding.startswith("utf"):
        choices = {source.encoding: source.encoding} | ENCODINGS
        yield Question("encoding", _("Encoding"), tuple(choices.items())), source.encoding


def _hint(lines: list[Line]) -> str:
    """Few know what PM02 stands for, but its commonest descriptions tell them."""
    notes = Counter(line.values["note"] for line in lines if line.values.get("note"))
    text = _("Rows: %(count)s. For example: %(notes)s") if notes else _("Rows: %(count)s.")
    return text % {"count": f"{len(lines):,}", "notes": examples(note for note, _count in notes.most_common())}


class Job:
    def __init__(self, kind: str, table: Table, answers: Answers, user: User | None, zone: ZoneInfo) -> None:
        self.kind, self.table, self.answers, self.user, self.zone = kind, table, answers, user, zone
        self.found = table.found
        self.labels = {column.key: column.label for column in table.layout.columns}
        self.lines = [Line(row.number, row.values, row.faults) for row in table.rows]
        self.notes = table.notes
        self.settled = dict(table.settled)
        for question, answer in _how_it_was_opened(table.layout.source):
            self.settled[question] = answer
        self.data: list[dict[str, Any]] | None = None
        self._open: list[Question] = []
        self._asked = {question.key: question for question in self.settled}
        for column in table.layout.columns:
            if column.kind == "date" and column.key in self.found:
                self._place_in_time(column.key)

    def _place_in_time(self, key: str) -> None:
        """Of an hour that comes twice, the first is taken, and the user is told."""
        twice = []
        for line in self.lines:
            if written := line.values[key]:
                moment = (written if written.tzinfo else written.replace(tzinfo=self.zone)).astimezone(UTC)
                line.values[key] = moment
                if not written.tzinfo and moment.astimezone(self.zone).replace(tzinfo=None) != written:
                    line.values[key] = None
                    self.fault(line, key, _("The site’s clocks skip this time, as they go forward. Choose another."))
                elif not written.tzinfo and written.replace(tzinfo=self.zone, fold=1).astimezone(UTC) != moment:
                    twice.append(line.row)
        if twice:
            note = _(
                "Column “%(column)s” has times that the site’s clocks show twice, as they go back. The first was "
                "taken; for the second, add its offset from UTC, like +01:00. Rows: %(rows)s."
            )
            self.notes.append(note % {"column": self.found[key], "rows": some(twice)})

    def fault(self, line: Line, key: str, cause: str) -> None:
        """One fault a cell is enough: a second would only follow from the first."""
        heading = self.found.get(key) or self.labels.get(key, "")
        if not any(fault.column in (heading, "") for fault in line.faults):
            line.faults.append(Fault(line.row or 0, heading, cause))

    @contextmanager
    def noting_faults(self, line: Line, keys: Mapping[str, str]) -> Iterator[None]:
        """Make faults of a model's refusal. `keys` has the column of each field whose name differs."""
        try:
            yield
        except ValidationError as error:
            for name, causes in error.update_error_dict({}).items():
                empty = any(cause.code in ("null", "blank") for cause in causes)
                text = _("A value is needed here.") if empty else " ".join(ValidationError(causes).messages)
                self.fault(line, keys.get(name, name), text)

    def ask(self, question: Question, otherwise: str | None = None) -> str | None:
        """The answer. Without one, the question is put by `insist`."""
        question = self._asked.setdefault(question.key, question)  # many rows may raise the same one
        choices = dict(question.choices)
        answer = self.answers.get(question.key)
        if answer is None and (otherwise in choices or not choices):
            answer = otherwise
        if answer is None or (choices and answer not in choices):
            self._open.append(question)
            return None
        self.settled[question] = answer
        return answer

    def insist(self) -> None:
        if self._open:
            raise Undecided(self.table.layout.name, self._open)

    def meanings(
        self, key: str, known: Callable[[str], str | None], text: str, choices: Mapping[str, str]
    ) -> dict[str, str]:
        """What each code in a column means: as the user says, as is plain, or as was said before. Asks for the rest."""
        codes = sorted({line.values[key] for line in self.lines} - {None})
        meant = {code: plain for code in codes if f"{key}:{code}" not in self.answers and (plain := known(code))}
        remembered = mappings.recall(self.kind, key)
        strange = [code for code in codes if code not in meant]
        unheard = {code for code in strange if code not in remembered and f"{key}:{code}" not in self.answers}
        too_many = unheard if len(unheard) > MOST_CODES_ASKED else set()
        rows = defaultdict(list)
        for line in self.lines:
            rows[line.values[key]].append(line)
        for code in strange:
            if code not in too_many:
                words = text % {"code": brief(code), "column": self.found[key]}
                question = Question(f"{key}:{code}", words, tuple(choices.items()), _hint(rows[code]))
                if answer := self.ask(question, remembered.get(code)):
                    meant[code] = answer
        # A code that another system's log taught may mean something else in this one.
        if told := [f"{brief(code)} → {choices[meant[code]]}" for code in strange if code in meant]:
            note = _("Codes in column “%(column)s”: %(meanings)s.")
            self.notes.append(note % {"column": self.found[key], "meanings": some(told, " · ")})
        for line in self.lines:
            if line.values[key] in too_many:
                cause = _("“%(code)s” is one of %(count)s unknown codes. Is this the right column?")
                self.fault(line, key, cause % {"code": brief(line.values[key]), "count": len(too_many)})
        return meant

    def refuse_repeats(self, key: str) -> None:
        first: dict[str, Line] = {}
        for line in self.lines:
            if (name := line.values[key]) and (
                earlier := first.setdefault(match_key(name).casefold(), line)
            ) is not line:
                cause = _("“%(name)s” is already in row %(row)s.")
                self.fault(line, key, cause % {"name": brief(name), "row": earlier.row})

    def preview(self) -> Preview:
        keys = [key for key in self.labels if key in self.found]
        notes = self.notes if self.lines else [*self.notes, _("The file has a header, but no rows.")]
        return Preview([self.labels[key] for key in keys], self.lines, notes, self.settled, self.data)

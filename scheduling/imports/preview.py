"""What an import does, or would do, row by row."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import TextChoices
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.questions import Question
from backfillplanner.tabular.rows import Fault


class Action(TextChoices):
    FAULTY = "faulty", _("Faulty")
    NEW = "new", _("New")
    CHANGED = "changed", _("Changed")
    UNCHANGED = "unchanged", _("Unchanged")
    SKIPPED = "skipped", _("Skipped")


def shown(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return gettext("yes") if value else gettext("no")
        case datetime():
            return f"{timezone.localtime(value) if value.tzinfo else value:%Y-%m-%d %H:%M}"
        case float():
            return f"{value:.10g}"
    return str(value)


class Change:
    """Put into words at once, while the site's time zone is in force."""

    def __init__(self, label: str, old: Any, new: Any) -> None:
        self.label, self.old, self.new = label, shown(old), shown(new)

    def __str__(self) -> str:
        values = {"field": self.label, "old": self.old or "–", "new": self.new or "–"}
        return gettext("%(field)s: %(old)s → %(new)s") % values


@dataclass(slots=True)
class Line:
    row: int | None  # as the spreadsheet counts rows; a case file has none
    values: dict[str, Any]  # as they were read
    faults: list[Fault] = field(default_factory=list)
    outcome: Action = Action.UNCHANGED
    changes: list[Change] = field(default_factory=list)
    remark: str = ""

    @property
    def action(self) -> Action:
        return Action.FAULTY if self.faults else self.outcome

    @property
    def cells(self) -> list[str]:
        return [shown(value) for value in self.values.values()]

    @property
    def name(self) -> str:
        if self.row is None:
            return " ".join(self.cells)
        return gettext("Row %(row)s (%(name)s)") % {"row": self.row, "name": self.cells[0]}

    def skip(self, remark: str) -> None:
        self.outcome, self.remark = Action.SKIPPED, remark


@dataclass
class Preview:
    headings: list[str]  # of each line's values
    lines: list[Line]
    notes: list[str] = field(default_factory=list)
    #: The questions that answers or remembered mappings settled, so that the user can think again.
    settled: dict[Question, str] = field(default_factory=dict)
    #: The rows for `import --json`, where they are more than the values that were read.
    data: list[dict[str, Any]] | None = None
    saved: bool = False

    @cached_property
    def counts(self) -> Counter[Action]:
        return Counter(line.action for line in self.lines)

    @property
    def faults(self) -> list[Fault]:
        return [fault for line in self.lines for fault in line.faults]

    @property
    def has_news(self) -> bool:
        return bool(self.counts[Action.NEW] or self.counts[Action.CHANGED])

    @property
    def summary(self) -> str:
        text = gettext("New: %(new)s. Changed: %(changed)s. Unchanged: %(unchanged)s. Skipped: %(skipped)s.")
        return text % {action.value: self.counts[action] for action in Action}

    @property
    def digest(self) -> str:
        """It differs if the import would now do something else."""
        effects = [(line.action.value, [(change.old, change.new) for change in line.changes]) for line in self.lines]
        return hashlib.sha256(repr(effects).encode()).hexdigest()

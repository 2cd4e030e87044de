"""Rows that become dated entries of the ledger: whose they are, and which of them it already has."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import brief, tidy
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.questions import Question
from equipment.models import Entry, Member, Source, Unit, ValidationContext
from scheduling.imports.importer import column
from scheduling.imports.job import SKIP, Job
from scheduling.imports.preview import Action, Change, Line
from scheduling.names import Names
from scheduling.services.usage import follow_downtime
from scheduling.services.writing import create_all, update_all

KEY_PREFIX = "row:"


def subject_columns() -> list[Column]:
    return [
        column(
            "unit",
            _("Unit"),
            "code",
            "unit code, unit id, asset, asset id, equipment, equipment id, machine, 设备, 设备编号, 设备名称",
            _("Its code. If the file has no such column, you are asked which unit it is about."),
        ),
        column("member", _("Member"), "code", "成员, 并联成员", _("Only for a unit with parallel members.")),
    ]


def subjects(job: Job) -> dict[int | None, tuple[Unit, Member | None]]:
    """By row, what it is about. Rows that are left out here are skipped or faulty. Puts the job's open questions."""
    units = {
        unit.code: unit for unit in Unit.objects.select_related("equipment_type", "silo").prefetch_related("members")
    }
    if not units and job.lines:
        message = gettext("%(file)s: the site has no units yet. Import them first.")
        raise InputError(message % {"file": job.table.layout.name})
    choices, names, for_all = {code: code for code in units}, Names(units), None
    meant: dict[str, str] = {}
    if "unit" in job.found:
        job.table.carry_down("unit")
        text = gettext("Which unit is “%(code)s” in column “%(column)s”?")
        skip = {SKIP: gettext("None of them: skip these rows")}
        meant = job.meanings("unit", lambda code: getattr(names.get(code), "code", None), text, skip | choices)
    elif job.lines:
        text = gettext("No column is headed “Unit”. Match one to it, or say: which unit is the whole file about?")
        for_all = job.ask(Question("unit", text, tuple(choices.items())))
    job.insist()
    members = {code: Names({member.name: member for member in unit.members.all()}) for code, unit in units.items()}
    found = {}
    for line in job.lines:
        code, member = for_all or meant.get(line.values["unit"]), line.values.get("member")
        if code is None:
            job.fault(line, "unit", gettext("The cell is empty."))
        elif code not in units:
            leave_out(line, gettext("You chose to skip the rows of “%(code)s”.") % {"code": line.values["unit"]})
        elif member and member not in members[code]:
            cause = gettext("%(member)s is not a member of %(unit)s.")
            job.fault(line, "member", cause % {"member": brief(member), "unit": code})
        elif not line.faults:
            found[line.row] = (units[code], members[code].get(member) if member else None)
    return found


def leave_out(line: Line, remark: str) -> None:
    """What is wrong with a row that is not wanted does not matter."""
    line.faults.clear()
    line.skip(remark)


def time_field(model: type[Entry]) -> str:
    return "at" if hasattr(model, "at") else "start"


@dataclass
class Draft:
    """An entry as a row gives it. What the row leaves empty is not in `given`, and stays as stored."""

    line: Line
    model: type[Entry]
    unit: Unit
    member: Member | None
    when: datetime
    given: dict[str, Any]
    repeats: int | None = None  # the row of which this is a mere copy
    key: str = ""
    stored: Entry | None = None
    outcome: Action = Action.NEW

    def __post_init__(self) -> None:
        self.given = {name: value for name, value in self.given.items() if value is not None}

    @property
    def place(self) -> tuple[Any, ...]:
        return self.model, self.unit.pk, self.member and self.member.pk, self.when

    def differences(self, entry: Entry) -> Iterator[str]:
        return (name for name, value in self.given.items() if _as_in_a_file(getattr(entry, name)) != value)


def _as_in_a_file(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.replace(microsecond=0)
    return tidy(value) if isinstance(value, str) else value


class Entries:
    """Matches drafts to stored entries, and has the ledger check what is new or changed."""

    def __init__(self, job: Job, drafts: list[Draft], columns: Mapping[str, str]) -> None:
        self.job, self.drafts, self.columns = job, drafts, {"at": "date", "start": "date", **columns}
        self.new: dict[type[Entry], list[Entry]] = defaultdict(list)
        self.changed: dict[type[Entry], list[Entry]] = defaultdict(list)
        self._give_keys()
        self._match()
        context = ValidationContext()
        # In order of time, so that a meter which runs backwards is blamed on the later row.
        for draft in sorted(drafts, key=lambda draft: draft.when):
            if draft.outcome in (Action.NEW, Action.CHANGED):
                self._admit(draft, context)
        for draft in drafts:
            self._report(draft)

    def _give_keys(self) -> None:
        """By its key a row is known again, even after an engineer has corrected its entry."""
        seen: Counter[str] = Counter()
        for draft in self.drafts:
            content = repr((draft.place[1:3], draft.when.isoformat(), sorted(map(str, draft.given.items()))))
            seen[content] += 1
            draft.key = f"{KEY_PREFIX}{hashlib.sha256(content.encode()).hexdigest()[:32]}:{seen[content]}"

    def _match(self) -> None:
        keyed, free = self._stored()
        waiting = []
        for draft in self.drafts:
            draft.stored = keyed.get((draft.model, draft.key))
            if draft.stored is None:
                waiting.append(draft)
                continue
            draft.outcome = Action.UNCHANGED
            free[_place_of(draft.stored)].pop(draft.stored.pk)
            if _place_of(draft.stored) != draft.place or any(draft.differences(draft.stored)):
                draft.line.remark = gettext("It was imported before and corrected since, so it is left as it is.")
        # The fullest rows choose first, or a sparse one might take their entry.
        for draft in sorted(waiting, key=lambda draft: -len(draft.given)):
            entries = free[draft.place]
            if same := next((entry for entry in entries.values() if not any(draft.differences(entry))), None):
                draft.stored, draft.outcome = entries.pop(same.pk), Action.UNCHANGED
        for draft in waiting:
            entries = free[draft.place]
            if draft.stored:
                continue
            if draft.repeats:
                draft.outcome = Action.SKIPPED
            elif same := next((entry for entry in entries.values() if self._same_event(draft, entry)), None):
                draft.stored, draft.outcome = entries.pop(same.pk), Action.CHANGED

    def _stored(self) -> tuple[dict[Any, Entry], dict[Any, dict[int, Entry]]]:
        """The units' entries, by key and by place."""
        keyed: dict[Any, Entry] = {}
        placed: dict[Any, dict[int, Entry]] = defaultdict(dict)
        for model in {draft.model for draft in self.drafts}:
            drafts = [draft for draft in self.drafts if draft.model is model]
            times = [draft.when for draft in drafts]
            entries = model._default_manager.filter(unit__in={draft.unit.pk for draft in drafts})
            within = entries.filter(**{f"{time_field(model)}__range": (min(times), max(times) + timedelta(seconds=1))})
            keys = {draft.key for draft in drafts}
            elsewhen = entries.filter(source_key__startswith=KEY_PREFIX).exclude(pk__in=within)
            moved = entries.in_bulk([pk for pk, key in elsewhen.values_list("pk", "source_key") if key in keys])
            for entry in [*within.order_by("entered_at", "pk"), *moved.values()]:
                keyed[model, entry.source_key] = placed[_place_of(entry)][entry.pk] = entry
        return keyed, placed

    def _same_event(self, draft: Draft, entry: Entry) -> bool:
        """Whether a row at the entry's time corrects it. A log with bare dates may have several events a day."""
        if draft.given.get("reference") and getattr(entry, "reference", ""):
            return "reference" not in draft.differences(entry)
        if draft.when.astimezone(self.job.zone).time() != time.min or not hasattr(entry, "reference"):
            return True
        return not any(getattr(entry, name) for name in draft.differences(entry) if name in ("note", "mode"))

    def _admit(self, draft: Draft, context: ValidationContext) -> None:
        entry = draft.stored or draft.model(**{time_field(draft.model): draft.when})
        changed = list(draft.differences(entry)) if draft.stored else list(draft.given)
        for name in changed:
            if draft.stored:
                described: Any = entry._meta.get_field(name)
                words = dict(described.flatchoices)
                old, new = (str(words[v]) if v in words else v for v in (getattr(entry, name), draft.given[name]))
                draft.line.changes.append(Change(str(capfirst(described.verbose_name)), old, new))
            setattr(entry, name, draft.given[name])
        entry.unit = draft.unit
        if draft.member:
            entry.member = draft.member  # type: ignore[attr-defined]
        if not draft.stored:
            entry.source = Source.IMPORTED
        if not entry.source_key or entry.source_key.startswith(KEY_PREFIX):
            entry.source_key = draft.key
        with self.job.noting_faults(draft.line, self.columns):
            context.admit(entry)
            (self.changed if draft.stored else self.new)[draft.model].append(entry)

    def _report(self, draft: Draft) -> None:
        """A row may give two entries. It shows the weightier outcome."""
        line = draft.line
        if draft.outcome == Action.SKIPPED and line.outcome == Action.UNCHANGED:
            line.skip(gettext("It repeats row %(row)s.") % {"row": draft.repeats})
        elif draft.outcome in (Action.NEW, Action.CHANGED) and line.outcome != Action.CHANGED:
            line.remark = "" if line.outcome == Action.SKIPPED else line.remark
            line.outcome = draft.outcome

    def save(self) -> None:
        for entries in self.new.values():
            create_all(self.job.user, entries)
        for entries in self.changed.values():
            update_all(self.job.user, entries)
        follow_downtime()


def _place_of(entry: Entry) -> tuple[Any, ...]:
    return type(entry), entry.unit_id, getattr(entry, "member_id", None), _as_in_a_file(entry.when)


def mark_repeats(drafts: list[Draft]) -> None:
    """The same reading at the same time, twice, says nothing new."""
    first: dict[Any, Draft] = {}
    for draft in drafts:
        if (earlier := first.setdefault((draft.place, *draft.given.items()), draft)) is not draft:
            draft.repeats = earlier.line.row

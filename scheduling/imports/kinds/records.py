"""Maintenance and failure records: the site's own export, or the work-order log of another system."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.questions import Question
from equipment.models import Entry, Failure, Maintenance, Member, MeterReading, Outage, Refill, Unit
from equipment.models.base import LONGEST_STOP_H
from equipment.models.entries import hours_after
from scheduling.imports import running_hours
from scheduling.imports.entries import Draft, Entries, leave_out, mark_repeats, subject_columns, subjects
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import SKIP, Job, for_file
from scheduling.imports.kinds.readings import meter_column
from scheduling.imports.preview import Action, Line
from scheduling.imports.record_types import EFFECTS, STATES, TYPES, RecordType, type_of, type_words, vocabulary

WORDS: dict[str, Any] = {"effect": EFFECTS, "status": STATES}


class Records(TableImporter):
    kind = "records"
    title = _("Maintenance and failure records")
    heading = _("Import maintenance and failure records")
    summary = _("Failures, maintenance, refills and outages. A work-order log can keep its own headers and codes.")
    permissions = ("equipment.add_failure", "equipment.add_maintenance")

    @cached_property
    def columns(self) -> list[Column]:
        types = ", ".join(str(each.word) for each in TYPES.values())
        return [
            *subject_columns(),
            column(
                "date",
                _("Date"),
                "date",
                "start, start date, start time, failed at, 日期, 开始时间, 发生时间, time, 时间",
                _("When it failed, or the work began, in site time."),
                required=True,
            ),
            column(
                "type",
                _("Type"),
                "code",
                "record type, work order type, order type, work type, event, 类型, 记录类型, 工单类型",
                gettext("One of: %(types)s. You are asked what any other code means.") % {"types": types},
            ),
            column(
                "end",
                _("End"),
                "date",
                "end date, end time, finish, 结束时间",
                _("Give this or the downtime. With neither, maintenance and refills take their usual time."),
            ),
            column(
                "downtime_h",
                _("Downtime (h)"),
                "number",
                "downtime, duration, 停机时间, 停机时长",
                unit="h",
                adds_up=True,
            ),
            column(
                "mode",
                _("Failure mode"),
                "code",
                "mode, cause, 故障模式, 故障原因",
                _("A few words, the same each time: the Pareto chart groups by them."),
            ),
            column(
                "effect",
                _("Effect on the age"),
                "text",
                "effect, 检修效果",
                _("Complete, partial or minimal. Empty: as the type says."),
            ),
            column("status", _("Booked or done"), "text", "", _("Empty: done if it lies in the past, else booked.")),
            meter_column(),
            column("reference", _("Work order"), "code", "work order number, work order no, order, 工单, 工单号"),
            column(
                "note",
                _("Note"),
                "text",
                "notes, description, work order description, short text, comment, comments, remarks, 备注, 描述",
            ),
        ]

    def exported(self) -> Iterator[Values]:
        entries: list[Entry] = [*Refill.objects.select_related("unit")]
        for model in (Failure, Maintenance, Outage):
            entries += model.objects.select_related("unit", "member")
        for entry in sorted(entries, key=lambda entry: (entry.when, entry.entered_at, entry.pk)):
            stored = vars(entry)
            effect, status = stored.get("effect") or stored.get("repair"), stored.get("status")
            yield {
                "unit": entry.unit.code,
                "member": getattr(getattr(entry, "member", None), "name", None),
                "date": for_file(entry.when, self.site.zone),
                "type": str(type_of(entry).word),
                "end": for_file(stored.get("end"), self.site.zone),
                "effect": effect and str(EFFECTS[effect]),
                "status": status and str(STATES[status]),
                **{name: stored.get(name) for name in ("downtime_h", "mode", "reference", "note")},
            }

    def take(self, job: Job, save: bool) -> None:
        types = _types(job)
        about = subjects(job)
        words = {key: vocabulary([*((v, v) for v in known), *known.items()]) for key, known in WORDS.items()}
        records, readings = [], []
        for line in job.lines:
            if types[line.row] == SKIP:
                leave_out(line, gettext("You chose to skip the rows of “%(code)s”.") % {"code": line.values["type"]})
            elif line.row in about and (meant := TYPES.get(types[line.row] or "")):
                unit, member = about[line.row]
                draft = _draft(job, line, meant, unit, member, words)
                records += [draft] * (not line.faults)
                if line.values.get("meter_h") is not None:
                    given = {"meter_h": line.values["meter_h"]}
                    readings.append(Draft(line, MeterReading, unit, member, draft.when, given))
            elif types[line.row] is None and not line.remark:
                job.fault(line, "type", gettext("The cell is empty."))
        _mark_copies(job, records)
        mark_repeats(readings)
        entries = Entries(job, records + readings, {"repair": "effect"})
        if count := sum(draft.outcome == Action.SKIPPED for draft in records):
            note = gettext("Rows that repeat an earlier row exactly, and are skipped: %(count)s.")
            job.notes.append(note % {"count": count})
        if not any(line.faults for line in job.lines):
            running_hours.estimate(job, records + readings, self.site.now(), save)
            if save:
                entries.save()


def _types(job: Job) -> dict[int | None, str | None]:
    """By row, a key of TYPES, or SKIP."""
    choices = {key: str(each.meaning) for key, each in TYPES.items()}
    if "type" not in job.found:
        text = gettext("No column is headed “Type”. Match one to it, or say: what are all these records?")
        question = Question("type", text, tuple(choices.items()))
        return dict.fromkeys((line.row for line in job.lines), job.ask(question) if job.lines else None)
    words = type_words()
    text = gettext("What does “%(code)s” in column “%(column)s” mean?")
    skip = {SKIP: gettext("Nothing that matters here: skip these rows")}
    meant = job.meanings("type", lambda code: words.get(fold(code)), text, choices | skip)
    return {line.row: meant.get(line.values["type"]) for line in job.lines}


def _draft(
    job: Job, line: Line, meant: RecordType, unit: Unit, member: Member | None, words: dict[str, dict[str, str]]
) -> Draft:
    values = line.values
    start, end, downtime = values["date"], values.get("end"), values.get("downtime_h")
    effect, status = (_word(job, line, key, words[key]) for key in WORDS)
    given = {"note": values.get("note")}
    if downtime is not None and not 0 <= downtime <= LONGEST_STOP_H:
        cause = gettext("Enter a number from %(least)s to %(most)s.")
        job.fault(line, "downtime_h", cause % {"least": 0, "most": f"{LONGEST_STOP_H:,}"})
    elif end and end < start:
        job.fault(line, "end", gettext("The end must come after the start."))
    elif meant.model is Failure:
        downtime = round((end - start).total_seconds() / 3600, 4) if end and downtime is None else downtime
        given |= {"downtime_h": downtime, "mode": values.get("mode"), "repair": effect or meant.effect}
    else:
        given["end"] = hours_after(start, downtime) if downtime is not None and end in (None, start) else end
    if meant.model in (Failure, Maintenance):
        given["reference"] = values.get("reference")
    if meant.model in (Refill, Maintenance):
        given["status"] = status
    if meant.model is Maintenance:
        given |= {"purpose": meant.purpose, "effect": effect or meant.effect}
    plain = {name: str(value) if isinstance(value, str) else value for name, value in given.items()}
    return Draft(line, meant.model, unit, None if meant.model is Refill else member, start, plain)


def _word(job: Job, line: Line, key: str, words: dict[str, str]) -> str | None:
    if not (text := line.values.get(key)):
        return None
    if fold(text) not in words:
        cause = gettext("“%(value)s” is not one of: %(words)s.")
        job.fault(line, key, cause % {"value": brief(text), "words": ", ".join(map(str, WORDS[key].values()))})
    return words.get(fold(text))


def _mark_copies(job: Job, drafts: list[Draft]) -> None:
    """Only rows alike in every cell are copies. Two orders of one day may differ in nothing but an unknown column."""
    first: dict[Any, int] = {}
    copied = {row.number: first.setdefault(tuple(row.cells.items()), row.number) for row in job.table.rows}
    copies = [draft for draft in drafts if copied[draft.line.row or 0] != draft.line.row]
    if not copies:
        return
    text = gettext("Rows that repeat an earlier row exactly: %(count)s. How should they count?") % {
        "count": len(copies)
    }
    choices = (("once", gettext("Once: they are copies")), ("each", gettext("Each is an event of its own")))
    if job.ask(Question("repeats", text, choices), "once") == "once":
        for draft in copies:
            draft.repeats = copied[draft.line.row or 0]

"""Shifts and blast windows in one file, and holidays and shutdowns in another."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.cells import brief, some
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.dates import time_of_day
from equipment.days import read_days, written_days
from equipment.models import Pattern, Stoppage, WorkingTime
from equipment.models.base import refuse
from equipment.models.working_time import WEEK
from scheduling import services
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job, for_file
from scheduling.imports.plant import NO_LEVEL, levels_named
from scheduling.imports.preview import Line
from scheduling.models import Level
from scheduling.names import Names, in_every_language, joined, parted
from scheduling.services.working_time import kept_by

NOTHING = _("nothing")


class _Periods(TableImporter):
    """A row changes the stored one that has its type and name, and else adds one. No file deletes any."""

    model: ClassVar[Any]
    permissions = ("equipment.change_workingtime",)
    rehearses = True

    @abstractmethod
    def own_columns(self) -> list[Column]: ...

    @abstractmethod
    def own_cells(self, period: Any) -> Values: ...

    @abstractmethod
    def own_fields(self, cells: Values) -> Values: ...

    @abstractmethod
    def save(self, given: Values, job: Job, period: Any) -> Any: ...

    def identity(self, cells: Values) -> tuple[Any, ...]:
        return cells["type"], cells["name"]

    @cached_property
    def columns(self) -> list[Column]:
        types = gettext("One of: %(kinds)s.") % {"kinds": ", ".join(map(str, self.model.Type.labels))}
        return [
            column("type", _("Type"), "code", "", types, required=True),
            column("name", _("Name"), "code", "名称", required=True),
            *self.own_columns(),
            column(
                "working_times", _("Applies to"), "code", "working time", _("Like Underground; Mill. Empty: the usual.")
            ),
            column("levels", _("Levels"), "code", "中段", _("Like 1; 2; 5 or 6-11. Empty: all levels.")),
        ]

    def exported(self) -> Iterator[Values]:
        return map(self._cells, self._stored())

    def _stored(self) -> Any:
        return self.model.objects.prefetch_related("working_times", "levels")

    def _cells(self, period: Any) -> Values:
        levels = joined(level.name for level in period.levels.all()) or str(NO_LEVEL)
        return {
            "type": period.get_type_display(),
            "name": period.name,
            **self.own_cells(period),
            "working_times": joined(each.name for each in period.working_times.all()) or str(NOTHING),
            "levels": None if period.every_level else levels,
        }

    def take(self, job: Job, save: bool) -> None:
        types = {fold(word): each for each in self.model.Type for word in (each.value, *in_every_language(each.label))}
        choices = {each.value: str(each.label) for each in self.model.Type}
        question = gettext("What is “%(code)s” in column “%(column)s”?")
        meant = job.meanings("type", lambda code: types.get(fold(code)), question, choices)
        job.insist()
        stored, levels = defaultdict(list), Names({level.name: level for level in Level.objects.all()})
        for period in self._stored():
            stored[self.identity(vars(period))].append(period)
        for line in (line for line in job.lines if not line.faults):
            with job.noting_faults(line, {}), transaction.atomic():
                given = {"type": str(meant[line.values["type"]]), "name": line.values["name"]}
                given |= self.own_fields(line.values) | self._scope(line, job, levels)
                namesakes = stored[self.identity(given)]
                self._put(line, job, given, namesakes.pop(0) if namesakes else None)
        if idle := [row.name for row in WorkingTime.objects.all() if not kept_by(row)]:
            note = gettext("Nothing keeps these working times yet, so they change no plan: %(names)s.")
            job.notes.append(note % {"names": some(idle)})

    def _put(self, line: Line, job: Job, given: Values, period: Any) -> None:
        before = period and self._cells(period)
        try:
            saved = self.save(given, job, period)
        except services.Invalid as invalid:
            raise ValidationError(invalid.errors) from None
        self.compare(line, before, self._cells(saved))

    def _scope(self, line: Line, job: Job, levels: Names[Level]) -> Values:
        scope: Values = {}
        if "levels" in line.values:
            named = levels_named(line.values["levels"], levels)
            scope = {"every_level": named is None, "levels": named or []}
        if text := line.values.get("working_times"):
            if not WorkingTime.objects.exists():
                services.start_working_time(job.user)
            known = Names({row.name: row for row in WorkingTime.objects.all()})
            names = [] if text not in known and text in in_every_language(NOTHING) else parted(text, known)
            try:
                rows = [known.get(name) or services.save_working_time(name, job.user) for name in dict.fromkeys(names)]
            except services.Invalid as invalid:
                raise ValidationError({"working_times": str(invalid)}) from None
            scope["working_times"] = rows
        return scope


class Patterns(_Periods):
    kind = "shifts"
    title = _("Shifts and blast windows")
    heading = _("Import shifts and blast windows")
    summary = _("What comes on the same days of each week, or of a roster.")
    model = Pattern

    def own_columns(self) -> list[Column]:
        return [
            column("start", _("From"), "text", "start, 开始, 开始时间", _("A time of day, like 06:00."), required=True),
            column("end", _("To"), "text", "end, 结束, 结束时间", _("A time of day, like 06:00."), required=True),
            column("days", _("Days"), "code", "weekdays", _("Like Mon-Fri, or 1-4 in a roster. Empty: every day.")),
            column("every_days", _("Repeats every (days)"), "whole", "cycle", _("Empty: every week.")),
            column("first_day", _("Day 1 of the roster"), "date", "first day"),
            column("on_sheets", _("Gets a shift sheet"), "yes-no"),
        ]

    def own_cells(self, period: Pattern) -> Values:
        return {
            "start": f"{period.start:%H:%M}",
            "end": f"{period.end:%H:%M}",
            "days": written_days(period.days, period.is_weekly),
            "every_days": period.every_days,
            "first_day": period.first_day and datetime.combine(period.first_day, time()),
            "on_sheets": period.on_sheets if period.type == Pattern.Type.SHIFT else None,
        }

    def own_fields(self, cells: Values) -> Values:
        given: Values = {key: _time(key, cells[key]) for key in ("start", "end")}
        if "every_days" in cells:
            given["every_days"] = WEEK if cells["every_days"] is None else cells["every_days"]
        if "first_day" in cells:
            given["first_day"] = cells["first_day"] and cells["first_day"].astimezone(self.site.zone).date()
        if "days" in cells:
            try:
                given["days"] = read_days(cells["days"]) if cells["days"] else None
            except ValidationError as error:
                raise ValidationError({"days": error}) from None
        return given | ({} if cells.get("on_sheets") is None else {"on_sheets": cells["on_sheets"]})

    def save(self, given: Values, job: Job, period: Pattern | None) -> Pattern:
        return services.save_pattern(given, job.user, period)


def _time(key: str, text: str) -> time:
    cell: str | float = text
    with suppress(ValueError):
        cell = float(text)  # a time whose cell has lost its format
    if (since_midnight := time_of_day(cell)) is None:
        refuse(key, gettext("“%(text)s” is no time of day. Write it like 06:00."), text=brief(text))
    return time(*divmod(round(since_midnight.total_seconds() / 60) % (24 * 60), 60))


class Stoppages(_Periods):
    kind = "stoppages"
    title = _("Holidays and shutdowns")
    heading = _("Import holidays and shutdowns")
    summary = _("Breaks with a date, such as a year’s holidays or the mill’s shutdowns.")
    model = Stoppage

    def identity(self, cells: Values) -> tuple[Any, ...]:
        """The same holiday comes each year, so its start tells them apart."""
        return *super().identity(cells), cells["start"]

    def own_columns(self) -> list[Column]:
        return [
            column("start", _("From"), "date", "start, date, 开始, 开始时间, 日期", required=True),
            column(
                "end", _("To"), "date", "end, 结束, 结束时间", _("When work resumes. Empty: a day after the start.")
            ),
            column("every_days", _("Repeats every (days)"), "whole"),
            column("every_h", _("Repeats every (h)"), "number", unit="h"),
            column("until", _("Repeats until"), "date"),
        ]

    def own_cells(self, period: Stoppage) -> Values:
        times = {key: for_file(getattr(period, key), self.site.zone) for key in ("start", "end", "until")}
        return times | {"every_days": period.every_days, "every_h": period.every_h}

    def own_fields(self, cells: Values) -> Values:
        given = {key: cells[key] for key in ("start", "every_days", "every_h", "until") if key in cells}
        return given | {"end": cells.get("end") or cells["start"].astimezone(self.site.zone) + timedelta(days=1)}

    def save(self, given: Values, job: Job, period: Stoppage | None) -> Stoppage:
        return services.save_stoppage(given, job.user, period)

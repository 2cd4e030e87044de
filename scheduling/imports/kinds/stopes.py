"""The stope list: a row for each lift, whatever its stages."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import some, tidy
from backfillplanner.tabular.columns import UNIT_WORDS, Column, fold
from equipment.models import Unit
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job, for_file
from scheduling.imports.kinds.stope_cures import Tasks, check_cures, cure_links
from scheduling.imports.kinds.stope_notes import doubts, too_many_to_plan
from scheduling.imports.kinds.stope_sizes import RESULTS, Sizes, check_units, result_values, size_columns, size_values
from scheduling.imports.preview import Action, Change, Line, shown
from scheduling.imports.steps import synonyms
from scheduling.models import Fill, Level, Method, Schedule, ScheduledFill, Step, Stope
from scheduling.models.fills import FillQuerySet
from scheduling.names import Names, joined, parted, spellings
from scheduling.services.fill_rows import FillRow, Outcome
from scheduling.services.lifts import Lift, lifts_of
from scheduling.services.upsert import upsert_fills

AMOUNTS = {"hours": "h", "tonnes": "t"}
AMOUNT_WORDS = {"h": ("时间", "时长", "duration", "time"), "t": ("量", "充填量", "tonnage")}
#: In a mine-planning export, the date on which mining ends.
FINISH_DATES = "mining finish, mucking finish, finish date, finish, end date, 回采结束日期, 完成日期, 结束日期"
# What an empty cell in each of these columns means. In any other it leaves the value as it is.
WHEN_EMPTY = {
    "priority": 1,
    "due": None,
    "not_before": None,
    "on_hold": False,
    "hold_reason": "",
    "pinned_start": None,
    "note": "",
}


class Stopes(TableImporter):
    kind = "stopes"
    title = _("Stopes")
    heading = _("Import stopes")
    summary = _("A row for each stope: its level, when it is ready, and its volume, its tonnes or its hours.")
    permissions = ("scheduling.add_fill", "scheduling.change_fill")

    def __init__(self, fills: FillQuerySet | None = None) -> None:
        """`fills` are those to export, by default the open ones and all that have a task id."""
        usual = Fill.objects.open() | Fill.objects.current().exclude(task_id="")
        self.fills = (usual if fills is None else fills).as_stopes()

    @cached_property
    def steps(self) -> list[Step]:
        return list(Step.objects.of_default_method())

    @cached_property
    def columns(self) -> list[Column]:
        return [
            column(
                "stope",
                _("Stope"),
                "code",
                "stope code, stope id, stope name, stope no, 采场, 采场编号, 采场名称, 采场号, code, "
                "task name, activity name, name, 任务名称",
                _("Its code, such as 3-4."),
                required=True,
            ),
            column(
                "lift",
                _("Lift"),
                "whole",
                "lift no, slice, 分层, 分层号",
                _("1, 2, 3 and so on. Empty: its open fill, or a new lift if the last one has finished."),
            ),
            column(
                "level", _("Level"), "code", "中段, 所在中段, 水平, level (m), 中段(m)", _("Needed for a new stope.")
            ),
            column(
                "ready",
                _("Ready"),
                "date",
                "ready at, ready time, ready date, 就绪时间, 可充填时间, 就绪, 就绪日期, " + FINISH_DATES,
                _("When it can be filled, in site time, like 2027-03-04 08:00. Needed for a new stope."),
            ),
            *(self._step_column(amount, step) for amount in AMOUNTS for step in self.steps),
            column(
                "priority",
                _("Priority"),
                "number",
                "优先级, 权重",
                _("An hour of its delay counts this many times. Empty: 1."),
            ),
            column("due", _("Due"), "date", "due date, due time, deadline, 截止时间", _("When it should be finished.")),
            column("not_before", _("Not before"), "date", "不早于, 最早开始时间", _("It may not start sooner.")),
            column(
                "after",
                _("Waits for"),
                "code",
                "after, 前置采场, predecessors, predecessor, depends on, wait for, "
                "waiting for, preceded by, 紧前采场, 前序采场",
                _("Stopes that must be filled and cured first, like 3-2; 3-3."),
            ),
            column(
                "cure",
                _("Cure (h)"),
                "numbers",
                "cure, cure time, curing, curing time, 养护, 养护时间, 养护期, 养护龄期",
                _("One number for all the stopes that it waits for, or one for each, like 72; 48."),
                unit="h",
            ),
            column("on_hold", _("On hold"), "yes-no", "暂缓", _("Yes keeps it out of plans.")),
            column("hold_reason", _("Reason for the hold"), "text", "hold reason, 暂缓原因"),
            column("pinned_start", _("Pinned start"), "date", "固定开始时间", _("It must start exactly then.")),
            column(
                "pinned_units", _("Pinned units"), "code", "固定设备", _("Units that it must use, like PM-1; SC-3.")
            ),
            column("note", _("Note"), "text", "notes, comment, comments, remarks, 备注"),
            *size_columns(),
        ]

    def _step_column(self, amount: str, step: Step) -> Column:
        unit = AMOUNTS[amount]
        # A bare name could mean either amount of a step that places fill.
        words = [*UNIT_WORDS[unit], *AMOUNT_WORDS[unit]]
        words += [""] * (unit == "h" and not step.pours)
        names = [f"{name} {word}" for name in synonyms(step.name) for word in words]
        if unit == "t":
            note = gettext("Tonnes placed in this step.")
        elif step.pours:
            note = gettext("Empty for a new stope: its tonnes at the site’s pour rate.")
        else:
            note = gettext("Empty for a new stope: the usual %(hours)s h.") % {"hours": shown(step.usual_hours)}
        label = f"{step.name} ({unit})"
        return Column(f"{amount}_{step.pk}", label, "number", tuple(names), unit=unit, note=note, dash=0, adds_up=True)

    @property
    def usual_columns(self) -> list[Column]:
        placing = {key for tonnes in self.fills.values_list("tonnes", flat=True) for key in tonnes}
        idle = {f"tonnes_{step.pk}" for step in self.steps if not step.pours and step.key not in placing}
        if not self.fills.exclude(task_id="").exists():
            idle |= set(RESULTS)
        return [each for each in self.columns if each.key not in idle]

    def exported(self) -> Iterator[Values]:
        lifts, methods = lifts_of(self.fills), list(Method.objects.in_full())
        published = ScheduledFill.objects.filter(schedule__status=Schedule.Status.PUBLISHED)
        ends = dict(published.values_list("fill", "end"))
        for fill in self.fills.in_full():
            lift = lifts[fill.lift_label]
            method = next(each for each in methods if fill.method_id in (each.pk, None))
            results = result_values(lift.last, ends.get(lift.last.pk), method.final_cure_hours, self.site)
            yield self.values_of(fill, lift if lift.is_staged else None) | results

    def values_of(self, fill: Fill, staged: Lift | None = None) -> Values:
        """`staged` is the lift that the fill stands for, if that has stages."""
        lift = staged or Lift([fill])
        links = list(lift.holder("after").cure_links.all())
        cures = [repr(link.cure_hours).removesuffix(".0") for link in links]
        times = {key: getattr(lift.holder(key), key) for key in ("ready", "due", "not_before", "pinned_start")}
        steps = [] if staged or (fill.method and not fill.method.is_default) else self.steps
        # Under its code and lift, a rest would be read back as the part that has finished.
        is_rest = fill.part > 1 and not staged
        return {
            "stope": fill.label if is_rest else fill.stope.code,
            "lift": None if is_rest else fill.lift,
            **size_values(lift),
            "level": fill.stope.level.name,
            **{key: getattr(fill, key) for key in ("priority", "on_hold", "hold_reason", "note")},
            **{key: for_file(time, self.site.zone) for key, time in times.items()},
            **{f"{amount}_{s.pk}": getattr(fill, amount).get(s.key, 0) for amount in AMOUNTS for s in steps},
            "after": joined(link.after.label for link in links),
            "cure": joined(cures[:1] if len(set(cures)) == 1 else cures),
            "pinned_units": joined(unit.code for unit in fill.pinned_units.all()),
        }

    def take(self, job: Job, save: bool) -> None:
        if not self.steps:
            message = gettext("%(file)s: the site has no steps yet. Set them up on the Import page, or import a case.")
            raise InputError(message % {"file": job.table.layout.name})
        stored = _StoredNames()
        places = job.table.layout.places
        leads = places.get("level", 0) < places["stope"]
        job.table.carry_down("level", lambda row: (row.values["stope"] or "") not in stored.stopes, leads)
        check_cures(job)
        check_units(job)
        codes = spellings(stored.stopes.things, strict=True)  # with the file's own, which its other rows may name
        for line in job.lines:
            if (code := line.values["stope"]) and code not in codes:
                codes.add(code, code)
        tasks = Tasks(job, codes)
        rows = [self._row(job, line, stored, tasks) for line in job.lines]
        job.insist()
        sound = not any(line.faults for line in job.lines)
        outcomes = upsert_fills(rows, job.user, dry_run=not (save and sound), create_levels=True)
        self._ask_for_columns(job, outcomes)
        keys = {f"{amount}_{i}": f"{amount}_{step.pk}" for amount in AMOUNTS for i, step in enumerate(self.steps)}
        keys["code"] = "stope"
        for line, outcome in zip(job.lines, outcomes, strict=True):
            self._report(job, line, outcome, keys)
        job.data = [self._as_json(fill) for outcome in outcomes if not outcome.errors for fill in outcome.fills]
        self._add_notes(job, outcomes, stored)
        job.notes += tasks.notes()

    def _row(self, job: Job, line: Line, stored: "_StoredNames", tasks: Tasks) -> FillRow:
        values, codes = line.values, tasks.stopes
        row: Values = {k: empty if values[k] is None else values[k] for k, empty in WHEN_EMPTY.items() if k in values}
        row |= {key: values[key] for key in ("lift", "ready") if values.get(key) is not None}
        row |= {key: stored.texts.get(row[key], row[key]) for key in ("note", "hold_reason") if key in row}
        if values["stope"]:
            row["code"] = codes.get(values["stope"]) or values["stope"]
        if values.get("level"):
            row["level"] = stored.level(values["level"])
        for amount in AMOUNTS:
            by_step = [values.get(f"{amount}_{step.pk}") for step in self.steps]
            if any(value is not None for value in by_step):
                row[amount] = by_step
        stored.sizes.add_to(row, values)
        if "after" in values:
            row["after"] = cure_links(job, line, tasks)
        if "pinned_units" in values:
            row["pinned_units"] = [stored.units.get(u) or u for u in parted(values["pinned_units"], stored.units)]
        return cast(FillRow, row)

    def _ask_for_columns(self, job: Job, outcomes: list[Outcome]) -> None:
        """A file may change stored stopes with few columns. For new ones, it must not lose any to a strange heading."""
        new = [outcome for outcome in outcomes if outcome.fill and (outcome.action == "new" or not outcome.fill.pk)]
        refused = {key for outcome in new for key in outcome.errors}
        layout = job.table.layout
        absent = [c for c in self.usual_columns if c.key not in job.found and c.key not in layout.absent]
        of_steps = [each for each in absent if each.key.partition("_")[0] in AMOUNTS]
        missing = [each for each in absent if each.key in refused & {"level", "ready"}]
        has_size = job.found.keys() & {"volume_m3", "stope_tonnes"}
        if "hours" in refused and not (has_size or any(key.partition("_")[0] in AMOUNTS for key in job.found)):
            # Hours follow from tonnes, so one of these is enough.
            missing += [each for each in of_steps if each.unit == "t"] or of_steps
        elif new and not has_size:
            missing += layout.nearly_found(of_steps)
        if missing:
            raise layout.lacks(missing)

    def _report(self, job: Job, line: Line, outcome: Outcome, keys: dict[str, str]) -> None:
        unreadable = bool(line.faults)
        for key, causes in outcome.errors.items():
            if not (unreadable and key == "hours"):
                job.fault(line, keys.get(key, key), " ".join(causes))
        if line.faults or outcome.fill is None:
            return
        if outcome.action == "finished":
            line.skip(gettext("This fill has finished, and is left as it is."))
        else:
            line.outcome = Action(outcome.action)
            labels = job.labels | {"status": gettext("Status"), "stages": gettext("Stages")}
            line.changes = [
                Change(labels.get(keys.get(key, key), key), _readable(key, old), _readable(key, new))
                for key, (old, new) in outcome.changes.items()
            ]
        fill = outcome.fill
        if outcome.action == "new" and fill.lift > 1 and not line.values.get("lift"):
            line.remark = gettext("It becomes %(stope)s, a new lift.") % {"stope": outcome.label}
        elif outcome.action == "new" and outcome.lift and outcome.lift.is_staged:
            line.remark = _readable("stages", outcome.lift.summary)

    def _as_json(self, fill: Fill) -> Values:
        return {
            "stope": fill.label,
            "level": fill.stope.level.name,
            "ready": f"{fill.ready.astimezone(self.site.zone):%Y-%m-%dT%H:%M}",
            "hours": fill.hours_by(self.steps),
            "tonnes": fill.tonnes_by(self.steps),
        }

    def _add_notes(self, job: Job, outcomes: list[Outcome], stored: "_StoredNames") -> None:
        unsized = (line for line, each in zip(job.lines, outcomes, strict=True) if each.fill and not each.fill.is_sized)
        new = [line for line in unsized if line.action == Action.NEW]
        if levels := [*dict.fromkeys(each.fill.stope.level.name for each in outcomes if each.fill and each.new_level)]:
            note = gettext("New levels: %(levels)s. So far only the units that reach every level reach them.")
            job.notes.append(note % {"levels": some(levels)})
        if rows := [line.row for line in new if any(line.values.get(f"hours_{s.pk}") is None for s in self.steps)]:
            note = gettext("Missing hours are taken from the pour rate and the steps’ usual hours. Rows: %(rows)s.")
            job.notes.append(note % {"rows": some(rows)})
        pouring = [f"tonnes_{step.pk}" for step in self.steps if step.pours]
        if rows := [line.row for line in new if any(line.values.get(key) is None for key in pouring)]:
            job.notes.append(gettext("Missing tonnes are taken as 0. Rows: %(rows)s.") % {"rows": some(rows)})
        pairs = zip(job.lines, outcomes, strict=True)
        if rows := [line.row for line, outcome in pairs if self._hours_left_behind(line, outcome)]:
            note = gettext("The tonnes change, but the stope keeps its hours. Check them. Rows: %(rows)s.")
            job.notes.append(note % {"rows": some(rows)})
        job.notes += stored.sizes.notes(job.lines, outcomes, self.site.pour_rate)
        if fold(heading := job.found.get("ready", "")) in map(fold, FINISH_DATES.split(",")):
            note = gettext("Column “%(column)s” is taken as the end of mining, when a stope is ready to be filled.")
            job.notes.append(note % {"column": heading})
        job.notes += doubts([line.values["stope"] for line in job.lines if line.values["stope"]], stored.stopes)
        job.notes += too_many_to_plan(fill for outcome in outcomes for fill in outcome.fills)

    def _hours_left_behind(self, line: Line, outcome: Outcome) -> bool:
        return line.action == Action.CHANGED and any(
            f"tonnes_{index}" in outcome.changes and f"hours_{index}" not in outcome.changes
            for index in range(len(self.steps))
        )


class _StoredNames:
    """How the site spells the names that a file gives."""

    def __init__(self) -> None:
        self.stopes = spellings(Stope.objects.values_list("code", flat=True), strict=True)
        self.levels: Names[str] = spellings(Level.objects.values_list("name", flat=True))
        self.sizes = Sizes()
        self.units = spellings(Unit.objects.values_list("code", flat=True))
        written = Fill.objects.open().exclude(note="", hold_reason="").values_list("note", "hold_reason")
        self.texts = {tidy(text): text for texts in written for text in texts}

    def level(self, name: str) -> str:
        if name not in self.levels:
            self.levels.add(name, name)
        return self.levels.get(name) or name


def _readable(key: str, value: Any) -> Any:
    if key == "after":
        return joined(f"{label} ({shown(hours)} h)" for label, hours in value)
    if key == "stages":
        return " · ".join(f"{name} {shown(tonnes)} t, {shown(hours)} h".strip() for name, tonnes, hours in value)
    if key == "status":
        return str(Fill.Status(value).label)
    return joined(value) if key == "pinned_units" else value

"""Reads life data (`hours,event`) and repair data (`unit,hours,event`) into age intervals."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.questions import Answers
from backfillplanner.tabular.table import Fault, Faulty, Row, Table, read_table
from backfillplanner.words import gettext as _
from equipment.reliability.exposure import Interval

Model = Literal["weibull", "power-law"]

MOST_HOURS = 1e12
COLUMNS = (
    Column(
        "hours",
        "hours",
        "number",
        (
            "hour",
            "operating hours",
            "service age",
            "age",
            "life",
            "time",
            "小时",
            "运行小时",
            "运行时间",
            "役龄",
            "寿命",
        ),
        required=True,
        unit="h",
    ),
    Column("event", "event", "text", ("event type", "status", "state", "事件", "事件类型", "状态"), required=True),
    Column("entry", "entry age", "number", ("entry hours", "起始役龄"), unit="h"),
    Column("unit", "unit", "code", ("machine", "asset", "equipment", "system", "设备", "设备编号")),
)
EVENT_WORDS = {
    "failure": ("failure", "failures", "failed", "fail", "f", "1", "故障", "失效"),
    "suspension": (
        "suspension",
        "suspended",
        "censored",
        "right censored",
        "survived",
        "s",
        "0",
        "删失",
        "截尾",
        "未失效",
    ),
    "end": ("end", "ended", "e", "结束", "终止"),
}
EVENTS = {fold(word): event for event, words in EVENT_WORDS.items() for word in words}


class LifeData(NamedTuple):
    model: Model
    intervals: list[Interval]
    machines: int
    notes: list[str]


def read_life_data(data: bytes, name: str, answers: Answers | None = None) -> LifeData:
    table = read_table(data, name, COLUMNS, answers)
    notes = list(table.notes)
    if any(row.values["event"] == "1" for row in table.rows):
        notes.append(_("The event 1 was read as a failure, and 0 as none."))
    for row in table.rows:
        if not row.faults:
            row.faults += [Fault(row.number, table.found[key], cause) for key, cause in _check(row)]
    table.refuse_faults()
    by_unit: dict[str | None, list[Row]] = defaultdict(list)
    for row in table.rows:
        by_unit[row.values.get("unit")].append(row)
    if "entry" in table.found:
        return _as_intervals(by_unit, notes)
    ends = any(row.values["event"] == "end" for row in table.rows)
    # A column that merely numbers single items does not make repair data of them.
    if set(by_unit) <= {None} or (not ends and len(by_unit) == len(table.rows)):
        if ends:
            notes.append(_("With no unit column, each row was read as the life of one item."))
        lives = [Interval(0, row.values["hours"], row.values["event"] == "failure") for row in table.rows]
        return LifeData("weibull", lives, len(lives), notes)
    if faults := [fault for unit, rows in by_unit.items() for fault in _check_history(unit, rows, table)]:
        raise Faulty(name, sorted(faults))
    return LifeData("power-law", [each for rows in by_unit.values() for each in _repairs(rows)], len(by_unit), notes)


def write_intervals(intervals: Iterable[tuple[str, Interval]]) -> bytes:
    """A CSV file of each machine's intervals, which `read_life_data` reads back."""
    from backfillplanner.tabular.writing import write_csv  # It imports XlsxWriter, which a fit does not need.

    hours, event, entry, unit = COLUMNS
    rows = (
        {"unit": name, "entry": each.entry_h, "hours": each.exit_h, "event": "failure" if each.failed else "suspension"}
        for name, each in intervals
    )
    return write_csv((unit, entry, hours, event), rows)


def _check(row: Row) -> list[tuple[str, str]]:
    """Also turns the row's event into one of the three known ones."""
    hours, word = row.values["hours"], row.values["event"]
    event = row.values["event"] = None if word.startswith("-") else EVENTS.get(fold(word.removesuffix(".0")))
    faults = []
    if event is None:
        faults.append(
            ("event", _("“%(word)s” is not an event. Write failure, suspension or end.") % {"word": brief(word)})
        )
    if hours < 0:
        faults.append(("hours", _("Hours cannot be negative.")))
    elif hours > MOST_HOURS:
        faults.append(("hours", _("No machine runs that many hours.")))
    elif hours == 0 and event == "failure":
        faults.append(("hours", _("A failure at 0 hours cannot be fitted. Leave out what was dead on arrival.")))
    elif not 0 <= (row.values.get("entry") or 0) <= hours:
        faults.append(("entry", _("The entry age must lie between 0 and the hours.")))
    return faults


def _as_intervals(by_unit: dict[str | None, list[Row]], notes: list[str]) -> LifeData:
    """With entry ages each row stands alone, as in the data of a fit that was made from the ledger."""
    intervals = [
        (unit, Interval(row.values.get("entry") or 0, row.values["hours"], row.values["event"] == "failure"))
        for unit, rows in by_unit.items()
        for row in rows
    ]
    failures = {(unit, each.exit_h) for unit, each in intervals if unit and each.failed}
    repaired = any((unit, each.entry_h) in failures for unit, each in intervals)
    machines = sum(1 if unit else len(rows) for unit, rows in by_unit.items())
    return LifeData("power-law" if repaired else "weibull", [each for _unit, each in intervals], machines, notes)


def _check_history(unit: str | None, rows: list[Row], table: Table) -> list[Fault]:
    if unit is None:
        return [Fault(row.number, table.found["unit"], _("The cell is empty.")) for row in rows]
    ends = [row for row in rows if row.values["event"] != "failure"]
    if not ends:
        cause = _("%(unit)s has no “end” row. Add one with its hours when watching stopped, even at its last failure.")
        return [Fault(rows[-1].number, table.found["event"], cause % {"unit": brief(unit)})]
    place = {"unit": brief(unit), "row": ends[0].number}
    if len(ends) > 1:
        return [Fault(ends[1].number, table.found["event"], _("%(unit)s already ends in row %(row)s.") % place)]
    cause = _("This failure comes after the end of %(unit)s in row %(row)s. Hours must be cumulative.") % place
    late = (row for row in rows if row.values["hours"] > ends[0].values["hours"])
    return [Fault(row.number, table.found["hours"], cause) for row in late]


def _repairs(rows: list[Row]) -> list[Interval]:
    """A minimal repair leaves the age as it is, so each interval begins where the last ended."""
    events = sorted((row.values["hours"], row.values["event"] != "failure") for row in rows)
    entries = [0.0, *(hours for hours, _is_end in events)]
    return [Interval(entry, hours, not is_end) for entry, (hours, is_end) in zip(entries, events, strict=False)]

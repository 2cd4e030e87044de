"""Reads life data (`hours,event`) and repair data (`unit,hours,event`) into age intervals."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import brief
from backfillplanner.tabular.codes import NO, YES, match_key
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.limits import MAX_ROWS
from backfillplanner.tabular.questions import Answers, Decisions, Question
from backfillplanner.tabular.rows import Fault, Row
from backfillplanner.tabular.table import Faulty, Table, read_table
from backfillplanner.words import gettext as _
from equipment.reliability.exposure import Interval

Model = Literal["weibull", "power-law"]

MOST_HOURS = 1e12
# Headings over a column of 1 and 0, or of yes and no, that say which is which; and those that only raise a doubt.
FAILED = ("failed", "failure", "is failure", "是否失效", "是否故障")
CENSORED = (
    "censored",
    "is censored",
    "right censored",
    "suspended",
    "suspension",
    "survived",
    "censurado",
    "删失",
    "是否删失",
    "截尾",
    "是否截尾",
)
MAYBE_CENSORED = re.compile("cens|zens|susp|surviv|running|alive|working|inservice|ценз|删失|截尾|未失效")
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
    Column(
        "event",
        "event",
        "text",
        ("event type", "status", "state", "事件", "事件类型", "状态", *FAILED, *CENSORED),
        required=True,
    ),
    Column("entry", "entry age", "number", ("entry hours", "起始役龄"), unit="h"),
    Column("unit", "unit", "code", ("machine", "asset", "equipment", "system", "设备", "设备编号")),
    Column(
        "count",
        "count",
        "number",
        (
            "quantity",
            "qty",
            "frequency",
            "freq",
            "number of items",
            "number of units",
            "number in state",
            "no of units",
            "no of items",
            "counts",
            "cantidad",
            "quantidade",
            "anzahl",
            "количество",
            "数量",
            "台数",
            "件数",
            "个数",
            "频数",
            "n",
        ),
        adds_up=True,
    ),
)
EVENT_WORDS = {
    "failure": ("failure", "failures", "failed", "fail", "f", "故障", "失效"),
    "suspension": (
        "suspension",
        "suspended",
        "censored",
        "right censored",
        "survived",
        "s",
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
    if any(EVENTS.get(_word(row)) == "end" for row in table.rows):
        table.carry_down("unit")
    notes = table.notes
    events = EVENTS | _flags(table, answers or {})
    for row in table.rows:
        if not row.faults:
            row.faults += [Fault(row.number, table.found[key], cause) for key, cause in _check(row, events)]
    table.refuse_faults()
    rows = _counted(table)
    by_unit: dict[str | None, list[Row]] = defaultdict(list)
    spelt: dict[str, str] = {}
    for row in rows:
        unit = row.values.get("unit")
        by_unit[unit and spelt.setdefault(match_key(unit), unit)].append(row)
    if "entry" in table.found:
        return _as_intervals(by_unit, notes)
    ends = any(row.values["event"] == "end" for row in rows)
    # A column that merely numbers single items does not make repair data of them.
    if set(by_unit) <= {None} or (not ends and len(by_unit) == len({row.number for row in rows})):
        if ends:
            notes.append(_("With no unit column, each row was read as the life of one item."))
        lives = [Interval(0, row.values["hours"], row.values["event"] == "failure") for row in rows]
        return LifeData("weibull", lives, len(lives), notes)
    if faults := [fault for unit, rows in by_unit.items() for fault in _check_history(unit, rows, table)]:
        raise Faulty(name, sorted(faults))
    return LifeData("power-law", [each for rows in by_unit.values() for each in _repairs(rows)], len(by_unit), notes)


def write_intervals(intervals: Iterable[tuple[str, Interval]]) -> bytes:
    """A CSV file of each machine's intervals, which `read_life_data` reads back."""
    from backfillplanner.tabular.writing import write_csv  # It imports XlsxWriter, which a fit does not need.

    hours, event, entry, unit, _count = COLUMNS
    rows = (
        {"unit": name, "entry": each.entry_h, "hours": each.exit_h, "event": "failure" if each.failed else "suspension"}
        for name, each in intervals
    )
    return write_csv((unit, entry, hours, event), rows)


def _word(row: Row) -> str:
    word = row.values["event"] or ""
    return "" if word.startswith("-") else fold(word.removesuffix(".0"))


def _flags(table: Table, answers: Answers) -> dict[str, str]:
    """The events that 1 and 0, or yes and no, stand for. Under “censored”, 1 is an item that has not failed."""
    words, heading = {_word(row) for row in table.rows}, table.found["event"]
    if not words & (YES | NO):
        return {}
    if fold(heading) in map(fold, CENSORED):
        plain = "suspension"
    elif fold(heading) in map(fold, FAILED):
        plain = "failure"
    else:
        plain = "" if MAYBE_CENSORED.search(fold(heading)) or words & (YES | NO) - {"1", "0"} else "failure"
    text = _("Does 1 or “yes” in column “%(column)s” mean that the item failed, or that it had not failed yet?")
    choices = (("failure", _("It failed")), ("suspension", _("It had not failed yet")))
    decisions = Decisions(table.layout.name, answers)
    ones = decisions.ask(Question("ones", text % {"column": heading}, choices), plain)
    decisions.insist()
    if ones == "failure":
        table.notes.append(_("The event 1 was read as a failure, and 0 as none."))
        return dict.fromkeys(YES, "failure") | dict.fromkeys(NO, "suspension")
    table.notes.append(
        _("In column “%(column)s”, 1 was read as a suspension, and 0 as a failure.") % {"column": heading}
    )
    return dict.fromkeys(YES, "suspension") | dict.fromkeys(NO, "failure")


def _counted(table: Table) -> list[Row]:
    """Each row as often as its count says."""
    if "count" not in table.found:
        return table.rows
    counts, heading = [int(row.values["count"]) for row in table.rows], table.found["count"]
    if fold(heading) == "n" and counts == list(range(1, len(counts) + 1)):
        table.notes.append(_("Column “%(column)s” only numbers the rows, and was ignored.") % {"column": heading})
        return table.rows
    if sum(counts) > MAX_ROWS:
        message = _("%(file)s: column “%(column)s” adds up to more than %(limit)s, which is all that a fit takes.")
        raise InputError(message % {"file": table.layout.name, "column": heading, "limit": f"{MAX_ROWS:,}"})
    table.notes.append(_("Each row counts as often as column “%(column)s” says.") % {"column": heading})
    return [row for row, count in zip(table.rows, counts, strict=True) for _copy in range(count)]


def _check(row: Row, events: dict[str, str]) -> list[tuple[str, str]]:
    """Also turns the row's event into one of the three known ones."""
    hours, word = row.values["hours"], row.values["event"]
    event = row.values["event"] = events.get(_word(row))
    faults = []
    if (count := row.values.get("count", 1)) is None or count < 0 or count % 1:
        faults.append(("count", _("The count must be a whole number, 0 or more.")))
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

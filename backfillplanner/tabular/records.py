"""From the lines of a sheet to its records: people merge cells, write “ditto”, and hide or strike out rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise, product

from backfillplanner.tabular.cells import Line, brief, shown, some
from backfillplanner.tabular.codes import DASHES, DITTO, is_blank, unmarked
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.questions import Decisions, Question
from backfillplanner.tabular.rows import Row
from backfillplanner.words import gettext as _

Places = Mapping[Column, int]


def records(lines: list[Line], places: Places, decisions: Decisions) -> list[Line]:
    """A line for each record."""
    _spell_out(lines, places, decisions)
    lines = _join_tall(lines, places, decisions)
    used = set(places.values())
    struck = [line for line in lines if not used.isdisjoint(line.struck)]
    lines = _unless_skipped(lines, struck, "struck", _("Some cells are struck out. Rows: %(rows)s."), decisions)
    hidden = [line for line in lines if line.hidden]
    return _unless_skipped(lines, hidden, "hidden", _("Some rows are hidden. Rows: %(rows)s."), decisions)


def _numbers(lines: Iterable[Line | Row]) -> str:
    return some([*dict.fromkeys(line.number for line in lines)])


def _spell_out(lines: list[Line], places: Places, decisions: Decisions) -> None:
    """Puts the cell above in place of “ditto”, and takes off the apostrophe that marks a number or a date as text."""
    typed = [place for column, place in places.items() if column.kind not in ("text", "code")]
    exact = [place for column, place in places.items() if not column.is_prose]
    for line, place in product(lines, typed):
        if isinstance(cell := line.cells.get(place), str):
            line.cells[place] = unmarked(cell)
    repeating = []
    for above, line in pairwise(lines):
        for place in exact:
            if line.cells.get(place) in DITTO and place in above.cells:
                line.cells[place] = above.cells[place]
                repeating.append(line)
    if repeating:
        note = _("A ditto mark was read as the cell above it. Rows: %(rows)s.")
        decisions.tell(note % {"rows": _numbers(repeating)})


def _join_tall(lines: list[Line], places: Places, decisions: Decisions) -> list[Line]:
    joined: list[Line] = []
    tall = []
    for line in lines:
        if not (joined and line.merged and _continues(line, joined[-1], places)):
            joined.append(line)
            continue
        tall.append(record := joined[-1])
        for place, cell in line.own.items():
            if record.cells.setdefault(place, cell) != cell and len(shown(record.cells[place])) < 10_000:
                record.cells[place] = f"{shown(record.cells[place])}; {shown(cell)}"
    if tall:
        note = _("A record whose cells are merged over several rows counts once. Rows: %(rows)s.")
        decisions.tell(note % {"rows": _numbers(tall)})
    return joined


def _continues(line: Line, record: Line, places: Places) -> bool:
    """Whether it shares the record's merged cells, and adds only remarks or what the record leaves empty."""
    merged = line.merged or {}
    shared = {c for c, place in places.items() if merged.get(place, line.number) <= record.number}
    own = {column for column, place in places.items() if place in line.cells} - shared
    if any(column.required for column in places.keys() - shared) or len(shared) < 1 + bool(own):
        return False
    return all(column.is_prose or places[column] not in record.cells for column in own)


def _unless_skipped(lines: list[Line], marked: list[Line], key: str, text: str, decisions: Decisions) -> list[Line]:
    if not marked:
        return lines
    text %= {"rows": _numbers(marked)}
    question = Question(key, text, (("keep", _("Read them like the others")), ("skip", _("Leave them out"))))
    if decisions.ask(question, "keep") == "keep":
        decisions.tell(_("%(rows)s They were read like the others.") % {"rows": text})
        return lines
    decisions.tell(_("%(rows)s They were left out.") % {"rows": text})
    skipped = {line.number for line in marked}
    return [line for line in lines if line.number not in skipped]


def share_merged(
    rows: list[Row], lines: list[Line], column: Column, place: int, heading: str, decisions: Decisions
) -> None:
    """A number merged over several records: tonnes may be those of each or of all, but a priority is that of each."""
    by_top = defaultdict(list)
    for row, line in zip(rows, lines, strict=True):
        if row.values[column.key]:
            by_top[(line.merged or {}).get(place, line.number)].append(row)
    if not (groups := [group for group in by_top.values() if len(group) > 1]):
        return
    where = {"column": heading, "rows": _numbers(row for group in groups for row in group)}
    choices = {
        "split": _("It is their sum: share it equally"),
        "each": _("It holds for each of the rows"),
        "first": _("It belongs to the first row, and the others have 0"),
    }
    answer = "each"
    if column.adds_up:
        text = _("%(value)s in column “%(column)s” is merged over rows %(rows)s. How should it count?")
        first = {"value": brief(groups[0][0].cells[place]), "column": heading, "rows": _numbers(groups[0])}
        if not (answer := decisions.ask(Question("merged", text % first, tuple(choices.items())))):
            return
    note = _("Column “%(column)s” has a number merged over rows %(rows)s. %(meaning)s.")
    decisions.tell(note % {**where, "meaning": choices[answer]})
    for group in groups:
        for row in group:
            if answer == "split":
                row.values[column.key] /= len(group)
            elif answer == "first" and row is not group[0]:
                row.values[column.key] = 0.0


def note_blanks(lines: list[Line], places: Places, decisions: Decisions) -> None:
    """A dash is plainly nothing. A word like “TBD” deserves a second look."""
    found = [
        (line, cell)
        for column, place in places.items()
        if not column.required and column.kind not in ("text", "yes-no")
        for line in lines
        if isinstance(cell := line.cells.get(place), str) and is_blank(cell, column.kind) and cell not in DASHES
    ]
    if found:
        words, rows = (
            some(sorted({cell for _line, cell in found})),
            some(sorted({line.number for line, _cell in found})),
        )
        decisions.tell(_("Read as empty cells: %(words)s. Rows: %(rows)s.") % {"words": words, "rows": rows})

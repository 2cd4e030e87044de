"""Decides how the cells of each column are read, and asks where the file does not tell."""

from collections.abc import Callable
from functools import partial
from typing import Any

from backfillplanner.tabular import codes, dates, measures, numbers
from backfillplanner.tabular.cells import Cell, Formatted, Line, brief, shown
from backfillplanner.tabular.columns import Column, fold
from backfillplanner.tabular.questions import Decisions, Question
from backfillplanner.tabular.source import Source
from backfillplanner.words import gettext as _

NUMERIC = ("number", "whole", "share")
Reader = Callable[[Cell], Any]


class Readers:
    def __init__(self, source: Source, lines: list[Line], places: dict[Column, int], decisions: Decisions) -> None:
        self.source, self.decisions = source, decisions
        self.headings = {column: source.header.headings[place] for column, place in places.items()}
        self.cells = {column: _different(lines, place) for column, place in places.items()}
        self.texts = {c: numbers.bare_numbers(cells, c) for c, cells in self.cells.items() if c.kind in NUMERIC}
        self.marks = {column: numbers.marks_shown(texts) for column, texts in self.texts.items()}

    def all(self) -> dict[str, Reader]:
        return {column.key: self._reader(column) for column in self.cells}

    def _reader(self, column: Column) -> Reader:
        cells = self.cells[column]
        if column.kind in NUMERIC:
            mark = self._decimal_mark(column)
            return partial(numbers.read_number, column=column, mark=mark, sizes=self._sizes(column, cells))
        if column.kind == "numbers":
            parts = [part for cell in cells for commas in (False, True) for part in numbers.listed(cell, commas)]
            return partial(numbers.read_several, column=column, sizes=self._sizes(column, parts))
        if column.kind == "date":
            order, swapped = self._date_order(column), self._swapped(column)
            return partial(dates.read_date, order=order, swapped=swapped, from_1904=self._from_1904(column))
        plain: dict[str, Reader] = {"code": codes.read_code, "text": codes.read_text, "yes-no": codes.read_yes_no}
        return plain[column.kind]

    def _ask(self, key: str, text: str, column: Column, value: Cell, choices: dict[str, str]) -> str:
        place = {"column": self.headings[column], "value": brief(value)}
        return self.decisions.ask(Question(key, text % place, tuple(choices.items())))

    def _sizes(self, column: Column, cells: list[Cell]) -> dict[str, float]:
        """A cell's own unit outranks that of the heading, and that outranks the title's."""
        if not column.unit or not cells:
            return {"": 1, "%": 0.01}
        titles = (measures.unit_in_title(title, column.unit) for title in self.source.titles)
        usual = measures.unit_in_heading(self.headings[column], column.unit) or next(filter(None, titles), "")
        sizes = {"": self._size(usual, column) if usual else 1}
        return sizes | {word: self._size(word, column) for word in sorted(numbers.units_named(cells, column))}

    def _size(self, word: str, column: Column) -> float:
        place = {"column": self.headings[column], "word": brief(word), "unit": column.unit}
        if not (size := measures.SIZES[column.unit].get(fold(word))):
            text = _("Column “%(column)s” has numbers in “%(word)s”. How many %(unit)s is one of these?")
            size = self.decisions.ask_factor(word, text % place)
        if size != 1:
            note = _("Column “%(column)s” was converted from “%(word)s”: each is %(size)s %(unit)s.")
            self.decisions.tell(note % {**place, "size": f"{size:.6g}"})
        return size

    def _decimal_mark(self, column: Column) -> str:
        if not (doubtful := next(filter(numbers.is_doubtful, self.texts[column]), None)):
            return "point"
        meanings = {mark: f"{value:g}" for mark, value in numbers.readings(doubtful).items()}
        if len(self.marks[column]) == 1:
            return next(iter(self.marks[column]))
        if not self.marks[column] and "decimal" not in self.decisions.answers and (mark := self._likely_mark(column)):
            note = _("“%(value)s” in column “%(column)s” was read as %(number)s.")
            self.decisions.tell(note % {"value": doubtful, "column": self.headings[column], "number": meanings[mark]})
            return mark
        text = _("“%(value)s” in column “%(column)s” can be read in two ways. Is the decimal mark a point or a comma?")
        choices = {
            "point": _("A point: it is %(point)s") % meanings,
            "comma": _("A comma: it is %(comma)s") % meanings,
        }
        return self._ask("decimal", text, column, doubtful, choices)

    def _likely_mark(self, column: Column) -> str | None:
        """What the rest of the file says of a column that does not prove its own mark."""
        texts = self.texts[column]
        doubtful = list(filter(numbers.is_doubtful, texts))
        # 1.200 beside 950 is hardly 1.2: a program that writes 950 drops the zeros of a fraction too.
        beside_hundreds = any(len(text) == 3 and text.isdigit() for text in texts)
        ends_in_zero = any(text.endswith("0") for text in doubtful)
        if marks := set().union(*self.marks.values()):
            mark = marks.pop()
            as_fraction = {"point": ".", "comma": ","}[mark] in doubtful[0]
            return None if marks or (as_fraction and beside_hundreds and ends_in_zero) else mark
        # Where commas part the cells, a point is a decimal point, unless the numbers look like thousands.
        if self.source.separator != "," or any("," in text for text in texts):
            return None
        return None if beside_hundreds or ends_in_zero or column.unit == "t" else "point"

    def _date_order(self, column: Column) -> str:
        orders = dates.possible_orders(self.cells[column])
        if len(orders) == 1 or not (doubtful := dates.first_doubtful(self.cells[column], orders)):
            return orders[0]
        labels = {
            "day-first": _("Day first: it is %(date)s"),
            "month-first": _("Month first: it is %(date)s"),
            "year-first": _("Year first: it is %(date)s"),
        }
        choices = {order: labels[order] % {"date": dates.day_meant(doubtful, order)} for order in orders}
        text = _("The date “%(value)s” in column “%(column)s” is ambiguous. Does the day or the month come first?")
        return self._ask("dates", text, column, doubtful, choices)

    def _swapped(self, column: Column) -> bool:
        if not (doubtful := dates.first_swapped(self.cells[column])):
            return False
        text = _(
            "Excel has made dates of only some cells in column “%(column)s”, and may have swapped their day and "
            "month, as in %(value)s. Are they swapped?"
        )
        choices = {"yes": _("Yes, swap them back"), "no": _("No, they are right")}
        return self._ask("swapped", text, column, doubtful, choices) == "yes"

    def _from_1904(self, column: Column) -> bool:
        if self.source.from_1904 and any(dates.serial(cell) for cell in self.cells[column]):
            note = _("Plain numbers in column “%(column)s” were read as days since 1904, as this workbook counts them.")
            self.decisions.tell(note % {"column": self.headings[column]})
        return self.source.from_1904


def _different(lines: list[Line], place: int) -> list[Cell]:
    """The different cells of a column. Equal numbers may differ in the unit of their format."""
    cells = (line.cells[place] for line in lines if place in line.cells)
    return list({(cell, shown(cell)) if isinstance(cell, Formatted) else cell: cell for cell in cells}.values())

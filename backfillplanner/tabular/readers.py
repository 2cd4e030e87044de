"""Decides how the cells of each column are read, and asks where the file does not tell."""

from collections.abc import Callable
from functools import partial
from typing import Any

from backfillplanner.tabular import codes, dates, numbers
from backfillplanner.tabular.cells import Cell, Line, brief
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.questions import Answers, Question, Undecided
from backfillplanner.tabular.source import Source
from backfillplanner.words import gettext as _

NUMERIC = ("number", "whole", "share")
Reader = Callable[[Cell], Any]


class Readers:
    def __init__(self, source: Source, lines: list[Line], places: dict[Column, int], answers: Answers) -> None:
        self.source, self.answers = source, answers
        self.headings = {column: source.header.headings[place] for column, place in places.items()}
        self.cells = {
            column: dict.fromkeys(line.cells[place] for line in lines if place in line.cells)
            for column, place in places.items()
        }
        self.marks = {c: numbers.marks_shown(cells, c) for c, cells in self.cells.items() if c.kind in NUMERIC}
        self.questions: list[Question] = []
        self.answered: dict[str, Question] = {}

    def all(self, name: str) -> dict[str, Reader]:
        readers = {column.key: self._reader(column) for column in self.cells}
        if self.questions:
            raise Undecided(name, self.questions)
        return readers

    def _reader(self, column: Column) -> Reader:
        if column.kind in NUMERIC:
            return partial(numbers.read_number, column=column, mark=self._decimal_mark(column))
        if column.kind == "date":
            return partial(dates.read_date, order=self._date_order(column), swapped=self._swapped(column))
        plain: dict[str, Reader] = {"code": codes.read_code, "text": codes.read_text, "yes-no": codes.read_yes_no}
        return plain[column.kind]

    def _ask(self, key: str, text: str, column: Column, value: Cell, choices: dict[str, str]) -> str:
        place = {"column": self.headings[column], "value": brief(value)}
        question = Question(key, text % place, tuple(choices.items()))
        if self.answers.get(key) in choices:
            self.answered.setdefault(key, question)
            return self.answers[key]
        self.questions.append(question)
        return ""

    def _decimal_mark(self, column: Column) -> str:
        if not (doubtful := numbers.first_doubtful(self.cells[column], column)):
            return "point"
        marks = self.marks[column]
        if not marks and "decimal" not in self.answers:
            marks = set().union(*self.marks.values())
            if not marks and self.source.separator == "," and not any("," in str(c) for c in self.cells[column]):
                return "point"  # where commas part the cells, a point is a decimal point
        if len(marks) == 1:
            return next(iter(marks))
        text = _("“%(value)s” in column “%(column)s” can be read in two ways. Is the decimal mark a point or a comma?")
        meanings = {mark: f"{value:g}" for mark, value in numbers.readings(doubtful, column).items()}
        choices = {
            "point": _("A point: it is %(point)s") % meanings,
            "comma": _("A comma: it is %(comma)s") % meanings,
        }
        return self._ask("decimal", text, column, doubtful, choices)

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

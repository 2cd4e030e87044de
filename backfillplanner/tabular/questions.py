"""What a file leaves open, and the command-line flags that settle it."""

import math
import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from backfillplanner.errors import InputError
from backfillplanner.tabular.columns import fold
from backfillplanner.words import gettext as _

Answers = Mapping[str, str]
"""By the key of the question."""

DATE_ORDERS = ("day-first", "month-first", "year-first")
PLAIN_FLAGS = ("sheet", "encoding", "decimal", "dates", "swapped", "merged", "struck", "hidden", "ones")
MAX_FLAGS_IN_HINT = 3
MAX_CHOICES_IN_HINT = 20


@dataclass(frozen=True)
class Question:
    """The key is the name of a flag (`dates`), or that and a subject (`column:ready`)."""

    key: str
    text: str
    choices: tuple[tuple[str, str], ...] = ()  # value and label; none for an answer that is typed
    hint: str = ""  # what the file says that helps to answer

    @property
    def flags(self) -> str:
        """How to answer on the command line."""
        flag, _colon, subject = self.key.partition(":")
        first, *others = [shlex.quote(value) for value, _label in self.choices] or ["N"]
        lead = f"--{flag} {shlex.quote(subject)}=" if subject else f"--{flag} "
        if len(others) < MAX_FLAGS_IN_HINT:
            return " | ".join(lead + value for value in (first, *others))
        listed = [*others[:MAX_CHOICES_IN_HINT], *["…"] * (len(others) > MAX_CHOICES_IN_HINT)]
        return _("%(flag)s (or: %(others)s)") % {"flag": lead + first, "others": ", ".join(listed)}


class Undecided(InputError):
    """The file can be read in more than one way. Read it again with the answers."""

    def __init__(self, name: str, questions: Iterable[Question]) -> None:
        self.questions = list({question.key: question for question in questions}.values())
        line = _("%(file)s: %(question)s Answer with: %(flags)s")
        super().__init__("\n".join(line % {"file": name, "question": q.text, "flags": q.flags} for q in self.questions))


class Decisions:
    """Collects, while a file is read, what must be asked and what the user should be told."""

    def __init__(self, name: str, answers: Answers) -> None:
        self.name, self.answers = name, answers
        self.notes: list[str] = []
        self.settled: dict[str, tuple[Question, str]] = {}
        self._open: list[Question] = []

    def tell(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def ask(self, question: Question, otherwise: str = "") -> str:
        """The answer. Without one it is empty, and the question is put by `insist`."""
        answer = self.answers.get(question.key, otherwise)
        return self._settle(question, answer if answer in dict(question.choices) else "")

    def ask_factor(self, word: str, text: str) -> float:
        """The size of a unit. Without an answer it is 1, and the question is put by `insist`."""
        question = Question(f"factor:{word}", text, hint=_("Answer 1 if the numbers need no converting."))
        given = [answer for key, answer in self.answers.items() if fold(key) == fold(question.key)]
        try:
            factor = float(given[-1].replace(",", "."))
        except (IndexError, ValueError):
            factor = 0
        # 1,000 might be one or a thousand.
        sound = 0 < factor < math.inf and not re.fullmatch(r"[1-9]\d*,\d{3}", given[-1])
        return factor if self._settle(question, given[-1] if sound else "") else 1

    def _settle(self, question: Question, answer: str) -> str:
        if answer:
            self.settled.setdefault(question.key, (question, answer))
        elif all(question.key != other.key for other in self._open):
            self._open.append(question)
        return answer

    def insist(self) -> None:
        if self._open:
            raise Undecided(self.name, self._open)


def pair(text: str) -> tuple[str, str]:
    subject, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(_("“%(text)s” needs an equals sign.") % {"text": text})
    return subject.strip(), value.strip()


def add_flags(parser: ArgumentParser, dates: bool = True) -> None:
    group = parser.add_argument_group("answers", "for what a file leaves open")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of a CSV file, such as gb18030 or cp1252")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, where 1,234 could be either")
    group.add_argument(
        "--column", type=pair, action="append", metavar="FIELD=HEADER", help="the column that holds a field"
    )
    group.add_argument(
        "--factor", type=pair, action="append", metavar="UNIT=N", help="how many hours or tonnes a unit is: shift=8"
    )
    group.add_argument("--merged", choices=("split", "each", "first"), help="how a number merged over rows counts")
    group.add_argument("--struck", choices=("keep", "skip"), help="rows with struck-out cells (default: keep)")
    group.add_argument("--hidden", choices=("keep", "skip"), help="hidden rows (default: keep)")
    if dates:
        group.add_argument("--dates", choices=DATE_ORDERS, help="how to read a date like 4/3/2027")
        group.add_argument("--swapped", choices=("yes", "no"), help="whether Excel has swapped days and months")


def answers_from(options: Mapping[str, Any]) -> dict[str, str]:
    """The answers among parsed flags, as `vars(parser.parse_args())` gives them."""
    answers = {key: options[key] for key in PLAIN_FLAGS if options.get(key)}
    pairs = [(flag, each) for flag in ("column", "factor") for each in options.get(flag) or ()]
    return answers | {f"{flag}:{subject}": answer for flag, (subject, answer) in pairs}

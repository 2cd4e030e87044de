"""What a file leaves open, and the command-line flags that settle it."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _

Answers = Mapping[str, str]
"""By the key of the question."""

DATE_ORDERS = ("day-first", "month-first", "year-first")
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
    if dates:
        group.add_argument("--dates", choices=DATE_ORDERS, help="how to read a date like 4/3/2027")
        group.add_argument("--swapped", choices=("yes", "no"), help="whether Excel has swapped days and months")


def answers_from(options: Mapping[str, Any]) -> dict[str, str]:
    """The answers among parsed flags, as `vars(parser.parse_args())` gives them."""
    answers = {key: options[key] for key in ("sheet", "encoding", "decimal", "dates", "swapped") if options.get(key)}
    return answers | {f"column:{field}": header for field, header in options.get("column") or ()}

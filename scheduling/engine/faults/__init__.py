"""What is wrong with a case or a plan: stored as a code with parameters, put into words when shown."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Self

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.engine.faults.in_plans import BROKEN_RULES, WARNINGS
from scheduling.engine.faults.malformed import CONSISTENCY, FILE
from scheduling.engine.faults.no_plan import IMPOSSIBLE, NOT_FOUND, RULES

#: By code. Codes and their parameters are stored, so none may be renamed or removed.
TEXTS = FILE | CONSISTENCY | IMPOSSIBLE | NOT_FOUND | BROKEN_RULES | WARNINGS
#: More than these help nobody, and finding them all can take long.
MOST_FAULTS = 20
#: The parameters that are times, in hours from hour 0.
TIMES = ("at", "until")

#: Puts a time, given in hours from hour 0, into words.
Clock = Callable[[float], str]


def number(value: float) -> str:
    """With up to two decimals, or as many as it takes not to read as 0."""
    rounded = f"{value:.2f}".rstrip("0").rstrip(".")
    return f"{value + 0:.2g}" if float(rounded) == 0 else rounded


def nearest(name: str, known: Iterable[str]) -> dict[str, str]:
    """The parameter that makes a fault ask "Did you mean…?", if a known name is much like this one."""
    matches = get_close_matches(name, list(known), n=1)
    return {"nearest": matches[0]} if matches else {}


def by_the_hour(hours: float) -> str:
    return _("hour %(number)s") % {"number": number(hours)}


@dataclass(frozen=True)
class Fault:
    code: str
    params: Mapping[str, Any] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return self.words(by_the_hour)

    def words(self, clock: Clock) -> str:
        """Its text, with times as `clock` writes them."""
        shown = {key: clock(value) if key in TIMES else _shown(value) for key, value in self.params.items()}
        if "rules" in self.params:
            shown["rules"] = ", ".join(_(RULES[rule]) for rule in self.params["rules"])
        text = _(TEXTS[self.code]) % shown
        if "nearest" in shown:
            return _('%(fault)s Did you mean "%(nearest)s"?') % {"fault": text, "nearest": shown["nearest"]}
        return text

    def to_data(self) -> dict[str, Any]:
        return {"code": self.code, "params": dict(self.params)}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["code"], data.get("params", {}))


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value[:MOST_FAULTS])) + (", …" if len(value) > MOST_FAULTS else "")
    if isinstance(value, float):
        return number(value)
    # A line break or a terminal's escape code in an id would garble the message.
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], str(value))


class Refusal(InputError):
    """There is no plan, for the `faults` given. `source` names the file, if there is one."""

    def __init__(self, faults: Iterable[Fault], source: str = "") -> None:
        self.faults = list(faults)
        self.source = source
        super().__init__(self.faults)

    def heading(self) -> str:
        return ""

    def __str__(self) -> str:
        lines = [line for line in (self.heading(), *(fault.text for fault in self.faults)) if line]
        text = " ".join(lines) if len(self.faults) == 1 else "\n  ".join(lines)
        return f"{self.source}: {text}" if self.source else text


class BadCase(Refusal):
    """The case is malformed."""


class BadPlan(Refusal):
    """The plan is malformed. A well-formed plan that breaks rules is not an error: see `check`."""


class Impossible(BadCase):
    """It is proved that no plan obeys the rules."""

    def heading(self) -> str:
        return _("This case is impossible.")


class NoPlanFound(Refusal):
    """A solver gave up. There may still be a plan."""

    def __init__(self, faults: Iterable[Fault] = (Fault("no_plan_in_time"),), source: str = "") -> None:
        super().__init__(faults, source)

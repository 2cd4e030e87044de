"""A row of values for one fill, as a file, a form or the API gives it, and what became of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, Literal, TypedDict

from django.utils.translation import gettext as _

from scheduling.models import Fill, Step
from scheduling.models.layout import MAX_HOURS, MAX_TONNES
from scheduling.services import values
from scheduling.services.values import Faults

MAX_LIFT = 999
MAX_PART = 99
MAX_PRIORITY = 1000


class FillRow(TypedDict, total=False):
    """A key that is absent leaves that value as it is. A new fill needs `code`, `level`, `ready` and `hours`."""

    code: str
    #: Without it: the stope's open fill, or a new lift if it is ready after the last one finished.
    lift: int | None
    #: Only to name the rest of an interrupted lift, which its label as `code` does too.
    part: int | None
    level: str
    ready: datetime
    #: One entry a step, in order. None takes the proposed value, unless a stored fill has one of its own.
    hours: Sequence[float | None]
    tonnes: Sequence[float | None]
    priority: float
    due: datetime | None
    not_before: datetime | None
    on_hold: bool
    hold_reason: str
    note: str
    pinned_start: datetime | None
    #: Names of units, at most one of a kind.
    pinned_units: Sequence[str]
    #: All of its cure links, as (label of the fill that it waits for, hours).
    after: Sequence[tuple[str, float]]
    #: The revision that the editor saw.
    revision: int | None


@dataclass
class Outcome:
    #: `finished`: the row differs from a finished fill, which is never overwritten.
    action: Literal["new", "changed", "unchanged", "finished", "faulty"] = "unchanged"
    label: str = ""
    fill: Fill | None = None
    #: Keyed like the row. One step's value is `hours_0` or `tonnes_2`, counted from 0.
    errors: Faults = field(default_factory=Faults)
    #: (old, new), keyed like the errors.
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    new_level: bool = False


#: The keys that are columns of `Fill` under the same name.
PLAIN_FIELDS = {
    "ready": values.time,
    "priority": partial(values.number, least=0, most=MAX_PRIORITY),
    "due": values.optional_time,
    "not_before": values.optional_time,
    "on_hold": bool,
    "hold_reason": partial(values.text, most=200),
    "note": partial(values.text, most=500),
    "pinned_start": values.optional_time,
}


def clean_row(row: FillRow, steps: Sequence[Step], faults: Faults) -> dict[str, Any]:
    """The row's values that are right in themselves. The faults of the others are noted."""
    given: dict[str, Any] = dict(row)
    checks: dict[str, Any] = PLAIN_FIELDS | {
        "code": partial(values.name, most=100),
        "level": partial(values.name, most=100),
        "lift": lambda lift: None if lift is None else values.whole_number(lift, 1, MAX_LIFT),
        "part": lambda part: None if part is None else values.whole_number(part, 1, MAX_PART),
        "pinned_units": lambda names: sorted({values.name(name, 200) for name in names}),
        "after": lambda links: [(values.name(label, 110), values.number(h, 0, MAX_HOURS)) for label, h in links],
        "revision": lambda revision: revision,
    }
    clean = {key: faults.check(key, check, given[key]) for key, check in checks.items() if key in given}
    for key, most in (("hours", MAX_HOURS), ("tonnes", MAX_TONNES)):
        if key in given:
            clean[key] = _by_step(key, given[key], most, steps, faults)
    return {key: value for key, value in clean.items() if key not in faults}


def _by_step(key: str, entries: Sequence[Any], most: float, steps: Sequence[Step], faults: Faults) -> list[Any]:
    if len(entries) != len(steps):
        faults.add(key, _("Give one value for each of the %(count)s steps.") % {"count": len(steps)})
    return [
        None if entry is None else faults.check(f"{key}_{index}", values.number, entry, 0, most)
        for index, entry in enumerate(entries)
    ]


def propose_hours(tonnes: Sequence[float | None], steps: Sequence[Step], pour_rate: float) -> list[float]:
    """Hours by step for a new fill: its tonnes at the pour rate, to the half hour, or else the step's usual hours."""
    return [
        min(MAX_HOURS, max(0.5, round(2 * placed / pour_rate) / 2)) if placed else 0 if step.pours else step.usual_hours
        for step, placed in zip(steps, tonnes, strict=True)
    ]

"""A row of values for one fill, as a file, a form or the API gives it, and what became of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any, Literal, TypedDict

from django.utils.translation import gettext as _

from scheduling.models import Fill, Level, Step
from scheduling.models.layout import MAX_HOURS, MAX_TONNES
from scheduling.models.methods import DENSITY, POUR_RATE, RISE
from scheduling.services import values
from scheduling.services.lifts import Lift
from scheduling.services.sizing import pour_hours
from scheduling.services.values import Faults

MAX_LIFT = 999
MAX_PART = 99
MAX_STAGE_NAME = 90
MAX_PRIORITY = 1000
#: What a fill has for each step, and the most of each.
AMOUNTS = {"hours": MAX_HOURS, "tonnes": MAX_TONNES}


class FillRow(TypedDict, total=False):
    """A key that is absent leaves that value as it is.

    A new stope needs `code`, `level`, `ready`, and its volume, its tonnes or the hours of its steps.
    """

    code: str
    #: Without it: the stope's open fill, or a new lift if it is ready after the last one finished.
    lift: int | None
    #: Only to name the rest of an interrupted lift, which its label as `code` does too.
    part: int | None
    #: The name of one stage, which its label as `code` gives too. Without it, the row is of the stope as a whole.
    stage: str
    #: Only to restate a known stage, as a case does. It is added if the lift lacks it.
    sequence: int
    level: str
    #: Only for a stage that is worked on another level than the stope's, as a case may have it.
    stage_level: Level | None
    ready: datetime
    #: One entry a step of the default method. None takes the proposed value, unless a stored fill has its own.
    hours: Sequence[float | None]
    tonnes: Sequence[float | None]
    #: For a stope of any method: "hours" and "tonnes", by the name of the step.
    work: Mapping[str, Mapping[str, float | None]]
    #: The name of a fill method. A change of it, or of one of the next six, works the stages out again.
    method: str
    volume_m3: float | None
    stope_tonnes: float | None
    area_m2: float | None
    density: float | None
    pour_rate: float | None
    rise_m_h: float | None
    #: Work the stages out again, and drop what was set by hand.
    afresh: bool
    #: The name of a recipe, or None.
    recipe: str | None
    own_draws: Mapping[str, Any] | None
    #: Since the stage before it.
    cure_hours: float
    task_id: str
    priority: float
    due: datetime | None
    #: That of the last stage, in a row that names another.
    stope_due: datetime | None
    not_before: datetime | None
    on_hold: bool
    hold_reason: str
    note: str
    pinned_start: datetime | None
    #: Names of units, at most one of a kind.
    pinned_units: Sequence[str]
    #: All of its cure links, as (label of the fill that it waits for, hours). None takes that fill's method's cure.
    after: Sequence[tuple[str, float | None]]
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
    #: Whether the row is of a stope as a whole. `fill` is then its next stage.
    is_whole: bool = False
    lift: Lift | None = None

    @property
    def fills(self) -> list[Fill]:
        """Those that the row is about."""
        if self.is_whole and self.lift and self.lift.is_staged:
            return self.lift.fills
        return [self.fill] if self.fill else []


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


def _figure(least: float, most: float) -> Callable[[Any], float | None]:
    return lambda value: None if value is None else values.number(value, least, most)


#: Likewise, those that only a stope with a fill method needs.
METHOD_FIELDS = {
    **dict.fromkeys(("volume_m3", "stope_tonnes", "area_m2"), _figure(0.001, MAX_TONNES)),
    "density": _figure(*DENSITY),
    "pour_rate": _figure(*POUR_RATE),
    "rise_m_h": _figure(*RISE),
    "cure_hours": partial(values.number, least=0, most=MAX_HOURS),
    "task_id": partial(values.text, most=200),
}


def clean_row(row: FillRow, steps: Sequence[Step], faults: Faults) -> dict[str, Any]:
    """The row's values that are right in themselves. The faults of the others are noted."""
    given: dict[str, Any] = dict(row)
    checks: dict[str, Any] = (
        PLAIN_FIELDS
        | METHOD_FIELDS
        | {
            "code": partial(values.name, most=100),
            "level": partial(values.name, most=100),
            "lift": lambda lift: None if lift is None else values.whole_number(lift, 1, MAX_LIFT),
            "part": lambda part: None if part is None else values.whole_number(part, 1, MAX_PART),
            "pinned_units": lambda names: sorted({values.name(name, 200) for name in names}),
            "after": lambda links: [(values.name(label, 200), _figure(0, MAX_HOURS)(h)) for label, h in links],
            "stage": partial(values.text, most=MAX_STAGE_NAME),
            "method": partial(values.name, most=100),
            "recipe": lambda name: values.text(name, 200) or None,
            "stope_due": values.optional_time,
            **dict.fromkeys(("revision", "sequence", "afresh", "own_draws", "stage_level"), lambda value: value),
        }
    )
    clean = {key: faults.check(key, check, given[key]) for key, check in checks.items() if key in given}
    for key, most in AMOUNTS.items():
        if key in given:
            clean[key] = _by_step(key, given[key], most, steps, faults)
    if "work" in given:
        clean["work"] = {name: _of_step(name, amounts, faults) for name, amounts in given["work"].items()}
    return {key: value for key, value in clean.items() if key not in faults}


def _by_step(key: str, entries: Sequence[Any], most: float, steps: Sequence[Step], faults: Faults) -> list[Any]:
    if len(entries) != len(steps):
        faults.add(key, _("Give one value for each of the %(count)s steps.") % {"count": len(steps)})
    return [
        None if entry is None else faults.check(f"{key}_{index}", values.number, entry, 0, most)
        for index, entry in enumerate(entries)
    ]


def _of_step(name: str, amounts: Mapping[str, Any], faults: Faults) -> dict[str, float | None]:
    own = Faults()
    clean = {key: own.check(key, _figure(0, most), amounts.get(key)) for key, most in AMOUNTS.items()}
    for texts in own.values():
        faults.add("work", _("%(place)s: %(fault)s") % {"place": name, "fault": " ".join(texts)})
    return clean


def propose_hours(tonnes: Sequence[float | None], steps: Sequence[Step], pour_rate: float) -> list[float]:
    """Hours by step for a new fill: its tonnes at the pour rate, to the half hour, or else the step's usual hours."""
    return [
        pour_hours(placed, pour_rate) if placed else 0 if step.pours else step.usual_hours
        for step, placed in zip(steps, tonnes, strict=True)
    ]

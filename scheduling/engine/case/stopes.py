"""The stopes of a case, their steps and their recipes."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from scheduling.engine import limits
from scheduling.engine.case.fields import (
    Duration,
    Moment,
    Name,
    Number,
    Record,
    Tonnes,
    Weight,
    minutes,
    without_unused,
)

InBreaks = Literal["pause", "avoid", "continue"]


class Step(Record):
    format_2_keys = ("calendar", "in_breaks", "spread")

    name: Name
    needs: tuple[Name, ...] = Field(max_length=limits.KINDS)
    calendar: Name | None = None
    #: Left out, it is "pause".
    in_breaks: InBreaks | None = None
    spread: Number | None = Field(default=None, ge=0, le=limits.SPREAD)


class CureLink(Record):
    stope: Name
    cure_h: Duration


class Pin(Record):
    start_h: Moment | None = None
    units: dict[Name, Name] = {}


class Stope(Record):
    """A stope, or one stage of it. A stage that `follows` another has no `ready_h` and no `weight` of its own."""

    format_2_keys = ("follows", "draws", "stope", "stage", "recipe", "task_id")

    id: Name
    level: Name
    ready_h: Moment | None = None
    hours: tuple[Duration, ...]
    tonnes: tuple[Tonnes, ...]
    weight: Weight = 1
    due_h: Moment | None = None
    not_before_h: Moment | None = None
    after: tuple[CureLink, ...] = ()
    pin: Pin | None = None
    follows: CureLink | None = None
    #: By kind, the tonnes of each step that its silo supplies in place of `tonnes`.
    draws: dict[Name, tuple[Tonnes, ...]] | None = None
    #: For documents only: the stope that this entry belongs to, and the name of its stage.
    stope: Name | None = None
    stage: Name | None = None
    #: For documents only: one of the case's `recipes`, and the task's id in the mine's own planning program.
    recipe: Name | None = None
    task_id: Name | None = None

    @model_serializer(mode="wrap")
    def _without_inherited_weight(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return without_unused(handler(self), "weight", self.follows is not None)

    @property
    def length(self) -> int:
        """Its minutes of work. Pauses come on top."""
        return sum(map(minutes, self.hours))

    @property
    def earliest(self) -> int:
        """The first minute that rule 1 allows."""
        return minutes(max(0, self.ready_h or 0, self.not_before_h or 0))

    @property
    def pinned_start(self) -> int | None:
        return minutes(self.pin.start_h) if self.pin and self.pin.start_h is not None else None

    @property
    def pinned_units(self) -> dict[str, str]:
        return self.pin.units if self.pin else {}

    @property
    def under_way(self) -> bool:
        return bool(self.pin and self.pin.start_h is not None and self.pin.start_h < 0)

    @property
    def cure_links(self) -> tuple[CureLink, ...]:
        """The links that bind it. The start of a stope under way is a fact, so none does."""
        if self.under_way:
            return ()
        return (*self.after, self.follows) if self.follows else self.after

    def tonnes_to_come(self, start: int) -> float:
        """What it draws from hour 0 on if no step pauses. For other programs: the engine reads `compiled.Hold`."""
        if start >= 0:
            return sum(self.tonnes, 0.0)
        total = 0.0
        for span, tonnes in zip(map(minutes, self.hours), self.tonnes, strict=True):
            total += tonnes if start >= 0 else tonnes * max(0, start + span) / max(1, span)
            start += span
        return total


class Recipe(Record):
    """For documents only."""

    #: Of the tonnes placed, from 0 to 1.
    binder_share: Number | None = Field(default=None, ge=0, le=1)
    #: Of a tonne of binder.
    binder_price: Number | None = Field(default=None, ge=0, le=limits.PRICE)
    strength_mpa: Number | None = Field(default=None, gt=0, le=limits.STRENGTH_MPA)
    strength_age_days: Number | None = Field(default=None, gt=0, le=limits.DAYS)

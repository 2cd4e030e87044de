"""What a row does to the hours and tonnes of a lift: they are worked out from its size, or typed, or both."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from scheduling.engine.case import minutes
from scheduling.models import Fill, Method, Step
from scheduling.models.fills import SIZE
from scheduling.services.fill_book import FillBook
from scheduling.services.fill_rows import AMOUNTS, Outcome
from scheduling.services.lifts import Lift
from scheduling.services.sizing import Size
from scheduling.services.staging import Restaging, drafts
from scheduling.services.supply import Supply

#: For "hours" and for "tonnes": the values that a row gives, by step.
Typed = dict[str, dict[Step, float]]


class Figures:
    """Works on the fills in memory. `restagings` must be saved once the fills are."""

    def __init__(self, book: FillBook, pour_rate: float) -> None:
        self.book, self.pour_rate = book, pour_rate
        self.restagings: list[Restaging] = []

    @cached_property
    def _supply(self) -> Supply:
        return Supply()

    def apply(self, row: dict[str, Any], fill: Fill, lift: Lift, outcome: Outcome, former: Method) -> None:
        """`former` is the method that the fill had before this row."""
        method, before = self.book.method_of(fill), lift.summary
        is_news = bool(row.get("afresh") or outcome.changes.keys() & {*SIZE, "method"})
        typed = self._typed(row, fill, (former, method), outcome, only_news=is_news)
        if "sequence" in row or fill.finished:
            self._set(typed, fill, method, outcome)
            return
        afresh = bool(row.get("afresh")) or (method != former if fill.pk else method.is_staged)
        if afresh and not (fill.is_sized or outcome.errors):
            _size_by_tonnes(lift, sum(typed["tonnes"].values()) or lift.tonnes, outcome)
        if is_news and fill.is_sized and not outcome.errors:
            self._restage(fill, lift, outcome, afresh=afresh)
        if outcome.errors and (fill.is_sized or afresh or outcome.errors.keys() & {*SIZE, "method"}):
            return
        if outcome.is_whole and lift.is_staged:
            self._set_on_stages(typed, lift, method, outcome)
        else:
            self._set(typed, fill, method, outcome)
        other_tonnes = any(key.startswith("tonnes_") for key in outcome.changes)
        if other_tonnes and fill.is_sized and fill.stage_id and fill.part == 1 and not outcome.errors:
            self._restage(fill, lift, outcome, afresh=False)  # The other stages make up the difference.
        if is_news and (after := lift.summary) != before:
            outcome.changes["stages"] = (before, after)

    def _typed(
        self, row: dict[str, Any], fill: Fill, methods: tuple[Method, Method], outcome: Outcome, *, only_news: bool
    ) -> Typed:
        """With `only_news`, a value that is merely sent back as it was read overrules nothing."""
        former, method = methods
        named = {step.name: step for each in (former, method) for step in each.steps.all()}
        stored = {
            amount: {step.name: getattr(fill, amount).get(step.key, 0) for step in former.steps.all()}
            for amount in AMOUNTS
        }
        typed: Typed = {amount: {} for amount in AMOUNTS}
        for amount, values in typed.items():
            listed = [
                (step, value)
                for step, value in zip(self.book.default_steps, row.get(amount, ()), strict=False)
                if value is not None and not (only_news and fill.pk and value == getattr(fill, amount).get(step.key, 0))
            ]
            if method.is_default:
                values.update(listed)
            elif any(value for _step, value in listed):
                message = _("These are the default method's steps, but the stope is filled by %(method)s.")
                outcome.errors.add(amount, message % {"method": method.name})
            for name, given in row.get("work", {}).items():
                value = given.get(amount)
                if value is None or ((only_news or amount in row) and fill.pk and value == stored[amount].get(name)):
                    continue
                if name in named and named[name].method_id == method.pk:
                    values[named[name]] = value
                elif "work" not in outcome.errors:
                    message = _("The fill method %(method)s has no step “%(step)s”.")
                    outcome.errors.add("work", message % {"method": method.name, "step": name})
        return typed

    def _restage(self, fill: Fill, lift: Lift, outcome: Outcome, *, afresh: bool) -> None:
        method = self.book.method_of(fill)
        stages = list(method.stages.all())
        if fill.hours and not (method.is_staged or lift.is_staged or afresh):
            fill.stage = stages[0]
        afresh = afresh or any(each.stage_id not in [stage.pk for stage in stages] for each in lift.stages)
        try:
            wanted = drafts(lift, Size(fill, method, self.pour_rate), self._supply, afresh=afresh)
        except ValidationError as error:
            key = next((key for key in ("method", *SIZE) if key in outcome.changes), "stope_tonnes")
            is_density = not Size(fill, method, self.pour_rate).tonnes
            outcome.errors.add("density" if is_density else "volume_m3" if fill.volume_m3 else key, error.messages[0])
        else:
            self.restagings.append(Restaging(lift, wanted))

    def _set_on_stages(self, typed: Typed, lift: Lift, method: Method, outcome: Outcome) -> None:
        """Hours of work that places nothing are for each stage that has it. Other values must be of one stage."""
        steps = list(method.steps.all())
        for amount, values in typed.items():
            for step, value in values.items():
                count = sum(step.key in fill.hours for fill in lift.stages)
                if (value and not count) or (count > 1 and (step.pours or (amount == "tonnes" and value))):
                    message = _("%(step)s is not part of exactly one stage of this stope. Name the stage.")
                    outcome.errors.add(f"{amount}_{steps.index(step)}", message % {"step": step.name})
        for fill in () if outcome.errors else lift.stages:
            own = {amount: {s: v for s, v in values.items() if s.key in fill.hours} for amount, values in typed.items()}
            if not fill.finished:
                self._set(own, fill, method, outcome)

    def _set(self, typed: Typed, fill: Fill, method: Method, outcome: Outcome) -> None:
        steps = list(method.steps.all())
        old = {"hours": fill.hours_by(steps), "tonnes": fill.tonnes_by(steps)}
        tonnes = _merged(typed["tonnes"], steps, old["tonnes"])
        size = Size(fill, method, self.pour_rate)
        usual = size.proposed_hours(tonnes)
        if fill.hours:
            # Hours that came from the tonnes go on following them. Those that somebody chose stay.
            former = zip(old["hours"], size.proposed_hours(old["tonnes"]), strict=True)
            usual = [now if own == then else own for (own, then), now in zip(former, usual, strict=True)]
        hours = _merged(typed["hours"], steps, usual)
        for key, new in (("hours", hours), ("tonnes", tonnes)):
            setattr(fill, key, {step.key: value for step, value in zip(steps, new, strict=True) if value})
            for index, (before, after) in enumerate(zip(old[key], new, strict=True)):
                if before != after:
                    outcome.changes[f"{key}_{index}"] = (before, after)
                    fill.overruled |= fill.is_sized and bool(tonnes[index] or old["tonnes"][index])
        for index, step in enumerate(steps):
            if tonnes[index] and not minutes(hours[index]) and f"hours_{index}" not in outcome.errors:
                message = _("%(step)s places tonnes, so it needs some hours.") % {"step": step.name}
                outcome.errors.add(f"hours_{index}", message)
        if not any(map(minutes, hours)) and not any(key.startswith((*AMOUNTS, "work")) for key in outcome.errors):
            outcome.errors.add("hours", _("At least one piece of work needs some hours."))


def _size_by_tonnes(lift: Lift, tonnes: float, outcome: Outcome) -> None:
    """For a stope that must be worked out, though nobody has given its size."""
    for fill in lift.fills:
        fill.stope_tonnes = tonnes or None
    if not tonnes:
        outcome.errors.add("volume_m3", _("Give the volume of the stope, or its tonnes."))


def _merged(given: Mapping[Step, float], steps: Sequence[Step], otherwise: Sequence[float]) -> list[float]:
    return [given.get(step, fallback) for step, fallback in zip(steps, otherwise, strict=True)]

"""The one path by which files, forms and the API create and change fills."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.clock import written
from scheduling.engine.case import minutes
from scheduling.models import CureLink, Fill, PinnedUnit, Step, Stope
from scheduling.models.layout import fill_label
from scheduling.services import cure
from scheduling.services.fill_book import FillBook
from scheduling.services.fill_rows import MAX_LIFT, PLAIN_FIELDS, FillRow, Outcome, clean_row, propose_hours
from scheduling.services.usage import write_usage
from scheduling.services.writing import create_all, delete_as, sole_writer, update_all


def upsert_fills(
    rows: Sequence[FillRow],
    user: User | None,
    *,
    dry_run: bool = False,
    create_levels: bool = False,
    as_given: bool = False,
) -> list[Outcome]:
    """One outcome a row. Saves all of them, or none if any is faulty or this is a dry run.

    `as_given` is for rows that restate known fills, as a case or a split does: slips of typing are not looked for.
    """
    if dry_run:
        return _Batch(rows, create_levels, as_given).outcomes
    with sole_writer():
        batch = _Batch(rows, create_levels, as_given)
        if not any(outcome.errors for outcome in batch.outcomes):
            batch.save(user)
        return batch.outcomes


def stale_message(fill: Fill) -> str:
    return _("Somebody else has changed %(stope)s in the meantime. Look at it again before you save.") % {
        "stope": fill.label
    }


class _Batch:
    """Applies rows to fills in memory, noting faults and changes."""

    def __init__(self, rows: Sequence[FillRow], create_levels: bool, as_given: bool) -> None:
        self.create_levels, self.as_given = create_levels, as_given
        self.steps = list(Step.objects.all())
        self.site = SiteSettings.load()
        self.outcomes = [Outcome() for _row in rows]
        cleaned = [clean_row(row, self.steps, outcome.errors) for row, outcome in zip(rows, self.outcomes, strict=True)]
        self.book = FillBook({label for row in cleaned for label in _labels(row)})
        self.seen: set[str] = set()
        self.levels_given: dict[str, str] = {}
        self.moved: dict[str, Stope] = {}
        self.links: dict[str, list[CureLink]] = {}
        self.pins: dict[str, list[PinnedUnit]] = {}

        pairs = list(zip(cleaned, self.outcomes, strict=True))
        for row, outcome in pairs:
            self._match(row, outcome)
        # Only now, because a row may wait for a fill further down.
        for row, outcome in pairs:
            if outcome.fill:
                self._apply(row, outcome.fill, outcome)
        self._refuse_clashes()
        for outcome in self.outcomes:
            _settle(outcome)

    def _match(self, row: dict[str, Any], outcome: Outcome) -> None:
        errors = outcome.errors
        if "code" not in row and "code" not in errors:
            errors.add("code", _("A value is needed here."))
        outcome.label = row.get("code", "")
        if errors.keys() & {"code", "lift", "part"}:
            return
        if not (place := errors.check("lift", self.book.place, *map(row.get, ("code", "lift", "part", "ready")))):
            return
        code, lift, part = place
        outcome.label = fill_label(code, lift, part)
        if outcome.label in self.seen:
            errors.add("code", _("%(stope)s appears more than once.") % {"stope": outcome.label})
        elif lift > MAX_LIFT:
            errors.add("lift", _("A stope can have at most %(most)s lifts.") % {"most": MAX_LIFT})
        else:
            self.seen.add(outcome.label)
            outcome.fill = self.book.fill_at(code, lift, part)

    def _apply(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        if not fill.pk:
            self._require(row, fill, outcome)
        elif row.get("revision") not in (None, fill.revision):
            outcome.errors.add("revision", stale_message(fill))
        if fill.status == Fill.Status.WITHDRAWN:
            _set(fill, "status", Fill.Status.WAITING, outcome)
            if fill.part > 1:
                outcome.errors.add("code", _("This rest is withdrawn. To plan it, record that the stope is not full."))
        if row.get("on_hold") is False:
            row["hold_reason"] = ""
        for key in PLAIN_FIELDS.keys() & row.keys():
            _set(fill, key, row[key], outcome)
        if fill.on_hold and fill.status == Fill.Status.UNDER_WAY:
            outcome.errors.add("on_hold", _("A stope that has started cannot be put on hold."))
        if "level" in row:
            self._set_level(row["level"], fill, outcome)
        self._set_steps(row, fill, outcome)
        if "after" in row:
            self._set_links(row["after"], fill, outcome)
        if "pinned_units" in row:
            self._set_pins(row["pinned_units"], fill, outcome)
        if not (self.as_given or fill.finished):
            self._refuse_slips(row, fill, outcome)

    def _refuse_slips(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        """Only in what the row itself sets. A ready time may slip past the due time, and hours alone make a stope."""
        errors = outcome.errors
        if "due" in outcome.changes and "ready" not in errors and fill.due and fill.due < fill.ready:
            ready = {"ready": written(fill.ready, self.site.zone)}
            errors.add("due", _("It cannot be due before it is ready, at %(ready)s.") % ready)
        sets_tonnes = any(key.startswith("tonnes") for key in (outcome.changes if fill.pk else row))
        steps_sound = not any(key.startswith(("hours", "tonnes")) for key in errors)
        pouring = [index for index, step in enumerate(self.steps) if step.pours]
        if sets_tonnes and steps_sound and pouring and not fill.total_tonnes:
            errors.add(f"tonnes_{pouring[0]}", _("Give the tonnes that this stope takes."))

    def _require(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        needed = ["ready"] if hasattr(fill.stope, "level") else ["level", "ready"]
        for key in needed:
            if key not in row and key not in outcome.errors:
                outcome.errors.add(key, _("A value is needed here."))
        if not self.steps:
            outcome.errors.add("hours", _("Set up the steps of a fill before you add stopes."))
        elif not {"hours", "tonnes"} & {*row, *outcome.errors}:
            outcome.errors.add("hours", _("Give the hours of its steps, or its tonnes."))

    def _set_level(self, name: str, fill: Fill, outcome: Outcome) -> None:
        stope = fill.stope
        old = stope.level.name if hasattr(stope, "level") else None
        if fill.finished:
            if name != old:
                outcome.changes["level"] = (old, name)
        elif self.levels_given.setdefault(stope.code, name) != name:
            outcome.errors.add("level", _("Another row puts %(stope)s on another level.") % {"stope": stope.code})
        elif name not in self.book.levels and not self.create_levels:
            outcome.errors.add("level", _("There is no level “%(level)s”. Add it first.") % {"level": name})
        elif name != old:
            outcome.new_level = name not in self.book.levels
            stope.level = self.book.levels.get(name) or self.book.add_level(name)
            outcome.changes["level"] = (old, name)
            if stope.pk:
                self.moved[stope.code] = stope

    def _set_steps(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        unset = [None] * len(self.steps)
        old = {"hours": fill.hours_by(self.steps), "tonnes": fill.tonnes_by(self.steps)}
        tonnes = _merged(row.get("tonnes", unset), old["tonnes"])
        usual = propose_hours(tonnes, self.steps, self.site.pour_rate)
        if fill.pk:
            # Hours that came from the tonnes go on following them. Those that somebody chose stay.
            former = zip(old["hours"], propose_hours(old["tonnes"], self.steps, self.site.pour_rate), strict=True)
            usual = [now if own == then else own for (own, then), now in zip(former, usual, strict=True)]
        hours = _merged(row.get("hours", unset), usual)
        for key, new in (("hours", hours), ("tonnes", tonnes)):
            setattr(fill, key, {step.key: value for step, value in zip(self.steps, new, strict=True) if value})
            for index, (before, after) in enumerate(zip(old[key], new, strict=True)):
                if before != after:
                    outcome.changes[f"{key}_{index}"] = (before, after)
        for index, step in enumerate(self.steps):
            if tonnes[index] and not minutes(hours[index]) and f"hours_{index}" not in outcome.errors:
                message = _("%(step)s places tonnes, so it needs some hours.") % {"step": step.name}
                outcome.errors.add(f"hours_{index}", message)
        if not any(map(minutes, hours)) and not any(key.startswith(("hours", "tonnes")) for key in outcome.errors):
            outcome.errors.add("hours", _("At least one step needs some hours."))

    def _set_links(self, after: list[tuple[str, float]], fill: Fill, outcome: Outcome) -> None:
        links: dict[str, CureLink] = {}
        for label, hours in after:
            other = self.book.awaited(label)
            if other is None:
                outcome.errors.add("after", _("There is no stope “%(stope)s” to wait for.") % {"stope": label})
            elif (other.stope.code, other.lift) == (fill.stope.code, fill.lift):
                outcome.errors.add("after", _("A stope cannot wait for itself."))
            elif other.status == Fill.Status.WITHDRAWN and other.label not in self.seen:
                outcome.errors.add("after", _("%(stope)s is withdrawn, so nothing can wait for it.") % {"stope": label})
            elif other.label in links:
                outcome.errors.add("after", _("%(stope)s appears more than once.") % {"stope": label})
            else:
                links[other.label] = CureLink(fill=fill, after=other, cure_hours=hours)
        old = sorted((link.after.label, link.cure_hours) for link in self.book.links[fill.pk])
        new = sorted((label, link.cure_hours) for label, link in links.items())
        if old != new:
            outcome.changes["after"] = (old, new)
            if not fill.finished:
                self.links[fill.label] = list(links.values())

    def _set_pins(self, names: list[str], fill: Fill, outcome: Outcome) -> None:
        old = sorted(pin.unit.code for pin in self.book.pins[fill.pk])
        if old == names:
            return
        outcome.changes["pinned_units"] = (old, names)
        units = [self.book.units[name] for name in names if name in self.book.units]
        for name in names:
            unit = self.book.units.get(name)
            if unit is None or (unit.retired_at and unit.retired_at <= self.site.now()):
                outcome.errors.add("pinned_units", _("There is no unit “%(unit)s” in service.") % {"unit": name})
            elif hasattr(fill.stope, "level") and not (
                unit.reaches_every_level or fill.stope.level in unit.levels.all()
            ):
                message = _("%(unit)s does not reach level %(level)s.") % {"unit": name, "level": fill.stope.level}
                outcome.errors.add("pinned_units", message)
        if len({unit.kind_id for unit in units}) < len(units):
            outcome.errors.add("pinned_units", _("Choose at most one unit of each kind."))
        self.pins[fill.label] = [PinnedUnit(fill=fill, unit=unit) for unit in units]

    def _refuse_clashes(self) -> None:
        """Faults that only show between fills: cure links in a circle, and two fills with one label."""
        fresh = [outcome.fill for outcome in self.outcomes if outcome.fill and not outcome.fill.pk]
        circle = cure.circle(self.links, fresh) if self.links else []
        later_lifts = [fill.label for fill in fresh if fill.lift > 1]
        taken = set(Stope.objects.values_list("code", flat=True)) if later_lifts else set()
        taken = taken.union(self.book.stopes).intersection(later_lifts)
        for outcome in self.outcomes:
            if outcome.label in circle and outcome.label in self.links:
                message = _("These stopes would wait for each other: %(stopes)s.") % {"stopes": " → ".join(circle)}
                outcome.errors.add("after", message)
            if outcome.label in taken:
                outcome.errors.add("lift", _("Another stope has the code %(code)s.") % {"code": outcome.label})

    def save(self, user: User | None) -> None:
        new = [outcome.fill for outcome in self.outcomes if outcome.fill and outcome.action == "new"]
        changed = [outcome.fill for outcome in self.outcomes if outcome.fill and outcome.action == "changed"]
        for fill in changed:
            fill.revision += 1
        create_all(user, [level for level in self.book.levels.values() if not level.pk])
        create_all(user, [stope for stope in self.book.stopes.values() if not stope.pk])
        update_all(user, list(self.moved.values()))
        create_all(user, new)
        update_all(user, changed)
        delete_as(user, (link for fill in changed if fill.label in self.links for link in self.book.links[fill.pk]))
        delete_as(user, (pin for fill in changed if fill.label in self.pins for pin in self.book.pins[fill.pk]))
        create_all(user, [link for fill in new + changed for link in self.links.get(fill.label, [])])
        create_all(user, [pin for fill in new + changed for pin in self.pins.get(fill.label, [])])
        for fill in changed:
            if fill.started:
                write_usage(fill, user)


def _labels(row: dict[str, Any]) -> list[str]:
    return [row.get("code", ""), *(label for label, _hours in row.get("after", ()))]


def _merged(given: Sequence[float | None], otherwise: Sequence[float]) -> list[float]:
    return [fallback if value is None else value for value, fallback in zip(given, otherwise, strict=True)]


def _set(fill: Fill, key: str, value: Any, outcome: Outcome) -> None:
    if getattr(fill, key) != value:
        outcome.changes[key] = (getattr(fill, key), value)
        setattr(fill, key, value)


def _settle(outcome: Outcome) -> None:
    if outcome.errors or outcome.fill is None:
        outcome.action = "faulty"
    elif not outcome.fill.pk:
        outcome.action, outcome.changes = "new", {}
    elif outcome.changes:
        outcome.action = "finished" if outcome.fill.finished else "changed"

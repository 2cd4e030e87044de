"""The one path by which files, forms and the API create and change fills."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.clock import written
from scheduling.models import CureLink, Fill, Method, PinnedUnit, Stope
from scheduling.models.fills import OF_THE_LIFT
from scheduling.services import cure
from scheduling.services.fill_book import FillBook
from scheduling.services.fill_figures import Figures
from scheduling.services.fill_rows import MAX_LIFT, METHOD_FIELDS, PLAIN_FIELDS, FillRow, Outcome, clean_row
from scheduling.services.lifts import Lift
from scheduling.services.revising import stale_message
from scheduling.services.strength_demands import delete_links, why_kept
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


class _Batch:
    """Applies rows to fills in memory, noting faults and changes."""

    def __init__(self, rows: Sequence[FillRow], create_levels: bool, as_given: bool) -> None:
        self.create_levels, self.as_given = create_levels, as_given
        self.site = SiteSettings.load()
        methods = list(Method.objects.in_full())
        self.steps = [step for method in methods if method.is_default for step in method.steps.all()]
        self.outcomes = [Outcome() for _row in rows]
        cleaned = [clean_row(row, self.steps, outcome.errors) for row, outcome in zip(rows, self.outcomes, strict=True)]
        self.book = FillBook({label for row in cleaned for label in _labels(row)}, methods)
        self.figures = Figures(self.book, self.site.pour_rate)
        self.seen: set[str] = set()
        #: The columns of the stored fills that rows may change, as they were, by primary key.
        self.stored: dict[int, list[Any]] = {}
        self.levels_given: dict[str, str] = {}
        self.moved: dict[str, Stope] = {}
        self.links: dict[str, list[CureLink]] = {}
        self.pins: dict[str, list[PinnedUnit]] = {}

        pairs = list(zip(cleaned, self.outcomes, strict=True))
        for row, outcome in pairs:
            self._match(row, outcome)
        found = [(row, outcome.fill, outcome) for row, outcome in pairs if outcome.fill]
        for row, fill, outcome in found:
            self._apply(row, fill, outcome)
        # Only now, because a row may wait for a stope further down, and for its last stage.
        for row, fill, outcome in found:
            if "after" in row and (holder := self._holder("after", fill, outcome)):
                self._set_links(row["after"], holder, outcome)
            if "pinned_units" in row:
                self._set_pins(row["pinned_units"], fill, outcome)
        self._refuse_clashes()
        for outcome in self.outcomes:
            _settle(outcome)

    def _match(self, row: dict[str, Any], outcome: Outcome) -> None:
        errors = outcome.errors
        if "code" not in row and "code" not in errors:
            errors.add("code", _("A value is needed here."))
        outcome.label = row.get("code", "")
        if errors.keys() & {"code", "lift", "part", "stage"}:
            return
        if not (found := errors.check("stage" if row.get("stage") else "lift", self.book.find, row)):
            return
        fill, outcome.is_whole = found
        outcome.label = fill.lift_label if outcome.is_whole else fill.label
        if outcome.label in self.seen:
            errors.add("code", _("%(stope)s appears more than once.") % {"stope": outcome.label})
        elif fill.lift > MAX_LIFT:
            errors.add("lift", _("A stope can have at most %(most)s lifts.") % {"most": MAX_LIFT})
        else:
            self.seen.add(outcome.label)
            outcome.fill, outcome.lift = fill, self.book.lift_of(fill)
            self.stored |= {each.pk: _columns(each) for each in self.book.lift_of(fill).rows if each.pk}

    def _apply(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        lift = self.book.lift_of(fill)
        if not fill.pk:
            self._require(row, fill, outcome)
        elif row.get("revision") not in (None, fill.revision):
            outcome.errors.add("revision", stale_message(fill))
        if fill.status == Fill.Status.WITHDRAWN:
            self._revive(fill, lift, outcome)
        if row.get("on_hold") is False:
            row["hold_reason"] = ""
        for key in row.keys() & {*PLAIN_FIELDS, *METHOD_FIELDS, "sequence", "stage_level"}:
            self._set_plain(key, row[key], fill, outcome)
        if "stope_due" in row and not lift.last.finished:
            _set(lift.last, "due", row["stope_due"], outcome)
        if fill.on_hold and fill.status == Fill.Status.UNDER_WAY:
            outcome.errors.add("on_hold", _("A stope that has started cannot be put on hold."))
        if "level" in row:
            self._set_level(row["level"], fill, outcome)
        if self.steps:
            former, former_recipe = self.book.method_of(fill), fill.recipe.name if fill.recipe else None
            self._set_method(row, fill, outcome)
            self.figures.apply(row, fill, lift, outcome, former)
            self._set_recipe(row, fill, outcome, former_recipe)
            if not (self.as_given or fill.finished):
                self._refuse_slips(row, fill, outcome)

    def _revive(self, fill: Fill, lift: Lift, outcome: Outcome) -> None:
        """A stope that is withdrawn comes back with all its stages."""
        for stage in lift.stages if lift.first.status == Fill.Status.WITHDRAWN and not self.as_given else ():
            _set(stage, "status", Fill.Status.WAITING, outcome)
        _set(fill, "status", Fill.Status.WAITING, outcome)
        if fill.part > 1:
            outcome.errors.add("code", _("This rest is withdrawn. To plan it, record that the stope is not full."))

    def _holder(self, key: str, fill: Fill, outcome: Outcome) -> Fill | None:
        """None if the value is of a stage that has finished, in a stope that has not."""
        lift = self.book.lift_of(fill)
        is_of_the_lift = outcome.is_whole or (key == "ready" and fill.part == 1 and not self.as_given)
        holder = lift.holder(key) if is_of_the_lift and lift.is_staged else fill
        return None if holder.finished and not fill.finished else holder

    def _set_plain(self, key: str, value: Any, fill: Fill, outcome: Outcome) -> None:
        if (holder := self._holder(key, fill, outcome)) is None or getattr(holder, key) == value:
            return
        _set(holder, key, value, outcome)
        if key in (*OF_THE_LIFT, "ready") and not (self.as_given or fill.finished):
            for other in self.book.lift_of(fill).fills:
                if not other.finished and (key != "ready" or other.part == holder.part == 1):
                    setattr(other, key, value)

    def _set_method(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        old = self.book.method_of(fill)
        if (method := self.book.methods.get(row.get("method", old.name))) is None:
            outcome.errors.add("method", _("There is no fill method “%(name)s”.") % {"name": row["method"]})
        elif method != old or not fill.pk:
            self._set_plain("method", method, fill, outcome)
            outcome.changes["method"] = (old.name, method.name)

    def _set_recipe(self, row: dict[str, Any], fill: Fill, outcome: Outcome, former: str | None) -> None:
        """For a stope as a whole, it is the recipe of every stage that places fill."""
        name, lift = row.get("recipe"), self.book.lift_of(fill)
        # What was read before the method changed is no choice of a recipe.
        is_chosen = "recipe" in row and not (fill.is_sized and "method" in outcome.changes and name == former)
        if name and name not in self.book.recipes:
            outcome.errors.add("recipe", _("There is no recipe “%(name)s”.") % {"name": name})
        elif is_chosen:
            pours = [each for each in lift.fills if each.tonnes and not each.finished]
            for each in pours if outcome.is_whole and lift.is_staged else [fill]:
                if (old := each.recipe and each.recipe.name) != name:
                    outcome.changes["recipe"] = (old, name)
                    each.recipe, each.own_draws = self.book.recipes.get(name or ""), None
        if "own_draws" in row:
            _set(fill, "own_draws", row["own_draws"], outcome)

    def _refuse_slips(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        """Only in what the row itself sets. A ready time may slip past the due time, and hours alone make a stope."""
        errors = outcome.errors
        due = outcome.changes.get("due", (None, None))[1]
        if due and "ready" not in errors and due < fill.ready:
            ready = {"ready": written(fill.ready, self.site.zone)}
            errors.add(
                "stope_due" if "stope_due" in row else "due",
                _("It cannot be due before it is ready, at %(ready)s.") % ready,
            )
        sets_tonnes = any(key.startswith("tonnes") for key in (outcome.changes if fill.pk else row))
        steps_sound = not any(key.startswith(("hours", "tonnes")) for key in errors)
        pouring = [index for index, step in enumerate(self.book.method_of(fill).steps.all()) if step.pours]
        sets_tonnes |= not fill.pk and any(each["tonnes"] is not None for each in row.get("work", {}).values())
        if sets_tonnes and steps_sound and pouring and not (self.book.lift_of(fill).tonnes or fill.is_sized):
            errors.add(f"tonnes_{pouring[0]}", _("Give the tonnes that this stope takes."))

    def _require(self, row: dict[str, Any], fill: Fill, outcome: Outcome) -> None:
        needed = ["ready"] if hasattr(fill.stope, "level") else ["level", "ready"]
        for key in needed:
            if key not in row and key not in outcome.errors:
                outcome.errors.add(key, _("A value is needed here."))
        if not self.steps:
            outcome.errors.add("hours", _("Choose a fill method before you add stopes."))
        elif not {"hours", "tonnes", "work", "volume_m3", "stope_tonnes", "method"} & {*row, *outcome.errors}:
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

    def _set_links(self, after: list[tuple[str, float | None]], fill: Fill, outcome: Outcome) -> None:
        links: dict[str, CureLink] = {}
        stored = {link.after.label: link.cure_hours for link in self.book.links[fill.pk]}
        for label, hours in after:
            other = self.book.awaited(label)
            if other is None:
                outcome.errors.add("after", _("There is no stope “%(stope)s” to wait for.") % {"stope": label})
            elif other.lift_label == fill.lift_label and other.sequence >= fill.sequence:
                outcome.errors.add("after", _("A stope cannot wait for itself."))
            elif other.status == Fill.Status.WITHDRAWN and other.label not in self.seen:
                outcome.errors.add("after", _("%(stope)s is withdrawn, so nothing can wait for it.") % {"stope": label})
            elif other.label in links:
                outcome.errors.add("after", _("%(stope)s appears more than once.") % {"stope": label})
            else:
                usual = stored.get(other.label, self.book.method_of(other).final_cure_hours)
                links[other.label] = CureLink(fill=fill, after=other, cure_hours=usual if hours is None else hours)
        old = sorted(stored.items())
        new = sorted((label, link.cure_hours) for label, link in links.items())
        if old != new:
            outcome.changes["after"] = (old, new)
            if not fill.finished:
                self.links[fill.label] = list(links.values())
                self._keep_demands(links, fill, outcome)

    def _keep_demands(self, links: dict[str, CureLink], fill: Fill, outcome: Outcome) -> None:
        """A link that stays keeps its row, and with it the test that it demands."""
        for stored in self.book.links[fill.pk]:
            if link := links.get(stored.after.label):
                link.pk = stored.pk
            elif refusal := why_kept(stored):
                outcome.errors.add("after", refusal)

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
            elif hasattr(fill.stope, "level") and not (unit.reaches_every_level or fill.level in unit.levels.all()):
                message = _("%(unit)s does not reach level %(level)s.") % {"unit": name, "level": fill.level}
                outcome.errors.add("pinned_units", message)
        if len({unit.kind_id for unit in units}) < len(units):
            outcome.errors.add("pinned_units", _("Choose at most one unit of each kind."))
        self.pins[fill.label] = [PinnedUnit(fill=fill, unit=unit) for unit in units]

    def _refuse_clashes(self) -> None:
        """Faults that only show between fills: cure links in a circle, and two fills with one label."""
        fills = self._fills()
        circle = cure.circle(self.links, [fill for fill in fills if not fill.pk]) if self.links else []
        named = {fill.label: fill.lift_label for fill in fills if fill.label != fill.stope.code}
        codes = set(Stope.objects.values_list("code", flat=True)).union(self.book.stopes) if named else set()
        taken = {lift: label for label, lift in named.items() if label in codes}
        closing = {fill.lift_label for fill in fills if fill.label in circle and fill.label in self.links}
        for outcome in self.outcomes:
            lift = outcome.fill and outcome.fill.lift_label
            if lift in closing:
                message = _("These stopes would wait for each other: %(stopes)s.") % {"stopes": " → ".join(circle)}
                outcome.errors.add("after", message)
            if lift in taken:
                outcome.errors.add("lift", _("Another stope has the code %(code)s.") % {"code": taken[lift]})

    def _fills(self) -> list[Fill]:
        """Those of the lifts that the rows are about."""
        lifts = {each.fill.lift_label: self.book.lift_of(each.fill) for each in self.outcomes if each.fill}
        return [fill for lift in lifts.values() for fill in lift.rows]

    def save(self, user: User | None) -> None:
        actions = {outcome.fill.pk: outcome.action for outcome in self.outcomes if outcome.fill}
        fills = self._fills()
        new = [fill for fill in fills if not fill.pk]
        changed = [
            fill
            for fill in fills
            if fill.pk
            and actions.get(fill.pk) != "finished"
            and (
                actions.get(fill.pk) == "changed" or fill.label in self.links or _columns(fill) != self.stored[fill.pk]
            )
        ]
        for fill in changed:
            fill.revision += 1
        create_all(user, [level for level in self.book.levels.values() if not level.pk])
        create_all(user, [stope for stope in self.book.stopes.values() if not stope.pk])
        update_all(user, list(self.moved.values()))
        update_all(user, changed)
        create_all(user, new)
        links = [link for fill in new + changed for link in self.links.get(fill.label, [])]
        former = {link.pk: link for fill in changed if fill.label in self.links for link in self.book.links[fill.pk]}
        kept = {link.pk: link for link in links if link.pk}
        update_all(user, [link for pk, link in kept.items() if link.cure_hours != former[pk].cure_hours])
        delete_links([link for pk, link in former.items() if pk not in kept], user)
        delete_as(user, (pin for fill in changed if fill.label in self.pins for pin in self.book.pins[fill.pk]))
        for restaging in self.figures.restagings:
            restaging.save(user)
        create_all(user, [link for link in links if not link.pk])
        create_all(user, [pin for fill in new + changed for pin in self.pins.get(fill.label, [])])
        for fill in changed:
            if fill.started:
                write_usage(fill, user)


def _labels(row: dict[str, Any]) -> list[str]:
    return [row.get("code", ""), *(label for label, _hours in row.get("after", ()))]


def _columns(fill: Fill) -> list[Any]:
    return [getattr(fill, field.attname) for field in Fill._meta.concrete_fields]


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

"""Moving one stope of a draft by hand."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from scheduling.clock import hours_between, written
from scheduling.engine import faults as engine
from scheduling.engine import limits
from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.files import parse_case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.risk.forecast import forecast
from scheduling.engine.risk.result import has_risk
from scheduling.engine.solve import solve
from scheduling.models import Fill, Schedule
from scheduling.notes import Note, note_data, on_the_calendar
from scheduling.services import values
from scheduling.services.comparison import unit_pks
from scheduling.services.errors import Conflict, Invalid, WrongState
from scheduling.services.facts import stopes_named
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.version_limits import limits_of
from scheduling.services.versions import add_follow_up, draft_of, store
from scheduling.services.writing import signed, sole_writer

log = logging.getLogger(__name__)

REPAIR_SECONDS = 0.5
#: To the engine a move is a pin. These notes say the same as its faults, to a planner who has set none.
_AS_A_MOVE = {
    "pin_needless_kind": "move_needless_kind",
    "pin_out_of_reach": "move_out_of_reach",
    "pin_too_early": "move_too_early",
    "pin_before_cure": "move_before_cure",
    "pin_in_outage": "move_in_outage",
    "pin_in_break": "move_in_break",
    "pin_in_unit_break": "move_in_unit_break",
    "pin_short_of_feed": "move_short_of_feed",
    "pin_no_unit_free": "move_no_unit_free",
    "pins_collide": "move_collides",
    "pin_no_time_for_refill": "move_no_time_for_refill",
    "pin_no_time_for_maintenance": "move_no_time_for_maintenance",
    **dict.fromkeys(("stopes_conflict", "no_plan_in_time", "no_plan_nor_proof", "not_placed"), "move_not_repaired"),
}


def move_stope(
    schedule: Schedule,
    user: User | None,
    label: str,
    start: datetime | None = None,
    units: Mapping[str, str] | None = None,
) -> Schedule:
    """A new draft with this stope pinned to `start` and to `units` (names by kind), and the rest repaired round it.

    Earlier hand edits stay where they were put. Raises `Conflict` if no plan fits.
    """
    units = {kind: unit for kind, unit in (units or {}).items() if unit}
    stope = _movable(schedule, label)
    start = _checked(schedule, stope, start, units)
    pin: dict[str, Any] = stope.pin.to_data() if stope.pin else {}
    pin["units"] = pin.get("units", {}) | units
    edits = [Note("units_by_hand", {"stope": label, "units": list(units.values())})] if units else []
    if start:
        pin["start_h"] = hours_between(schedule.origin, start)
        edits.insert(0, Note("moved_by_hand", {"stope": label, "start": written(start, schedule.zone)}))
    moved = {"pin": pin} | _own_earliest(schedule, stope)
    stopes = [data | moved if data["id"] == label else data for data in schedule.case_data["stopes"]]
    case_data = schedule.case_data | {"stopes": stopes}
    try:
        case = parse_case(case_data, "")
        moved_plan = _with_pin(schedule.plan, case, label)
        plan = solve(case, Options(seconds=REPAIR_SECONDS, start=moved_plan, robust=schedule.is_safer))
    except engine.Refusal as refusal:
        notes = _in_the_way(schedule, label, refusal.faults)
        raise Conflict(_("Stope %(stope)s cannot be put there.") % {"stope": label}, notes) from None
    # One more pin cannot lower the optimum, so the old bound still holds. Moving a pin, or lifting a limit, can.
    bound = None if stope.pin or "not_before_h" in moved else schedule.lower_bound
    draft = draft_of(
        schedule,
        plan.model_copy(update={"lower_bound": bound}),
        case_data=case_data,
        based_on=schedule,
        edit_data=schedule.edit_data + note_data(edits),
        traditional_data=schedule.traditional_data,
        unfinished=sorted({*schedule.unfinished, "risk_data"}) if has_risk(case) else schedule.unfinished,
        **signed("created", user),
    )
    entries = schedule.entries.values_list("label", "fill_id", "revision")
    sources = {"fills": {label: (pk, revision) for label, pk, revision in entries}, "units": unit_pks(schedule)}
    with sole_writer():
        store(draft, sources)
    if has_risk(case):
        _add_risk(draft)
    return draft


def _add_risk(version: Schedule) -> None:
    """As after a run, a failure here costs only the Risk section, which then says so."""
    try:
        risk = forecast(version.case, version.plan)
    except Exception:
        log.exception("Version %s goes without its risk", version.number)
    else:
        add_follow_up(version, "risk_data", risk.to_data())


def _in_the_way(schedule: Schedule, label: str, faults: Sequence[engine.Fault]) -> Iterator[Note]:
    """The rules that the move would break, and why the other stopes that they name stay where they are."""
    for note in on_the_calendar(faults, schedule.origin, schedule.zone):
        yield Note(_AS_A_MOVE.get(note.code, note.code), note.params)
    others = {name for fault in faults for name in stopes_named(fault)} - {label}
    fixed_by = limits_of(schedule).pinned
    codes = {"hand": "fixed_by_hand", "published": "fixed_by_freeze", None: "fixed_by_pin"}
    started = set(schedule.entries.filter(fill__started__isnull=False).values_list("label", flat=True))
    for stope in schedule.case.stopes:
        if stope.id in others and stope.pinned_start is not None:
            yield Note("fixed_under_way" if stope.id in started else codes[fixed_by.get(stope.id)], {"stope": stope.id})


def _movable(schedule: Schedule, label: str) -> Stope:
    if not Schedule.objects.filter(pk=schedule.pk, status=Schedule.Status.DRAFT).exists():
        raise WrongState(_("Only a draft can be edited by hand. Generate a new version first."))
    stope = next((stope for stope in schedule.case.stopes if stope.id == label), None)
    if stope is None:
        raise Invalid({"stope": _("This version has no such stope.")})
    if stope.under_way or schedule.entries.filter(label=label, fill__started__isnull=False).exists():
        raise WrongState(
            _("Stope %(stope)s has started, so its start and units can no longer be changed.") % {"stope": label}
        )
    return stope


def _checked(schedule: Schedule, stope: Stope, start: datetime | None, units: Mapping[str, str]) -> datetime | None:
    faults = values.Faults()
    if start is None and not units:
        faults.add("start", _("Give a start, or choose a unit."))
    start = faults.check("start", values.optional_time, start)
    if start and start < schedule.origin:
        begins = {"time": written(schedule.origin, schedule.zone)}
        faults.add("start", _("This version begins at %(time)s. Nothing can be put before that.") % begins)
    if start and start > schedule.at(limits.HOURS):
        faults.add("start", _("That is too far ahead. Check the year."))
    kinds = {unit.id: unit.kind for unit in schedule.case.units}
    if any(kinds.get(unit) != kind for kind, unit in units.items()):
        faults.add("units", _("Choose each unit from those of its kind in this version."))
    faults.refuse()
    # A version that went against the stope's own pin could never be approved.
    if fill := Fill.objects.filter(entries__schedule=schedule, entries__label=stope.id).first():
        pinned = {unit.kind.name: unit.code for unit in fill.pinned_units.select_related("kind")}
        moves = stope.pinned_start is not None and start and fill.pinned_start not in (None, start)
        if not schedule.what_if and (moves or any(pinned.get(kind, unit) != unit for kind, unit in units.items())):
            raise WrongState(_("Stope %(stope)s is pinned. Change its pin on the stope's page.") % {"stope": stope.id})
    return start


def _own_earliest(schedule: Schedule, stope: Stope) -> dict[str, float]:
    """Frozen hours and a later start keep the search out, but not the planner."""
    if not stope.not_before_h or not any(note.code in ("frozen", "later_start") for note in schedule.warnings):
        return {}
    if not (own := read_snapshot(schedule.origin).jobs.get(stope.id)):
        return {}
    return {"not_before_h": min(stope.not_before_h, hours_between(schedule.origin, own.not_before or schedule.origin))}


def _with_pin(plan: Plan, case: Case, label: str) -> Plan:
    """The old plan with the stope already moved, so that nothing else moves if it happens to fit."""
    stope = next(stope for stope in case.stopes if stope.id == label)

    def moved(planned: PlannedStope) -> PlannedStope:
        start = minutes(planned.start_h) if stope.pinned_start is None else stope.pinned_start
        return PlannedStope(id=label, start_h=start / 60, units=planned.units | stope.pinned_units)

    stopes = tuple(moved(planned) if planned.id == label else planned for planned in plan.stopes)
    return Plan(stopes=stopes, stops=plan.stops)

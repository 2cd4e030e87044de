"""A whole mine as one case file, out and in."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from statistics import median_low
from typing import Any, Literal, NamedTuple, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.models import Kind, Unit
from scheduling.clock import moment, to_minute
from scheduling.engine import case as engine
from scheduling.engine import limits
from scheduling.engine.case import Case
from scheduling.engine.faults import MOST_FAULTS
from scheduling.engine.files import parse_case
from scheduling.models import Fill, Level, Step, Stope
from scheduling.models.layout import fill_label
from scheduling.services import values
from scheduling.services.actuals import store_record
from scheduling.services.case_units import save_state, save_unit
from scheduling.services.course import all_steps
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.fill_book import split_label
from scheduling.services.fill_rows import FillRow
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.upsert import upsert_fills
from scheduling.services.writing import acting_as, sole_writer

Action = Literal["new", "changed", "unchanged", "finished"]


class Loaded(NamedTuple):
    what: Literal["site", "step", "level", "unit", "stope"]
    name: str
    #: `finished`: the stope is finished here, and is never overwritten.
    action: Action


def export_case() -> Case:
    """The mine as it is now, without the stopes that are on hold."""
    snapshot = read_snapshot(SiteSettings.load().now())
    if not snapshot.steps:
        raise WrongState(_("The steps of a fill have not been set up yet."))
    return parse_case(snapshot.case_data(snapshot.site.name))


def load_case(case: Case, user: User | None, *, dry_run: bool = False) -> list[Loaded]:
    """Add and update what the case holds, all or nothing. What it does not mention stays.

    A site without stopes also takes its name, its time zone and its planning date from the case.
    """
    _refuse_unstorable(case)
    with sole_writer(), acting_as(user):
        loaded, origin = _load_site(case)
        loaded += _load_steps(case)
        loaded += _load_levels(case)
        before = read_snapshot(origin).case()
        old_units = {unit.id: unit for unit in before.units}
        saved = {}
        for unit in case.units:
            old = old_units.get(unit.id)
            if not (old and _plain(old) == _plain(unit)):
                with _naming(_("Unit %(name)s") % {"name": unit.id}):
                    saved[unit] = save_unit(unit, old, origin)
            loaded.append(Loaded("unit", unit.id, "unchanged" if unit not in saved else "changed" if old else "new"))
        loaded += _load_stopes(case, {stope.id: stope for stope in before.stopes}, origin, user)
        # Last, since the case's stocks and ages already count the pours that are under way.
        under_way = {name for stope in case.stopes if stope.under_way for name in stope.pinned_units.values()}
        for unit in case.units:
            if unit in saved or unit.id in under_way:
                with _naming(_("Unit %(name)s") % {"name": unit.id}):
                    save_state(Unit.objects.get(code=unit.id), unit, origin)
        transaction.set_rollback(dry_run)
    return loaded


def _refuse_unstorable(case: Case) -> None:
    if keys := sorted(case.format_2_keys_used() - {"end_h"}):
        message = _("The site cannot keep these keys of the case: %(keys)s. The solve command can plan it as it is.")
        raise Invalid({"case": message % {"keys": ", ".join(keys)}})
    names = [case.site or "", *case.kinds, *(step.name for step in case.steps)]
    names += [name for unit in case.units for name in (unit.id, unit.kind, *(unit.levels or ()))]
    names += [name for stope in case.stopes for name in (stope.id, stope.level)]
    for name in dict.fromkeys(names):
        with _naming(repr(name)):
            values.text(name, limits.TITLE_LENGTH)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"__all__": error.messages}
        raise Invalid({"case": _placed(place, by_field)}) from None


def _placed(place: str, by_field: Mapping[str, list[str]]) -> list[str]:
    return [
        _("%(place)s: %(fault)s") % {"place": place if field == "__all__" else f"{place}, {field}", "fault": text}
        for field, texts in by_field.items()
        for text in texts
    ]


def _plain(unit: engine.Unit) -> dict[str, Any]:
    """Without the differences that mean nothing."""
    data = unit.model_dump()
    if unit.silo:
        data["silo"]["stock_t"] = unit.silo.opening_stock_t
    outages = {(engine.minutes(start), engine.minutes(end)) for start, end in unit.outages_h if end > max(0, start)}
    booked = {(stop.type, engine.minutes(stop.start_h), unit.booked_end(stop)) for stop in unit.booked}
    return data | {"levels": unit.levels and set(unit.levels), "outages_h": outages, "booked": booked}


def _load_site(case: Case) -> tuple[list[Loaded], datetime]:
    site = SiteSettings.load()
    origin = to_minute(case.origin or site.now())
    wanted: dict[str, Any] = {
        "refills_at_once": case.at_once.refill,
        "maintenances_at_once": case.at_once.maintenance,
        "overdue_weight": case.overdue_weight,
    }
    if not Fill.objects.exists():
        wanted |= {"name": site.name or (case.site or "")[:200], "time_zone": case.time_zone or site.time_zone}
        wanted["planning_date"] = origin
    changed = any(getattr(site, name) != value for name, value in wanted.items())
    if changed:
        vars(site).update(wanted)
        with _naming(capfirst(_("site settings"))):
            site.clean_fields()
        site.save()
    return [Loaded("site", site.name, "changed" if changed else "unchanged")], origin


def _load_steps(case: Case) -> list[Loaded]:
    names, stored = [step.name for step in case.steps], all_steps()
    if [step.name for step in stored] != names and Fill.objects.exists():
        message = _("The case has other steps than this site, whose stopes have: %(steps)s.")
        raise WrongState(message % {"steps": ", ".join(step.name for step in stored)})
    if len(set(names)) < len(names):
        raise Invalid({"case": _("Two steps have the same name.")})
    # The step that needs most comes first, since kinds are listed in the order in which they were added.
    needs = [kind for step in sorted(case.steps, key=lambda step: -len(step.needs)) for kind in step.needs]
    kinds = {kind.name: kind for kind in Kind.objects.all()}
    for name in dict.fromkeys([*needs, *(unit.kind for unit in case.units)]):
        if name not in kinds:
            kinds[name] = _added(Kind(name=name), _("Kind %(name)s"))
    for step in stored:
        if step.name not in names:
            step.delete()
    by_name, in_order = {step.name: step for step in stored}, [step.name for step in stored] == names
    loaded = []
    for index, given in enumerate(case.steps):
        step = by_name.get(given.name) or _new_step(case, index)
        action: Action = "unchanged"
        if not in_order:
            step.position, action = index + 1, "changed" if step.pk else "new"
            _added(step, _("Step %(name)s"))
        if {kind.name for kind in step.kinds.all()} != set(given.needs):
            step.kinds.set(kinds[name] for name in given.needs)
            action = "new" if action == "new" else "changed"
        loaded.append(Loaded("step", given.name, action))
    return loaded


def _new_step(case: Case, index: int) -> Step:
    pours = any(stope.tonnes[index] for stope in case.stopes)
    usual = 0 if pours or not case.stopes else median_low(stope.hours[index] for stope in case.stopes)
    return Step(name=case.steps[index].name, pours=pours, usual_hours=usual)


def _added(row: Any, place: str) -> Any:
    with _naming(place % {"name": row.name}):
        row.clean_fields(exclude=["sort_key"])
    row.save()
    return row


def _load_levels(case: Case) -> list[Loaded]:
    known = set(Level.objects.values_list("name", flat=True))
    names = [*(stope.level for stope in case.stopes), *(level for unit in case.units for level in unit.levels or ())]
    loaded = [Loaded("level", name, "unchanged" if name in known else "new") for name in dict.fromkeys(names)]
    for level in loaded:
        if level.action == "new":
            _added(Level(name=level.name), _("Level %(name)s"))
    return loaded


def _load_stopes(case: Case, before: Mapping[str, engine.Stope], origin: datetime, user: User | None) -> list[Loaded]:
    places, by_id = _places(case), {stope.id: stope for stope in case.stopes}
    rows = []
    for stope in case.stopes:
        row, old = _row(stope, origin), _row(before[stope.id], origin) if stope.id in before else {}
        # An export also holds what is derived, such as a finished neighbour's cure. Only what differs from it is news.
        news = {key: value for key, value in row.items() if key not in old or old[key] != value}
        rows.append(cast(FillRow, news | dict(zip(("code", "lift"), places[stope.id], strict=True))))
    outcomes = upsert_fills(rows, user, as_given=True)
    faults = [text for each in outcomes for text in _placed(_("Stope %(name)s") % {"name": each.label}, each.errors)]
    if faults:
        raise Invalid({"case": faults[:MOST_FAULTS]})
    loaded = []
    for id, outcome in zip(by_id, outcomes, strict=True):
        stope, fill, action = by_id[id], outcome.fill, cast(Action, outcome.action)
        if fill and stope.under_way and not fill.finished and not (id in before and before[id].pin == stope.pin):
            fill.started, fill.pour_started, fill.expected_finish = _pinned_start(stope, origin), None, None
            store_record(fill, Unit.objects.filter(code__in=stope.pinned_units.values()), user)
            action = "new" if action == "new" else "changed"
        loaded.append(Loaded("stope", id, action))
    return loaded


def _places(case: Case) -> dict[str, tuple[str, int]]:
    """The code and lift of each id. 3-4/2 is a lift only if the site has it, or if it waits for the lift below."""
    codes = set(Stope.objects.values_list("code", flat=True))
    lifts = set(Fill.objects.filter(lift__gt=1).values_list("stope__code", "lift"))
    levels = {stope.id: stope.level for stope in case.stopes}
    places = {}
    for stope in case.stopes:
        code, lift = split_label(stope.id)
        below = fill_label(code, lift - 1)
        follows = levels.get(below) == stope.level and any(link.stope == below for link in stope.after)
        is_a_lift = stope.id not in codes and ((code, lift) in lifts or follows)
        places[stope.id] = (code, lift) if is_a_lift else (stope.id, 1)
    return places


def _pinned_start(stope: engine.Stope, origin: datetime) -> datetime | None:
    return None if stope.pinned_start is None else moment(origin, stope.pinned_start / 60)


def _row(stope: engine.Stope, origin: datetime) -> dict[str, Any]:
    return {
        "level": stope.level,
        "ready": moment(origin, stope.ready_h or 0),
        "hours": stope.hours,
        "tonnes": stope.tonnes,
        "priority": stope.weight,
        "due": None if stope.due_h is None else moment(origin, stope.due_h),
        "not_before": None if stope.not_before_h is None else moment(origin, stope.not_before_h),
        "after": [(link.stope, link.cure_h) for link in stope.after],
        "pinned_start": None if stope.under_way else _pinned_start(stope, origin),
        "pinned_units": [] if stope.under_way else sorted(stope.pinned_units.values()),
    }

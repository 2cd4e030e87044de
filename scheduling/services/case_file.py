"""A whole mine as one case file, out and in."""

from datetime import datetime
from statistics import median_low
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.models import Kind, Unit
from scheduling.clock import to_minute
from scheduling.engine import case as engine
from scheduling.engine import limits
from scheduling.engine.case import Case
from scheduling.engine.files import parse_case
from scheduling.models import Fill, Level, Method, Recipe, Step
from scheduling.services import values
from scheduling.services.case_calendars import assign_calendars, load_calendars
from scheduling.services.case_faults import Action, Loaded, naming
from scheduling.services.case_risk import load_risk_figures
from scheduling.services.case_stopes import load_recipes, load_stopes
from scheduling.services.case_units import save_state, save_unit
from scheduling.services.course import all_steps, case_names
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.writing import acting_as, sole_writer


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
        loaded += load_recipes(case)
        loaded += _load_levels(case)
        loaded += [Loaded("working time", *each) for each in load_calendars(case, origin)]
        before = read_snapshot(origin).case()
        old_units = {unit.id: unit for unit in before.units}
        saved = {}
        for unit in case.units:
            old = old_units.get(unit.id)
            if not (old and _plain(old) == _plain(unit)):
                with naming(_("Unit %(name)s") % {"name": unit.id}):
                    saved[unit] = save_unit(unit, old, origin)
            loaded.append(Loaded("unit", unit.id, "unchanged" if unit not in saved else "changed" if old else "new"))
        assign_calendars(case, before, user)
        loaded = load_risk_figures(case, loaded)
        loaded += load_stopes(case, before, origin, user)
        # Last, since the case's stocks and ages already count the pours that are under way.
        under_way = {name for stope in case.stopes if stope.under_way for name in stope.pinned_units.values()}
        for unit in case.units:
            if unit in saved or unit.id in under_way:
                with naming(_("Unit %(name)s") % {"name": unit.id}):
                    save_state(Unit.objects.get(code=unit.id), unit, origin)
        transaction.set_rollback(dry_run)
    return loaded


def _refuse_unstorable(case: Case) -> None:
    names = [
        case.site or "",
        case.currency or "",
        *(case.recipes or ()),
        *case.kinds,
        *(step.name for step in case.steps),
    ]
    names += [name for unit in case.units for name in (unit.id, unit.kind, *(unit.levels or ()))]
    names += [name for stope in case.stopes for name in (stope.id, stope.level)]
    names += [*(case.calendars or ()), *_break_levels(case), *(shift.name for shift in case.shifts or ())]
    for name in dict.fromkeys(names):
        with naming(repr(name)):
            values.text(name, limits.TITLE_LENGTH)


def _plain(unit: engine.Unit) -> dict[str, Any]:
    """Without the differences that mean nothing."""
    data = unit.model_dump(exclude={"calendar": True, "silo": {"feed_calendar"}, "wear": {"repair_h"}})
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
    if case.currency and site.currency not in ("", case.currency) and Recipe.objects.exists():
        message = _("The case has its prices in %(other)s, but this site has them in %(currency)s.")
        raise Invalid({"case": message % {"other": case.currency, "currency": site.currency}})
    wanted["currency"] = case.currency or site.currency
    if not Fill.objects.exists():
        wanted |= {"name": site.name or (case.site or "")[:200], "time_zone": case.time_zone or site.time_zone}
        wanted["planning_date"] = origin
    changed = any(getattr(site, name) != value for name, value in wanted.items())
    if changed:
        vars(site).update(wanted)
        with naming(capfirst(_("site settings"))):
            site.clean_fields()
        site.save()
    return [Loaded("site", site.name, "changed" if changed else "unchanged")], origin


def _load_steps(case: Case) -> list[Loaded]:
    names, stored = [step.name for step in case.steps], all_steps()
    in_order = case_names(stored) == names
    if not in_order and (Fill.objects.exists() or Method.objects.count() > 1):
        message = _("The case has other steps than this site, whose stopes have: %(steps)s.")
        raise WrongState(message % {"steps": ", ".join(case_names(stored))})
    if len(set(names)) < len(names):
        raise Invalid({"case": _("Two steps have the same name.")})
    # The step that needs most comes first, since kinds are listed in the order in which they were added.
    needs = [kind for step in sorted(case.steps, key=lambda step: -len(step.needs)) for kind in step.needs]
    kinds = {kind.name: kind for kind in Kind.objects.all()}
    for name in dict.fromkeys([*needs, *(unit.kind for unit in case.units)]):
        if name not in kinds:
            kinds[name] = _added(Kind(name=name), _("Kind %(name)s"))
    by_name = dict(zip(case_names(stored), stored, strict=True))
    for name in by_name.keys() - set(names):
        by_name[name].delete()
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
    with naming(place % {"name": row.name}):
        row.clean_fields(exclude=["sort_key"])
    row.save()
    return row


def _break_levels(case: Case) -> list[str]:
    return [level for rows in (case.calendars or {}).values() for row in rows for level in row.levels or ()]


def _load_levels(case: Case) -> list[Loaded]:
    known = set(Level.objects.values_list("name", flat=True))
    names = [*(stope.level for stope in case.stopes), *(level for unit in case.units for level in unit.levels or ())]
    names += _break_levels(case)
    loaded = [Loaded("level", name, "unchanged" if name in known else "new") for name in dict.fromkeys(names)]
    for level in loaded:
        if level.action == "new":
            _added(Level(name=level.name), _("Level %(name)s"))
    return loaded

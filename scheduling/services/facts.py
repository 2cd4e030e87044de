"""What has happened is a fact. If it broke a rule, say so; and fit the next plan round it all the same."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from equipment.models import Effect, Failure, MeterReading, SiloReading, Source, Usage
from scheduling.clock import in_hours, moment
from scheduling.engine import faults as engine
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.solve import solve
from scheduling.models import Fill
from scheduling.notes import Note, on_the_calendar
from scheduling.services.course import Course, kinds_needed
from scheduling.services.plant import Data
from scheduling.services.snapshot import Snapshot, among_themselves

#: The faults that depend on a unit's stock or age.
OF_STATE = ("silo_short", "unreliable")


def stopes_named(fault: Fault) -> set[str]:
    return {fault.params["stope"]} if "stope" in fault.params else set(fault.params.get("stopes", ()))


def broken_facts(fills: Iterable[Fill]) -> list[Note]:
    """Warnings of the rules that these fills broke, as they are recorded."""
    starts = {fill.label: fill.started for fill in fills if fill.started}
    if not starts:
        return []
    snapshot = Snapshot(min(starts.values()), recorded_only=True)
    try:
        faults = _faults_as_pinned(snapshot, snapshot.stopes.values())
    except engine.Refusal:
        return []  # A run says what is wrong with the case.
    corrected = corrected_since(snapshot.origin)
    faults = [
        fault
        for fault in faults
        if stopes_named(fault) & starts.keys()
        and not (fault.code in OF_STATE and fault.params["unit"] in corrected)
        and not _of_a_pour_to_come(fault, snapshot)
    ]
    notes = on_the_calendar(faults, snapshot.origin, snapshot.site.zone)
    return [Note("broken_fact", {"fault": note.to_data()}) for note in notes]


def corrected_since(origin: datetime) -> set[str]:
    """Units whose stock or age does not simply follow from the pours and stops since then."""
    entries = [
        MeterReading.objects.filter(at__gt=origin),
        SiloReading.objects.filter(at__gt=origin),
        Failure.objects.filter(at__gt=origin).exclude(repair=Effect.MINIMAL),
        Usage.objects.filter(end__gt=origin).exclude(source=Source.POUR),
    ]
    return {code for rows in entries for code in rows.values_list("unit__code", flat=True).distinct()}


def _of_a_pour_to_come(fault: Fault, snapshot: Snapshot) -> bool:
    """The units named for a pour that has not begun are an intention, which the next plan may change."""
    now = snapshot.site.now()
    for label in stopes_named(fault):
        course = snapshot.courses[label]
        if "unit" in fault.params and in_preparation(snapshot.fills[label], course, now):
            return fault.params["unit"] not in preparing_units(snapshot, label).values()
    return False


def _faults_as_pinned(snapshot: Snapshot, stopes: Iterable[Data]) -> list[Fault]:
    """Of the plan that does what the pins say and no more. A unit that is not named is not missed."""
    case = snapshot.case(among_themselves(stopes))
    planned = [
        PlannedStope(id=stope.id, start_h=in_hours(stope.pinned_start or 0), units=stope.pinned_units)
        for stope in case.stopes
    ]
    return [fault for fault in broken_rules(case, Plan(stopes=tuple(planned))) if fault.code != "kind_missing"]


def fit_round_facts(snapshot: Snapshot) -> None:
    """Make the started fills of a snapshot such that no plan is refused because of them."""
    _keep_starts_at_hour_0(snapshot)
    preparing = [
        label
        for label, course in snapshot.courses.items()
        if in_preparation(snapshot.fills[label], course, snapshot.origin)
    ]
    if doubtful := _doubtful_pours(snapshot, preparing):
        _find_pours(snapshot, preparing, doubtful)
    for label in snapshot.courses.keys() - preparing:
        named = snapshot.stopes[label]["pin"]["units"]
        kinds = snapshot.kinds_of(label)
        counted = (state.unit for state in snapshot.plant if state.silo or state.wear)
        for kind in dict.fromkeys(unit.kind.name for unit in counted if unit.kind_id in kinds):
            if kind not in named:
                snapshot.warn("unit_not_recorded", stope=label, kind=kind)


def in_preparation(fill: Fill, course: Course, at: datetime) -> bool:
    begun = fill.finished or (fill.pour_started or course.pour) < at or fill.pour_started == at
    return bool(course.preparing) and (fill.awaiting_pour or not begun)


def preparing_units(snapshot: Snapshot, label: str) -> dict[str, str]:
    course = snapshot.courses[label]
    kinds = kinds_needed(snapshot.steps, course.spans[: course.preparing])
    names = {unit.kind.name for unit in snapshot.rows.values() if unit.kind_id in kinds}
    return {kind: unit for kind, unit in snapshot.stopes[label]["pin"]["units"].items() if kind in names}


def _keep_starts_at_hour_0(snapshot: Snapshot) -> None:
    """A case takes only a start before hour 0 for a fact. One at hour 0 that breaks a rule is put a minute back."""
    fresh = [label for label, course in snapshot.courses.items() if course.start >= snapshot.origin]
    for label in fresh:
        stope = snapshot.stopes[label]
        stope.pop("not_before_h", None)
        stope |= {"after": [], "ready_h": min(stope["ready_h"], stope["pin"]["start_h"])}
    if not fresh:
        return
    faults = _faults_as_pinned(snapshot, [snapshot.stopes[label] for label in snapshot.courses])
    at_fault = {label for fault in faults if not _of_a_pour_to_come(fault, snapshot) for label in stopes_named(fault)}
    for label in at_fault.intersection(fresh):
        course = snapshot.courses[label]
        if course.start == snapshot.origin:
            spans = list(course.spans)
            spans[next((index for index, span in enumerate(spans) if span), 0)] += 1
            start = course.start - timedelta(minutes=1)
            snapshot.set_course(label, Course(start, spans, course.tonnes, course.preparing))
            snapshot.stopes[label]["pin"]["start_h"] = snapshot.hours(start)


def _pour_alone(snapshot: Snapshot, label: str) -> Data:
    """The rest of a fill in preparation, as a stope of its own that is pinned to nothing."""
    course, stope = snapshot.courses[label], snapshot.stopes[label]
    hours = [0] * course.preparing + stope["hours"][course.preparing :]
    rest = {key: stope[key] for key in ("id", "level", "tonnes", "weight")}
    return rest | {"hours": hours, "ready_h": snapshot.hours(course.pour), "after": []}


def _as_intended(snapshot: Snapshot, label: str) -> Data:
    pour, course = _pour_alone(snapshot, label), snapshot.courses[label]
    kinds = kinds_needed(snapshot.steps[course.preparing :], course.spans[course.preparing :])
    names = {unit.kind.name for unit in snapshot.rows.values() if unit.kind_id in kinds}
    units = {kind: unit for kind, unit in snapshot.stopes[label]["pin"]["units"].items() if kind in names}
    return pour | {"pin": {"start_h": pour["ready_h"], "units": units}}


def _doubtful_pours(snapshot: Snapshot, preparing: Collection[str]) -> list[str]:
    """Those that cannot simply go ahead at their time, with the units named for them."""
    if not preparing:
        return []
    pouring = [snapshot.stopes[label] for label in snapshot.courses if label not in preparing]
    faults = _faults_as_pinned(snapshot, [*pouring, *(_as_intended(snapshot, label) for label in preparing)])
    at_fault = {label for fault in faults for label in stopes_named(fault)}
    return [
        label
        for label in preparing
        if label in at_fault or len(snapshot.stopes[label]["pin"]["units"]) < len(snapshot.kinds_of(label))
    ]


def _find_pours(snapshot: Snapshot, preparing: Collection[str], doubtful: Collection[str]) -> None:
    """Draw out the preparation until units can be had for the pour, and leave their choice to the plan."""
    stopes = [
        _pour_alone(snapshot, label)
        if label in doubtful
        else _as_intended(snapshot, label)
        if label in preparing
        else stope
        for label, stope in snapshot.stopes.items()
        if "start_h" in stope.get("pin", ())
    ]
    try:
        plan = solve(snapshot.case(among_themselves(stopes)), Options(solver="dispatch"))
        pours = {planned.id: moment(snapshot.origin, planned.start_h) for planned in plan.stopes}
    except engine.Refusal:
        pours = {}  # The run will fail for the same cause, and name it.
    for label in doubtful:
        snapshot.stopes[label]["pin"]["units"] = preparing_units(snapshot, label)
        course = snapshot.courses[label]
        if (pour := pours.get(label, course.pour)) > course.pour:
            snapshot.set_course(label, course.pouring_at(pour))
            snapshot.warn("waits_for_pour", stope=label, start=snapshot.written(pour))

"""What has happened is a fact. If it broke a rule, say so; and fit the next plan round it all the same."""

from collections.abc import Collection, Iterable, Iterator, Set
from dataclasses import replace
from datetime import datetime

from equipment.models import Effect, Failure, Kind, MeterReading, SiloReading, Source, Usage
from scheduling.clock import in_hours, moment
from scheduling.engine import faults as engine
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.solve import solve
from scheduling.models import CureLink, Fill
from scheduling.notes import Note, on_the_calendar
from scheduling.services.course import kinds_needed, unbroken_course
from scheduling.services.snapshot import Job, Snapshot
from scheduling.services.snapshot_reading import read_snapshot
from scheduling.services.strength_verdicts import begun_without_test

#: The faults that depend on a unit's stock or age.
OF_STATE = ("silo_short", "unreliable")


def stopes_named(fault: Fault) -> set[str]:
    return {fault.params["stope"]} if "stope" in fault.params else set(fault.params.get("stopes", ()))


def broken_facts(fills: Iterable[Fill]) -> list[Note]:
    """Warnings about the records of these fills: the rules that they broke, and what they leave in doubt."""
    fills = list(fills)
    starts = {fill.label: fill.started for fill in fills if fill.started}
    if not starts:
        return []
    snapshot = read_snapshot(min(starts.values()), recorded_only=True)
    doubts = [note for label, job in snapshot.jobs.items() if label in starts for note in _doubts(job)]
    return begun_without_test(fills) + _out_of_turn(fills) + doubts + _broken_rules(snapshot, starts.keys())


def _out_of_turn(fills: Iterable[Fill]) -> list[Note]:
    """A snapshot of the records lacks the fills that still wait, so no rule of its case can tell of them."""
    started, waiting = [fill for fill in fills if fill.started], Fill.objects.filter(status=Fill.Status.WAITING)
    kin = waiting.filter(stope__in={fill.stope_id for fill in started}).select_related("stope")
    pairs = [(fill, own) for fill in started for own in kin if own.stope_id == fill.stope_id and own.place < fill.place]
    links = CureLink.objects.filter(fill__in=started, after__in=waiting).select_related("fill__stope", "after__stope")
    pairs += [(link.fill, link.after) for link in links]
    return [Note("started_out_of_turn", {"stope": fill.label, "other": other.label}) for fill, other in pairs]


def _doubts(job: Job) -> Iterator[Note]:
    fill = job.fill
    if fill.full is None and fill.is_short(fill.tonnes_placed):
        placed, tonnes = float(fill.tonnes_placed or 0), float(fill.total_tonnes)
        yield Note("record_short", {"stope": job.label, "placed": placed, "tonnes": tonnes, "left": tonnes - placed})
    if job.course and job.course.guessed:
        yield Note("pour_start_unknown", {"stope": job.label})


def _broken_rules(snapshot: Snapshot, labels: Set[str]) -> list[Note]:
    """When a pour held its units is a guess if the time of the pour is one, so no unit's rule is held against it."""
    known = [
        replace(job, units=preparing_units(snapshot, job)) if job.course and job.course.guessed else job
        for job in snapshot.jobs.values()
    ]
    try:
        faults = _faults_as_pinned(snapshot.with_only(known))
    except engine.Refusal:
        return []  # A run says what is wrong with the case.
    corrected = corrected_since(snapshot.origin)
    faults = [
        fault
        for fault in faults
        if stopes_named(fault) & labels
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
        if "unit" in fault.params and in_preparation(job := snapshot.jobs[label], now):
            return fault.params["unit"] not in preparing_units(snapshot, job).values()
    return False


def _faults_as_pinned(snapshot: Snapshot) -> list[Fault]:
    """Of the plan that does what the pins say and no more. A unit that is not named is not missed."""
    case = snapshot.case()
    planned = [
        PlannedStope(id=stope.id, start_h=in_hours(stope.pinned_start or 0), units=stope.pinned_units)
        for stope in case.stopes
    ]
    return [fault for fault in broken_rules(case, Plan(stopes=tuple(planned))) if fault.code != "kind_missing"]


def fit_round_facts(snapshot: Snapshot) -> Snapshot:
    """With its started jobs made such that no plan is refused because of them."""
    snapshot = _keep_starts_at_hour_0(snapshot)
    preparing = [label for label, job in snapshot.jobs.items() if in_preparation(job, snapshot.origin)]
    if doubtful := _doubtful_pours(snapshot, preparing):
        snapshot = _find_pours(snapshot, preparing, doubtful)
    counted = dict.fromkeys(state.unit.kind for state in snapshot.plant if state.silo or state.service)
    for kind in counted if preparing else ():
        snapshot = _guard_pours(snapshot, preparing, kind)
    for job in _started(snapshot):
        for kind in counted if job.label not in preparing else ():
            if kind.pk in snapshot.kinds_of(job) and kind.name not in job.units:
                snapshot = snapshot.warning("unit_not_recorded", stope=job.label, kind=kind.name)
    return snapshot


def in_preparation(job: Job, at: datetime) -> bool:
    fill, course = job.fill, job.course
    if not (course and course.preparing):
        return False
    begun = fill.finished or (fill.pour_started or course.pour) < at or fill.pour_started == at
    return fill.awaiting_pour or not begun


def preparing_units(snapshot: Snapshot, job: Job) -> dict[str, str]:
    assert job.course
    return _of_kinds(snapshot, job, kinds_needed(snapshot.steps, job.course.spans[: job.course.preparing]))


def _of_kinds(snapshot: Snapshot, job: Job, kinds: Collection[int]) -> dict[str, str]:
    names = {unit.kind.name for unit in snapshot.rows.values() if unit.kind_id in kinds}
    return {kind: unit for kind, unit in job.units.items() if kind in names}


def _started(snapshot: Snapshot) -> list[Job]:
    return [job for job in snapshot.jobs.values() if job.course]


def _keep_starts_at_hour_0(snapshot: Snapshot) -> Snapshot:
    """A case takes only a start before hour 0 for a fact. One at hour 0 that breaks a rule is put a minute back."""
    fresh = {label: course for label, course in snapshot.courses.items() if course.start >= snapshot.origin}
    if not fresh:
        return snapshot
    for label, course in fresh.items():
        job = snapshot.jobs[label]
        ready = min(job.ready, course.start)
        snapshot = snapshot.changing(replace(job, after={}, follows=None, not_before=None, ready=ready))
    faults = _faults_as_pinned(snapshot.with_only(_started(snapshot)))
    at_fault = {label for fault in faults if not _of_a_pour_to_come(fault, snapshot) for label in stopes_named(fault)}
    for label, course in fresh.items():
        if label in at_fault and course.start == snapshot.origin:
            snapshot = snapshot.changing(snapshot.jobs[label].running(course.begun_a_minute_sooner()))
    return snapshot


def _as_intended(snapshot: Snapshot, job: Job) -> Job:
    """What follows the preparation of a job, as a job of its own."""
    assert job.course
    pour = Job(job.fill, job.course.pour, course=job.course.from_the_pour())
    return replace(pour, start=pour.ready, units=_of_kinds(snapshot, job, snapshot.kinds_of(pour)))


def _doubtful_pours(snapshot: Snapshot, preparing: Collection[str]) -> list[str]:
    """Those that cannot simply go ahead at their time, with the units named for them."""
    if not preparing:
        return []
    jobs = [_as_intended(snapshot, job) if job.label in preparing else job for job in _started(snapshot)]
    at_fault = {label for fault in _faults_as_pinned(snapshot.with_only(jobs)) for label in stopes_named(fault)}
    return [
        label
        for label in preparing
        if label in at_fault or len(snapshot.jobs[label].units) < len(snapshot.kinds_of(snapshot.jobs[label]))
    ]


def _find_pours(snapshot: Snapshot, preparing: Collection[str], doubtful: Collection[str]) -> Snapshot:
    """Draw out the preparation until units can be had for the pour, and leave their choice to the plan."""
    to_find = {label: snapshot.courses[label].from_the_last_minute() for label in doubtful}
    jobs = [
        Job(job.fill, to_find[label].start, course=to_find[label])
        if label in doubtful
        else _as_intended(snapshot, job)
        if label in preparing
        else job
        for label, job in snapshot.jobs.items()
        if job.start
    ]
    try:
        plan = solve(snapshot.with_only(jobs).case(), Options(solver="dispatch"))
        starts = {planned.id: moment(snapshot.origin, planned.start_h) for planned in plan.stopes}
        pours = {label: replace(course, start=starts[label]).pour for label, course in to_find.items()}
    except engine.Refusal:
        pours = {}  # The run will fail for the same cause, and name it.
    for label in doubtful:
        job, course = snapshot.jobs[label], snapshot.courses[label]
        if (pour := pours.get(label, course.pour)) > course.pour:
            job = job.running(course.pouring_at(pour))
            snapshot = snapshot.warning("waits_for_pour", stope=label, start=snapshot.written(pour))
        snapshot = snapshot.changing(replace(job, units=preparing_units(snapshot, job)))
    return snapshot


def _guard_pours(snapshot: Snapshot, preparing: Collection[str], kind: Kind) -> Snapshot:
    """Leave the unit of this kind to the plan wherever another pour may get to it first.

    A case asks of no fact whether the stock and the age suffice, so that other pour could use them up.
    """
    free = (job for job in snapshot.jobs.values() if not job.course or kind.name not in job.units)
    first = min((hold[0] for job in free if (hold := _earliest_hold(snapshot, job, kind))), default=None)
    silos = (state.silo for state in snapshot.plant if state.unit.kind == kind)
    fed = any(silo and silo.feed_tph for silo in silos)  # Two pours can draw on such a silo at the same time.
    for job in (snapshot.jobs[label] for label in preparing):
        hold = _earliest_hold(snapshot, job, kind)
        if first and hold and first < hold[1 if fed else 0] and kind.name not in preparing_units(snapshot, job):
            units = {name: unit for name, unit in job.units.items() if name != kind.name}
            snapshot = snapshot.changing(replace(job, units=units))
    return snapshot


def _earliest_hold(snapshot: Snapshot, job: Job, kind: Kind) -> tuple[datetime, datetime] | None:
    """From when to when the job holds a unit of this kind, at the soonest."""
    course = job.course or unbroken_course(job.fill, snapshot.steps, job.start or _earliest_start(snapshot, job))
    held = course.held(snapshot.steps, kind.pk)
    return (course.times[held[0]], course.times[held[-1] + 1]) if held else None


def _earliest_start(snapshot: Snapshot, job: Job) -> datetime:
    times = [snapshot.origin, job.not_before or snapshot.origin, snapshot.origin if job.follows else job.ready]
    for label, hours in {**job.after, **({job.follows: job.fill.cure_hours} if job.follows else {})}.items():
        course = snapshot.jobs[label].course
        times.append(moment(course.end if course else snapshot.origin, hours))
    return max(times)

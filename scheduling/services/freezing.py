"""Keeping the first hours of the published schedule as they are."""

from collections.abc import Mapping, Set
from dataclasses import replace
from datetime import datetime

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.compiled import compile_case
from scheduling.engine.faults import Fault, Impossible, NoPlanFound
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.solve import solve
from scheduling.models import Schedule
from scheduling.services.facts import stopes_named
from scheduling.services.published import carried_over, planned_fills
from scheduling.services.snapshot import Job, Snapshot


def freeze(snapshot: Snapshot, schedule: Schedule | None, start: datetime, until: datetime) -> Snapshot:
    """Pin what is published to start before `until`, and keep other work out of that time.

    Work that is late, was interrupted, or no longer fits where it was, is planned anew from `start` on.
    """
    published = planned_fills(schedule) if schedule else {}
    own = {label: job for label, job in snapshot.jobs.items() if not job.start}
    jobs = []
    for job in own.values():
        planned = published.get(job.fill.pk)
        if planned and snapshot.origin <= planned.start < until:
            units = {**snapshot.by_kind(planned.units, snapshot.kinds_of(job)), **job.units}
            jobs.append(replace(job, start=planned.start, units=units))
        else:
            late = planned.start < until if planned else job.fill.part > 1
            jobs.append(_not_before(snapshot, job, start if late else until))
    snapshot = snapshot.changing(*jobs)
    if schedule:
        carried = carried_over(schedule, snapshot)
        while misfits := _misfits(snapshot, own, carried):
            for label, units_at_fault in misfits.items():
                snapshot = _let_go(snapshot, own[label], start, units_at_fault)
    return snapshot


def _not_before(snapshot: Snapshot, job: Job, time: datetime) -> Job:
    return replace(job, not_before=time) if time > max(job.ready, job.not_before or snapshot.origin) else job


def _misfits(snapshot: Snapshot, own: Mapping[str, Job], carried: Plan) -> dict[str, Set[str | None]]:
    """The frozen jobs that have to give way next, each with the units that are the cause."""
    case, frozen = snapshot.case(), {label for label in own if snapshot.jobs[label].start}
    misfits: dict[str, Set[str | None]] = {}
    if not frozen or not broken_rules(case, carried):
        return misfits
    try:
        solve(case, Options(solver="dispatch"))
    except Impossible as impossible:
        for fault in impossible.faults:
            named = stopes_named(fault)
            if named & frozen and not named & misfits.keys():
                misfits[_last(snapshot, named & frozen)] = {fault.params.get("unit"), *fault.params.get("units", ())}
    except NoPlanFound as failure:
        # No unit is named. The conflicts that the proofs miss are those of stock and age.
        label = _last(snapshot, _in_the_way(case, failure.faults[0], frozen))
        misfits[label] = {unit.id for unit in case.units if unit.silo or unit.wear}
    return misfits


def _in_the_way(case: Case, misfit: Fault, frozen: Set[str]) -> Set[str]:
    """The misfit itself, or else the frozen stopes that start before its pin ends."""
    named = stopes_named(misfit)
    starts = {stope.id: stope.pinned_start for stope in case.stopes if stope.pinned_start is not None}
    end = max(
        (job.end(starts[job.id]) for job in compile_case(case).jobs if job.id in named & starts.keys()), default=0
    )
    return named & frozen or {label for label in frozen if starts[label] < end} or frozen


def _last(snapshot: Snapshot, labels: Set[str]) -> str:
    return max(sorted(labels), key=lambda label: snapshot.jobs[label].start or snapshot.origin)


def _let_go(snapshot: Snapshot, own: Job, start: datetime, units: Set[str | None]) -> Snapshot:
    """Of those of these units that the freeze gave the job; if there are none, of its start. `own` is it unfrozen."""
    label, job = own.label, snapshot.jobs[own.label]
    if given_up := [unit for unit in job.units.values() if unit in units and unit not in own.units.values()]:
        job = replace(job, units={kind: unit for kind, unit in job.units.items() if unit not in given_up})
        return snapshot.changing(job).warning("frozen_unit_given_up", stope=label, units=given_up)
    outdated = ("frozen_unit_given_up", label)
    warnings = tuple(note for note in snapshot.warnings if (note.code, note.params.get("stope")) != outdated)
    snapshot = replace(snapshot, warnings=warnings).changing(_not_before(snapshot, own, start))
    return snapshot.warning("frozen_start_given_up", stope=label)

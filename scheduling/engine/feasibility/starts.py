"""Proofs that the calendars leave a stope no start at all."""

from collections.abc import Iterable, Iterator

from scheduling.engine.calendars import Calendar, repeats_by
from scheduling.engine.compiled import CompiledCase, Hold, Job, Resource
from scheduling.engine.faults import Fault
from scheduling.engine.limits import NEVER


def never_in_working_time(compiled: CompiledCase) -> Iterator[Fault]:
    """Stopes whose steps never fit their own calendars, once the stopes that they wait for could have cured."""
    if not any(step.calendar for step in compiled.case.steps):
        return
    ends = [0] * len(compiled.jobs)
    for job in compiled.cure_order:
        soonest = job.cured(ends) if job.pinned_start is None else job.pinned_start
        start = soonest if job.under_way else job.next_start(soonest)
        if start < NEVER and (end := job.end(start)) < NEVER:
            ends[job.index] = end if job.pinned_start is None else job.end(soonest)
        else:
            yield _why_never(compiled, job, soonest)


def _why_never(compiled: CompiledCase, job: Job, soonest: int) -> Fault:
    for step, end in zip(job.steps, job.course(soonest)[1:], strict=True):
        where = {"stope": job.id, "step": compiled.case.steps[step.number].name, "calendar": step.calendar.name}
        gap = step.calendar.longest_gap(soonest) if step.open_for else NEVER
        if end >= NEVER or not gap:
            return Fault("calendar_closes", where | {"level": job.stope.level})
        if gap < step.open_for:
            return Fault("step_fits_no_gap", where | {"hours": step.work / 60, "most": gap / 60})
    return Fault("steps_never_line_up", {"stope": job.id, "calendars": _names(step.calendar for step in job.steps)})


def never_with_units(compiled: CompiledCase) -> Iterator[Fault]:
    """Stopes for which the calendars of the units never leave one of each kind at work at the right times."""
    if not any(one.calendar for one in compiled.units):
        return
    for job in compiled.jobs:
        choices = {hold: [compiled.units[index] for index in hold.candidates] for hold in job.holds}
        choices = {hold: units for hold, units in choices.items() if all(one.calendar for one in units)}
        if choices and job.pinned_start is None and not _lines_up(job, choices, compiled.soonest_starts[job.index]):
            yield _never_line_up([one for units in choices.values() for one in units], job)


def _lines_up(job: Job, choices: dict[Hold, list[Resource]], at: int) -> bool:
    calendars = {hold: {one.calendar for one in units} for hold, units in choices.items()}
    limit = repeats_by(at, [*(step.calendar for step in job.steps), *set().union(*calendars.values())])
    while at <= limit:
        later = max(min(job.next_start(at, hold, calendar) for calendar in calendars[hold]) for hold in calendars)
        if later == at:
            return True
        at = later
    return False


def unit_breaks_fault(units: list[Resource], job: Job, hold: Hold) -> Fault:
    """Why none of these units can serve the hold, when each has a break in the way."""
    if job.pinned_start is not None:
        return Fault("pin_in_unit_break", {**_never_line_up(units, job).params, "at": job.pinned_start / 60})
    best = max(units, key=lambda one: one.calendar.longest_gap(0))
    if (gap := best.calendar.longest_gap(0)) < (work := job.unbroken_work(hold)):
        where = {"stope": job.id, "unit": best.id, "calendar": best.calendar.name}
        return Fault("unit_fits_no_gap", where | {"hours": work / 60, "most": gap / 60})
    return _never_line_up(units, job)


def _never_line_up(units: list[Resource], job: Job) -> Fault:
    calendars = _names(one.calendar for one in units)
    return Fault("units_never_line_up", {"stope": job.id, "units": [one.id for one in units], "calendars": calendars})


def _names(calendars: Iterable[Calendar]) -> list[str]:
    return list(dict.fromkeys(calendar.name for calendar in calendars if calendar))

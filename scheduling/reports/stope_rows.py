"""From a job as the plan places it to its row."""

from collections.abc import Iterable, Iterator

from backfillplanner.offered_names import shown_name
from scheduling.engine.calendars import Calendar
from scheduling.engine.case import Case, Recipe
from scheduling.engine.compiled import Draw
from scheduling.engine.replay import PlacedJob
from scheduling.engine.stages import stage_name
from scheduling.reports.clock import Clock
from scheduling.reports.rows import HoldRow, StepRow, StopeRow, Stretch

_NO_RECIPE = Recipe()


def stope_row(case: Case, placed: PlacedJob, clock: Clock, part_of: str, reasons: list[str], pinned: str) -> StopeRow:
    job, stope, moment = placed.job, placed.job.stope, clock.moment
    holds = {hold.kind: hold for hold in job.holds}
    # A stope under way need not name the units that it has finished with.
    units = {kind: placed.units[kind] for kind in case.kinds if kind in holds and kind in placed.units}
    steps = list(_steps(case, placed, clock, units))
    pauses = [step.pauses for step in steps if step.stretches]
    pours = (moment(step.stretches[0][0]) if step.stretches else step.start for step in steps if step.tonnes)

    def hold_row(kind: str) -> HoldRow:
        first, end = holds[kind].first_step, holds[kind].end_step
        paused = [pause for of_step in pauses[first:end] for pause in of_step]
        return HoldRow(
            moment(placed.times[first]),
            moment(placed.times[end]),
            shown_name(kind),
            units[kind],
            job.id,
            part_of,
            paused,
        )

    return StopeRow(
        start=moment(placed.start),
        end=moment(placed.end),
        id=job.id,
        part_of=part_of,
        stage=stage_name(stope, part_of),
        task_id=stope.task_id or "",
        level=stope.level,
        ready=moment(placed.ready),
        due=None if job.due is None else moment(job.due),
        delay_h=placed.delay / 60,
        overdue_h=placed.overdue / 60,
        weight=job.weight,
        tonnes=round(sum(stope.tonnes), 6),
        draws=list(_draws(steps, placed)),
        pour_start=next(pours, None),
        recipe_name=stope.recipe or "",
        recipe=(case.recipes or {}).get(stope.recipe or "", _NO_RECIPE),
        units=units,
        steps=steps,
        holds=list(map(hold_row, units)),
        reasons=reasons,
        after=stope.cure_links,
        follows=stope.follows,
        pinned=pinned,
        under_way=job.under_way,
    )


def pauses_between(calendar: Calendar, start: int, end: int) -> list[Stretch]:
    return [(max(start, closes), min(end, opens)) for closes, opens in calendar.breaks(start, end) if start < end]


def _steps(case: Case, placed: PlacedJob, clock: Clock, units: dict[str, str]) -> Iterator[StepRow]:
    places = {step.number: place for place, step in enumerate(placed.job.steps)}
    at = clock.moment(placed.start)
    for number, (step, tonnes) in enumerate(zip(case.steps, placed.job.stope.tonnes, strict=True)):
        if (place := places.get(number)) is not None:
            start, at = at, clock.moment(placed.times[place + 1])
            needed = {kind: unit for kind, unit in units.items() if kind in step.needs}
            pauses = pauses_between(placed.job.steps[place].pauses_in, start.minute, at.minute)
            yield StepRow(start, at, number + 1, shown_name(step.name), tonnes, needed, placed.stretches(place), pauses)
        elif tonnes:
            yield StepRow(at, at, number + 1, shown_name(step.name), tonnes, {}, (), ())


def _draws(steps: Iterable[StepRow], placed: PlacedJob) -> Iterator[Draw]:
    for step in steps:
        if step.tonnes:
            # A step of no hours places its tonnes in one minute of the job.
            minute = max(placed.start, min(step.start.minute, placed.end - 1))
            stretches = step.stretches or [(minute, minute + 1)]
            rate = step.tonnes / sum(end - start for start, end in stretches)
            yield from (Draw(start, end, rate) for start, end in stretches)

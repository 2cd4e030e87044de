"""Splitting each stope's delay by cause, and adding the parts up again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from scheduling.engine.case import Case
from scheduling.engine.plan import Cause, Plan, Reason
from scheduling.engine.reasons.break_names import BreakNames
from scheduling.engine.reasons.courses import Wait
from scheduling.engine.reasons.waits import Part, explain
from scheduling.engine.reasons.wording import CAUSES
from scheduling.engine.replay import PlacedJob, Replay


def reasons(case: Case, plan: Plan) -> tuple[Reason, ...]:
    """For a valid plan, the parts of each stope's delay in the order in which they began. They add up to the delay."""
    replay, names = Replay(case, plan), BreakNames(case)
    parts = [defaultdict[Part, int](int) for _ in replay.jobs]
    waits = []
    for placed, minutes in zip(replay.jobs, parts, strict=True):
        since = placed.ready
        for until, part in _waits_before_units(replay, placed):
            if (until := min(until, placed.start)) > since:
                minutes[part], since = until - since, until
        if since < placed.start:
            waits.append(Wait(placed.job, since, placed.start, placed.units))
    for index, part, length in explain(replay, waits, names):
        parts[index][part] += length
    for placed, minutes in zip(replay.jobs, parts, strict=True):
        for part, length in _pauses(placed, names):
            minutes[part] += length
    return tuple(
        Reason(stope=placed.job.id, delay_h=length / 60, **part._asdict())
        for placed, minutes in zip(replay.jobs, parts, strict=True)
        for part, length in minutes.items()
    )


def _waits_before_units(replay: Replay, placed: PlacedJob) -> Iterator[tuple[int, Part]]:
    """Until when each cause that has nothing to do with units or calendars applies."""
    job, jobs = placed.job, replay.compiled.jobs
    yield 0, Part("earlier")
    if job.links:
        cured, by = max((replay.ends[link.job] + link.cure, jobs[link.job].id) for link in job.links)
        yield cured, Part("cure", by=by)
    yield job.earliest, Part("cure")
    if job.pinned_start is not None:
        yield job.pinned_start, Part("pin")


def _pauses(placed: PlacedJob, names: BreakNames) -> Iterator[tuple[Part, int]]:
    # Work under way may have begun before it was ready. Its first pauses only use up that lead.
    lead = max(0, placed.ready - placed.start)
    for step, begin, end in zip(placed.job.steps, placed.times, placed.times[1:], strict=False):
        for closes, opens in step.pauses_in.breaks(begin, end) if end - begin > step.work else ():
            length = opens - max(closes, begin)
            if length > lead:
                period = names.period(step.pauses_in, closes, opens)
                yield Part("calendar", calendar=step.pauses_in.name, period=period, paused=True), length - lead
            lead = max(0, lead - length)


def by_stope(parts: Iterable[Reason]) -> dict[str, list[Reason]]:
    """Only the stopes that are delayed."""
    grouped = defaultdict(list)
    for reason in parts:
        grouped[reason.stope].append(reason)
    return dict(grouped)


def by_cause(parts: Iterable[Reason]) -> dict[Cause, float]:
    """Hours of delay for each cause that occurs, in the order of `CAUSES`."""
    hours = dict.fromkeys(CAUSES, 0.0)
    for reason in parts:
        hours[reason.cause] += reason.delay_h
    return {cause: round(total, 4) for cause, total in hours.items() if total}


def by_kind(parts: Iterable[Reason]) -> dict[str, float]:
    """Hours spent waiting for each kind of unit, the most first."""
    hours: dict[str, float] = defaultdict(float)
    for reason in parts:
        if reason.kind is not None:
            hours[reason.kind] += reason.delay_h
    return {kind: round(hours[kind], 4) for kind in sorted(hours, key=hours.__getitem__, reverse=True)}

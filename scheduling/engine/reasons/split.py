"""Splitting each stope's delay by cause, and adding the parts up again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.plan import Cause, Plan, Reason
from scheduling.engine.reasons.waits import Wait, explain
from scheduling.engine.reasons.wording import CAUSES


def reasons(case: Case, plan: Plan) -> tuple[Reason, ...]:
    """For a valid plan, the parts of each stope's delay in the order in which they began. They add up to the delay."""
    planned = {entry.id: entry for entry in plan.stopes}
    ends = {stope.id: minutes(planned[stope.id].start_h) + stope.length for stope in case.stopes}
    parts: dict[str, list[Reason]] = {}
    waits = []
    for stope in case.stopes:
        start, since = minutes(planned[stope.id].start_h), minutes(stope.ready_h or 0)
        parts[stope.id] = []
        for until, cause, by in _bars(stope, ends):
            if (until := min(until, start)) > since:
                parts[stope.id].append(Reason(stope=stope.id, cause=cause, delay_h=(until - since) / 60, by=by))
                since = until
        if since < start:
            waits.append(Wait(stope, since, start, planned[stope.id].units))
    for reason in explain(case, plan, waits):
        parts[reason.stope].append(reason)
    return tuple(reason for of_stope in parts.values() for reason in of_stope)


def _bars(stope: Stope, ends: dict[str, int]) -> Iterator[tuple[int, Cause, str | None]]:
    """Until when each cause that has nothing to do with units applies."""
    yield 0, "earlier", None
    if stope.cure_links:
        cured, by = max((ends[link.stope] + minutes(link.cure_h), link.stope) for link in stope.cure_links)
        yield cured, "cure", by
    yield stope.earliest, "cure", None
    if stope.pinned_start is not None:
        yield stope.pinned_start, "pin", None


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

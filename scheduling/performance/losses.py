"""The hours that each fill lost, and to what."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.utils.translation import gettext_noop

from scheduling.engine import reasons
from scheduling.performance.plans import HOUR, PlanEntry, Stretch
from scheduling.performance.work import Work

CAUSES: dict[str, str] = {
    **{cause: label for cause, label in reasons.CAUSES.items() if cause != "earlier"},
    "late_start": gettext_noop("Started later than planned"),
    "overrun": gettext_noop("Ran longer than planned"),
    "interrupted": gettext_noop("Pour interrupted"),
    "unplanned": gettext_noop("On hold or in no plan"),
}

Loss = tuple[str, Stretch]


def losses(work: Mapping[int, Work], entries: Iterable[PlanEntry], now: float) -> Iterator[Loss]:
    """The records say how long a fill waited or overran. The plans then in force say why it waited."""
    planned = defaultdict(list)
    for entry in entries:
        planned[entry.fill].append(entry)
    for pk, own in work.items():
        yield from _waiting(own, planned[pk], now)
        if own.fill.finished:
            yield from _working(own, planned[pk])


def _waiting(work: Work, entries: Sequence[PlanEntry], now: float) -> Iterator[Loss]:
    since, until = work.ready, min(work.started, now)
    is_rest = work.fill.part > 1
    explained = [] if is_rest else [wait for entry in entries for wait in _by_the_plan(entry)]
    for cause, start, end in sorted(explained, key=lambda wait: wait[1]):
        start, end = max(start, since), min(end, until)
        if start < end:
            yield from _lost("unplanned", since, start)
            yield from _lost(cause, start, end)
            since = end
    yield from _lost("interrupted" if is_rest else "unplanned", since, until)


def _by_the_plan(entry: PlanEntry) -> Iterator[tuple[str, float, float]]:
    if entry.is_to_start:
        yield from entry.waits()
        yield "late_start", entry.due, entry.force.end


def _working(work: Work, entries: Sequence[PlanEntry]) -> Iterator[Loss]:
    """Time beyond its own hours: the pauses that the plan foresaw at its start, and then an overrun."""
    beyond = work.finished - work.started - work.fill.total_hours * HOUR
    foreseen = next((each.paused for each in entries if each.force.start <= work.started < each.force.end), 0)
    if (paused := min(beyond, foreseen)) > 0:
        yield "calendar", Stretch(work.started, work.finished, paused / HOUR)
    yield from _lost("overrun", work.finished - (beyond - foreseen), work.finished)


def _lost(cause: str, start: float, end: float) -> Iterator[Loss]:
    if start < end:
        yield cause, Stretch(start, end, (end - start) / HOUR)

"""Who waits for whom: cure links, and the fills of a stope, each of which waits for the one before it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from django.db.models import Q, QuerySet

from scheduling.models import CureLink, Fill
from scheduling.models.layout import PLACE, Place
from scheduling.services.strength_verdicts import Verdict, open_verdicts, strength_holds


def lift_order(places: Iterable[Place]) -> dict[str, str]:
    """Of these places, the label of the lift, stage or part next before each that has one."""
    return {upper.label: lower.label for lower, upper in pairwise(sorted(places)) if lower.code == upper.code}


def stages_before(fills: QuerySet[Fill]) -> dict[str, Fill]:
    """By the label of each later stage or part of these fills' stopes: the one that it follows, finished or not."""
    later = fills.filter(Q(sequence__gt=1) | Q(part__gt=1))
    kin = Fill.objects.current().filter(stope__in=later.values("stope")).select_related("stope")
    return {upper.label: lower for lower, upper in pairwise(kin) if lower.lift_label == upper.lift_label}


def last_parts(links: QuerySet[CureLink]) -> dict[str, Fill]:
    """By the label of each interrupted fill that these links wait for: the part from whose end its cure counts."""
    rests = Fill.objects.current().filter(part__gt=1, stope__in=links.values("after__stope"))
    return {rest.place.first_part.label: rest for rest in rests.select_related("stope")}


def _waits(replaced: Mapping[str, list[CureLink]], fresh: Iterable[Fill]) -> dict[str, set[str]]:
    """For each open fill, the labels that it waits for."""
    waits: dict[str, set[str]] = defaultdict(set)
    stored = CureLink.objects.filter(fill__status=Fill.Status.WAITING)
    for row in stored.values_list(*(f"{side}__{column}" for side in ("fill", "after") for column in PLACE)):
        waits[Place(*row[: len(PLACE)]).label].add(Place(*row[len(PLACE) :]).label)
    for label, links in replaced.items():
        waits[label] = {link.after.label for link in links}
    places = sorted(Fill.objects.open().order_by().places())
    last = {place.first_part.label: place.label for place in places}
    for label, others in waits.items():
        waits[label] = {last.get(other, other) for other in others}
    for upper, lower in lift_order(places + [fill.place for fill in fresh]).items():
        waits[upper].add(lower)
    return waits


def circle(replaced: Mapping[str, list[CureLink]], fresh: Iterable[Fill]) -> list[str]:
    """Labels that would wait for each other, if these fills' links were replaced and the fresh fills added."""
    try:
        TopologicalSorter(_waits(replaced, fresh)).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def held_back(verdicts: Iterable[Verdict] | None = None) -> dict[str, str]:
    """For each waiting fill that is kept out of plans, though not on hold itself: the label of the cause.

    That is a held fill for which it waits, however indirectly, or the pour whose strength test holds it.
    """
    on_hold = {place.label for place in Fill.objects.filter(on_hold=True).order_by().places()}
    by_test = {label: held[0].pour.label for label, held in strength_holds(verdicts).items() if label not in on_hold}
    return waiting_for(on_hold | by_test.keys()) | by_test


def awaiting_tests() -> set[str]:
    """The waiting fills that may not start yet for want of a test, and those that wait for them."""
    labels = {verdict.waiting.label for verdict in open_verdicts() if verdict.waiting and not verdict.is_cleared}
    return labels | waiting_for(labels).keys()


def waiting_for(labels: Collection[str]) -> dict[str, str]:
    """For each waiting fill, not on hold, that waits however indirectly for one of these: the label of that one."""
    if not labels:
        return {}
    waiting = Fill.objects.filter(status=Fill.Status.WAITING, on_hold=False).order_by()
    free = {place.label for place in waiting.places()}
    followers: dict[str, list[str]] = defaultdict(list)
    for label, others in _waits({}, []).items():
        for other in others:
            followers[other].append(label)
    causes: dict[str, str] = {}
    queue = [(label, label) for label in sorted(labels)]
    for label, cause in queue:
        for follower in followers[label]:
            if follower in free and follower not in causes:
                causes[follower] = cause
                queue.append((follower, cause))
    return causes

"""Who waits for whom: cure links, and the lifts of a stope, each of which waits for the one below."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from scheduling.models import CureLink, Fill
from scheduling.models.layout import fill_label


def lift_order(places: Iterable[tuple[str, int]]) -> dict[str, str]:
    """Of these (code, lift), the label of the lift next below each that has one."""
    return {fill_label(*upper): fill_label(*lower) for lower, upper in pairwise(sorted(places)) if lower[0] == upper[0]}


def _waits(replaced: Mapping[str, list[CureLink]], fresh: Iterable[Fill]) -> dict[str, set[str]]:
    """For each open fill, the labels that it waits for."""
    waits: dict[str, set[str]] = defaultdict(set)
    stored = CureLink.objects.filter(fill__status=Fill.Status.WAITING).values_list(
        "fill__stope__code", "fill__lift", "after__stope__code", "after__lift"
    )
    for code, lift, other_code, other_lift in stored:
        waits[fill_label(code, lift)].add(fill_label(other_code, other_lift))
    for label, links in replaced.items():
        waits[label] = {link.after.label for link in links}
    places = [*Fill.objects.open().order_by().values_list("stope__code", "lift")]
    for upper, lower in lift_order(places + [(fill.stope.code, fill.lift) for fill in fresh]).items():
        waits[upper].add(lower)
    return waits


def circle(replaced: Mapping[str, list[CureLink]], fresh: Iterable[Fill]) -> list[str]:
    """Labels that would wait for each other, if these fills' links were replaced and the fresh fills added."""
    try:
        TopologicalSorter(_waits(replaced, fresh)).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def held_back() -> dict[str, str]:
    """For each waiting fill that waits, however indirectly, for one on hold: the label of the one on hold."""
    rows = Fill.objects.filter(status=Fill.Status.WAITING).order_by().values_list("stope__code", "lift", "on_hold")
    held = [fill_label(code, lift) for code, lift, _on_hold in rows.filter(on_hold=True)]
    if not held:
        return {}
    free = {fill_label(code, lift) for code, lift, _on_hold in rows.filter(on_hold=False)}
    followers: dict[str, list[str]] = defaultdict(list)
    for label, others in _waits({}, []).items():
        for other in others:
            followers[other].append(label)
    causes: dict[str, str] = {}
    queue = [(label, label) for label in sorted(held)]
    for label, cause in queue:
        for follower in followers[label]:
            if follower in free and follower not in causes:
                causes[follower] = cause
                queue.append((follower, cause))
    return causes

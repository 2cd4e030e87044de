"""Keeping a version's hand moves. A run reads only the stopes' own pins, so it would undo them."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling.models import Fill, Schedule
from scheduling.services.comparison import unit_pks
from scheduling.services.published import planned_fills
from scheduling.services.stopes import pin_fill
from scheduling.services.writing import sole_writer


class HandMove(NamedTuple):
    """What was chosen by hand for a fill, and is not pinned."""

    fill: Fill
    start: datetime | None
    units: list[Unit]


def unpinned_moves(schedule: Schedule) -> list[HandMove]:
    """Of the stopes that are still waiting. A pin that a stope has been given since is left as it is."""
    if not (edits := schedule.edits):
        return []
    now, planned, pks = SiteSettings.load().now(), planned_fills(schedule), unit_pks(schedule)
    moved = {edit.params["stope"] for edit in edits if edit.code == "moved_by_hand"}
    chosen: dict[str, set[int | None]] = defaultdict(set)
    for edit in edits:
        chosen[edit.params["stope"]].update(pks.get(name) for name in edit.params.get("units", ()))
    edited = [pk for pk, entry in planned.items() if entry.label in chosen]
    plant, moves = list(Unit.objects.in_service(now)), []
    for fill in Fill.objects.filter(pk__in=edited, status=Fill.Status.WAITING).in_full():
        entry, pinned_kinds = planned[fill.pk], {unit.kind_id for unit in fill.pinned_units.all()}
        start = entry.start if entry.label in moved and entry.start >= now and not fill.pinned_start else None
        by_hand = chosen[entry.label].intersection(entry.units)
        units = [unit for unit in plant if unit.pk in by_hand and unit.kind_id not in pinned_kinds]
        if start or units:
            moves.append(HandMove(fill, start, units))
    return moves


def pin_moves(schedule: Schedule, user: User | None) -> list[Fill]:
    """Pin each of `unpinned_moves` on its stope, and return the fills."""
    with sole_writer():
        return [
            pin_fill(fill, user, start or fill.pinned_start, [unit.code for unit in (*fill.pinned_units.all(), *units)])
            for fill, start, units in unpinned_moves(schedule)
        ]

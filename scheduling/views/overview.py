"""The first page: what waits, what the mixers can do, and what is in force."""

from collections import defaultdict
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from backfillplanner.models import SiteSettings
from equipment.ledger import states
from scheduling import services
from scheduling.access import Request, needs
from scheduling.imports.checklist import checklist
from scheduling.models import Fill, Level, Run, Schedule, ScheduledFill
from scheduling.models.fills import between_stages
from scheduling.models.layout import PLACE, Place
from scheduling.worker.jobs.outcomes import failures

MOST_CHIPS = 8
NEXT_STOPES = 6
UNDECIDED_VERSIONS = 3


class Chip(NamedTuple):
    """A stope that waits, with its first stage."""

    label: str
    fill: Fill
    held: bool
    ready: bool
    tonnes: float


class Queue(NamedTuple):
    """The fills that wait on one level, in the order of their ready times."""

    level: Level
    chips: list[Chip]
    not_shown: int
    tonnes: float


@needs("view_fill")
def overview(request: Request) -> HttpResponse:
    now, published = SiteSettings.load().now(), Schedule.objects.listed().published()
    plant = states(now)
    undecided = Schedule.objects.listed().filter(
        status__in=[Schedule.Status.DRAFT, Schedule.Status.APPROVED], what_if=False
    )
    if published:
        undecided = undecided.filter(frozen_at__gt=published.frozen_at)
    context = _waiting(now) | {
        "now": now,
        "checklist": checklist(request.user),
        "mixers": [state for state in plant if state.silo or state.service],
        "overdue": [state.unit for state in plant if state.overdue],
        "published": published,
        "next_stopes": _next_stopes(published, now) if published else [],
        "undecided": undecided[:UNDECIDED_VERSIONS],
        "failed_jobs": failures() if request.user.has_perm("backfillplanner.change_jobsettings") else [],
        "active_runs": Run.objects.active().listed(),
    }
    return render(request, "scheduling/overview/index.html", context)


@needs("view_schedule")
def alerts(request: Request) -> HttpResponse:
    """What takes a while to find out, so the overview asks for it once it is shown."""
    published = Schedule.objects.published()
    review = services.review(published) if published else services.Review()
    records_work = request.user.has_perm("scheduling.change_fill")
    # A breakdown that breaks the schedule is named there, once.
    befallen = [*(breakdown.note for breakdown in services.open_breakdowns()), *services.open_interruptions()]
    context = {
        "schedule": published,
        "broken": review.broken,
        "breakdowns": [note for note in befallen if note not in review.broken],
        "strength_alerts": [note for note in services.strength_alerts() if note not in review.broken],
        "unplanned": [note.params["stope"] for note in review.changes if note.code == "stope_added"],
        "unrecorded": len(services.unrecorded_work()) if records_work else 0,
        "stop_matches": services.stop_matches() if records_work else [],
    }
    return render(request, "scheduling/overview/alerts.html", context)


def _waiting(now: datetime) -> dict[str, Any]:
    held_back = services.held_back()
    waiting = Fill.objects.filter(status=Fill.Status.WAITING)
    stopes: dict[str, list[Fill]] = defaultdict(list)
    for fill in waiting.exclude(between_stages()).select_related("stope"):
        stopes[fill.lift_label if fill.is_stage else fill.label].append(fill)
    held = {
        pk
        for pk, on_hold, *place in waiting.values_list("pk", "on_hold", *PLACE)
        if on_hold or Place(*place).label in held_back
    }
    chips = [
        Chip(label, fills[0], fills[0].pk in held, fills[0].ready <= now, sum(fill.total_tonnes for fill in fills))
        for label, fills in sorted(stopes.items(), key=lambda stope: stope[1][0].ready)
    ]
    by_level = defaultdict(list)
    for chip in chips:
        by_level[chip.fill.stope.level_id].append(chip)
    return {
        "queues": [_queue(level, by_level[level.pk]) for level in Level.objects.all() if level.pk in by_level],
        "waiting_count": len(chips),
        "waiting_tonnes": sum(chip.tonnes for chip in chips),
        "ready_count": sum(chip.ready and not chip.held for chip in chips),
        "held": held,
        "under_way_count": Fill.objects.filter(Q(status=Fill.Status.UNDER_WAY) | between_stages()).count_lifts(),
    }


def _queue(level: Level, chips: list[Chip]) -> Queue:
    return Queue(level, chips[:MOST_CHIPS], len(chips[MOST_CHIPS:]), sum(chip.tonnes for chip in chips))


def _next_stopes(published: Schedule, now: datetime) -> QuerySet[ScheduledFill]:
    """A stope that overruns its planned end is still now."""
    current = Q(end__gt=now, fill__status=Fill.Status.WAITING) | Q(fill__status=Fill.Status.UNDER_WAY)
    entries = published.entries.filter(current)
    return entries.select_related("fill").order_by("start", "pk")[:NEXT_STOPES]

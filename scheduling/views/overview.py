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
from scheduling.worker.jobs.outcomes import failures

MOST_CHIPS = 8
NEXT_STOPES = 6
UNDECIDED_VERSIONS = 3


class Chip(NamedTuple):
    fill: Fill
    held: bool
    ready: bool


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
        "mixers": [state for state in plant if state.silo] or [state for state in plant if state.service],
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
        "unplanned": [note.params["stope"] for note in review.changes if note.code == "stope_added"],
        "unrecorded": len(services.unrecorded_work()) if records_work else 0,
        "stop_matches": services.stop_matches() if records_work else [],
    }
    return render(request, "scheduling/overview/alerts.html", context)


def _waiting(now: datetime) -> dict[str, Any]:
    held_back = services.held_back()
    fills = Fill.objects.filter(status=Fill.Status.WAITING).select_related("stope").order_by("ready", "stope__sort_key")
    chips = [Chip(fill, fill.on_hold or fill.label in held_back, fill.ready <= now) for fill in fills]
    by_level = defaultdict(list)
    for chip in chips:
        by_level[chip.fill.stope.level_id].append(chip)
    return {
        "queues": [_queue(level, by_level[level.pk]) for level in Level.objects.all() if level.pk in by_level],
        "waiting_count": len(chips),
        "waiting_tonnes": sum(chip.fill.total_tonnes for chip in chips),
        "ready_count": sum(chip.ready and not chip.held for chip in chips),
        "held": {chip.fill.pk for chip in chips if chip.held},
        "under_way_count": Fill.objects.filter(status=Fill.Status.UNDER_WAY).count(),
    }


def _queue(level: Level, chips: list[Chip]) -> Queue:
    return Queue(level, chips[:MOST_CHIPS], len(chips[MOST_CHIPS:]), sum(chip.fill.total_tonnes for chip in chips))


def _next_stopes(published: Schedule, now: datetime) -> QuerySet[ScheduledFill]:
    """A stope that overruns its planned end is still now."""
    current = Q(end__gt=now, fill__status=Fill.Status.WAITING) | Q(fill__status=Fill.Status.UNDER_WAY)
    entries = published.entries.filter(current)
    return entries.select_related("fill").order_by("start", "pk")[:NEXT_STOPES]

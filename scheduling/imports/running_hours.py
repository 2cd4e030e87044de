"""Hours for a log that has only dates. Without them its failures would all fall at a service age of nothing."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from django.db.models import Max, Min
from django.utils.translation import gettext as _

from backfillplanner.tabular import numbers
from backfillplanner.tabular.cells import some
from backfillplanner.tabular.questions import Question, Undecided
from equipment.ledger import estimate_running
from equipment.models import Failure, Maintenance, MeterReading, Source, Unit, Usage
from scheduling.imports.entries import Draft
from scheduling.imports.job import Job
from scheduling.imports.preview import Action

KEY = "hours-per-day"


class Gap(NamedTuple):
    """A stretch of a unit's log in which no meter or pour tells how long it ran."""

    unit: Unit
    first: datetime
    last: datetime
    is_news: bool  # it has new rows, and no earlier estimate covers it


def estimate(job: Job, drafts: list[Draft], now: datetime, save: bool) -> None:
    gaps = _gaps(drafts, now)
    if not gaps or not (KEY in job.answers or any(gap.is_news for gap in gaps)):
        return
    units = some([gap.unit.code for gap in gaps])
    text = _("The log has dates but no hours. What were the operating hours per day of %(units)s? Give 0 if unknown.")
    question = Question(KEY, text % {"units": units})
    answer = (job.ask(question) or "").strip()
    hours = min(numbers.readings(answer).values(), default=-1) if answer else -1
    if not 0 <= hours <= 24:
        hint = _("Give a number from 0 to 24.")
        raise Undecided(job.table.layout.name, [Question(KEY, f"{question.text} {hint}") if answer else question])
    if hours:
        note = _("Running time is estimated at %(hours)s h a day, for the time of the log. Units: %(units)s.")
        job.notes.append(note % {"units": units, "hours": f"{hours:g}"})
        for gap in gaps if save else []:
            estimate_running(gap.unit, gap.first, gap.last, hours)


def _gaps(drafts: list[Draft], now: datetime) -> list[Gap]:
    events: dict[Unit, list[Draft]] = defaultdict(list)
    metered: dict[Unit, list[datetime]] = defaultdict(list)
    for draft in drafts:
        if draft.model is MeterReading:
            metered[draft.unit].append(draft.when)
        elif draft.model in (Failure, Maintenance) and draft.when <= now:
            events[draft.unit].append(draft)
    gaps = (_gap(unit, own, metered[unit]) for unit, own in events.items())
    return [gap for gap in gaps if gap.first < gap.last]


def _gap(unit: Unit, events: list[Draft], metered: list[datetime]) -> Gap:
    usage = Usage.objects.filter(unit=unit)
    estimated = usage.filter(source=Source.ESTIMATED).aggregate(first=Min("start"), last=Max("end"))
    known_from = [
        *metered,
        MeterReading.objects.filter(unit=unit, meter_h__isnull=False).aggregate(first=Min("at"))["first"],
        usage.exclude(source=Source.ESTIMATED).aggregate(first=Min("start"))["first"],
    ]
    first, last = min(event.when for event in events), max(event.when for event in events)
    covered = False
    if estimated["first"]:  # this log may carry on from an earlier one, or lead up to it
        first, last = min(first, estimated["last"]), max(last, estimated["first"])
    last = min([last, *filter(None, known_from)])
    if estimated["first"]:
        covered = estimated["first"] <= first and last <= estimated["last"]
    return Gap(unit, first, last, not covered and any(event.outcome == Action.NEW for event in events))

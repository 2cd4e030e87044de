"""Storing a version. Nothing else creates one, and nothing is stored that has not passed the rule check."""

from typing import Any

from django.db.models import Max

from backfillplanner.models import Subscription
from equipment.models import Unit
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Fault
from scheduling.engine.figures import figures
from scheduling.engine.plan import Plan
from scheduling.engine.reasons import GAP_WARNING, gap_warnings, reasons
from scheduling.engine.replay import Replay
from scheduling.engine.stages import stope_names
from scheduling.models import Fill, Run, Schedule, ScheduledFill, ScheduledUnit
from scheduling.notes import note_data, on_the_calendar
from scheduling.services.queue import announce

_INHERITED = (
    "name",
    "origin",
    "frozen_at",
    "case_data",
    "what_if",
    "what_if_data",
    "warning_data",
    "risk_is_generated",
)


class BrokenPlan(RuntimeError):
    """A solver handed over a plan that breaks a rule. That is the program's fault, not the input's."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(" ".join(fault.text for fault in faults))
        self.faults = faults


def draft_of(source: Run | Schedule, plan: Plan, **columns: Any) -> Schedule:
    """An unsaved version with the source's frozen case, unless `columns` give another. Raises `BrokenPlan`."""
    draft = Schedule(**{column: getattr(source, column) for column in _INHERITED} | columns)
    case = draft.case
    if faults := broken_rules(case, plan):
        raise BrokenPlan(faults)
    totals = figures(case, plan)
    plan = plan.model_copy(update={"figures": totals, "reasons": plan.reasons or reasons(case, plan)})
    for column, value in totals.model_dump().items():
        setattr(draft, column, value)
    draft.plan_data, draft.lower_bound = plan.to_data(), plan.lower_bound
    draft.stope_count = len(set(stope_names(case).values()))
    # A version that is edited by hand passes on what was noted of its case, but not of its plan.
    inherited = [note for note in draft.warning_data if note["code"] != GAP_WARNING]
    if warnings := gap_warnings(case, plan):
        inherited += note_data(on_the_calendar(warnings, draft.origin, draft.zone))
    draft.warning_data = inherited
    return draft


def store(draft: Schedule, sources: dict[str, Any]) -> Schedule:
    """Give it the next number, and tie it to the rows behind its ids. Call it as the sole writer."""
    draft.number = (Schedule.objects.aggregate(last=Max("number"))["last"] or 0) + 1
    draft.save()
    # A row may have been deleted while the search ran. The review of the version then says so.
    fills = set(Fill.objects.filter(pk__in=[pk for pk, _ in sources["fills"].values()]).values_list("pk", flat=True))
    units = set(Unit.objects.values_list("pk", flat=True))
    ends = {placed.job.id: placed.end / 60 for placed in Replay(draft.case, draft.plan).jobs}
    entries = []
    for planned in draft.plan.stopes:
        pk, revision = sources["fills"].get(planned.id, (None, 0))
        if pk in fills:
            start, end = draft.at(planned.start_h), draft.at(ends[planned.id])
            entry = ScheduledFill(schedule=draft, fill_id=pk, label=planned.id, revision=revision, start=start, end=end)
            entries.append(entry)
    ScheduledFill.objects.bulk_create(entries, batch_size=2000)
    ScheduledUnit.objects.bulk_create(
        ScheduledUnit(schedule=draft, unit_id=pk, label=label) for label, pk in sources["units"].items() if pk in units
    )
    if not draft.what_if:
        announce(Subscription.Event.DRAFT, draft)
    return draft


def add_follow_up(version: Schedule, column: str, value: Any) -> None:
    """Fill a column that was left unfinished when the version was stored."""
    unfinished = [other for other in version.unfinished if other != column]
    Schedule.objects.filter(pk=version.pk).update(unfinished=unfinished, **{column: value})
    vars(version).update({"unfinished": unfinished, column: value})

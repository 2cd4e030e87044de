"""Passing a change of a fill method on to the stopes that wait."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from scheduling.models import Fill, Method, Step
from scheduling.models.layout import MAX_HOURS
from scheduling.services import values
from scheduling.services.errors import Invalid
from scheduling.services.fill_rows import FillRow
from scheduling.services.lifts import Lift, lifts_of
from scheduling.services.methods import fills_of
from scheduling.services.sizing import without_preparation
from scheduling.services.upsert import upsert_fills
from scheduling.services.writing import sole_writer


def _waiting(method: Method) -> list[Lift]:
    lifts = lifts_of(fills_of(method).filter(status=Fill.Status.WAITING)).values()
    own = (method.pk, None if method.is_default else method.pk)
    return [lift for lift in lifts if lift.last.status == Fill.Status.WAITING and lift.next.method_id in own]


def lacking(step: Step) -> list[Fill]:
    """The waiting fills that should have this step and have no hours for it. Preparation is not repeated."""
    method = Method.objects.in_full().get(pk=step.method_id)
    stages, steps = {stage.pk: stage for stage in method.stages.all()}, list(method.steps.all())
    found = []
    for lift in () if step.pours else _waiting(method):
        for fill in lift.fills:
            if fill.started or step.key in fill.hours or step not in method.steps_of(stages.get(fill.stage_id or 0)):
                continue
            fill.hours[step.key] = 1
            before = lift.before(fill)
            goes_on = before and before.stage_id == fill.stage_id
            if step.key in (without_preparation(fill.hours, fill, steps) if goes_on else fill.hours):
                found.append(fill)
            del fill.hours[step.key]
    return found


def give_hours(step: Step, hours: float, user: User | None) -> list[Fill]:
    """To the fills that are `lacking` the step."""
    faults = values.Faults()
    hours = faults.check("hours", values.number, hours, 0, MAX_HOURS)
    faults.refuse()
    with sole_writer():
        fills = lacking(step)
        _change(fills, {"work": {step.name: {"hours": hours}}}, user)
        return fills


def sized_and_waiting(method: Method) -> list[Lift]:
    """The method's stopes that are given by their size, and of which nothing has started."""
    return [lift for lift in _waiting(method) if lift.first.is_sized and not lift.has_begun]


def work_out_waiting(method: Method, user: User | None) -> list[Lift]:
    """Work them out again as the method now is, all or none."""
    with sole_writer():
        lifts = sized_and_waiting(method)
        _change([lift.first for lift in lifts], {"afresh": True}, user)
        return lifts


def _change(fills: list[Fill], change: FillRow, user: User | None) -> None:
    rows = [FillRow(code=f.stope.code, lift=f.lift, stage=f.stage_name, part=f.part) | change for f in fills]
    faults = [
        _("%(place)s: %(fault)s") % {"place": outcome.label, "fault": " ".join(texts)}
        for outcome in upsert_fills(rows, user)
        for texts in outcome.errors.values()
    ]
    if faults:
        raise Invalid({"stopes": faults[:20]})

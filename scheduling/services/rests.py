"""The rest of an interrupted fill: a further part of the same lift, which is planned and recorded like any fill."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from itertools import count

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from equipment.ledger import downtimes
from scheduling.clock import in_hours, to_minute, written
from scheduling.models import Fill, Step, Stope
from scheduling.models.fills import OF_THE_LIFT
from scheduling.notes import Note
from scheduling.services.breakdowns import cause
from scheduling.services.course import Course, all_steps, planned_course, recorded_course
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.fill_rows import MAX_PART
from scheduling.services.revising import discard, save_revised
from scheduling.services.usage import write_usage

#: What a rest takes over from the part before it.
INHERITED = ("stage_level", *OF_THE_LIFT, "sequence", "stage_name", "stage", "recipe", "own_draws", "due", "note")


def left_of(fill: Fill, steps: Sequence[Step]) -> Course:
    """What an interrupted fill leaves: preparation and tonnes that it did not get to, and all its line steps anew."""
    assert fill.finished
    done, whole = recorded_course(fill, steps), planned_course(fill, steps, fill.finished)
    # A part that carried on from another never opened the line, so the line steps are those of all parts.
    earlier = [planned_course(part, steps, fill.finished) for part in fill.parts.filter(part__lte=fill.part)]
    tonnes = [max(0, round(planned - placed, 6)) for planned, placed in zip(whole.tonnes, done.tonnes, strict=True)]
    spans = []
    for index, span in enumerate(whole.spans):
        if whole.tonnes[index]:
            spans.append(max(1, round(span * tonnes[index] / whole.tonnes[index])) if tonnes[index] else 0)
        elif index < earlier[0].preparing or not any(whole.tonnes):
            spans.append(0 if any(done.tonnes) else max(0, span - done.spans[index]))
        else:
            spans.append(max(0 if part.tonnes[index] else part.spans[index] for part in earlier))
    return Course(fill.finished, spans, tonnes, 0)


def give_amounts(fill: Fill, course: Course, steps: Sequence[Step]) -> None:
    fill.hours = {step.key: in_hours(span) for step, span in zip(steps, course.spans, strict=True) if span}
    fill.tonnes = {step.key: tonnes for step, tonnes in zip(steps, course.tonnes, strict=True) if tonnes}


def update_rest(fill: Fill, user: User | None, *, amounts: bool = True) -> Fill | None:
    """Add, correct or remove the rest, as the fill's saved record now demands. Call it as the sole writer.

    Without `amounts`, a rest that exists keeps its hours and tonnes, which a planner may have changed.
    """
    rest = fill.parts.filter(part__gt=fill.part).first()
    if not fill.interrupted:
        if rest and rest.started:
            message = _("The rest of this stope, %(rest)s, has started. Take its record back first.")
            raise WrongState(message % {"rest": rest.label})
        if rest and rest.status == Fill.Status.WAITING:
            discard(rest, user)
        return None
    steps = all_steps()
    left = left_of(fill, steps)
    if not any(left.tonnes if fill.total_tonnes else left.spans):
        message = _(
            "With these tonnes, nothing is left to pour. Give the tonnes placed so far, or say that the stope is full."
        )
        raise Invalid({"tonnes_placed": message})
    if rest is None or rest.status == Fill.Status.WITHDRAWN:
        rest = rest or Fill(stope=fill.stope, lift=fill.lift, part=_next_part(fill), revision=0)
        for key in INHERITED:
            setattr(rest, key, getattr(fill, key))
        amounts = True
        rest.status = Fill.Status.WAITING
    elif not amounts and rest.ready == left.start:
        return rest
    elif rest.started:
        return _correct_started(rest, left, steps, user)
    if amounts or not fill.tonnes_placed:
        give_amounts(rest, left, steps)
    rest.ready = left.start
    return save_revised(rest, user)


def _correct_started(rest: Fill, left: Course, steps: Sequence[Step], user: User | None) -> Fill:
    """Only the steps that place fill follow the correction. The others are as they were worked."""
    own = planned_course(rest, steps, left.start)
    spans = [(left if own.tonnes[index] or left.tonnes[index] else own).spans[index] for index in range(len(steps))]
    give_amounts(rest, Course(left.start, spans, left.tonnes, 0), steps)
    rest.ready = left.start
    write_usage(save_revised(rest, user), user)
    update_rest(rest, user)
    return rest


def _next_part(fill: Fill) -> int:
    """A number is passed over if a stope has that label as its code."""
    labels = ((part, fill.place._replace(part=part).label) for part in count(fill.part + 1))
    part = next(part for part, label in labels if not Stope.objects.filter(code=label).exists())
    if part > MAX_PART:
        raise WrongState(_("A lift can be poured in at most %(most)s parts.") % {"most": MAX_PART})
    return part


def interruption_notes(fills: Iterable[Fill], zone: tzinfo) -> Iterator[Note]:
    """For each of these that is a rest: when the part before it was interrupted, and by which breakdown if by any."""
    for rest in fills:
        fill = rest.parts.filter(part__lt=rest.part).last() if rest.part > 1 else None
        if not (fill and fill.started and fill.finished):
            continue
        params = {"stope": fill.label, "end": written(fill.finished, zone), "rest": rest.label}
        amounts = {"placed": float(fill.tonnes_placed or 0), "left": float(rest.total_tonnes)}
        units = list(fill.units_used.all())
        out = downtimes(units, min(recorded_course(fill, all_steps()).pour, fill.finished))
        before = [(span, unit) for unit in units for span in out[unit.pk] if to_minute(span.start) <= fill.finished]
        if before:
            outage, unit = max(before, key=lambda pair: pair[0].start)
            yield Note("interrupted_by", params | amounts | {"cause": cause(unit, outage, zone).to_data()})
        else:
            yield Note("interrupted", params | amounts)

"""What a recorded fill writes into the equipment ledger."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from django.contrib.auth.models import User

from equipment.ledger import Use, record_pour
from equipment.models import Unit
from scheduling.models import Fill, Step
from scheduling.services.breakdowns import Work, first_breakdowns
from scheduling.services.course import Course, all_steps, recorded_course
from scheduling.services.recipes import draws, share_when_poured
from scheduling.services.writing import acting_as


def write_usage(fill: Fill, user: User | None) -> None:
    """Bring the ledger into line with the fill's record, whatever it held for this fill before.

    A fill under way is charged only up to a breakdown, until somebody says that it carried on.
    """
    found: list[Use] = []
    if fill.started:
        steps = all_steps()
        course = recorded_course(fill, steps)
        units = list(Unit.objects.filter(fills=fill).select_related("silo"))
        for breakdown in first_breakdowns([] if fill.finished else [Work(fill, course, units)], steps):
            course = course.until(breakdown.at)
        found = list(uses(course, steps[: course.preparing] if fill.awaiting_pour else steps, units, fill))
    with acting_as(user):
        record_pour(f"fill:{fill.pk}", found, fill.label)


def follow_downtime(raw: bool = False, **_signal: object) -> None:
    """Call it when downtimes or working times change, since they decide how far the fills under way have come."""
    for fill in () if raw else Fill.objects.filter(status=Fill.Status.UNDER_WAY).select_related("stope__level"):
        write_usage(fill, None)


def uses(course: Course, steps: Sequence[Step], units: Iterable[Unit], fill: Fill | None = None) -> Iterator[Use]:
    """Each unit's hold over these steps. A silo is drawn on step by step, so its stock is right in mid-pour too."""
    own = draws(fill, steps, course, share_when_poured(fill)) if fill else {}
    for unit in units:
        if not (held := course.held(steps, unit.kind_id)):
            continue
        tonnes = own.get(unit.kind_id, course.tonnes)
        drawn, within = sum(tonnes[: len(steps)]), sum(tonnes[index] for index in held)
        if unit.has_silo and within:
            for index in held:
                yield from _spread(unit, course.stretches(index), tonnes[index] * drawn / within)
        else:
            worked = (stretch for index in held for stretch in course.stretches(index))
            yield from _spread(unit, worked, drawn if unit.has_silo else 0)


def _spread(unit: Unit, stretches: Iterable[tuple[datetime, datetime]], tonnes: float) -> Iterator[Use]:
    """One use from each pause to the next, so that paused time adds no age and draws no tonnes."""
    joined: list[tuple[datetime, datetime]] = []
    for start, end in stretches:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
    worked = sum((end - start for start, end in joined), timedelta())
    return (Use(unit, start, end, round(tonnes * ((end - start) / worked), 6)) for start, end in joined)

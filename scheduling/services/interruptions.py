"""Recording what a breakdown did to a fill: it stopped there, or it carried on with another unit."""

from collections.abc import Mapping
from dataclasses import replace

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from equipment.models import Unit
from scheduling.clock import to_minute
from scheduling.models import Fill, Schedule
from scheduling.notes import Note
from scheduling.services.actuals import BLANK, store_record
from scheduling.services.breakdowns import (
    Breakdown,
    Effect,
    Work,
    failures_of_unknown_downtime,
    first_breakdowns,
    happened,
    recorded_breakdowns,
)
from scheduling.services.course import all_steps, recorded_course
from scheduling.services.errors import Invalid, WrongState
from scheduling.services.rests import give_amounts, interruption_notes, update_rest
from scheduling.services.revising import current
from scheduling.services.writing import sole_writer

#: By the label of a fill: the name of the unit with which it carried on, or "" if it stopped.
Answers = Mapping[str, str]


def recorded_lately() -> list[Fill]:
    """The fills under way, and those that have finished since the published schedule began."""
    published = Schedule.objects.listed().published()
    lately = Q(status=Fill.Status.UNDER_WAY) | (Q(finished__gt=published.origin) if published else Q())
    return list(Fill.objects.filter(lately).select_related("stope").prefetch_related("units_used"))


def open_breakdowns() -> list[Breakdown]:
    """Those that the records do not show yet."""
    return recorded_breakdowns(recorded_lately())


def open_interruptions() -> list[Note]:
    """Why each open rest is one, which pours lack a unit or will lose one, and which may have stopped."""
    site, steps = SiteSettings.load(), all_steps()
    fills, work, prepared = Fill.objects.open().select_related("stope"), [], set()
    for fill in fills.filter(status=Fill.Status.UNDER_WAY).prefetch_related("units_used"):
        if fill.awaiting_pour:
            prepared.add(fill)
            fill.awaiting_pour = False  # As if it had poured on time, which shows the unit that it lacked.
        work.append(Work(fill, recorded_course(fill, steps), list(fill.units_used.all())))
    found = list(first_breakdowns(work, steps))
    prevented = [each for each in happened(found, site.now()) if each.fill in prepared and not each.splits]
    ahead = [each for each in found if each.at > site.now() and each.fill not in prepared and each.splits]
    return [
        *interruption_notes(fills.filter(part__gt=1), site.zone),
        *(each.note for each in prevented + ahead),
        *failures_of_unknown_downtime(recorded_lately(), steps, site.zone),
    ]


def record_breakdown(fill: Fill, user: User | None, carried_on_with: str = "", *, revision: int | None = None) -> None:
    """Record that the fill stopped at its first breakdown, or that it carried on with the unit of this name."""
    with sole_writer():
        fill = current(fill, revision)
        if not (found := recorded_breakdowns([fill]) if fill.started else []):
            raise WrongState(_("The record of %(stope)s runs over no breakdown.") % {"stope": fill.label})
        settle(found[0], carried_on_with, user)


def settle_open(answers: Answers, user: User | None) -> None:
    """Without an answer, a fill under way has stopped, and a finished one stays. Call it as the sole writer."""
    for breakdown in open_breakdowns():
        if breakdown.fill.label in answers or not breakdown.fill.finished:
            settle_in_turn(breakdown, answers, user)


def settle_in_turn(breakdown: Breakdown, answers: Answers, user: User | None) -> tuple[Fill, Breakdown | None]:
    """The unit that took over may have failed too. Returns the last part, and the breakdown at which work stopped."""
    carried_on_with = answers.get(breakdown.fill.label, "")
    last = settle(breakdown, carried_on_with, user)
    if not carried_on_with:
        return last, breakdown
    later = [] if last.finished else recorded_breakdowns([last])
    return settle_in_turn(later[0], {}, user) if later else (last, None)


def settle(breakdown: Breakdown, carried_on_with: str, user: User | None) -> Fill:
    """Returns the last part of the fill. Call it as the sole writer."""
    fill, course, units = breakdown.work
    stand_in = _stand_in(breakdown, carried_on_with) if carried_on_with else None
    swapped = [stand_in if stand_in and unit == breakdown.unit else unit for unit in units]
    if breakdown.effect == Effect.NOT_STARTED and not stand_in:
        return fill
    fill.started = course.start
    if not breakdown.splits:
        if not stand_in:
            vars(fill).update(BLANK, started=course.start, awaiting_pour=True)
        return store_record(fill, swapped, user)

    ending = {key: getattr(fill, key) for key in ("finished", "tonnes_placed", "full")}
    pour_started = fill.pour_started if breakdown.tonnes_placed else None
    vars(fill).update(BLANK, started=course.start, pour_started=pour_started, finished=breakdown.at)
    fill.tonnes_placed, fill.full, fill.cut_off = breakdown.tonnes_placed, False, True
    rest = update_rest(store_record(fill, units, user), user)
    assert rest
    if not stand_in:
        return rest
    # The line stayed open, so the rest picks up where the fill left off.
    onward = course.since(breakdown.at)
    if ending["finished"]:
        ending["tonnes_placed"] = round(sum(course.tonnes) - breakdown.tonnes_placed, 6)
    steps = all_steps()
    give_amounts(rest, replace(onward, tonnes=rest.tonnes_by(steps)), steps)
    back = breakdown.outage.end if stand_in == breakdown.unit else None
    vars(rest).update(ending, started=to_minute(back or breakdown.at))
    return store_record(rest, swapped, user)


def _stand_in(breakdown: Breakdown, name: str) -> Unit:
    for unit in breakdown.stand_ins():
        if unit.code == name:
            return unit
    message = _("%(stope)s cannot have carried on with “%(unit)s”. Choose a unit of that kind that was working.")
    raise Invalid({"breakdowns": message % {"stope": breakdown.fill.label, "unit": name}})

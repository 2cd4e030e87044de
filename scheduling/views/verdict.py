"""What a version's page says of its delay: where it comes from, and how it compares."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from backfillplanner.offered_names import shown_name
from backfillplanner.templatetags.ui import duration, percent
from scheduling.engine.figures import unit_use
from scheduling.engine.reasons import by_kind
from scheduling.models import Run, Schedule
from scheduling.reports.bound import telling_bound
from scheduling.services.version_limits import limits_of

#: Less than a minute is rounding.
NEGLIGIBLE_H = 0.01


class Part(NamedTuple):
    label: str
    hours: float
    #: Of the total delay.
    share: float


@dataclass(frozen=True)
class Verdict:
    causes: list[Part]
    kinds: list[Part]
    sentences: list[str]
    proved_best: bool
    #: Whether the worker is still finding out more.
    pending: bool


def verdict_on(schedule: Schedule) -> Verdict:
    reasons, total = schedule.plan.reasons, schedule.total_delay_h
    causes = limits_of(schedule).delay_by_cause(reasons)
    pending = bool(schedule.unfinished) and Run.objects.active().filter(schedule=schedule).exists()
    return Verdict(
        causes=[Part(label, delay, delay / total) for label, delay in causes.items()],
        kinds=[Part(shown_name(kind), delay, delay / total) for kind, delay in by_kind(reasons).items()],
        sentences=[*_weights(schedule), _bound(schedule, pending), _saving(schedule, pending), *_units_left(schedule)],
        proved_best=_is_proved_best(schedule),
        pending=pending,
    )


def _weights(schedule: Schedule) -> Iterator[str]:
    if schedule.overdue_h:
        yield _("In all, stopes end %(time)s after their due times.") % {"time": duration(schedule.overdue_h)}
    if schedule.objective != schedule.total_delay_h:
        weighted = _(
            "When priorities and due times are counted, its delay is %(time)s. The search makes this figure as "
            "small as it can."
        )
        yield weighted % {"time": duration(schedule.objective)}


def _is_proved_best(schedule: Schedule) -> bool:
    return schedule.lower_bound is not None and schedule.objective - schedule.lower_bound < NEGLIGIBLE_H


def _bound(schedule: Schedule, pending: bool) -> str:
    if pending and "lower_bound" in schedule.unfinished:
        return _("How close it is to the best possible plan is still being worked out.")
    if schedule.lower_bound is None:
        return _(
            "It is not known how close this is to the best possible plan. To find out, choose the exact search "
            "under “Details of the search” when you generate."
        )
    if telling_bound(schedule.lower_bound, schedule.objective) is None:
        return _("How close it is to the best possible plan could not be proved. That does not mean that it is poor.")
    gap = schedule.objective - schedule.lower_bound
    facts = {"bound": duration(schedule.lower_bound), "gap": duration(gap)}
    if _is_proved_best(schedule):
        return _("It is proved to be the best possible: no plan can have less delay than %(bound)s.") % facts
    facts["share"] = percent(schedule.gap)
    return (
        _("No plan can have less delay than %(bound)s, so it is within %(gap)s (%(share)s) of the best possible.")
        % facts
    )


def _saving(schedule: Schedule, pending: bool) -> str:
    if "traditional_data" in schedule.unfinished:
        if pending:
            return _("The comparison with the traditional mode is still being worked out.")
        return _("The comparison with the traditional mode could not be worked out for this version.")
    if (traditional := schedule.traditional) is None:
        return _("The traditional mode (one mixer operating, one on standby) cannot plan this work.")
    saved = traditional.total_delay_h - schedule.total_delay_h
    facts = {"difference": duration(abs(saved)), "delay": duration(traditional.total_delay_h)}
    if abs(saved) < NEGLIGIBLE_H:
        return _("The traditional mode (one mixer operating, one on standby) gives the same delay.")
    if saved < 0:
        return _("It has %(difference)s more delay than the traditional mode, which gives %(delay)s.") % facts
    facts["share"] = percent(schedule.saving_share, 0)
    return _("It saves %(difference)s (%(share)s) against the traditional mode, which gives %(delay)s.") % facts


def _units_left(schedule: Schedule) -> Iterator[str]:
    uses = unit_use(schedule.case, schedule.plan)
    if overdue := [use.unit.id for use in uses if use.below_threshold]:
        yield _("It leaves these units overdue for maintenance: %(units)s.") % {"units": ", ".join(overdue)}
    else:
        yield _("It leaves no unit overdue for maintenance.")
    if due := [use.unit.id for use in uses if use.overdue and not use.below_threshold]:
        yield _("These units then need maintenance before another stope: %(units)s.") % {"units": ", ".join(due)}
    if empty := [use.unit.id for use in uses if use.empty]:
        yield _("It leaves these units in need of a refill: %(units)s.") % {"units": ", ".join(empty)}

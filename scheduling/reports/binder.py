"""The binder that a plan uses from hour 0 on, and its cost, by day and by week."""

from __future__ import annotations

from dataclasses import dataclass
from math import isnan, nan
from typing import TYPE_CHECKING, NamedTuple

from backfillplanner.words import gettext as _
from scheduling.reports.agenda import agendas
from scheduling.reports.clock import Day
from scheduling.reports.rows import StopeRow
from scheduling.reports.text import number, tonnes
from scheduling.reports.timetable import Timetable

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_NAMED = 5


class BinderUse(NamedTuple):
    #: The day, or the first day of the week.
    day: Day
    placed_t: float
    #: None if no recipe of these pours gives a share.
    binder_t: float | None
    #: None unless all of that binder has a price.
    cost: float | None

    @property
    def texts(self) -> tuple[str, str, str]:
        """The three figures, for a table."""
        binder = "" if self.binder_t is None else tonnes(self.binder_t)
        return tonnes(self.placed_t), binder, "" if self.cost is None else number(self.cost, 0)


@dataclass(frozen=True)
class BinderPlan:
    days: list[BinderUse]
    weeks: list[BinderUse]
    total: BinderUse
    cost_label: str
    #: What the figures leave out, as sentences.
    gaps: list[str]


def binder_plan(timetable: Timetable) -> BinderPlan | None:
    """None unless a recipe gives the binder share of some pour that is still to come."""
    if all(stope.binder_t is None for stope in timetable.stopes):
        return None
    days = timetable.days
    poured = [
        (day, stope, placed)
        for day, agenda in zip(days, agendas(timetable, days), strict=True)
        for stope in agenda.stopes
        if (placed := agenda.tonnes_of(stope))
    ]
    if all(stope.binder_t is None for _day, stope, _placed in poured):
        return None
    import pandas as pd

    mondays = {day: timetable.clock.monday_of(day).start for day in days}
    frame = pd.DataFrame(
        [(day.start, mondays[day], placed, *_binder_and_cost(stope, placed)) for day, stope, placed in poured],
        columns=["day", "week", "placed", "binder", "cost"],
    )
    currency = timetable.case.currency
    return BinderPlan(
        days=_sums(frame, "day", timetable),
        weeks=_sums(frame, "week", timetable),
        total=_sums(frame.assign(plan=0), "plan", timetable)[0],
        cost_label=_("Binder cost (%(currency)s)") % {"currency": currency} if currency else _("Binder cost"),
        gaps=_gaps(list({stope.id: stope for _day, stope, _placed in poured}.values())),
    )


def _binder_and_cost(stope: StopeRow, placed: float) -> tuple[float, float]:
    share, price = stope.recipe.binder_share, stope.recipe.binder_price
    if not share:
        return nan if share is None else 0, 0
    return placed * share, nan if price is None else placed * share * price


def _sums(frame: DataFrame, period: str, timetable: Timetable) -> list[BinderUse]:
    periods = frame.groupby(period)
    sums = periods[["placed", "binder"]].sum(min_count=1)
    sums["cost"] = periods["cost"].sum(skipna=False).where(sums["binder"].notna())
    return [
        BinderUse(timetable.clock.day_of(start), round(placed, 6), _known(binder), _known(cost))
        for start, placed, binder, cost in sums.itertuples()
    ]


def _known(value: float) -> float | None:
    return None if isnan(value) else round(value, 6)


def _gaps(pours: list[StopeRow]) -> list[str]:
    no_share = [stope.id for stope in pours if stope.binder_t is None]
    no_price = [stope.recipe_name for stope in pours if stope.binder_t and stope.recipe.binder_price is None]
    gaps = []
    if no_share:
        gaps.append(_("No recipe gives the binder of these pours, so it is not counted: %(names)s.") % _few(no_share))
    if no_price:
        gaps.append(
            _("These recipes have no price, so no cost is shown where they are used: %(names)s.") % _few(no_price)
        )
    return gaps


def _few(names: list[str]) -> dict[str, str]:
    names = list(dict.fromkeys(names))
    more = [_("and %(count)s more") % {"count": len(names) - _MOST_NAMED}] if len(names) > _MOST_NAMED else []
    return {"names": ", ".join([*names[:_MOST_NAMED], *more])}

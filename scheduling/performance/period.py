"""Whole weeks of site time, from Monday to Sunday, up to now."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from backfillplanner.validators import FIRST_YEAR
from scheduling.services.errors import Invalid

USUAL_WEEKS, MOST_WEEKS = 13, 53
WEEK = timedelta(weeks=1)
#: A start is on time until so long after the planned one.
ON_TIME_HOURS = 2


@dataclass(frozen=True)
class Period:
    site: SiteSettings
    mondays: list[date]
    now: datetime

    @cached_property
    def edges(self) -> list[datetime]:
        """When each week begins, and last when the period ends."""
        days = [*self.mondays, self.mondays[-1] + WEEK]
        return [min(datetime.combine(day, time.min, self.site.zone), self.now) for day in days]

    @property
    def start(self) -> datetime:
        return self.edges[0]

    @property
    def end(self) -> datetime:
        return self.edges[-1]


def period_of(first: date | None = None, last: date | None = None) -> Period:
    """From the week of `first` to that of `last`. Without them, the latest weeks. Raises `Invalid`."""
    site = SiteSettings.load()
    now = site.now()
    today = now.astimezone(site.zone).date()
    for field, day in {"first": first, "last": last}.items():
        if day and day.year <= FIRST_YEAR:
            raise Invalid({field: _("That is too long ago. Check the year.")})
    end = _monday(min(last or today, today))
    start = _monday(first) if first else end - (USUAL_WEEKS - 1) * WEEK
    if start > end:
        raise Invalid({"first": _("Choose a day that is neither in the future nor after the last day.")})
    if (weeks := (end - start) // WEEK + 1) > MOST_WEEKS:
        raise Invalid({"first": _("At most %(most)s weeks can be shown at once.") % {"most": MOST_WEEKS}})
    return Period(site, [start + week * WEEK for week in range(weeks)], now)


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())

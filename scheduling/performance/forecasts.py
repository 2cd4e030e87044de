"""How often stopes really ended by the time that a version gave them nine chances in ten of meeting."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from math import comb
from typing import Literal, NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from scheduling.models import Fill, Schedule, ScheduledFill
from scheduling.reports.risk import generated_caution

PROMISED = 0.9
#: A count that sound forecasts would give less often than this is not put down to chance.
_UNLIKELY = 0.025
_LEAST_TO_JUDGE, _MOST_TO_JUDGE = 10, 1000


class ForecastCheck(NamedTuple):
    met: int
    missed: int
    #: Whether any of the forecasts rests on generated figures.
    is_generated: bool = False

    @property
    def checked(self) -> int:
        return self.met + self.missed

    @property
    def share(self) -> float | None:
        return self.met / self.checked if self.checked else None

    @property
    def finding(self) -> Literal["too_few", "too_hopeful", "too_cautious", "sound"]:
        """By the binomial distribution. That is rough, since one setback makes several stopes late."""
        count = min(self.checked, _MOST_TO_JUDGE)
        if count < _LEAST_TO_JUDGE:
            return "too_few"
        met = round(self.met * count / self.checked)
        chances = [comb(count, hits) * PROMISED**hits * (1 - PROMISED) ** (count - hits) for hits in range(count + 1)]
        if sum(chances[: met + 1]) < _UNLIKELY:
            return "too_hopeful"
        return "too_cautious" if sum(chances[met:]) < _UNLIKELY else "sound"

    @property
    def sentences(self) -> list[str]:
        """The count and what to make of it, or why there is none."""
        if not self.checked:
            return [
                _(
                    "There is nothing to check in this period. It takes a published version with a Risk section, "
                    "and the record of its stopes."
                )
            ]
        count = {"met": self.met, "total": self.checked, "share": f"{self.share:.0%}"}
        findings = {
            "too_few": _("That is too few to judge the forecasts by."),
            "too_hopeful": _(
                "The forecasts look too hopeful. The planned hours, the spreads or the repair times may be too low."
            ),
            "too_cautious": _(
                "The forecasts look cautious. That is to be expected if you plan again after each setback."
            ),
            "sound": _("That agrees with nine in ten."),
        }
        return [
            _("Ended by their nine-in-ten time: %(met)s of %(total)s (%(share)s).") % count,
            findings[self.finding],
            *([generated_caution()] if self.is_generated else []),
        ]


def check_forecasts(start: datetime, end: datetime) -> ForecastCheck:
    """Of the fills that began in this time, each against the last version that was published for a time before that.

    An interrupted fill ends when its rest does. One that has not ended counts only once its time has passed.
    """
    now, met, missed, is_generated = SiteSettings.load().now(), 0, 0, False
    for version, entries in _last_published(start, end):
        if risk := version.risk:
            promised = {stope.id: version.at(stope.end_p90_h) for stope in risk.stopes}
            for entry in entries:
                ended, time = _ended(entry.fill), promised[entry.label]
                met += ended is not None and ended <= time
                missed += (ended or now) > time
            is_generated |= version.risk_is_generated
    return ForecastCheck(met, missed, is_generated)


def _last_published(start: datetime, end: datetime) -> Iterator[tuple[Schedule, list[ScheduledFill]]]:
    later = _foreseen().filter(fill=OuterRef("fill"), schedule__published_at__gt=OuterRef("schedule__published_at"))
    entries = _foreseen().filter(~Exists(later), fill__started__gte=start, fill__started__lt=end)
    by_version = defaultdict(list)
    for entry in entries.filter(schedule__risk_data__isnull=False).select_related("fill"):
        by_version[entry.schedule_id].append(entry)
    for version in Schedule.objects.filter(pk__in=by_version).defer("case_data", "plan_data").iterator():
        yield version, by_version[version.pk]


def _foreseen() -> QuerySet[ScheduledFill]:
    """Entries of published versions that were made before the work began."""
    return ScheduledFill.objects.filter(schedule__published_at__isnull=False, schedule__origin__lte=F("fill__started"))


def _ended(fill: Fill) -> datetime | None:
    while rest := fill.rest:
        fill = rest
    return fill.finished

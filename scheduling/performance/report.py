"""The figures with their names and meanings. The page, the PDF, the workbook and the API all show this."""

from dataclasses import dataclass
from datetime import date
from math import isnan
from typing import Literal, NamedTuple

from django.utils.translation import gettext as _

from scheduling.performance.forecasts import ForecastCheck, check_forecasts
from scheduling.performance.losses import CAUSES
from scheduling.performance.period import ON_TIME_HOURS, Period
from scheduling.reports.text import number, tonnes

Values = dict[str, float | None]


class Figure(NamedTuple):
    key: str
    name: str
    kind: Literal["amount", "whole", "share"] = "amount"

    def text(self, value: float | None) -> str:
        if value is None:
            return "–"
        return {"amount": tonnes(value), "whole": number(value, 0), "share": f"{value:.0%}"}[self.kind]


@dataclass(frozen=True)
class Table:
    title: str
    figures: list[Figure]
    weeks: dict[date, Values]
    total: Values

    @property
    def texts(self) -> list[list[str]]:
        """A row for each week, and last one for the whole period."""
        rows = {**{monday.isoformat(): row for monday, row in self.weeks.items()}, _("Whole period"): self.total}
        return [[name, *(figure.text(row[figure.key]) for figure in self.figures)] for name, row in rows.items()]


@dataclass(frozen=True)
class Report:
    period: Period
    figures: Table
    hours_lost: Table
    #: What the figures leave out, as sentences.
    gaps: list[str]
    forecasts: ForecastCheck

    @property
    def tables(self) -> list[Table]:
        return [self.figures, *([self.hours_lost] if self.hours_lost.figures else [])]

    @property
    def headline(self) -> list[tuple[str, str]]:
        keys = ("placed_t", "placed_share", "on_time_share", "void_t", "binder_t", "hours_lost")
        return [
            (each.name, each.text(self.figures.total[each.key])) for each in self.figures.figures if each.key in keys
        ]

    @property
    def dates(self) -> str:
        zone = self.period.site.zone
        start, end = (f"{time.astimezone(zone):%Y-%m-%d %H:%M}" for time in (self.period.start, self.period.end))
        return f"{start} – {end}"

    @property
    def definitions(self) -> list[tuple[str, str]]:
        return [
            (_("Weeks"), _("A week runs from Monday to Sunday in site time. This week is counted up to now.")),
            (
                _("Planned (t)"),
                _(
                    "The tonnes that the schedule in force at each moment had for that moment. Work that slipped and "
                    "was planned again is counted each time."
                ),
            ),
            (
                _("Placed (t)"),
                _(
                    "The recorded tonnes, spread evenly over the hours of each pour. A pour that is under way counts "
                    "as far as it should have come."
                ),
            ),
            (
                _("Starts on time"),
                _(
                    "Of the starts that the schedule in force had in the week, those recorded at most %(hours)s h "
                    "late. Each stage has its own start."
                )
                % {"hours": ON_TIME_HOURS},
            ),
            (
                _("Open void (t)"),
                _("The fill that stopes still needed at the end of the week, if they were ready and not yet finished."),
            ),
            (
                _("Binder (t)"),
                _(
                    "The tonnes placed times the binder share of their recipe, and its cost at the recipe's price. "
                    "Both are as the recipe stood when the pour ended. They are not weighed."
                ),
            ),
            (
                _("Hours lost"),
                _(
                    "The hours for which stopes stood ready and had not started, or took longer than their own hours, "
                    "added up over all stopes. A wait has the cause that the schedule in force gave it. The cure "
                    "between two stages is no loss."
                ),
            ),
            (
                _("Forecasts"),
                _(
                    "Each stope or stage that began in this period is set against the last published version that "
                    "starts before it began. Those times were given for a plan that is kept to."
                ),
            ),
        ]


def performance(period: Period) -> Report:
    from scheduling.performance.weeks import weeks_of

    weeks = weeks_of(period)

    def table(title: str, figures: list[Figure], records: list[dict[str, float]]) -> Table:
        *rows, total = ({each.key: _known(record[each.key]) for each in figures} for record in records)
        return Table(title, figures, dict(zip(period.mondays, rows, strict=True)), total)

    causes = [Figure(cause, _(CAUSES[cause])) for cause in weeks.hours_lost]
    figures = table(_("By week"), _figures(period.site.currency), weeks.figures.to_dict("records"))
    hours_lost = table(_("Hours lost by cause"), causes, list(weeks.hours_lost.to_dict("index").values()))
    gaps = []
    if weeks.without_share_t:
        message = _("No recipe gives the binder of %(tonnes)s t that were placed, so that binder is not counted.")
        gaps.append(message % {"tonnes": number(weeks.without_share_t, 1)})
    if figures.total["binder_t"] and figures.total["binder_cost"] is None:
        gaps.append(_("No cost is shown where a recipe without a price was used."))
    return Report(period, figures, hours_lost, gaps, check_forecasts(period.start, period.end))


def _known(value: float) -> float | None:
    return None if isnan(value) else float(value)


def _figures(currency: str) -> list[Figure]:
    cost = _("Binder cost (%(currency)s)") % {"currency": currency} if currency else _("Binder cost")
    return [
        Figure("planned_t", _("Planned (t)")),
        Figure("placed_t", _("Placed (t)")),
        Figure("placed_share", _("Placed against plan"), "share"),
        Figure("starts_due", _("Starts due"), "whole"),
        Figure("starts_on_time", _("Starts on time"), "whole"),
        Figure("on_time_share", _("Share on time"), "share"),
        Figure("void_stopes", _("Open stopes"), "whole"),
        Figure("void_t", _("Open void (t)")),
        Figure("binder_t", _("Binder (t)")),
        Figure("binder_cost", cost, "whole"),
        Figure("hours_lost", _("Hours lost")),
    ]

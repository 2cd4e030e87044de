"""Two versions side by side."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from backfillplanner.templatetags.ui import NOTHING, duration, number
from scheduling import services
from scheduling.access import Request, needs
from scheduling.engine.figures import utilisation
from scheduling.engine.risk.result import Risk, same_risk_figures
from scheduling.forms.schedules import CompareForm
from scheduling.models import Schedule
from scheduling.reports.risk import generated_caution


class Pair(NamedTuple):
    """One figure of both versions."""

    label: str
    before: float | None
    after: float | None
    #: Whether the lower of the two is the better.
    judged: bool = False
    write: Callable[[float | None], str] = number

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else round(self.after - self.before, 2)

    @property
    def before_text(self) -> str:
        return self.write(self.before)

    @property
    def after_text(self) -> str:
        return self.write(self.after)

    @property
    def change_text(self) -> str:
        return ("+" if self.change > 0 else "−") + self.write(abs(self.change)) if self.change else NOTHING


class Risks(NamedTuple):
    pairs: list[Pair]
    #: For each version, the time by which all its stopes are full nine times in ten.
    ends: list[datetime | None]
    remarks: list[str]


@needs("view_schedule")
def compare(request: Request) -> HttpResponse:
    form = CompareForm(_usual_pair() | request.GET.dict())
    context: dict[str, object] = {"form": form, "enough": Schedule.objects.count() > 1}
    if form.is_valid():
        before, after = (Schedule.objects.get(pk=form.cleaned_data[side].pk) for side in ("before", "after"))
        comparison = services.compare(before, after)
        context |= {
            "before": before,
            "after": after,
            "pairs": _pairs(before, after, comparison),
            "risks": _risks(before, after, _same_work(before, after, comparison)),
            "comparison": comparison,
            "same_work": _same_work(before, after, comparison),
            "added": [each for each in comparison.added if not each.finished],
            "dropped": [each for each in comparison.dropped if not each.finished],
        }
    return render(request, "scheduling/schedules/compare.html", context)


def _usual_pair() -> dict[str, object]:
    """The newest version, against the published one or else the one before it."""
    newest = list(Schedule.objects.values_list("pk", flat=True)[:2])
    if len(newest) < 2:
        return {}
    published = Schedule.objects.listed().exclude(pk=newest[0]).published()
    return {"before": published.pk if published else newest[1], "after": newest[0]}


def _same_work(before: Schedule, after: Schedule, comparison: services.Comparison) -> bool:
    return before.origin == after.origin and not (comparison.added or comparison.dropped)


def _pairs(before: Schedule, after: Schedule, comparison: services.Comparison) -> list[Pair]:
    alike = _same_work(before, after, comparison)
    shares = [utilisation(schedule.case, schedule.plan) for schedule in (before, after)]
    old_share, new_share = (None if share is None else round(100 * share, 1) for share in shares)
    delays = [Pair(_("Total delay"), before.total_delay_h, after.total_delay_h, alike, duration)]
    if comparison.added or comparison.dropped:
        delays.append(Pair(_("Delay of the stopes in both"), *comparison.shared_delay_h, judged=True, write=duration))
    if any(schedule.objective != schedule.total_delay_h for schedule in (before, after)):
        delays.append(Pair(_("Delay, weighted by priorities"), before.objective, after.objective, alike, duration))
    return [
        Pair(_("Stopes"), before.stope_count, after.stope_count),
        *delays,
        Pair(_("Time past due times"), before.overdue_h, after.overdue_h, alike, duration),
        Pair(_("Length of the plan"), before.makespan_h, after.makespan_h, alike, duration),
        Pair(_("Utilisation (per cent)"), old_share, new_share),
        Pair(_("Refills"), before.refills, after.refills, alike),
        Pair(_("Maintenances"), before.maintenances, after.maintenances, alike),
    ]


def _risks(before: Schedule, after: Schedule, same_work: bool) -> Risks | None:
    versions, risks = (before, after), (before.risk, after.risk)
    if not any(risks):
        return None
    same_figures = same_risk_figures(before.case, after.case)

    def pair(label: str, figure: Callable[[Risk], float], write: Callable[[float | None], str] = duration) -> Pair:
        old, new = (figure(risk) if risk else None for risk in risks)
        return Pair(label, old, new, same_work and same_figures, write)

    pairs = [
        pair(_("Likely delay"), lambda risk: risk.likely_delay_h),
        pair(_("Delay in a bad case"), lambda risk: risk.bad_delay_h),
        pair(_("Average delay"), lambda risk: max(0, risk.delay_mean_h)),
    ]
    if any(risk and risk.is_weighted for risk in risks):
        pairs.append(pair(_("Average weighted delay"), lambda risk: max(0, risk.mean)))
    if any(risk and risk.due_times_missed for risk in risks):
        pairs.append(pair(_("Due times missed, on average"), lambda risk: round(risk.due_times_missed, 1), number))
    ends = [
        version.at(risk.last_end_p90_h) if risk and risk.last_end_p90_h else None
        for version, risk in zip(versions, risks, strict=True)
    ]
    return Risks(pairs, ends, list(_risk_remarks(versions, same_figures)))


def _risk_remarks(versions: tuple[Schedule, Schedule], same_figures: bool) -> Iterator[str]:
    if lacking := [version for version in versions if not version.risk_data]:
        yield _("Version %(number)s has no risk figures. Its page says why.") % {"number": lacking[0].number}
    elif not same_figures:
        yield _(
            "The versions rest on different spreads or repair times, so a smaller figure need not mean a safer plan."
        )
    if any(version.risk_is_generated for version in versions):
        yield generated_caution()

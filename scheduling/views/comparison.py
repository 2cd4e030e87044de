"""Two versions side by side."""

from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from scheduling import services
from scheduling.engine.figures import utilisation
from scheduling.forms.schedules import CompareForm
from scheduling.models import Schedule
from scheduling.views.access import Request, needs


class Pair(NamedTuple):
    """One figure of both versions."""

    label: str
    before: float | None
    after: float | None
    less_is_better: bool = True

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else round(self.after - self.before, 2)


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
            "pairs": _pairs(before, after),
            "comparison": comparison,
            "same_work": before.origin == after.origin and not (comparison.added or comparison.dropped),
            "finished": [each for each in comparison.dropped if each.finished],
        }
    return render(request, "scheduling/schedules/compare.html", context)


def _usual_pair() -> dict[str, object]:
    """The newest version, against the published one or else the one before it."""
    newest = list(Schedule.objects.values_list("pk", flat=True)[:2])
    if len(newest) < 2:
        return {}
    published = Schedule.objects.listed().exclude(pk=newest[0]).published()
    return {"before": published.pk if published else newest[1], "after": newest[0]}


def _pairs(before: Schedule, after: Schedule) -> list[Pair]:
    shares = [utilisation(schedule.case, schedule.plan) for schedule in (before, after)]
    old_share, new_share = (None if share is None else round(100 * share, 1) for share in shares)
    pairs = [
        Pair(_("Stopes"), before.stope_count, after.stope_count, less_is_better=False),
        Pair(_("Total delay (h)"), before.total_delay_h, after.total_delay_h),
        Pair(_("Past due times (h)"), before.overdue_h, after.overdue_h),
        Pair(_("Makespan (h)"), before.makespan_h, after.makespan_h),
        Pair(_("Utilisation (per cent)"), old_share, new_share, less_is_better=False),
        Pair(_("Refills"), before.refills, after.refills),
        Pair(_("Maintenances"), before.maintenances, after.maintenances),
    ]
    if any(schedule.objective != schedule.total_delay_h for schedule in (before, after)):
        pairs.insert(3, Pair(_("Weighted delay (h)"), before.objective, after.objective))
    return pairs

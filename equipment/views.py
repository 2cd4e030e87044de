"""The fleet page."""

from collections import defaultdict

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from backfillplanner.models import SiteSettings
from equipment.ledger import UnitState, states
from equipment.models import Kind, Unit


@require_safe
@permission_required("equipment.view_unit", raise_exception=True)
def fleet(request: HttpRequest) -> HttpResponse:
    site = SiteSettings.load()
    now = site.now()
    plant = states(now)
    by_kind: dict[Kind, list[UnitState]] = defaultdict(list)
    for state in plant:
        by_kind[state.unit.kind].append(state)
    context = {
        "now": now,
        "stale_after_days": site.stale_after_days,
        "kinds": sorted(by_kind.items(), key=lambda kind: _urgency(kind[1]), reverse=True),
        "overdue": [state.unit for state in plant if state.overdue],
        "due_soon": [state.unit for state in plant if state.due_soon],
        "empty": [state.unit for state in plant if state.empty],
        "stopped": [state.unit for state in plant if state.out_of_service or state.stop_under_way],
        "stale": [state.unit for state in plant if state.stale],
        "unconfirmed": [stop for state in plant for stop in state.unconfirmed],
        "retired": Unit.objects.filter(retired_at__lte=now),
    }
    return render(request, "equipment/fleet.html", context)


def _urgency(units: list[UnitState]) -> tuple[bool, bool]:
    """Silos first and crews last: the order in which they need looking at."""
    return any(state.silo for state in units), any(state.service for state in units)

"""Waiting work that the working times leave no room for. A planner learns of it before asking for a plan."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from backfillplanner.models import SiteSettings
from backfillplanner.tabular.cells import some
from scheduling.engine import faults as engine
from scheduling.engine.compiled import compile_case
from scheduling.engine.limits import NEVER
from scheduling.services.snapshot import Job, Snapshot
from scheduling.services.snapshot_reading import read_snapshot


def misfits() -> list[str]:
    """A sentence for each: jobs that fit between no breaks or into no crew's hours, and crews that can take none."""
    snapshot = read_snapshot(SiteSettings.load().now())
    if not snapshot.steps:
        return []
    try:
        return list(_misfits(snapshot))
    except engine.Refusal as refusal:
        return [fault.text for fault in refusal.faults[:1]]


def _misfits(snapshot: Snapshot) -> Iterator[str]:
    alike = defaultdict(list)
    for fill in (job.fill for job in snapshot.jobs.values() if not job.fill.started):
        alike[fill.level.pk, *fill.hours_by(snapshot.steps)].append(fill)
    labels = {fills[0].label: [fill.label for fill in fills] for fills in alike.values()}
    case = snapshot.with_only(Job(fills[0], snapshot.origin) for fills in alike.values()).case()
    if not case.calendars:
        return
    compiled = compile_case(case)
    no_gap, no_unit, takes_some = [], defaultdict[str, list[str]](list), defaultdict[str, bool](bool)
    for job in compiled.jobs:
        if job.next_start(0) == NEVER:
            no_gap += labels[job.id]
            continue
        for hold in job.holds:
            units = [compiled.units[index] for index in hold.allowed]
            fits = {unit.id: not unit.calendar or job.suits(hold, unit.calendar) for unit in units}
            takes_some |= {unit: True if fit else takes_some[unit] for unit, fit in fits.items()}
            if fits and not any(fits.values()):
                no_unit[hold.kind] += labels[job.id]
    if no_gap:
        yield _("These stopes can never start, as their work fits between no two breaks: %(stopes)s.") % {
            "stopes": some(no_gap)
        }
    for kind, stopes in no_unit.items():
        text = _("No %(kind)s has hours into which these stopes fit: %(stopes)s.")
        yield text % {"kind": kind, "stopes": some(stopes)}
    for unit in (unit for unit, takes in takes_some.items() if not takes):
        yield _("No waiting stope fits into the hours of %(unit)s, so plans leave it idle.") % {"unit": unit}

"""Made-up weeks at a mine: each is planned and published, worked a little differently, and recorded."""

from datetime import datetime, timedelta
from math import ceil
from operator import attrgetter, itemgetter
from random import Random
from typing import Any

from django.utils.translation import gettext as _

from equipment.generated import generated_note
from equipment.ledger import states
from equipment.models import SiloReading, Source, Unit
from scheduling import services
from scheduling.engine.case import Case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.replay import Replay
from scheduling.engine.risk.forecast import forecast
from scheduling.engine.solve import solve
from scheduling.models import Fill, Schedule
from scheduling.services.strength_tests import record_test
from scheduling.services.versions import add_follow_up

WEEK = timedelta(weeks=1)
#: Hours, of which each piece of work draws one.
LATE_STARTS, OVERRUNS = (0, 0, 0, 0, 0.5, 1, 3), (0, 0, 0, 0.5, 1, 2)
#: By a sample's age in days: its usual strength, compared with that at 7 days.
STRENGTH_GAIN = {3: 0.55, 7: 1, 14: 1.35, 28: 1.65}


def work_weeks(start: datetime, weeks: int) -> None:
    """It ends with a schedule that has just been published, and nothing left to record."""
    for week in range(weeks):
        published, end = _publish(start + week * WEEK), start + (week + 1) * WEEK
        services.set_planning_date(end, None)
        _record_work(published, end)
        _read_silos(end)
        _test_samples(end - WEEK, end)
    _publish(start + weeks * WEEK)


def _publish(now: datetime) -> Schedule:
    """First come, first served, which is quick and leaves the search something to improve."""
    name = _("Week of %(date)s (generated)") % {"date": now.date().isoformat()}
    run = services.request_run(None, name=name, solver="dispatch", unrecorded="not_done", afresh=True)
    plan = solve(run.case, Options(solver=run.solver))
    version = services.finish_run(run, plan)
    assert version
    add_follow_up(version, "risk_data", forecast(run.case, plan).to_data())
    return services.publish(services.approve(version, None), None)


def _as_it_went(published: Schedule) -> tuple[Case, Plan]:
    """The same work with late starts and overruns, planned again so that what is recorded breaks no rule."""
    random, starts = Random(published.number), {stope.id: stope.start_h for stope in published.plan.stopes}
    data = published.case.to_data()
    for stope in sorted(data["stopes"], key=itemgetter("id")):
        if "pin" not in stope:
            stope["not_before_h"] = starts[stope["id"]] + random.choice(LATE_STARTS)
            hours = stope["hours"] = list(stope["hours"])
            hours[hours.index(max(hours))] += random.choice(OVERRUNS)
    case = Case.model_validate(data)
    return case, solve(case, Options(solver="dispatch"))


def _record_work(published: Schedule, now: datetime) -> None:
    case, plan = _as_it_went(published)
    fills = {entry.label: entry.fill for entry in published.entries.select_related("fill__stope")}
    ends = {placed.job.id: published.at(placed.end / 60) for placed in Replay(case, plan).jobs}
    for stope in sorted(plan.stopes, key=attrgetter("start_h", "id")):
        if (start := published.at(stope.start_h)) < now:
            end: dict[str, Any] = {"finished" if ends[stope.id] <= now else "expected_finish": ends[stope.id]}
            services.record_fill(fills[stope.id], None, started=start, units=list(stope.units.values()), **end)
    for stop in plan.stops:
        if (start := published.at(stop.start_h)) < now:
            services.record_stop(Unit.objects.get(code=stop.unit), stop.type, None, start=start, note=generated_note())


def _read_silos(now: datetime) -> None:
    """Rounded up to ten tonnes, so that no pour under way runs short."""
    for state in states(now):
        if state.stock_t is not None:
            reading = {"at": now, "stock_t": 10 * ceil(state.stock_t / 10), "note": generated_note()}
            SiloReading.objects.create(unit=state.unit, source=Source.GENERATED, **reading)


def _test_samples(since: datetime, until: datetime) -> None:
    """Those that come of age in this time. At the design age each is a little stronger than its design."""
    for fill in Fill.objects.filter(finished__isnull=False).select_related("recipe", "stope"):
        if not (fill.finished and (recipe := fill.recipe) and recipe.strength_mpa and recipe.strength_age_days):
            continue
        at_7_days = recipe.strength_mpa / STRENGTH_GAIN[round(recipe.strength_age_days)]
        for number, (days, gain) in enumerate(STRENGTH_GAIN.items(), 1):
            if since < fill.finished + timedelta(days=days) <= until:
                sample = f"{fill.stope.code}-{fill.sequence}{number}"
                mpa = round(at_7_days * gain * Random(sample).uniform(1.05, 1.3), 2)
                record_test(fill, None, sample=sample, age_days=days, mpa=mpa, note=generated_note())

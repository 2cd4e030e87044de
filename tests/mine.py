"""The demonstration mine as a fixture, with short ways to a version."""

import pytest
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from backfillplanner.models import SiteSettings
from equipment.generated import add_history
from equipment.models import Failure, Kind, Unit
from scheduling import services
from scheduling.clock import hours_between, moment
from scheduling.demo import HOUR_0, load_mine
from scheduling.engine.faults import Refusal
from scheduling.engine.files import parse_case
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.risk.forecast import forecast
from scheduling.engine.solve import solve
from scheduling.models import Fill, Run
from scheduling.models.layout import possible_codes
from scheduling.services.versions import add_follow_up


class Mine:
    """Hours count from the demonstration's hour 0."""

    def at(self, hours):
        return moment(HOUR_0, hours)

    def hour(self, when):
        return hours_between(HOUR_0, when)

    def set_clock(self, hours):
        services.set_planning_date(self.at(hours), None)

    def fill(self, label):
        (fill,) = (fill for fill in Fill.objects.filter(stope__code__in=possible_codes(label)) if fill.label == label)
        return fill

    def unit(self, code):
        return Unit.objects.get(code=code)

    def fail(self, code, hour, downtime_h=36, **more):
        return Failure.objects.create(unit=self.unit(code), at=self.at(hour), downtime_h=downtime_h, **more)

    def add_history(self):
        add_history(HOUR_0)

    def work_off(self, run):
        """Do a worker's job in this process. Returns the version, or None if the run failed."""
        run = Run.objects.get(pk=run.pk)
        if not run.active:
            return None
        start = Plan.model_validate(run.start_plan_data) if run.start_plan_data else None
        search = {"solver": run.solver, "seconds": run.seconds, "generations": run.generations, "seed": run.seed}
        try:
            plan = solve(run.case, Options(**search, **run.solver_settings, start=start))
        except Refusal as refusal:
            return services.fail_run(run, refusal.faults)
        try:
            traditional = solve(run.case, Options(solver="traditional")).figures
        except Refusal:
            traditional = None
        return services.finish_run(run, plan, traditional)

    def version(self, solver="dispatch", user=None, **options):
        """A draft. `options` are those of `request_run`."""
        run = services.request_run(user, solver=solver, **{"seconds": 0.3} | options)
        version = self.work_off(run)
        assert version, [fault.text for fault in Run.objects.get(pk=run.pk).faults]
        return version

    def published(self, solver="dispatch", user=None, **options):
        return services.publish(services.approve(self.version(solver, user, **options), user), user)


def with_risk(version):
    """As the worker follows it up."""
    add_follow_up(version, "risk_data", forecast(version.case, version.plan).to_data())
    return version


_rows_left_by = {}


def load_quickly(load):
    """Call `load` the first time. From then on insert the rows that it left, which is far quicker."""
    configs = map(apps.get_app_config, ("equipment", "scheduling"))
    models = [SiteSettings, SiteSettings.history.model]
    models += [model for config in configs for model in config.get_models(include_auto_created=True)]
    if SiteSettings.objects.exists() or Kind.objects.exists():
        load()
    elif load not in _rows_left_by:
        load()
        _rows_left_by[load] = {model: rows for model in models if (rows := list(model._base_manager.values()))}
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            for model, rows in _rows_left_by[load].items():
                model._base_manager.bulk_create(model(**row) for row in rows)
            for statement in connection.ops.sequence_reset_sql(no_style(), _rows_left_by[load]):
                cursor.execute(statement)


@pytest.fixture
def demo(db):
    load_quickly(load_mine)
    return Mine()


MIXER = {
    "kind": "mixer",
    "silo": {"capacity_t": 1000, "refill_h": 10},
    "wear": {"beta": 2, "eta_h": 969, "threshold": 0.8, "ages_h": [100], "maintenance_h": 12, "age_after_h": 80},
}
SMALL = {
    "origin": HOUR_0.isoformat(),
    "time_zone": "Asia/Shanghai",
    "steps": [
        {"name": "Preparation", "needs": ["crew"]},
        {"name": "Fill", "needs": ["crew", "mixer"]},
        {"name": "Cleaning", "needs": ["crew"]},
    ],
    "units": [{"id": "Team", "kind": "crew", "capacity": 3}, {"id": "M1"} | MIXER, {"id": "M2"} | MIXER],
    "stopes": [
        {"id": id, "level": "1", "ready_h": ready, "hours": [4, 8, 1], "tonnes": [0, 800, 0]}
        for id, ready in (("A", 0), ("B", 0), ("C", 20), ("D", 40))
    ],
}


def load_small():
    services.load_case(parse_case(SMALL), None)


@pytest.fixture
def small(db):
    """Two mixers and four stopes of 13 h, so that every figure can be worked out by hand.

    A and B start at 0, C at 20 and D at 40. Each empties a silo, so there are two refills.
    """
    load_quickly(load_small)
    return Mine()

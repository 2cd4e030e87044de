"""Backs up the paste demonstration, with a new version published and three more days recorded.

Later releases must open it. Beside the backup it writes what the site then showed.
Never make these files again for a release that is out.
"""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import django

from backfillplanner import __version__

RELEASES = Path(__file__).resolve().parent.parent / "tests" / "operations" / "releases"


def facts() -> dict[str, Any]:
    """What must read the same in every release."""
    from django.contrib.auth.models import User

    from equipment import ledger
    from equipment.models import Failure, Maintenance, MeterReading
    from scheduling.models import Fill, Schedule

    return {
        "roles": {user.username: [group.name for group in user.groups.all()] for user in User.objects.all()},
        "versions": {
            str(version.number): {
                "status": version.status,
                "approver": version.approved_by_name,
                "total_delay_h": version.total_delay_h,
                "starts": {stope.id: version.at(stope.start_h).isoformat() for stope in version.plan.stopes},
            }
            for version in Schedule.objects.all()
        },
        "stopes": {fill.label: fill.status for fill in Fill.objects.select_related("stope")},
        "units": {
            state.unit.code: {"ages_h": [round(age, 2) for age in state.ages_h], "stock_t": round(state.stock_t or 0)}
            for state in ledger.states()
        },
        "entries": {model.__name__: model.objects.count() for model in (Failure, Maintenance, MeterReading)},
    }


def use_the_demonstration() -> None:
    from django.contrib.auth.models import User
    from django.core.management import call_command

    from scheduling import services
    from scheduling.engine.options import Options
    from scheduling.engine.solve import solve

    call_command("demo", mine="paste")
    User.objects.update(password="!")  # No password opens it.
    planner = User.objects.get(username="planner")
    run = services.request_run(planner, name="三月 Week 1/2", generations=20)
    version = services.finish_run(run, solve(run.case, Options(generations=run.generations)), None)
    assert version
    services.publish(services.approve(version, planner), planner)
    services.set_planning_date(version.at(72), planner)
    services.accept_as_planned(planner)
    call_command("backup", RELEASES / f"{__version__}.zip")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DJANGO_SETTINGS_MODULE="backfillplanner.settings", BACKFILL_DATA_DIR=scratch, DATABASE_URL="")
        django.setup()
        RELEASES.mkdir(exist_ok=True)
        use_the_demonstration()
        text = json.dumps(facts(), indent=1, sort_keys=True) + "\n"
        (RELEASES / f"{__version__}.json").write_text(text, encoding="utf-8")

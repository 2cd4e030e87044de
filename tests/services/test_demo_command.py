"""`backfillplanner demo`."""

import re
from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from equipment.generated import generated_note
from equipment.models import Failure
from scheduling import services
from scheduling.demo import HOUR_0
from scheduling.models import Fill, Schedule, StrengthTest
from scheduling.services.spreads import propose_spreads, set_spread
from tests.mine import Mine


@pytest.fixture(autouse=True)
def _own_folder(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path


def run_demo(*arguments):
    call_command("demo", *arguments, stdout=(output := StringIO()))
    return output.getvalue()


def test_it_loads_once_and_prints_a_random_password_each_time():
    password = re.search(r"Password: (\S+)", run_demo())[1]
    assert {user.username: user.groups.get().name for user in User.objects.all() if user.check_password(password)} == {
        "admin": "administrator",
        "engineer": "engineer",
        "planner": "planner",
        "viewer": "viewer",
    }
    services.hold_fill(Fill.objects.first(), None)
    failures = Failure.objects.count()
    assert password in run_demo()
    assert (Fill.objects.count(), Fill.objects.filter(on_hold=True).count()) == (27, 1)
    assert Failure.objects.count() == failures > 0


def test_a_given_password_is_used_and_not_printed(monkeypatch):
    for password in ("the first one", "the second one"):
        monkeypatch.setenv("BACKFILL_DEMO_PASSWORD", password)
        assert password not in run_demo()
        assert User.objects.get(username="viewer").check_password(password)
    monkeypatch.delenv("BACKFILL_DEMO_PASSWORD")
    assert "unchanged" in run_demo()


def test_a_database_with_other_data_is_refused(planner):
    with pytest.raises(InputError, match="holds other data"):
        run_demo()
    assert (User.objects.count(), Fill.objects.count()) == (1, 0)


def test_the_paste_mine_has_a_past_and_can_be_planned_at_once():
    run_demo("--mine", "paste")
    versions = Schedule.objects.order_by("number")
    assert [version.status for version in versions] == [*["superseded"] * 4, "published"]
    assert all(version.risk and version.risk_is_generated for version in versions)
    assert {note.code for version in versions for note in version.warnings} == {"test_assumed"}
    assert Fill.objects.filter(finished__isnull=False).count() > 15
    assert set(StrengthTest.objects.values_list("note", flat=True)) == {generated_note()}
    assert (services.unrecorded_work(), services.held_back(), SiteSettings.load().now()) == ([], {}, HOUR_0)
    assert Mine().published().number == 6

    proposal = next(each for each in propose_spreads() if each.spread and each.spread != each.step.spread)
    set_spread(proposal.step, proposal.spread, None)
    proposal.step.refresh_from_db()
    assert (proposal.step.spread, proposal.step.spread_is_generated) == (proposal.spread, True)

    assert "Loaded" not in run_demo() + run_demo("--mine", "paste")
    with pytest.raises(InputError, match="holds other data"):
        run_demo("--mine", "paper")

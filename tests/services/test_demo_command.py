"""`backfillplanner demo`."""

import re
from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from backfillplanner.errors import InputError
from equipment.models import Failure
from scheduling import services
from scheduling.models import Fill


@pytest.fixture(autouse=True)
def _own_folder(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path


def run_demo():
    call_command("demo", stdout=(output := StringIO()))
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

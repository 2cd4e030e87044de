"""Every release's backup opens in this one. They were written from SQLite, whichever database the tests run on."""

import io
import json

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from backfillplanner import __version__
from scheduling.models import Schedule
from scripts.release_backup import RELEASES, facts
from tests.mine import Mine


def test_this_release_has_left_a_backup_for_later_ones():
    assert (RELEASES / f"{__version__}.zip").exists(), "Run: python scripts/release_backup.py"


@pytest.mark.parametrize("backup", sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def test_it_reads_as_it_did_and_planning_goes_on(transactional_db, client, backup):
    call_command("restore", backup, stdout=io.StringIO())

    assert facts() == json.loads(backup.with_suffix(".json").read_text(encoding="utf-8"))

    planner, published = User.objects.get(username="planner"), Schedule.objects.published()
    client.force_login(planner, "django.contrib.auth.backends.ModelBackend")
    for address in ["/", "/fleet/", f"/schedules/{published.pk}/", f"/api/v1/schedules/{published.pk}/export.pdf"]:
        assert client.get(address).status_code == 200, address
    assert Mine().published(user=planner).number == published.number + 1

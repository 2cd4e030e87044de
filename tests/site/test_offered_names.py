"""The names that the program offers follow the reader's language. A site's own names, and all stored ones, do not."""

import pytest
from django.contrib.auth.models import User
from django.utils import translation

from backfillplanner.models import Preference
from backfillplanner.offered_names import NAMES, shown_name
from equipment.models import Kind
from scheduling.demo import load_mine
from scheduling.imports.ready_made import READY_MADE, add_ready_made
from scheduling.models import Step
from tests.mine import Mine
from tests.reports.reading import pages_of


@pytest.mark.parametrize(
    ("stored", "language", "shown"),
    [
        ("Bottom fill", "zh-hans", "底部充填"),
        ("底部充填", "en", "Bottom fill"),
        ("Bottom fill, east", "zh-hans", "Bottom fill, east"),
        ("Refill", "zh-hans", "Refill"),  # In the catalogue, but not as a name.
    ],
)
def test_only_an_offered_name_is_translated(stored, language, shown):
    with translation.override(language):
        assert shown_name(stored) == shown


def test_the_ready_made_methods_use_these_names_and_no_others(db):
    for key in READY_MADE:
        add_ready_made(key, None)
    assert {row.name for row in [*Step.objects.all(), *Kind.objects.all()]} == set(NAMES)


def test_an_english_demo_reads_in_chinese_and_its_data_stay_english(db, client):
    user = User.objects.create_superuser("reader")
    Preference.objects.create(user=user, language="zh-hans")
    client.force_login(user)
    load_mine()
    address = f"/schedules/{Mine().published('traditional', user).pk}/"

    pdf = " ".join(pages_of(client.get(address + "download/pdf/").getvalue()))
    for text in (client.get(address).text, pdf):
        assert "底部充填" in text
        assert not any(name in text for name in ("Bottom fill", "Mixer", "mixer"))
    assert b"Bottom fill" in client.get(address + "download/case/").getvalue()
    first = client.get("/api/v1/steps/", headers={"Accept-Language": "zh-hans"}).json()["results"][0]
    assert (first["name"], first["kinds"]) == ("Preparation", ["crew"])

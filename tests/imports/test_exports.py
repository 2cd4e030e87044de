"""What the site exports, it imports again unchanged."""

from datetime import UTC, datetime, timedelta

import pytest
from django.apps import apps
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from backfillplanner.errors import InputError
from backfillplanner.models import SiteSettings
from equipment.models import Failure, Maintenance, MeterReading, Outage, Refill, SiloReading, Unit
from scheduling import services
from scheduling.imports.kinds import KINDS
from scheduling.imports.steps import OFFERED, set_up_steps
from scheduling.models import Fill, Level
from scheduling.names import joined, parted
from tests.cases import CASES
from tests.imports.files import actions, exported, faults, load, row_counts

TABLES = ("levels", "units", "stopes", "readings", "records")  # in the order of a new site
REPEATED_HOUR = datetime(2026, 10, 25, 1, 30, tzinfo=UTC)  # the second 02:30 in Stockholm


@pytest.fixture
def awkward(demo):
    """The demonstration mine, with all that is hard to write down."""
    SiteSettings.objects.update(time_zone="Europe/Stockholm")
    mixer, water = demo.unit("PM-1"), demo.unit("Water")
    Unit.objects.filter(code="PM-2").update(eta_h=1000 / 3, code="PM;2", note="one\r\ntwo")
    Level.objects.filter(name="3").update(name="3, east")
    common = {"level": "1", "ready": REPEATED_HOUR, "tonnes": [0, 0, 0.1 + 0.2, 1.234, 0]}
    rows = [{"code": code, **common} for code in ("007", "=1+1", "04-Mar", "三中段1号采场", "<b>  wide")]
    rows[0] |= {"after": [("=1+1", 1.125), ("1-1", 72)], "due": demo.at(99), "priority": 0, "note": "a\xa0b"}
    rows[1] |= {"on_hold": True, "hold_reason": "-barricade", "pinned_units": ["PM;2", "Team 1"], "lift": 1}
    rows.append({"code": "=1+1", "lift": 2, **common, "pinned_start": demo.at(500)})
    assert not any(outcome.errors for outcome in services.upsert_fills(rows, None))
    at = REPEATED_HOUR + timedelta(seconds=7, microseconds=5)
    MeterReading.objects.create(unit=water, member=water.members.first(), at=at, meter_h=1.234, new_meter=True)
    SiloReading.objects.create(unit=mixer, at=at, stock_t=0)
    Failure.objects.create(unit=mixer, at=at, mode="=seal", downtime_h=1 / 3, repair="complete", reference="0012")
    Maintenance.objects.create(unit=mixer, start=demo.at(48), purpose="corrective", effect="minimal", note="a,\nb")
    Refill.objects.create(unit=mixer, start=at, end=at)
    Outage.objects.create(unit=water, member=water.members.last(), start=at)


@pytest.mark.parametrize(("format", "language"), [("csv", "en"), ("xlsx", "zh-hans")])
def test_an_export_imports_unchanged_whatever_its_language(awkward, format, language):
    before = row_counts()
    for kind in TABLES:
        with translation.override(language):
            content = exported(kind, format)
        preview = load(kind, content)
        assert (kind, faults(preview), set(actions(preview)), preview.notes) == (kind, [], {"unchanged"}, [])
    assert row_counts() == before


def test_the_exports_set_up_another_site(awkward):
    def clear(model):
        model.objects.all()._raw_delete("default")

    files = {kind: exported(kind) for kind in TABLES}
    for app in ("scheduling", "equipment"):
        for model in apps.get_app_config(app).get_models(include_auto_created=True):
            clear(model)
    set_up_steps(OFFERED, None)
    for kind, content in files.items():
        assert (kind, set(actions(load(kind, content)))) == (kind, {"new"})
    for kind, content in files.items():
        # A file keeps neither odd spacing nor the kind of a line break.
        assert sorted(exported(kind).decode().split()) == sorted(content.decode().split())


def test_every_column_of_a_template_is_known(demo):
    for kind in TABLES:
        for format in KINDS[kind].formats:
            assert load(kind, KINDS[kind]().write(format, template=True)).notes == [
                "The file has a header, but no rows."
            ]


def test_a_case_file_sets_up_an_empty_site_and_goes_out_and_in_unchanged(db):
    content = (CASES / "site-27.json").read_text(encoding="utf-8").encode("utf-16")
    empty = row_counts()
    seen = load("case", content, dry_run=True)
    assert row_counts() == empty
    assert "planning date" in seen.notes[0]
    assert load("case", content, seen=seen.digest).saved
    assert Fill.objects.count() == 27
    for again in (content, exported("case", "json")):
        assert set(actions(load("case", again))) == {"unchanged"}


def test_a_case_that_does_not_fit_the_site_is_refused_by_name(demo):
    content = exported("case", "json").replace(b"Top fill", b"Cap")
    with pytest.raises(InputError, match=r"^list: The case has other steps"):
        load("case", content)


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.text('a1 ;,、"', min_size=1, max_size=6).map(str.strip).filter(bool), max_size=4))
def test_several_names_share_a_cell(names):
    assert parted(joined(names)) == names

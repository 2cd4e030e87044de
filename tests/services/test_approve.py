"""The way of a version from draft to superseded, and what stops it."""

import pytest
from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from django.utils import timezone

from backfillplanner.models import SiteSettings
from equipment.models import EquipmentType, MeterReading, Outage, Refill, Silo, SiloReading, Unit
from scheduling import services
from scheduling.models import CureLink, Fill, Schedule
from tests.services.looks import codes, texts, units
from tests.services.test_record import record


def test_each_step_records_who_and_when(small, planner, administrator):
    first = services.publish(services.approve(small.version(), planner), administrator)
    second = small.published(user=planner)
    planner.delete()
    first.refresh_from_db()
    assert (first.status, second.status) == ("superseded", "published")
    names = first.approved_by_name, first.published_by_name, first.superseded_by_name
    assert names == ("planner", "administrator", "planner")
    assert first.created_at <= first.approved_at <= first.published_at <= first.superseded_at


def test_a_rejection_needs_a_reason(small, planner):
    version = small.version()
    with pytest.raises(services.Invalid):
        services.reject(version, planner, "  ")
    assert services.reject(version, planner, "Too late").rejection_reason == "Too late"


def test_no_step_can_be_skipped_or_repeated(small):
    steps = {
        "approve": services.approve,
        "reject": lambda *who: services.reject(*who, "No"),
        "publish": services.publish,
    }
    versions = [small.published(), small.published(), small.version()]
    versions += [steps[step](small.version(), None) for step in ("approve", "reject")]
    allowed = {("draft", "approve"), ("draft", "reject"), ("approved", "publish")}
    for version in Schedule.objects.all():
        for name, step in steps.items():
            if (version.status, name) not in allowed:
                with pytest.raises(services.WrongState, match=version.get_status_display()):
                    step(version, None)
    assert sorted(Schedule.objects.values_list("status", flat=True)) == sorted(Schedule.Status.values)


def test_the_site_can_demand_a_second_person(small, planner, administrator):
    services.approve(small.version(user=planner), planner)
    SiteSettings.objects.update(second_person_approves=True)
    version = small.version(user=planner)
    with pytest.raises(services.WrongState, match="somebody else"):
        services.approve(version, planner)
    assert services.approve(version, administrator).status == "approved"


def test_a_version_never_changes_and_keeps_what_it_names(small):
    version = small.version()
    for change in (
        version.save,
        version.delete,
        Schedule.objects.all().delete,
        lambda: Schedule.objects.update(name="x"),
    ):
        with pytest.raises(TypeError, match="never changes"):
            change()
    for row in (small.fill("A"), small.unit("Team"), version.run):
        with pytest.raises(ProtectedError):
            row.delete()


def test_the_database_guards_what_must_hold(small):
    small.published()
    draft = Schedule.objects.filter(pk=small.version().pk)
    what_if = Schedule.objects.filter(pk=small.version(what_if=[services.ExtraUnit("M1")]).pk)
    now, fill = timezone.now(), small.fill("A")
    for write in (
        lambda: draft.update(status="published", approved_at=now, published_at=now),
        lambda: draft.update(status="approved"),
        lambda: draft.update(status="rejected", rejected_at=now),
        lambda: what_if.update(status="approved", approved_at=now),
        lambda: Fill.objects.update(status="finished"),
        lambda: Fill.objects.update(status="finished", started=now, finished=small.at(-10_000)),
        lambda: Fill.objects.update(priority=-1),
        lambda: Fill.objects.create(stope=fill.stope, ready=now),
        lambda: CureLink.objects.create(fill=fill, after=fill, cure_hours=1),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            write()


def edit(label, **row):
    return lambda mine: services.update_fill(mine.fill(label), row, None)


HARMLESS = {
    "The priority of stope A has changed from 1 to 3.": edit("A", priority=3),
    "The tonnes of stope A have changed from 800 to 700.": edit("A", tonnes=[0, 700, 0]),
    "The tonnes of stope A have changed from 0, 800, 0 to 0, 700, 100.": edit("A", tonnes=[0, 700, 100]),
    "The cure links, pins, record or note of stope D have changed.": edit("D", after=[("A", 2)]),
    "Stope E is now waiting, and is not in this version.": lambda mine: services.create_fill(
        {"code": "E", "level": "1", "ready": mine.at(0), "hours": [1, 1, 1]}, None
    ),
    "Stope A is recorded as started at 2027-03-01 08:00.": lambda mine: services.record_fill(
        mine.fill("A"), None, started=mine.at(0), units=["M1"]
    ),
    "η of M1 has changed from 969 to 900.": lambda mine: Unit.objects.filter(code="M1").update(eta_h=900),
    "The opening stock of M1 has changed from 1000 t to 900 t.": lambda mine: SiloReading.objects.create(
        unit=mine.unit("M1"), at=mine.at(0), stock_t=900
    ),
    "M1 is now out of service from 2027-03-09 16:00 to 2027-03-09 18:00.": lambda mine: Outage.objects.create(
        unit=mine.unit("M1"), start=mine.at(200), end=mine.at(202)
    ),
    "M3 has come into service.": lambda mine: Unit.objects.create(code="M3", kind=mine.unit("M1").kind),
}


@pytest.mark.parametrize("said", HARMLESS)
def test_a_harmless_change_is_told_and_approved(small, said):
    version = small.version()
    HARMLESS[said](small)
    review = services.review(version)
    assert (texts(review.changes), review.broken) == ([said], [])
    assert services.approve(version, None).status == "approved"


BREAKING = {
    "starts_early": lambda mine: edit("C", ready=mine.at(25))(mine),
    "not_cured": edit("C", after=[("A", 48)]),
    "silo_short": lambda mine: Silo.objects.update(reserve_t=500),
    "unreliable": lambda mine: EquipmentType.objects.update(eta_h=220),
    "during_outage": lambda mine: Outage.objects.create(unit=mine.unit("M1"), start=mine.at(5), end=mine.at(6)),
    "over_capacity": lambda mine: Unit.objects.update(capacity=1),
    "off_pinned_start": lambda mine: services.pin_fill(mine.fill("D"), None, mine.at(99)),
    "stope_held": lambda mine: services.hold_fill(mine.fill("D"), None),
    "stope_gone": lambda mine: services.remove_fill(mine.fill("D"), None),
    "unit_retired": lambda mine: mine.unit("M1").retire(mine.at(0)),
    "stope_waits_for_unplanned": lambda mine: services.upsert_fills(
        [{"code": "E", "level": "1", "ready": mine.at(0), "hours": [1, 1, 1]}, {"code": "D", "after": [("E", 1)]}], None
    ),
}


@pytest.mark.parametrize("code", BREAKING)
def test_a_change_that_breaks_a_rule_stops_approval_and_publishing(small, code):
    draft, approved = small.version(), services.approve(small.version(), None)
    BREAKING[code](small)
    assert services.review(draft).changes
    for step, version in ((services.approve, draft), (services.publish, approved)):
        with pytest.raises(services.Conflict, match="Plan again") as refusal:
            step(version, None)
        assert code in codes(refusal.value.notes)


def test_time_alone_breaks_nothing(small):
    version = small.version()
    for hour in (0.1, 15, 500):
        small.set_clock(hour)
        assert services.review(version) == services.Review()


@pytest.mark.parametrize(("reading", "code"), [(SiloReading, "silo_short"), (MeterReading, "unreliable")])
def test_a_reading_taken_since_can_break_the_rest_of_the_plan(small, reading, code):
    version = small.version()
    small.set_clock(2)
    reading.objects.create(
        unit=small.unit("M1"), at=small.at(1), **{"stock_t": 5} if code == "silo_short" else {"age_h": 455}
    )
    review = services.review(version)
    assert (texts(review.changes), set(codes(review.broken))) == (["The ledger has later entries for M1."], {code})


def test_work_done_as_planned_breaks_nothing_but_a_late_pour_does(small):
    version = small.published()
    small.set_clock(14)
    services.accept_as_planned(None)
    assert services.review(version).broken == []
    label = next(label for label in "AB" if units(version)[label] == units(version)["C"])
    record(small, label, 0, mixer=units(version)["C"]["mixer"], expected_finish=small.at(30))
    assert "over_capacity" in codes(services.review(version).broken)


def test_a_version_published_in_the_meantime_is_told_of(small):
    small.published()
    draft = small.version()
    assert services.review(draft).changes == []
    small.published()
    assert texts(services.review(draft).changes) == ["Version 3 has been published since."]


def test_the_pour_of_a_stope_in_preparation_is_still_to_come(small):
    small.set_clock(1)
    record(small, "A", 0)
    version = small.version()
    services.update_fill(small.fill("A"), {"note": "Barricade checked"}, None)
    Outage.objects.create(unit=small.unit("M1"), start=small.at(5), end=small.at(6))
    assert texts(services.review(version).broken) == ["M1 serves stope A at 2027-03-01 13:00, during an outage."]
    small.set_clock(7)
    assert [note.code for note in services.review(version).broken] == ["pour_stopped"]


def test_a_booked_refill_that_nobody_has_recorded_yet_is_taken_as_done(small):
    Refill.objects.create(unit=small.unit("M1"), start=small.at(13), end=small.at(23), status="booked")
    services.pin_fill(small.fill("C"), None, small.at(30), ["M1"])
    version = small.published()
    small.set_clock(25)
    MeterReading.objects.create(unit=small.unit("M1"), at=small.at(25), age_h=108)
    assert services.review(version).broken == []

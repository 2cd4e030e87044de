"""A refill or maintenance that was done at another time than it was planned or booked for."""

from equipment.models import Maintenance, MeterReading
from scheduling import services
from tests.pages.screen import Screen, Visitor
from tests.services.looks import codes, unit

YES, NO = "Yes, count it as that one", "No, it was extra"


def book(small, hour, **more):
    return Maintenance.objects.create(unit=small.unit("M1"), start=small.at(hour), **more)


def maintain(small, hour):
    small.set_clock(hour + 12)
    return services.record_stop(small.unit("M1"), "maintenance", None, start=small.at(hour))


def test_a_booking_that_was_done_early_is_not_planned_again(small, as_planner):
    book(small, 60, reference="WO-7")
    work = maintain(small, 12)
    question = "M1 was maintained at 2027-03-01 20:00. Was that the maintenance planned or booked for 2027-03-03 20:00?"
    assert question in as_planner.visit("generate")
    page = as_planner.visit("record")
    assert question not in page.press(YES)
    assert "answered already" in page.press(YES)
    assert list(Maintenance.objects.values_list("pk", "reference")) == [(work.pk, "WO-7")]
    assert unit(small.version(), "M1").booked == ()


def test_planned_maintenance_that_was_done_early_is_no_longer_asked_for(small, as_planner):
    MeterReading.objects.create(unit=small.unit("M1"), at=small.at(0), age_h=500)
    services.update_fill(small.fill("D"), {"ready": small.at(100), "pinned_units": ["M1"]}, None)
    (planned,) = [stop for stop in small.published().plan.stops if stop.type == "maintenance"]
    maintain(small, planned.start_h - 48)
    small.set_clock(120)
    services.accept_as_planned(None)
    as_planner.visit("record").press(YES)
    assert "maintenance" not in [due.type for due in services.unrecorded_work()]
    assert Maintenance.objects.count() == 1


def test_a_stop_in_question_is_not_accepted_until_the_work_is_called_extra(small, as_planner):
    book(small, 60)
    maintain(small, 12)
    small.set_clock(80)
    assert codes(small.version(unrecorded="as_planned").warnings) == ["maintenance_perhaps_done"]
    assert Maintenance.objects.filter(status="done").count() == 1
    as_planner.visit("record").press(NO).press("As planned")
    assert Maintenance.objects.filter(status="done").count() == 2


def test_extra_work_leaves_the_booking_and_is_asked_about_once(small, as_planner):
    book(small, 60)
    maintain(small, 12)
    assert YES not in as_planner.visit("record").press(NO).controls
    assert len(unit(small.version(), "M1").booked) == 1


def test_work_counts_for_one_booking_only_the_nearest(small):
    later, sooner = book(small, 200), book(small, 60)
    maintain(small, 12)
    (match,) = services.stop_matches()
    assert match.expected == sooner
    services.settle_match(match.key, None, same=True)
    assert (services.stop_matches(), Maintenance.objects.get(status="booked")) == ([], later)


def test_other_work_is_not_offered(small):
    maintain(small, -30)  # It was known when the booking was made.
    book(small, 60)
    booking = book(small, 2)
    small.set_clock(20)
    booking.confirm()
    book(small, 5, effect="minimal")
    book(small, -400)  # Too long before.
    assert services.stop_matches() == []


def test_the_engineer_is_asked_on_the_units_page(small, engineer):
    book(small, 60)
    work = maintain(small, 12)
    page = Screen(Visitor(engineer).client.get(small.unit("M1").get_absolute_url()))
    assert "It counts as that one." in page.press(YES)
    assert Maintenance.objects.get() == work

"""A booking that is longer or shorter than the unit's usual stop keeps its own times everywhere."""

import pytest

from equipment.models import Maintenance, Member, Outage
from scheduling import services
from scheduling.engine.files import parse_case
from tests.mine import MIXER, SMALL
from tests.pages.documents import pdf_pages, sheet_rows


def book(mine, code, start, end):
    return Maintenance.objects.create(unit=mine.unit(code), start=mine.at(start), end=mine.at(end))


def case_with(**keys):
    return parse_case(SMALL | {"units": [{"id": "M1"} | MIXER | keys]})


def booked_hours(mine):
    return [(mine.hour(stop.start), mine.hour(stop.end)) for stop in Maintenance.objects.order_by("start")]


@pytest.mark.parametrize(("hours", "end"), [(48, "2027-03-06 08:00"), (3, "2027-03-04 11:00")])
def test_page_documents_and_api_give_the_booked_times(demo, as_viewer, hours, end):
    book(demo, "SC-6", 72, 72 + hours)
    version = demo.version()
    page, line = as_viewer.visit("schedule", version.pk), f"SC-6 Booked maintenance 2027-03-04 08:00 {end}"
    assert line in page.part("stops")
    assert line in " ".join(pdf_pages(as_viewer.get("download", version.pk, "day", only="2027-03-04")))
    (row,) = [row for row in sheet_rows(page.open("Workbook (Excel)"), "Stops") if "Booked maintenance" in row]
    assert {"2027-03-04 08:00", end} <= {str(cell)[:16] for cell in row}
    stops = as_viewer.get("api-schedule-detail", version.pk).json()["stops"]
    assert [(stop["start"][:16], stop["end"][:16]) for stop in stops if stop["booked"]] == [
        ("2027-03-04T08:00", end.replace(" ", "T"))
    ]
    assert services.review(version) == services.Review()


def test_work_on_one_member_is_on_the_day_sheet(demo, as_viewer):
    member = Member.objects.filter(unit__code="Water").first()
    Maintenance.objects.create(unit=member.unit, member=member, start=demo.at(72), end=demo.at(80))
    sheet = as_viewer.get("download", demo.version().pk, "day", only="2027-03-04")
    assert "Water 2027-03-04 08:00 2027-03-04 16:00" in " ".join(pdf_pages(sheet))


def test_a_long_booking_in_a_version_of_format_1_has_not_changed(small):
    booking, version = book(small, "M1", 72, 120), small.version()
    stored = version.case_data
    (mixer,) = [unit for unit in stored["units"] if unit["id"] == "M1"]
    mixer |= {"outages_h": [[72, 120]], "booked": [{"type": "maintenance", "start_h": 108}]}
    version.case = parse_case(stored | {"format": "backfill-case/1"})
    assert services.review(version) == services.Review()
    booking.end = small.at(121)
    booking.save()
    assert "booked_changed" in [note.code for note in services.review(version).changes]


def test_a_unit_works_again_as_soon_as_a_short_booking_ends(small):
    book(small, "M1", 1, 4)
    assert small.version().total_delay_h == 0


def test_only_an_unusual_length_makes_a_case_one_of_format_2(small):
    book(small, "M1", 100, 112)
    assert services.export_case().format == "backfill-case/1"
    book(small, "M1", 200, 203)
    exported = services.export_case()
    assert exported.format == "backfill-case/2"
    assert {each.action for each in services.load_case(exported, None)} == {"unchanged"}


def test_a_case_brings_and_corrects_the_end_of_a_booking(small):
    for end in (120, 75):
        services.load_case(case_with(booked=[{"type": "maintenance", "start_h": 72, "end_h": end}]), None)
        assert booked_hours(small) == [(72, end)]


def test_a_case_exported_in_format_1_does_not_double_a_booking(small):
    book(small, "M1", 72, 120)
    book(small, "M1", 200, 203)
    stops = [{"type": "maintenance", "start_h": start} for start in (108, 200)]
    services.load_case(case_with(outages_h=[[72, 120]], booked=stops), None)
    assert (booked_hours(small), Outage.objects.count()) == ([(72, 120), (200, 203)], 0)

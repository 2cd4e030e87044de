from io import BytesIO

from openpyxl import load_workbook

from scheduling import services
from scheduling.models import StrengthTest
from tests.api.conftest import Api
from tests.pages.screen import Visitor
from tests.reports.reading import pages_of
from tests.strength import pour


def test_a_failed_test_shows_everywhere_until_an_engineer_signs(small, as_planner, engineer):
    services.update_fill(small.fill("D"), {"after": [("A", 5)]}, None)
    waiting, as_engineer = small.fill("D").pk, Visitor(engineer)
    form = as_planner.visit("stope", waiting).follow("Strength tests").follow("Demand a test")
    assert "1 MPa at 2 days" in form.press("Demand this test", mpa=1, age_days=2)
    small.published()
    pour(small, now=62)

    form = as_engineer.visit("strength").follow("Enter a result")
    refused = form.press("Save", fill="A", sample="S1", age_days=28, mpa=400)
    assert "No sample can be that old" in refused.part("id_age_days_error")
    assert "1,000 kPa" in refused.part("id_mpa_error")
    saved = refused.press("Save", age_days=2, mpa=0.4)
    assert len(saved.all("circle")) == 1

    held = "Stope D is held, because A failed its strength test"
    assert held in as_planner.visit("stope", waiting)
    assert "which is on hold" not in as_planner.visit("stope", waiting)
    assert as_planner.visit("alerts").text.count(held) == 1
    page = as_planner.visit("strength")
    assert "Sign a release" not in page.controls
    assert "signed a release" in page.follow("Change the demand").press("Remove the demand")

    signed = saved.follow("Sign a release").press("Sign the release", reason="Cores gave 1.2 MPa")
    assert "Cores gave 1.2 MPa" in signed.part("releases")
    assert held not in as_planner.visit("alerts")
    assert held in signed.follow("Revoke the release").press("Revoke the release")

    deleting = saved.follow("Correct the result").follow("Delete the result")
    assert "Wrong stope" in deleting.press("Delete the result", reason="Wrong stope").part("trail")


def test_the_api_keeps_tests_demands_and_releases(small, link, planner, engineer):
    by_planner, by_engineer, route = Api(planner), Api(engineer), f"cure-links/{link.pk}/"
    pour(small, now=62)
    sample = {"pour": "A", "sample": "S1", "age_days": 2, "mpa": 0.4}
    assert list(by_engineer.create("strength-tests/", sample | {"pour": "B"}, 400)) == ["pour"]
    test = f"strength-tests/{by_engineer.create('strength-tests/', sample)['id']}/"
    (listed,) = by_planner.get("cure-links/", demands_test=True)["results"]
    assert (listed["stope"], listed["waits_for"], listed["test"]["state"]) == ("D", "A", "failed")
    by_planner.post(f"{route}demand/", {"mpa": 0.1, "age_days": 2}, 409)
    by_planner.post(f"{route}release/", {"reason": "In a hurry"}, 403)
    by_planner.patch(f"stopes/{link.fill_id}/", {"after": []}, 400)
    assert by_engineer.post(f"{route}release/", {"reason": "Cores"})["test"]["release"]["signed_by"] == "engineer"
    by_engineer.post(f"{route}revoke/")
    assert list(by_engineer.patch(test, {"mpa": 1.4}, 400)) == ["reason"]
    by_engineer.patch(test, {"mpa": 1.4, "reason": "Mistyped"})
    assert by_planner.post(f"{route}drop-demand/")["test"] is None
    by_engineer.post(f"{test}remove/", {"reason": "Not ours"}, 204)
    assert not StrengthTest.objects.exists()


def test_page_pdf_workbook_and_api_agree_on_the_performance(small, as_viewer, viewer):
    small.published()
    pour(small, now=30, tonnes_placed=777)
    page = as_viewer.visit("performance").press("Show", first="2027-03-01")
    assert page.row("2027-03-01").text.startswith("2027-03-01 2,200.0 777.0 35% 3 1 33%")
    assert "2,200.0" in pages_of(page.open("PDF").getvalue())[0]
    sheet = load_workbook(BytesIO(page.open("Excel").getvalue()))["By week"]
    assert [cell.value for cell in sheet[2]][1:3] == [2200, 777]
    (week,) = Api(viewer).get("performance/", first="2027-03-01")["weeks"]
    assert (week["planned_t"], week["placed_t"], week["hours_lost_by_cause"]) == (2200, 777, {"late_start": 30 + 10})

    assert "At most 53 weeks" in page.press("Show", first="2020-01-01").part("id_first_error")
    assert list(Api(viewer).get("performance/", 400, first="2030-01-01")) == ["first"]

from datetime import datetime
from io import BytesIO
from urllib.parse import unquote

import openpyxl
import pytest

from backfillplanner.models import SiteSettings
from equipment.models import Outage, Unit
from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case, parse_plan
from scheduling.models import Run
from tests.reports.reading import pages_of, records


def test_from_a_run_to_the_published_schedule(as_planner, demo):
    as_planner.get("schedules/published/", expect=404)
    run = as_planner.create("runs/", {"name": "March", "seconds": 1, "solver": "traditional", "seed": 7})
    assert (run["status"], run["schedule"], run["seed"], run["author"]) == ("queued", None, 7, "planner")
    version = demo.work_off(Run(pk=run["id"]))
    run = as_planner.get(f"runs/{run['id']}/")
    assert (run["status"], run["schedule"]) == ("done", version.pk)

    route = f"schedules/{version.pk}/"
    assert as_planner.get(route)["status"] == "draft"
    as_planner.post(route + "publish/", expect=409)
    assert as_planner.post(route + "approve/")["approved_by"] == "planner"
    for step in ("approve/", "reject/"):
        as_planner.post(route + step, expect=409)
    assert as_planner.post(route + "publish/")["status"] == "published"
    as_planner.post(route + "publish/", expect=409)
    assert as_planner.get("schedules/published/")["id"] == version.pk

    later = demo.published("traditional")
    assert as_planner.listed("schedules/", "id", status="superseded") == [version.pk]
    assert as_planner.get("schedules/published/")["id"] == later.pk


def test_a_stope_that_fits_no_gap_is_warned_of(as_planner, demo):
    for crew in Unit.objects.filter(kind__name="crew"):
        for day in range(3):
            Outage.objects.create(unit=crew, start=demo.at(24 * day + 1), end=demo.at(24 * day + 24))
    warnings = as_planner.get(f"schedules/{demo.version().pk}/")["warnings"]
    assert any("1-1" in each["text"] and "fits no gap between the outages" in each["text"] for each in warnings)


def test_cancel(as_planner, demo):
    run = as_planner.create("runs/", {"seconds": 5})
    assert as_planner.post(f"runs/{run['id']}/cancel/")["status"] == "cancelled"
    as_planner.post(f"runs/{demo.version('traditional').run_id}/cancel/", expect=409)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("seconds", 0),
        ("seconds", "nan"),
        ("seconds", True),
        ("solver", "x"),
        ("seed", -1),
        ("start", "0001-01-01T00:00"),
    ],
)
def test_a_bad_request_for_a_run_names_the_field(as_planner, field, value):
    assert list(as_planner.create("runs/", {field: value}, expect=400)) == [field]
    assert not Run.objects.exists()


def test_a_run_may_be_asked_for_as_a_form(as_planner):
    response = as_planner.client.post("/api/v1/runs/", {"name": "Form", "seconds": "2"}, format="multipart")
    assert (response.status_code, response.json()["seconds"], response.json()["solver"]) == (201, 2, "ga")


def test_a_mine_that_cannot_be_planned_gives_a_failed_run_that_names_the_stope(as_planner, demo):
    as_planner.patch(f"stopes/{demo.fill('7-1').pk}/", {"tonnes": [0, 0, 9000, 0, 0]})
    run = as_planner.create("runs/", {"solver": "traditional"})
    demo.work_off(Run(pk=run["id"]))
    run = as_planner.get(f"runs/{run['id']}/")
    assert run["status"] == "failed"
    assert "7-1" in run["faults"][0]["text"]


def test_rejecting_takes_a_reason(as_planner, demo):
    route = f"schedules/{demo.version('traditional').pk}/reject/"
    assert list(as_planner.post(route, expect=400)) == ["reason"]
    rejected = as_planner.post(route, {"reason": "太晚"})
    assert (rejected["status"], rejected["rejection_reason"]) == ("rejected", "太晚")


def test_a_version_that_now_breaks_a_rule_is_refused_with_the_rule(as_planner, as_engineer, demo):
    route = f"schedules/{demo.version('traditional').pk}/"
    as_engineer.create("outages/", {"unit": "Water", "start": demo.at(0), "end": demo.at(48)})
    assert "Water" in as_planner.get(route + "review/")["changes"][0]["text"]
    assert "Water" in as_planner.post(route + "approve/", expect=409)["faults"][0]["text"]


def test_the_author_cannot_approve_where_the_site_says_so(as_planner, planner, demo):
    site = SiteSettings.load()
    site.second_person_approves = True
    site.save()
    as_planner.post(f"schedules/{demo.version('traditional', planner).pk}/approve/", expect=409)


def test_case_plan_and_documents_tell_the_same_times(as_viewer, demo):
    route = f"schedules/{demo.published('traditional', name='第3/4周').pk}/"

    def fetch(name, **headers):
        response = as_viewer.client.get(f"/api/v1/{route}{name}", headers=headers)
        assert response.status_code == 200
        return response

    case, plan = parse_case(fetch("case/").content), parse_plan(fetch("plan/").content)
    assert not broken_rules(case, plan)
    starts = {row["stope"]: datetime.fromisoformat(row["start"]) for row in as_viewer.get(route)["stopes"]}
    assert starts == {planned.id: demo.at(planned.start_h) for planned in plan.stopes}
    sheet = openpyxl.load_workbook(BytesIO(fetch("export.xlsx").getvalue()))["Stopes"]
    assert {row["Stope"]: row["Start"] for row in records(sheet)} == {
        stope: start.replace(tzinfo=None) for stope, start in starts.items()
    }

    pdf = fetch("export.pdf", Accept="application/pdf")
    assert pdf["Content-Type"] == "application/pdf"
    assert unquote(pdf["Content-Disposition"]).endswith("Backfill schedule v1 第3-4周.pdf")
    assert "State Published" in pages_of(pdf.getvalue())[0]
    (page,) = pages_of(fetch("pour-sheets.pdf?only=7-1").getvalue())
    assert f"Start {starts['7-1']:%Y-%m-%d %H:%M}" in page
    assert "Shift sheet: " in pages_of(fetch("shift-sheets.pdf").getvalue())[0]
    as_viewer.get(route + "pour-sheets.pdf", only="nowhere", expect=404)

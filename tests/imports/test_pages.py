import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from equipment.models import Failure
from scheduling import services
from scheduling.models import Fill, Mapping, Step, Upload
from tests.imports.files import STOPE_HEADER
from tests.imports.test_records import CODES, LOG
from tests.mine import Mine
from tests.tabular.formats import Look, xlsx

LIST = STOPE_HEADER + "<b>7,2,2027-03-10 08:00,11,1018.3\n"


def upload(client, kind, content):
    file = SimpleUploadedFile("三月.csv", content.encode() if isinstance(content, str) else content)
    return client.post(reverse("imports:upload", args=[kind]), {"file": file}, follow=True)


def address(page, name="review"):
    return reverse(f"imports:{name}", args=[page.context["upload"].pk])


def answer(client, page, answers):
    form = page.context["form"]
    shown = {field.name: field.initial or "" for field in form}
    return client.post(
        address(page), shown | {n: answers[key] for n, key in form.keys.items() if key in answers}, follow=True
    )


def save(client, page):
    return client.post(
        address(page, "save"), {"seen": re.search(r'name="seen" value="(\w+)"', page.text)[1]}, follow=True
    )


@pytest.fixture
def planning(client, planner, demo):
    client.force_login(planner)
    return client


def test_nothing_is_saved_before_the_preview_is_accepted_and_a_second_click_is_harmless(planning):
    preview = upload(planning, "stopes", LIST)
    assert "&lt;b&gt;7" in preview.text
    assert Fill.objects.count() == 27
    assert "三月.csv is imported. New: 1." in save(planning, preview).text
    assert "has been saved or discarded" in save(planning, preview).text
    assert (Fill.objects.count(), Upload.objects.count()) == (28, 0)


def test_faulty_rows_come_first_and_cannot_be_saved(planning):
    page = upload(planning, "stopes", LIST + "b,2,soon,11,900\n")
    assert [line.row for line in page.context["page"]] == [3]
    assert "“soon” is not a date" in page.text
    assert "Save the import" not in page.text
    planning.post(address(page, "save"), {"seen": page.context["preview"].digest})
    assert Fill.objects.count() == 27


def test_an_edit_made_since_the_preview_is_not_overwritten_unseen(planning, demo):
    preview = upload(planning, "stopes", "Stope,Priority\n1-1,2\n")
    services.upsert_fills([{"code": "1-1", "priority": 5}], None)
    again = save(planning, preview)
    assert "changed after the preview" in again.text
    assert "Priority: 5 → 2" in again.text
    assert demo.fill("1-1").priority == 5


def test_a_log_is_mapped_once_and_a_mapping_can_be_changed_or_forgotten(client, engineer, demo):
    client.force_login(engineer)
    page = upload(client, "records", LOG)
    assert "1/07/2020 · 21/07/2020 · 11/07/2020" in page.text
    chosen = {"A": "date", "B": "unit", "C": "type", "D": "note"}
    assert "Only one column can hold this" in client.post(address(page, "columns"), chosen | {"E": "note"}).text
    assert "Choose the column that holds “Date”" in client.post(address(page, "columns"), chosen | {"A": ""}).text
    page = client.post(address(page, "columns"), chosen, follow=True)
    assert "Rows: 5. For example: Blocked · Seal leaks · Flat tyre" in page.text
    page = answer(client, answer(client, page, CODES), {"hours-per-day": "12"})
    save(client, answer(client, page, {"type:PM01": "replacement"}))
    assert [failure.repair for failure in Failure.objects.all()] == ["complete"] * 3
    assert "nothing to save" in upload(client, "records", LOG).text
    client.post(reverse("imports:forget", args=["records"]), {"mapping": Mapping.objects.get(theirs="PM02").pk})
    assert "What does “PM02”" in upload(client, "records", LOG).text


def test_a_unit_and_a_merged_number_are_asked_about_and_the_answers_can_be_changed(planning):
    rows = [("Stope", "Level", "Ready", "Bottom fill (m³)"), ("a", 3, "2027-03-04", Look(1000, rows=2))]
    page = upload(planning, "stopes", xlsx([*rows, ("b", 3, "2027-03-04")]))
    assert "How many t is one of these?" in answer(planning, page, {"factor:m3": "heavy"}).text
    page = answer(planning, answer(planning, page, {"factor:m3": "2"}), {"merged": "split"})
    assert "each is 2 t" in page.text
    save(planning, answer(planning, page, {"factor:m3": "1.8"}))
    assert [fill.total_tonnes for fill in Fill.objects.filter(stope__code__in="ab")] == [900, 900]


def test_an_encoding_can_be_overruled_and_a_bad_answer_taken_back(planning):
    page = upload(planning, "stopes", LIST.replace("<b>7", "Östra").encode("cp1252"))
    assert "Цstra" in answer(planning, page, {"encoding": "cp1251"}).text
    assert "not valid UTF-8" in answer(planning, page, {"encoding": "utf-8"}).text
    assert "Östra" in planning.post(address(page, "restart"), follow=True).text


@pytest.mark.parametrize(
    ("content", "message"),
    [("3-4,3,2027-03-04\n", "has no header"), (b"x" * (20 * 2**20 + 1), "larger than 20 MB"), (b"", "file is empty")],
    ids=["no header", "too large", "empty"],
)
def test_a_file_that_cannot_be_read_says_why(planning, content, message):
    assert message in upload(planning, "stopes", content).text


def test_an_upload_is_its_owner_s_alone(planning, administrator):
    page = upload(planning, "stopes", LIST)
    planning.force_login(administrator)
    save(planning, page)
    assert Fill.objects.count() == 27


def test_abandoned_uploads_are_dropped(planning, engineer):
    Upload.objects.create(user=engineer, kind="units", content=b"", received=timezone.now() - timedelta(days=2))
    for _ in range(6):
        upload(planning, "levels", "Level\n1\n")
    assert [each.kind for each in Upload.objects.all()] == ["levels"] * 5


def test_a_viewer_exports_but_does_not_import(client, viewer, demo):
    client.force_login(viewer)
    export = client.get(reverse("imports:export", args=["stopes", "csv"]))
    assert export["Content-Disposition"] == 'attachment; filename="stopes-2027-03-01.csv"'
    assert len(export.content.splitlines()) == 28
    assert client.get(reverse("imports:export", args=["stopes", "pdf"])).status_code == 404
    assert upload(client, "stopes", LIST).status_code == 403


def test_the_checklist_leads_an_empty_site_to_its_first_schedule(client, administrator):
    def next_task():
        return client.get(reverse("imports:checklist")).context["checklist"].next

    client.force_login(administrator)
    client.post(next_task().url, {"name": "North", "time_zone": "Asia/Shanghai", "pour_rate": 100})
    offered = client.get(next_task().url).context["rows"]
    steps = {field.html_name: str(field.value() or "") for row in [offered.management_form, *offered] for field in row}
    assert "has that name" in client.post(next_task().url, steps | {"form-5-name": "Top fill"}).text
    client.post(next_task().url, steps | {"form-3-name": "", "form-5-name": "Inspection", "form-5-needs": "Crew"})
    assert [step.name for step in Step.objects.all()][2:] == ["Bottom fill", "Pipeline cleaning", "Inspection"]
    client.post(next_task().url, {"names": "1, 2\n3"})
    save(client, upload(client, "units", "Unit,Kind\nTeam,crew\nW,water\nM,mixer\nB,binder\n"))
    assert next_task().text == "Your fill method also needs this equipment: pipeline."
    save(client, upload(client, "units", "Unit,Kind,Levels\nP,pipeline,1-3\n"))
    done = save(client, upload(client, "stopes", "Stope,Level,Ready,Tonnes\n3-4,3,2027-03-04,900\n"))
    assert "Generate a schedule" in done.text
    assert [stope.hours for stope in Mine().version().case.stopes] == [(8, 0.5, 9, 0.5, 0)]

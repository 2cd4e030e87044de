import json

from tests.pages.documents import pdf_pages


def test_a_viewer_gets_every_document(demo, as_viewer):
    version = demo.published()
    page = as_viewer.visit("schedule", version.pk)
    assert "Stope Gantt chart" in " ".join(pdf_pages(page.open("Schedule (PDF)")))
    assert page.open("Workbook (Excel)").getvalue().startswith(b"PK")
    assert len(pdf_pages(page.open("Pour sheets (PDF)"))) == 27
    assert "Day sheet: 2027-03-01" in pdf_pages(page.open("Day sheets (PDF)"))[0]
    assert "Shift sheet: 2027-03-01 Mon, Day shift" in pdf_pages(page.open("Shift sheets (PDF)"))[0]
    assert "Crew sheet: Team 1" in pdf_pages(page.open("Crew sheets (PDF)"))[0]
    case_link = "The stopes and units that were planned (case file)"
    plan_link = "The starts and units that were chosen (plan file)"
    assert len(json.loads(page.open(case_link).getvalue())["stopes"]) == 27
    assert json.loads(page.open(plan_link).getvalue())["figures"]["total_delay_h"] == version.total_delay_h
    (sheet,) = pdf_pages(page.part("stopes").row("7-1").open("Pour sheet"))
    assert "Pour sheet: 7-1" in sheet


def test_what_is_not_there_is_not_found(demo, as_viewer):
    pk = demo.version().pk
    assert as_viewer.get("download", pk, "docx").status_code == 404
    assert as_viewer.get("download", pk, "pour", only="99-9").status_code == 404
    assert as_viewer.get("download", pk + 1, "pdf").status_code == 404

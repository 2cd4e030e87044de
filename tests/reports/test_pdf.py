from datetime import UTC, datetime

import pypdfium2
import pytest
from pypdfium2 import raw

from backfillplanner.errors import InputError
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.reports.documents import DOCUMENTS
from scheduling.reports.heading import Heading
from scheduling.reports.timetable import Timetable
from tests.reports.reading import SHANGHAI, one_stope, pdf, solved

PDFS = ["pdf", "pour", "day", "shift", "crew"]


def test_the_first_page_is_what_a_superintendent_signs():
    approved = {"approved_by": "张工", "approved_at": datetime(2027, 3, 3, 1, 30, 59, tzinfo=UTC)}
    first = pdf(one_stope(2, site="North mine", **SHANGHAI), version=7, status="approved", **approved)[0]
    for line in ("Site North mine", "Version 7", "State Approved", "Approved by 张工", "Approved on 2027-03-03 09:30"):
        assert line in first
    assert "Total delay 2 h Length of the plan 15 h Utilisation 43.3%" in " ".join(first.split())
    assert "Signature" in first


def test_it_holds_the_three_charts_as_vectors_and_every_stop():
    timetable = solved("shandong")
    text = "".join(pdf(timetable))
    assert all(title in text for title in ("Stope Gantt chart", "Resource Gantt chart", "Convergence chart"))
    assert len(timetable.stops) == len(timetable.plan.stops) > 0
    assert all(f"{stop.unit} {stop.label} {stop.start} {stop.end}" in text for stop in timetable.stops)
    document = pypdfium2.PdfDocument(DOCUMENTS["pdf"].make(timetable, Heading()))
    drawn = [shape.type for page in document for shape in page.get_objects()]
    assert raw.FPDF_PAGEOBJ_IMAGE not in drawn
    assert drawn.count(raw.FPDF_PAGEOBJ_PATH) > 27 * 5


@pytest.mark.parametrize("document", PDFS)
@pytest.mark.parametrize(
    ("heading", "stamp"),
    [
        ({}, "NOT APPROVED"),
        ({"status": "draft"}, "DRAFT: NOT APPROVED"),
        ({"status": "rejected"}, "REJECTED: NOT APPROVED"),
        ({"status": "superseded"}, "SUPERSEDED: NOT FOR USE"),
        ({"status": "draft", "what_if": True}, "WHAT-IF: NOT FOR USE"),
        ({"status": "approved"}, None),
        ({"status": "published"}, None),
    ],
)
def test_each_page_has_its_stamp_number_and_zone(document, heading, stamp):
    pages = pdf(one_stope(10, **SHANGHAI), document, **heading)
    for number, page in enumerate(pages, 1):
        assert stamp in page if stamp else "NOT " not in page
        assert f"Page {number} of {len(pages)}" in page
        assert "Asia/Shanghai" in page


def test_a_long_plan_is_cut_at_midnights_into_pages_of_at_most_eleven_days():
    timetable = solved("busy-80")
    pages = [page for page in pdf(timetable) if "Stope Gantt chart ·" in page]
    titles = {line for page in pages for line in page.splitlines() if line.startswith("Stope Gantt")}
    assert len(titles) > 2
    for title in titles:
        start, end = map(datetime.fromisoformat, title.split(" · ")[1].split(" – "))
        assert start.hour == end.hour == 0
        assert (end - start).days <= 11
    assert {stope.id for stope in timetable.stopes} <= {word for page in pages for word in page.split()}


def test_nothing_is_drawn_off_the_paper():
    for document in PDFS:
        for page in pypdfium2.PdfDocument(DOCUMENTS[document].make(solved("shandong-day4"), Heading())):
            for shape in page.get_objects(max_depth=1):
                left, bottom, right, top = shape.get_bounds()
                assert 30 < left <= right < page.get_width() - 30
                assert 15 < bottom <= top < page.get_height() - 15


def test_a_stope_far_from_the_rest_takes_no_empty_pages():
    assert len(pdf(one_stope(90_000, **SHANGHAI))) == 3


@pytest.mark.parametrize("document", PDFS)
def test_no_stope_waiting(document):
    assert "Page 1 of" in pdf(one_stope(stopes=[], **SHANGHAI), document)[0]


def test_a_pour_sheet_for_each_stope_with_blanks():
    timetable = solved("shandong-day4")
    pages = pdf(timetable, "pour")
    assert len(pages) == len(timetable.stopes)
    for stope, page in zip(timetable.stopes, pages, strict=True):
        assert f"Pour sheet: {stope.id}" in page
        assert all(f"{step.name} {step.start} {step.end}" in page for step in stope.steps)
        assert all(blank in page for blank in ("Actual start", "Actual end", "Tonnes placed", "Unit used"))
    assert "Waits for 7-4 to be filled and to cure" in pdf(timetable, "pour", "7-3")[0]


def test_a_pour_across_midnight_is_on_both_day_sheets_but_one_that_ends_there_is_not():
    first, second = pdf(one_stope(10, **SHANGHAI), "day")
    assert "Day sheet: 2027-03-04" in first
    assert "Day sheet: 2027-03-05" in second
    assert all("1-1 1 2027-03-04 18:00" in page for page in (first, second))
    assert len(pdf(one_stope(3, **SHANGHAI), "day")) == 1


def test_a_crew_sheet_holds_that_crews_stopes_and_names_it_on_each_page():
    timetable = solved("busy-80")
    pages = pdf(timetable, "crew", "Team 1")
    assert len(pages) > 1
    assert all("Crew sheet: Team 1" in page for page in pages)
    listed = {line.split()[0] for page in pages for line in page.splitlines() if " 2027-" in line}
    assert listed == {planned.id for planned in timetable.plan.stopes if planned.units["crew"] == "Team 1"}


@pytest.mark.parametrize("document", ["pour", "day", "shift", "crew"])
def test_a_sheet_that_does_not_exist_is_refused_by_name(document):
    with pytest.raises(InputError, match="nowhere"):
        pdf(one_stope(), document, "nowhere")


def test_a_font_that_cannot_be_read_names_its_setting(monkeypatch, tmp_path):
    (tmp_path / "font.ttf").write_text("no font")
    monkeypatch.setenv("BACKFILL_PDF_FONT", str(tmp_path / "font.ttf"))
    with pytest.raises(InputError, match=r"BACKFILL_PDF_FONT.*font\.ttf"):
        pdf(one_stope())


def test_no_page_of_a_sheet_holds_only_the_signatures():
    for document in ("day", "shift", "crew"):
        pages = pdf(solved("shandong"), document)
        assert all("Actual start" in page for page in pages)
        assert "Signature" in pages[0]


def test_a_list_that_just_fills_its_page_leaves_no_empty_one():
    case = solved("shandong").case
    pages = pdf(Timetable(case, solve(case, Options(solver="traditional"))), "shift")
    assert all("Actual start" in page for page in pages)

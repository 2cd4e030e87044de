from io import BytesIO

from openpyxl import load_workbook

from scheduling import services
from scheduling.models import Level


def listed(page):
    return [cell.text for body in page.all("tbody") for cell in body.all("th")]


def test_filters_narrow_the_list(demo, as_viewer):
    services.hold_fill(demo.fill("7-2"), None)
    page = as_viewer.visit("stopes")
    assert listed(page)[-5:] == ["9-2", "10-1", "10-2", "11-1", "11-2"]
    assert listed(page.press("Filter", q="11-")) == ["11-1", "11-2"]
    assert listed(page.press("Filter", state="held")) == ["7-2"]
    seventh = Level.objects.get(name="7").pk
    assert listed(page.press("Filter", level=seventh, order="ready")) == ["7-1", "7-2", "7-4", "7-3"]
    assert "No stope matches" in page.press("Filter", state="finished")


def test_a_mistyped_address_still_gives_the_list(demo, as_viewer):
    assert len(listed(as_viewer.visit("stopes", level="x", state="y", order="z"))) == 27


def test_a_viewer_gets_facts_and_no_form(demo, as_viewer):
    assert "Edit" not in as_viewer.visit("stopes").controls
    page = as_viewer.visit("stopes").follow("1-1")
    assert "Ready 2027-03-01 08:00" in page
    assert "Save" not in page.controls


def test_a_stope_that_is_held_back_counts_as_on_hold(small, as_viewer):
    services.update_fill(small.fill("C"), {"after": [("A", 1)]}, None)
    services.hold_fill(small.fill("A"), None)
    for state, labels in (("held", ["A", "C"]), ("waiting", ["B", "D"])):
        assert [row.all("th")[0].text for row in as_viewer.visit("stopes", state=state).all("tr")[1:]] == labels


def test_the_export_holds_what_the_filter_shows_or_else_all(demo, as_viewer):
    def exported(link):
        sheet = load_workbook(BytesIO(page.open(link).content)).worksheets[0]
        return [row[0] for row in sheet.iter_rows(min_row=2, values_only=True) if row[0]]

    page = as_viewer.visit("stopes", level=demo.fill("7-1").stope.level_id)
    assert exported("Export to Excel") == ["7-1", "7-2", "7-3", "7-4"]
    assert len(exported("Export all 27")) == 27

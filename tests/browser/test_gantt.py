from playwright.sync_api import expect

from tests.browser.steps import press, settle
from tests.reports.reading import pages_of

OVERFLOW = "(chart) => chart.scrollWidth - chart.clientWidth"


def redrawn(page, action):
    page.locator("#stope-gantt").evaluate("(chart) => chart.classList.add('old')")
    action()
    expect(page.locator(".gantt.old")).to_have_count(0)


def test_it_zooms_scrolls_explains_filters_and_prints(demo, page):
    page.set_viewport_size({"width": 1366, "height": 600})
    version = demo.published()
    page.goto(f"/schedules/{version.pk}/")
    settle(page)
    chart = page.locator("#stope-gantt")
    assert chart.evaluate(OVERFLOW) == 0
    assert page.url.endswith(f"/{version.pk}/")

    page.locator(f'[data-stope="{version.plan.reasons[0].stope}"] rect').first.hover()
    expect(page.locator(".tip")).to_contain_text("Waited")

    redrawn(page, lambda: press(page, "Zoom in"))
    assert chart.evaluate(OVERFLOW) > 500
    chart.evaluate("(chart) => chart.scrollTo(400, 100)")
    frame, bars = chart.bounding_box(), chart.locator(".gantt-body").bounding_box()
    assert frame["x"] - bars["x"] > 200
    assert abs(chart.locator(".gantt-labels").bounding_box()["x"] - frame["x"]) <= 1
    assert abs(chart.locator(".gantt-header").bounding_box()["y"] - frame["y"]) <= 1

    # Zoomed and scrolled, the whole chart still goes on paper.
    printed = next(sheet for sheet in pages_of(page.pdf(prefer_css_page_size=True)) if "Stope Gantt chart" in sheet)
    assert all(words in printed for words in ("1-1", "9-2", "2027-03-07"))

    redrawn(page, lambda: press(page, "Fit"))
    assert chart.evaluate(OVERFLOW) == 0
    printed = next(sheet for sheet in pages_of(page.pdf(prefer_css_page_size=True)) if "Stope Gantt chart" in sheet)
    assert "9-2" in printed

    page.get_by_label("Level", exact=True).select_option("7")
    expect(page.locator(".gantt-stope")).to_have_count(4)
    page.get_by_label("Level", exact=True).select_option("")
    page.get_by_label("Unit", exact=True).select_option("Team 1")
    expect(page.locator(".gantt-stop")).to_have_count(0)
    expect(page.locator("#unit-gantt .gantt-labels text").first).to_have_text("Team 1")
    lanes = page.locator(".gantt-hold rect").evaluate_all("(bars) => bars.map((bar) => bar.getAttribute('y'))")
    assert len(set(lanes)) == 2

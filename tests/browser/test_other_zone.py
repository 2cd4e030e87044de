from playwright.sync_api import expect

from scheduling.models import Schedule
from tests.browser.steps import expect_version, row, settle


def test_site_time_shows_and_says_so(demo, open_site, live_server, planner):
    page = open_site(live_server.url, planner, timezone_id="America/Los_Angeles")
    page.goto("/schedules/generate/")
    expect(page.get_by_label("Plan from")).to_have_value("2027-03-01T08:00")
    page.goto(f"/schedules/{demo.version().pk}/")
    settle(page)
    expect(page.get_by_text("All times are site time (Asia/Shanghai).")).to_be_visible()
    expect(row(page.locator("#stopes"), "1-1")).to_contain_text("2027-03-01 21:00")

    page.locator('[data-stope="1-1"]').press("ArrowRight")
    expect(page.locator(".tip")).to_have_text("1-1 → 2027-03-01 08:30")
    page.keyboard.press("Enter")
    expect_version(page, 2)
    assert Schedule.objects.get(number=2).entries.get(label="1-1").start == demo.at(0.5)

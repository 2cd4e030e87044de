"""A planner sees the week that a shift would give before saving it."""

from playwright.sync_api import expect

from equipment.models import Pattern


def test_the_week_follows_the_form(page):
    page.goto("/working-time/")
    page.get_by_role("button", name="Set up working time").click()
    page.get_by_text("Add", exact=True).click()
    page.get_by_role("link", name="Shift", exact=True).click()
    page.get_by_label("Name").fill("Day")
    page.get_by_label("From", exact=True).fill("06:00")
    page.get_by_label("To", exact=True).fill("16:00")
    expect(page.locator("#preview .shift")).to_have_count(7)
    page.get_by_label("Sun").uncheck()
    expect(page.locator("#preview .shift")).to_have_count(6)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Mon–Sat")).to_be_visible()
    assert Pattern.objects.get().days == [1, 2, 3, 4, 5, 6]

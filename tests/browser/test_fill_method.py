from playwright.sync_api import expect

from scheduling.imports.ready_made import add_ready_made


def test_stages_are_dragged_and_the_working_follows_the_volume(page):
    page.goto(f"/methods/{add_ready_made('paste', None).pk}/")
    rows = page.locator("#stages tbody tr")
    with page.expect_navigation():
        rows.nth(2).drag_to(rows.nth(1))
    expect(rows.locator("th")).to_have_text(["barricade", "main pour", "plug"])
    page.get_by_role("link", name="New stope").click()
    page.get_by_label("Volume (m³)").fill("6000")
    expect(page.locator("#working")).to_contain_text("6,000 m³ × 2 t/m³ = 12,000 t.")

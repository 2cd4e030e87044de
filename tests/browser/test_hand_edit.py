import pytest
from playwright.sync_api import expect

from scheduling.models import Schedule
from scheduling.services.versions import draft_of, store
from tests.browser.steps import expect_version, row, settle
from tests.reports.reading import in_stages


@pytest.fixture
def draft(demo, page):
    version = demo.version()
    page.goto(f"/schedules/{version.pk}/")
    settle(page)
    return version


def drag(page, stope, hours, release=True):
    settle(page)
    bar = page.locator(f'[data-stope="{stope}"] rect').first
    bar.hover()
    box, scale = bar.bounding_box(), float(page.locator("#stope-gantt").get_attribute("data-px-per-hour"))
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + hours * scale, box["y"] + 5, steps=3)
    if release:
        page.mouse.up()


def start_in(number, label):
    return Schedule.objects.get(number=number).entries.get(label=label).start


def test_a_drag_saves_a_repaired_version(demo, draft, page):
    drag(page, "2-3", 30, release=False)
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(page.locator(".moving")).to_have_count(0)

    drag(page, "1-1", 6)
    expect_version(page, 2)
    expect(page.get_by_text("Saved as version 2.")).to_be_visible()
    expect(row(page.locator("#stopes"), "1-1")).to_contain_text("2027-03-01 14:00")
    assert start_in(2, "1-1") == demo.at(6)

    drag(page, "9-2", -48)
    expect(page.get_by_role("alert").filter(visible=True)).to_contain_text("Stope 9-2 cannot be put there.")
    assert Schedule.objects.count() == 2


def test_the_keyboard_does_the_same(demo, draft, page):
    page.locator("#stope-gantt").focus()
    for key in ("Tab", "ArrowDown"):
        page.keyboard.press(key)
    label = page.locator(":focus").get_attribute("data-stope")
    expect(page.locator(".tip")).to_contain_text(f"{label}, level")
    for key in ("ArrowRight", "Escape", "Shift+ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator("#move-status")).to_have_text(f"{label} → 2027-03-01 16:30")
    page.keyboard.press("Enter")
    expect_version(page, 2)
    assert start_in(2, label) == demo.at(8.5)
    expect(page.locator(":focus")).to_have_attribute("data-stope", label)


def test_each_stage_of_a_stope_is_moved_by_its_own_bar(demo, page):
    staged = in_stages()
    draft = draft_of(demo.version(), staged.plan, case_data=staged.case.to_data(), origin=staged.case.origin)
    page.goto(f"/schedules/{store(draft, {'fills': {}, 'units': {}}).pk}/")
    settle(page)
    expect(page.locator("#stock-gantt")).to_contain_text("Reserve 300 t")
    drag(page, "401 pour", 4)
    expect_version(page, 3)
    assert [planned.start_h for planned in Schedule.objects.get(number=3).plan.stopes] == [0, 60]


def test_charts_that_arrive_during_a_move_wait_for_its_end(draft, page):
    stope = page.locator('[data-stope="1-1"]')
    stope.press("ArrowRight")
    with page.expect_response(lambda response: "/charts/" in response.url) as charts:
        page.evaluate("document.body.dispatchEvent(new Event('risk-known'))")
    charts.value.finished()
    settle(page)
    stope.press("ArrowRight")
    expect(page.locator(".tip")).to_have_text("1-1 → 2027-03-01 09:00")

    stope.evaluate("bar => bar.classList.add('drawn-before')")
    stope.press("Escape")
    expect(page.locator(".drawn-before")).to_have_count(0)

"""Publish, record three days, break a mixer, replan, compare, publish: with the real server and worker."""

from playwright.sync_api import expect

from scheduling.models import Fill, Schedule
from tests.browser.steps import approve_and_publish, figure, follow, generate, press, row


def test_the_revise_cycle(open_site, site, demo, planner, engineer):
    url = site.serve().url
    page = open_site(url, planner)
    page.goto("/schedules/generate/")
    generate(page, 1)
    approve_and_publish(page)

    follow(page, "Change the date")
    page.get_by_label("Planning date").fill("2027-03-04T08:00")
    press(page, "Save")
    follow(page, "Record them")
    follow(row(page.locator("#due"), "1-1"), "Differently")
    page.get_by_label("Finished").fill("2027-03-01T20:30")
    page.get_by_label("Tonnes placed").fill("320")
    press(page, "Save")
    press(page, "Accept the ticked as planned")
    expect(page.get_by_text("Nothing is waiting to be recorded")).to_be_visible()
    finished = Fill.objects.filter(status="finished").count()
    under_way = {fill.label: fill.started for fill in Fill.objects.filter(status="under_way")}
    assert finished >= 10
    assert under_way

    first = Schedule.objects.get()
    broken = next(stope.units["mixer"] for stope in first.plan.stopes if stope.id == "7-3")
    admin = open_site(url, engineer)
    admin.goto("/admin/equipment/failure/add/")
    admin.locator("select[name=unit]").select_option(str(demo.unit(broken).pk))
    for name, value in {"at": "2027-03-04T08:00", "mode": "Gearbox", "downtime_h": "96"}.items():
        admin.locator(f"[name={name}]").fill(value)
    admin.locator("[name=_save]").click()
    expect(admin.get_by_text("was added successfully")).to_be_visible()

    follow(page, "Overview")
    expect(page.locator("#alerts")).to_contain_text("The published schedule no longer holds")
    expect(row(page.locator("#mixers"), broken)).to_contain_text("out of service")
    follow(page, "Plan again")
    generate(page, 2)
    expect(figure(page, "Stopes")).to_have_text(str(27 - finished))
    expect(page.locator(".gantt-outage")).to_have_count(1)
    expect(page.locator(".gantt-actual")).to_have_count(len(under_way))
    second = Schedule.objects.get(number=2)
    assert under_way.items() <= dict(second.entries.values_list("label", "start")).items()

    follow(page, "Compare with version 1")
    expect(page.locator("#dropped .chip")).to_have_count(finished)
    expect(row(page.locator("#changed-units"), "7-3")).to_contain_text(f"{broken} →")
    follow(page, "Version 2")
    approve_and_publish(page)
    assert list(Schedule.objects.values_list("status", flat=True)) == ["published", "superseded"]

"""The admin for levels, steps, stopes, fills, runs and versions."""

import pytest
from django.urls import reverse

from scheduling import services
from scheduling.models import Fill, Level, Run, Schedule, Step, Stope
from tests.services.test_record import record


def url(row, page):
    return reverse(f"admin:scheduling_{row._meta.model_name}_{page}", args=[] if isinstance(row, type) else [row.pk])


def submit(client, address, **typed):
    """Open the form, change some fields and save."""
    form = client.get(address).context["adminform"].form
    shown = {field.name: field.field.widget.format_value(field.value()) for field in form}
    return client.post(
        address, {name: value for name, value in (shown | typed).items() if value not in (None, "False")}
    )


def errors(response):
    return response.context["adminform"].form.errors


@pytest.fixture
def at_desk(client, planner):
    client.force_login(planner)
    return client


def test_a_viewer_reads_every_page_and_changes_nothing(small, client, viewer):
    small.published(name="<b>Week 3/4")
    client.force_login(viewer)
    for model in (Level, Step, Stope, Fill, Run, Schedule):
        row = model.objects.first()
        for address in (url(model, "changelist"), url(row, "change"), url(row, "history")):
            page = client.get(address)
            assert (page.status_code, b"<b>Week" in page.content) == (200, False)
        for address in (url(model, "add"), url(row, "change"), url(row, "delete")):
            assert client.post(address).status_code == 403


def test_nobody_changes_a_version_or_a_finished_fill(small, client, administrator):
    version = small.version()
    small.set_clock(20)
    client.force_login(administrator)
    for row in (version, version.run, record(small, "A", 0, 13)):
        assert client.get(url(row, "change")).status_code == 200
        assert client.post(url(row, "change")).status_code == client.post(url(row, "delete")).status_code == 403


def test_a_fill_is_edited_in_site_time_and_the_change_is_audited(small, at_desk):
    fill = small.fill("A")
    assert submit(at_desk, url(fill, "change"), ready="2027-03-01T10:00", hours_1="9").status_code == 302
    fill.refresh_from_db()
    assert (fill.ready, fill.total_hours, fill.total_tonnes, fill.revision) == (small.at(2), 14, 800, 2)
    latest = at_desk.get(url(fill, "history")).context["changes"][0]
    assert (latest.record.history_user.username, latest.differences[0]) == (
        "planner",
        ("hours by step", "4, 8, 1", "4, 9, 1"),
    )


def test_a_fill_is_checked_as_everywhere_else(small, at_desk):
    address = url(small.fill("A"), "change")
    assert errors(submit(at_desk, address, hours_1="")) == {"hours_1": ["Fill places tonnes, so it needs some hours."]}
    seen = at_desk.get(address).context["adminform"].form["seen"].value()
    services.update_fill(small.fill("A"), {"priority": 2}, None)
    assert "Someone else" in str(errors(submit(at_desk, address, priority="3", seen=seen)))
    assert list(errors(submit(at_desk, url(small.fill("B"), "change"), priority="-1"))) == ["priority"]
    record(small, "A", 0)
    assert list(errors(submit(at_desk, address, on_hold="on"))) == ["on_hold"]


def test_a_lift_is_added_with_proposed_hours_and_only_once(small, at_desk):
    typed = {"stope": small.fill("A").stope_id, "ready": "2027-03-05T08:00", "tonnes_1": "190"}
    assert errors(submit(at_desk, url(Fill, "add"), **typed))
    assert submit(at_desk, url(Fill, "add"), **typed, lift=2).status_code == 302
    assert (small.fill("A").total_hours, list(small.fill("A/2").hours.values())) == (13, [4, 2, 1])


def test_the_engineer_connects_a_pipeline_to_a_level(demo, client, engineer):
    client.force_login(engineer)
    level = Level.objects.get(name="7")
    assert submit(client, url(level, "change"), units=[demo.unit("SC-1").pk]).status_code == 302
    assert next(unit for unit in services.export_case().units if unit.id == "SC-1").reaches("7")
    assert client.get(url(level, "history")).context["changes"][0].differences == [("units that reach it", "", "SC-1")]


def test_what_is_in_use_cannot_be_deleted(small, at_desk):
    spare = Step.objects.create(name="Inspection", position=9)
    for row in (Level.objects.get(), Step.objects.first(), Stope.objects.first(), spare):
        at_desk.post(url(row, "delete"), {"post": "yes"})
    assert (Level.objects.count(), Step.objects.count(), Stope.objects.count()) == (1, 3, 4)


def test_a_stope_cannot_take_the_name_of_a_lift(small, at_desk):
    services.split_fill(small.fill("A"), None, 2, 1)
    assert list(errors(submit(at_desk, url(small.fill("B").stope, "change"), code="A/2"))) == ["code"]


def test_the_audit_trail_names_an_empty_link_and_a_removed_row(small, client, engineer):
    client.force_login(engineer)
    step, days = Step.objects.first(), services.save_working_time("Days", None)
    for working_time in (days, None):
        services.assign_working_times(None, steps={step: (working_time, step.in_breaks)})
    services.remove_working_time(days, None)
    changes = client.get(url(step, "history")).context["changes"]
    assert [change.differences for change in changes[:2]] == [
        [("working time", "Days", "")],
        [("working time", "", "Days")],
    ]

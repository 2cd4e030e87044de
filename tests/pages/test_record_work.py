import pytest

from equipment.ledger import states
from equipment.models import Maintenance, Refill
from scheduling import services


def stock_of(code):
    return next(state.stock_t for state in states() if state.unit.code == code)


def with_mixer(page, code):
    return {select["name"]: code for select in page.all("select") if code in select}


@pytest.fixture
def next_day(demo):
    version = demo.published()
    demo.set_clock(23)
    return version


def test_one_click_accepts_a_stope_as_planned(demo, next_day, as_planner):
    row = as_planner.visit("record").part("due").row("1-1")
    assert "Entries recorded as planned: 1." in row.press("As planned")
    assert (demo.fill("1-1").started, demo.fill("1-1").finished) == (demo.at(0), demo.at(13))
    assert demo.fill("2-3").started is None
    assert "That work is recorded already." in row.press("As planned")


def test_accepting_all_takes_only_what_the_page_showed(demo, next_day, as_planner):
    page = as_planner.visit("record")
    demo.set_clock(25)
    page.press("Accept the ticked as planned")
    assert demo.fill("1-1").finished
    assert demo.fill("2-1").started is None


def test_a_different_record_feeds_the_ledger_and_shows_beside_the_plan(demo, next_day, as_planner):
    form = as_planner.visit("record").part("due").row("1-1").follow("Differently")
    assert form.values["started"] == "2027-03-01T08:00"
    typed = {"started": "2027-03-01T09:00", "finished": "2027-03-01T23:30", "tonnes_placed": "400"}
    assert "is saved" in form.press("Save", **typed, **with_mixer(form, "PM-6"))
    assert stock_of("PM-6") == 1024

    version = as_planner.visit("schedule", next_day.pk)
    assert "Actual: 2027-03-01 09:00 – 2027-03-01 23:30" in version.part("stopes")
    assert len(version.all(css_class="gantt-actual")) == 1
    assert len(version.all(css_class="gantt-now")) == 3  # One in each of the three charts.

    as_planner.visit("record").follow("1-1").follow("Take the record back").press("Take the record back")
    assert stock_of("PM-6") == 1424


def test_a_fact_that_broke_a_rule_is_kept_with_a_warning(demo, next_day, as_planner):
    form = as_planner.visit("record-stope", demo.fill("9-2").pk)
    page = form.press("Save", started="2027-03-01T12:00")
    assert "What was recorded breaks a rule." in page
    assert "9-2" in page.part("under-way")


def test_the_future_cannot_be_recorded(demo, next_day, as_planner):
    page = as_planner.visit("record-stope", demo.fill("1-1").pk).press("Save", finished="2027-03-09T08:00")
    assert "That is in the future" in page
    assert demo.fill("1-1").started is None


def test_a_planned_stop_done_at_another_time_leaves_the_list(demo, next_day, as_planner):
    due = next(work for work in services.unrecorded_work() if work.type == "maintenance")
    form = as_planner.visit("record-stop", key=due.key)
    form.press("Save", start="2027-03-01T11:00")
    assert Maintenance.objects.get(unit=due.unit).end == demo.at(15)
    assert due.key not in [work.key for work in services.unrecorded_work()]
    assert "recorded already" in form.press("Save", start="2027-03-01T11:00")


def test_a_refill_that_no_plan_had(demo, as_planner):
    form = as_planner.visit("record").follow("Record a refill or maintenance")
    assert "Team 1" not in form.part("id_unit")
    assert "silo" in form.press("Save", unit=demo.unit("Water").pk).all(css_class="card")[0]
    assert "ledger of PM-2" in form.press("Save", unit=demo.unit("PM-2").pk)
    assert Refill.objects.get().end == demo.at(10)


def test_work_that_is_unticked_stays_on_the_list(demo, next_day, as_planner):
    page = as_planner.visit("record")
    assert "Nothing is ticked" in page.press("Accept the ticked as planned", key=[])
    done = [work.key for work in services.unrecorded_work() if work.fill != demo.fill("2-3")]
    page.press("Accept the ticked as planned", key=done)
    assert [work.fill for work in services.unrecorded_work()] == [demo.fill("2-3")]


def test_the_record_proposes_the_planned_finish_once_that_has_passed(demo, next_day, as_planner):
    form = as_planner.visit("record-stope", demo.fill("1-1").pk)
    for overrun in ({"expected_finish": "2027-03-02T10:00"}, {"awaiting_pour": "on"}):
        assert "Leave this empty while the stope is still under way." in form.press("Save", **overrun)
    form.press("Save", tonnes_placed="300", full="True")
    assert (demo.fill("1-1").finished, demo.fill("1-1").tonnes_placed) == (demo.at(13), 300)
    demo.set_clock(25)
    assert as_planner.visit("record-stope", demo.fill("2-1").pk).values["finished"] == ""


def test_a_finished_stope_still_shows_the_plan_that_it_was_worked_to(small, as_viewer):
    mixer = small.published().plan.stopes[0].units["mixer"]
    small.set_clock(15)
    services.hold_fill(small.fill("D"), None)
    small.published(unrecorded="as_planned")
    page = as_viewer.visit("stope", small.fill("A").pk)
    assert "Published in Version 1 Published start 2027-03-01 08:00" in page
    assert f"Published units Team, {mixer}" in page
    assert "Published in Version 2" in as_viewer.visit("stope", small.fill("C").pk)
    assert "Published in –" in as_viewer.visit("stope", small.fill("D").pk)


def test_a_record_that_is_well_short_is_asked_whether_the_stope_is_full(demo, next_day, as_planner):
    page = as_planner.visit("record-stope", demo.fill("1-1").pk).press("Save", tonnes_placed="100")
    assert "100 t is well short of the 337.3 t planned." in page
    assert demo.fill("1-1").started is None
    assert "The other 237.3 t are now a further pour, called 1-1 (2)." in page.press("Save", full="False")
    assert "Interrupted" in as_planner.visit("stope", demo.fill("1-1").pk)
    assert "1-1 (2)" in as_planner.visit("stopes", state="waiting")
    as_planner.visit("stope", demo.fill("1-1 (2)").pk).press("Save", priority="2")
    assert (demo.fill("1-1").priority, demo.fill("1-1 (2)").priority) == (1, 2)


@pytest.fixture
def broken_down(small):
    """The mixer of A failed at 7 h. Returns the other one."""
    mixer = small.published().plan.stopes[0].units["mixer"]
    small.set_clock(8)
    services.accept_as_planned(None, [f"fill:{small.fill('A').pk}"])
    small.fail(mixer, 7)
    return {"M1": "M2", "M2": "M1"}[mixer]


def test_a_breakdown_is_recorded_from_the_list(small, broken_down, as_planner):
    page = as_planner.visit("record").part("breakdowns").follow("Say what happened")
    assert "with 300 t of its 800 t placed" in page
    assert "The other 500 t are now a further pour, called A (2)." in page.press("Record this")
    assert "broke down" in as_planner.visit("alerts")


def test_the_generate_form_takes_the_unit_that_carried_on(small, broken_down, as_planner):
    answer = {f"breakdown_{small.fill('A').pk}": f"with:{broken_down}"}
    page = as_planner.visit("generate").press("Generate", **answer)
    assert "Was it done as planned?" in page
    assert small.fill("A").finished is None
    page.press("Generate", unrecorded="not_done")
    assert small.fill("A (2)").units_used.get(kind__name="mixer").code == broken_down

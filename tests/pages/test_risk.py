"""Spreads and repair times go in on one page, and a version's risk comes out on its page and in its documents."""

import re
from io import BytesIO

import openpyxl
import pytest
from django.db import connection

from equipment.models import EquipmentType, Failure, Source
from scheduling import services
from scheduling.demo import add_risk_figures
from scheduling.engine.files import parse_case
from scheduling.models import Run, Schedule, Step
from scheduling.performance.forecasts import ForecastCheck, check_forecasts
from scheduling.services.spreads import propose_spreads, set_spread
from scheduling.worker import supervisor
from tests.api.conftest import Api
from tests.mine import SMALL, with_risk
from tests.pages.screen import Visitor
from tests.reports.reading import pages_of


@pytest.fixture
def varying(small):
    """Only the pour of 8 h varies, by 25%. Lognormal, it takes 7.76 h half the time and 10.64 h nine times in ten."""
    set_spread(Step.objects.get(name="Fill"), 0.25, None)
    return small


def record(mine, label, start, hours, **more):
    times = {"started": mine.at(start), "finished": mine.at(start + hours)}
    return services.record_fill(mine.fill(label), None, **times, **{"units": ["Team", "M1"]} | more)


def record_pours(mine, *lengths):
    """More stopes like A, 100 h apart, whose pours of 8 h took so long."""
    stopes = [SMALL["stopes"][0] | {"id": f"S{number}"} for number in range(len(lengths))]
    services.load_case(parse_case(SMALL | {"stopes": stopes}), None)
    mine.set_clock(100 * len(lengths))
    for number, hours in enumerate(lengths):
        record(mine, f"S{number}", 100 * number, 5 + hours)


def test_a_planner_applies_the_spread_that_the_records_propose(small, as_planner):
    record_pours(small, 6, 9, 10, 11, 14, 30)
    small.fail("M1", 510, downtime_h=22)

    row = as_planner.visit("risk-figures").row("Fill")
    # Without the pour that met the failure, the mean is 10 h and the standard deviation √(34 / 4) = 2.92 h.
    assert "Fill 5 The work took 25% longer. 29% rough: few records" in row
    assert "5 (exactly as planned: 5) – Too few records" in as_planner.visit("risk-figures").row("Cleaning")
    assert services.export_case().format == "backfill-case/1"

    assert "Apply" not in row.press("Apply").row("Fill").controls
    assert [step.spread for step in services.export_case().steps] == [None, 0.29, None]
    change = Step.objects.get(name="Fill").history.first()
    assert (change.history_user.username, change.history_change_reason) == (
        "planner",
        "Applied the proposal from 5 records",
    )


def test_records_that_nobody_timed_do_not_make_the_work_look_steady(small):
    record_pours(small, 6, 9, 10, 11, 14, 8, 8, 8)

    proposal = propose_spreads()[1]
    assert (proposal.records, proposal.as_planned, proposal.bias, proposal.spread) == (8, 3, 0.25, 0.29)


def test_steps_that_are_timed_together_get_the_spread_that_gives_their_sum_its_own(small):
    stopes = [SMALL["stopes"][0] | {"id": f"S{n}", "hours": [6, 8, 0], "tonnes": [300, 400, 0]} for n in range(5)]
    services.load_case(parse_case(SMALL | {"stopes": stopes}), None)
    small.set_clock(500)
    for number, hours in enumerate((12, 12, 13, 16, 17)):
        record(small, f"S{number}", 100 * number, hours)

    # The sum has a standard deviation of √(22 / 4) = 2.35 h, and √(6² + 8²) = 10 h.
    assert [proposal.spread for proposal in propose_spreads()] == [0.23, 0.23, None]


def test_an_engineer_applies_the_mean_downtime(small, engineer):
    for number, hours in enumerate((2, 2, 3, 5, 28, None)):
        small.fail("M1", -100 * number - 100, downtime_h=hours)

    page = Visitor(engineer).visit("risk-figures")
    assert "mixer 5 (left out for lack of a downtime: 1) 2 h to 28 h 8 h" in page.row("mixer")
    assert "Save" not in page.part("spreads").controls
    assert "generated" not in page.row("mixer").press("Apply").row("mixer")

    assert [unit.wear.repair_h for unit in services.export_case().units if unit.wear] == [8, 8]


@pytest.mark.parametrize("typed", ["-5", "301", "nan", "much"])
def test_an_absurd_spread_is_refused_where_it_was_typed(varying, as_planner, typed):
    row = as_planner.visit("risk-figures").row("Fill").press("Save", percent=typed).row("Fill")

    assert row.all(css_class="errorlist")
    assert row.values["percent"] == typed
    assert Step.objects.get(name="Fill").spread == 0.25


def test_a_case_carries_them_in_and_out_and_one_without_them_erases_nothing(small):
    def load(*repairs, **spread):
        steps = [step | spread for step in SMALL["steps"]]
        given = [{} if hours is None else {"repair_h": hours} for hours in repairs]
        mixers = [unit | {"wear": unit["wear"] | more} for unit, more in zip(SMALL["units"][1:], given, strict=True)]
        case = parse_case(SMALL | {"steps": steps, "units": [SMALL["units"][0], *mixers]})
        changed = [row.name for row in services.load_case(case, None) if row.action == "changed"]
        out = services.export_case()
        return changed, out.steps[0].spread, [unit.wear.repair_h for unit in out.units[1:]]

    assert load(None, 5) == (["M2"], None, [None, 5])
    assert load(8, 8, spread=0.2) == (["Preparation", "Fill", "Cleaning", "M1", "M2"], 0.2, [8, 8])
    assert (EquipmentType.objects.get().repair_h, small.unit("M2").repair_h) == (8, None)
    assert load(None, None) == ([], 0.2, [8, 8])
    assert load(0, 3) == (["M1", "M2"], 0.2, [None, 3])


def test_a_version_without_risk_figures_says_what_to_add_and_where(small, as_planner):
    section = as_planner.visit("schedule", small.version().pk).part("risk")

    assert "give the work a spread or the equipment types a repair time" in section
    assert "Spreads of the work" in section.follow("Spreads and repair times")
    refused = as_planner.visit("generate").press("Generate", robust="on")
    assert "To look for a safer plan, first give the work a spread" in refused
    assert Run.objects.count() == 1


def test_page_documents_and_api_tell_the_same_risk_and_it_stays_frozen(varying, as_viewer):
    services.update_fill(varying.fill("D"), {"ready": varying.at(88), "due": varying.at(101)}, None)
    version = with_risk(varying.version())
    set_spread(Step.objects.get(name="Fill"), 1, None)

    risk = as_viewer.get("api-schedule-detail", version.pk).json()["risk"]
    last = risk["stopes"][-1]
    # D starts at hour 88, long after the rest, and its other steps take 5 h.
    # Its pour is within its planned 8 h with a chance of 54.9%.
    assert version.risk.stopes[-1].end_p90_h == pytest.approx(103.64, abs=0.2)
    assert last["on_time"] == pytest.approx(0.549, abs=0.02)
    assert [source["name"] for source in risk["sources"]] == ["Fill"]
    sentence = f"Nine times in ten, D is full by Fri 2027-03-05 {last['end_p90'][11:16]}, if the plan is kept to."
    assert last["text"] == sentence

    page = as_viewer.visit("schedule", version.pk)
    assert sentence in page.part("risk")
    assert f"D is the least likely to meet its due time: {last['on_time']:.0%}" in page.part("risk")
    assert len(page.all(css_class="gantt-whisker")) == 4
    assert sentence in " ".join(pages_of(as_viewer.get("download", version.pk, "pdf").getvalue()))
    book = openpyxl.load_workbook(BytesIO(as_viewer.get("download", version.pk, "xlsx").getvalue()))
    assert list(book["Risk"].values)[-1][-2:] == (last["on_time"], sentence)
    assert [note.code for note in services.review(version).changes] == ["risk_figures_changed"]


def test_the_sources_are_said_to_be_weighted_even_if_the_urgent_stope_does_not_wait(varying, as_viewer):
    services.update_fill(varying.fill("A"), {"priority": 3}, None)
    section = as_viewer.visit("schedule", with_risk(varying.version()).pk).part("risk")

    assert "weighted by priorities" in section


def test_a_hand_edit_gets_its_own_risk_and_compare_sets_both_side_by_side(varying, as_viewer):
    before = with_risk(varying.version())
    after = Schedule.objects.get(pk=services.move_stope(before, None, "D", varying.at(88)).pk)

    assert after.unfinished == []
    assert after.risk.stopes[-1].end_p90_h == pytest.approx(103.64, abs=0.2)
    row = as_viewer.visit("compare", before=before.pk, after=after.pk).part("risks").row("Likely delay")
    assert row.all(css_class="bad")


def test_compare_says_when_all_stopes_are_full(varying, as_viewer):
    for label in "CD":
        services.remove_fill(varying.fill(label), None)
    before, after = with_risk(varying.version()), varying.version()

    row = as_viewer.visit("compare", before=before.pk, after=after.pk).part("risks").row("Nine times in ten,")
    # A and B start at 08:00, and each is full by 23:38 nine times in ten. Both are by 00:36, after 5 h + 11.6 h.
    assert re.search(r"2027-03-02 00:[34]\d", row.text)


def test_the_worker_adds_the_risk_to_a_safer_plan(transactional_db, varying, as_planner):
    as_planner.visit("generate").press("Generate", robust="on", seconds="0.3")
    supervisor.work_next_run()
    connection.close()

    section = as_planner.visit("schedule", Schedule.objects.get().pk).part("risk")
    assert "safer plan" in section
    assert "The plan was replayed 10,000 times" in section


def test_the_page_waits_for_the_risk_and_says_if_it_never_came(varying, as_viewer):
    version = varying.version()
    Schedule.objects.update(unfinished=["risk_data"])
    Run.objects.update(status="running")
    assert as_viewer.visit("schedule", version.pk).part("risk")["hx-get"]

    Run.objects.update(status="done")
    assert "could not be worked out" in as_viewer.visit("schedule-risk", version.pk)

    with_risk(version)
    assert "risk-known" in as_viewer.get("schedule-risk", version.pk).headers["HX-Trigger"]


def test_generated_figures_are_marked_until_they_are_replaced(small, as_viewer):
    for number in range(5):
        small.fail("M1", -100 * number - 100, downtime_h=4, source=Source.GENERATED)
    add_risk_figures()
    marked = with_risk(small.version())
    Failure.objects.all().delete()
    Step.objects.update(spread=0.3)
    assert small.version().risk_is_generated

    EquipmentType.objects.update(repair_h=6)
    assert not small.version().risk_is_generated
    assert "generated" not in as_viewer.visit("risk-figures").part("repairs")
    assert "generated for the demonstration" in as_viewer.visit("schedule", marked.pk).part("risk")


def test_forecasts_are_checked_against_the_records(varying, as_viewer, viewer):
    with_risk(varying.published())
    with_risk(varying.version())  # A draft promises nothing.
    varying.set_clock(45)
    record(varying, "A", 0, 15)
    record(varying, "B", 0, 16, units=["Team", "M2"])
    for label, start in (("C", 20), ("D", 40)):
        services.record_fill(varying.fill(label), None, started=varying.at(start))

    # A and B were to end by hour 15.6. C is still under way after its time, and that of D has not come.
    assert check_forecasts(varying.at(0), varying.at(100))[:2] == (1, 2)
    assert check_forecasts(varying.at(10), varying.at(100))[:2] == (0, 1)
    told, page = "Ended by their nine-in-ten time: 1 of 3 (33%). That is too few", as_viewer.visit("performance")
    assert told in page.part("forecasts")
    assert told in " ".join(pages_of(page.open("PDF").getvalue()))
    book = openpyxl.load_workbook(BytesIO(page.open("Excel").getvalue()))
    checked, met, share, remarks = list(book["Forecasts"].values)[-1]
    assert (checked, met, share, remarks[: len(told)]) == (3, 1, pytest.approx(1 / 3), told)
    answer = Api(viewer).get("performance/")["forecasts"]
    assert (answer["checked"], answer["met"], answer["finding"], answer["generated"]) == (3, 1, "too_few", False)


@pytest.mark.parametrize(
    ("met", "missed", "finding"),
    [(1, 8, "too_few"), (15, 5, "sound"), (14, 6, "too_hopeful"), (40, 0, "too_cautious"), (4500, 500, "sound")],
)
def test_forecasts_are_judged_only_beyond_chance(met, missed, finding):
    assert ForecastCheck(met, missed).finding == finding


def test_the_best_threshold_is_one_click_from_a_what_if(small, engineer):
    mixer, visitor = EquipmentType.objects.get(), Visitor(engineer)
    assert "Give this type a repair time" in visitor.visit("admin:equipment_equipmenttype_change", mixer.pk)
    EquipmentType.objects.update(repair_h=24)
    panel = visitor.visit("admin:equipment_equipmenttype_change", mixer.pk).part("threshold")

    # Every 377.7 h it takes 12 h, and (457.7² − 80²) / 969² = 0.216 breakdowns of 24 h.
    assert "In use 80% Best 54%" in panel
    assert "Maintenance interval (h) 378 681 Maintenance (h) 31.8 17.6 Breakdowns (h) 13.7 21.5" in panel
    assert panel.row("In all").text == "In all (h) 45.5 39.1"
    panel.press("Try 54% in a what-if")
    run = Run.objects.get()
    assert (run.what_if, run.robust) == (True, False)
    assert [unit.wear.threshold for unit in run.case.units if unit.wear] == [0.54, 0.54]
    assert small.unit("M1").wear.threshold == 0.8


def test_that_what_if_prefers_safety_if_the_published_plan_did(varying):
    varying.published(solver="ga", generations=0, robust=True)

    assert services.try_threshold(None, "", ["M1"], 0.5).robust


def test_that_what_if_records_nothing(small):
    small.published()
    small.set_clock(30)

    with pytest.raises(services.WrongState, match="A planner must record it"):
        services.try_threshold(None, "", ["M1"], 0.5)

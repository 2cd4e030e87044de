"""Where stages meet working time, the plant, recipes and records."""

from datetime import time

import pytest

from equipment.ledger import states
from equipment.models import WorkingTime
from scheduling import services
from scheduling.engine.check import broken_rules
from scheduling.engine.files import parse_case
from scheduling.models import Fill, Method, Recipe
from scheduling.services.methods import save_recipe
from tests.paste_mine import figures, stope


def blast(start, end, working_time=WorkingTime.Usual.UNDERGROUND):
    given = {"type": "blast", "name": "Blast", "start": time(start), "end": time(end)}
    services.save_pattern(given | {"working_times": [WorkingTime.usual_for(working_time)]}, None)


def test_a_pour_that_must_not_be_interrupted_is_split_to_fit_between_breaks(paste):
    blast(12, 14, WorkingTime.Usual.MILL)
    stope("801", volume_m3=6000, area_m2=100)
    # The plug's 23.5 h exceed the 22 h between two stops of the mill. The main pour stops and resumes.
    assert figures("801")[1:] == [("plug 1", 700, 14.75), ("plug 2", 700, 14.75), ("main pour", 10600, 114.5)]
    assert paste.version().stope_count == 1


def test_a_pour_is_split_to_fit_between_two_services(paste):
    services.set_up_unit({"service_every_h": 50, "maintenance_h": 4}, None, paste.unit("Mixer"))
    stope("801", volume_m3=6000, area_m2=100)
    assert [name for name, *_figures in figures("801")][1:] == ["plug", "main pour 1", "main pour 2", "main pour 3"]
    assert paste.version().stope_count == 1


def test_a_stage_recorded_before_the_one_ahead_is_warned_of_and_can_be_planned_round(paste):
    stope("801", volume_m3=600)
    paste.set_clock(1)
    plug = services.record_fill(paste.fill("801 plug"), None, started=paste.at(0))
    assert [(note.code, note.params["other"]) for note in services.broken_facts([plug])] == [
        ("started_out_of_turn", "801 barricade")
    ]
    assert len(paste.version().plan.stopes) == 3


def test_a_changed_recipe_leaves_the_binder_of_a_finished_pour_as_it_was(paste):
    stope("801", stope_tonnes=1000)
    paste.set_clock(10)
    times = {"started": paste.at(0), "finished": paste.at(5)}
    Recipe.history.update(history_date=paste.at(-1))
    plug = services.record_fill(paste.fill("801 plug"), None, **times)
    plug.recipe.binder_percent, plug.recipe._history_date = 10, paste.at(8)
    save_recipe(plug.recipe, None)
    services.record_fill(plug, None, **times, tonnes_placed=200)
    assert {state.unit.code: state.stock_t for state in states(paste.at(10))}["Binder"] == 800 - 200 * 7 / 100


def test_a_stage_keeps_the_level_that_a_case_gives_it(paste):
    stope("801", volume_m3=600)
    data = services.export_case().to_data()
    data["stopes"][1]["level"] = "2"
    services.load_case(parse_case(data), None)
    paste.set_clock(50)
    services.record_fill(paste.fill("801 barricade"), None, started=paste.at(0), finished=paste.at(16))
    services.record_fill(
        paste.fill("801 plug"), None, started=paste.at(40), finished=paste.at(43), tonnes_placed=50, full=False
    )
    assert {each.id: each.level for each in services.export_case().stopes} == {
        "801 plug (2)": "2",
        "801 main pour": "1",
    }


def test_a_volume_without_a_density_is_told_where_to_enter_one(paste):
    Method.objects.update(density=None)
    with pytest.raises(services.Invalid, match="Open “Fill methods”, and enter one for Longhole paste"):
        stope("801", volume_m3=600)


def test_a_stope_with_pauses_is_recorded_late_pinned_moved_frozen_and_interrupted(paste):
    blast(18, 20)
    stope("801", volume_m3=6000, area_m2=100)
    stope("802", volume_m3=600, after=[("801 plug", 10)])
    paste.published()

    def starts(version):
        assert broken_rules(version.case, version.plan) == []
        return {each.id: paste.hour(version.at(each.start_h)) for each in version.plan.stopes}

    paste.set_clock(30)
    services.record_fill(paste.fill("801 barricade"), None, started=paste.at(3), finished=paste.at(29))
    assert starts(paste.version(freeze_hours=48))["801 plug"] == 29 + 24
    services.pin_fill(paste.fill("801 plug"), None, paste.at(54))
    moved = services.move_stope(paste.version(), None, "801 main pour", paste.at(170))
    assert [starts(moved)[f"801 {stage}"] for stage in ("plug", "main pour")] == [54, 170]
    services.publish(services.approve(moved, None), None)

    paste.set_clock(66)
    services.record_fill(
        paste.fill("801 plug"), None, started=paste.at(54), finished=paste.at(66), tonnes_placed=600, full=False
    )
    after = starts(paste.version(freeze_hours=200))
    rest_ends = after["801 plug (2)"] + paste.fill("801 plug (2)").total_hours
    # The rest waits for the end of the blast, which its line check must avoid.
    assert (after["801 plug (2)"], after["801 main pour"]) == (68, 170)
    assert after["802 barricade"] >= rest_ends + 10
    assert Fill.objects.count_lifts() == 2

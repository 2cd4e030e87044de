"""Stopes that are given by their size, and worked in stages."""

import pytest

from equipment.ledger import states
from equipment.models import Silo
from scheduling import services
from scheduling.demo import HOUR_0
from scheduling.engine.files import parse_case
from scheduling.imports.ready_made import add_ready_made
from scheduling.models import CureLink, Fill, Method, Stage, Step
from scheduling.services import methods, offers
from tests.paste_mine import PLANT, figures, stope


def entries():
    return {entry.id: entry for entry in services.export_case().stopes}


def test_a_volume_becomes_stages_with_their_tonnes_hours_cures_and_binder(paste):
    stope("801", volume_m3=6000, area_m2=100, due=paste.at(900))
    # The plug is 7 m × 100 m² × 2 t/m³, and may rise 0.3 m/h, which is 60 t/h. The rest goes at 95 t/h.
    assert figures("801") == [("barricade", 0, 16), ("plug", 1400, 2 + 23.5 + 1), ("main pour", 10600, 2 + 111.5 + 1)]
    wall, plug, main = entries().values()
    assert (wall.ready_h, wall.due_h, main.due_h) == (0, None, 900)
    assert (plug.follows.stope, plug.follows.cure_h, main.follows.cure_h) == ("801 barricade", 24, 72)
    assert (main.stope, main.stage, main.recipe) == ("801", "main pour", "Paste")
    assert (sum(plug.draws["binder"]), sum(main.draws["binder"])) == (98, 530)
    version = paste.version()
    assert (version.stope_count, version.total_delay_h) == (1, 0)


def test_the_next_stage_is_ready_a_cure_after_the_real_end_and_the_ledger_gives_only_binder(paste):
    stope("801", volume_m3=6000, area_m2=100)
    paste.set_clock(30)
    services.record_fill(paste.fill("801 barricade"), None, started=paste.at(2), finished=paste.at(28))
    assert list(entries()) == ["801 plug", "801 main pour"]
    assert (entries()["801 plug"].ready_h, entries()["801 plug"].follows) == (28 + 24 - 30, None)
    paste.set_clock(60)
    plug = paste.fill("801 plug")
    services.record_fill(plug, None, started=paste.at(52), finished=paste.at(60), tonnes_placed=400, full=False)
    rest, main = entries().values()
    assert (rest.id, sum(rest.tonnes), sum(rest.draws["binder"])) == ("801 plug (2)", 1000, 70)
    assert (main.follows.stope, main.follows.cure_h) == ("801 plug (2)", 72)
    assert {state.unit.code: state.stock_t for state in states(paste.at(60))}["Binder"] == 800 - 28


def test_a_figure_set_by_hand_stays_and_the_other_stages_make_up_the_difference(paste):
    stope("801", stope_tonnes=10_000)
    services.update_fill(paste.fill("801 plug"), {"work": {"Plug pour": {"tonnes": 500, "hours": 10}}}, None)
    services.update_fill(paste.fill("801 barricade"), {"work": {"Barricade": {"hours": 20}}}, None)
    assert figures("801") == [("barricade", 0, 20), ("plug", 500, 13), ("main pour", 9500, 103)]
    services.update_fill(paste.fill("801 barricade"), {"stope_tonnes": 5250}, None)
    assert figures("801") == [("barricade", 0, 20), ("plug", 500, 13), ("main pour", 4750, 53)]
    services.work_out_again(paste.fill("801 plug"), None)
    assert figures("801") == [("barricade", 0, 16), ("plug", 787.5, 11.5), ("main pour", 4462.5, 50)]


def test_a_pour_that_would_drain_a_fed_silo_is_split_and_its_neighbour_waits_for_the_last_go(paste):
    Silo.objects.filter(unit__code="Thickener").update(capacity_t=3000, refill_h=None, feed_tph=100)
    stope("801", stope_tonnes=4000)
    stope("802", stope_tonnes=1000, after=[("801", None)])
    assert CureLink.objects.get().cure_hours == 28 * 24
    # 10,200 t in 51 h, of which the feed gives 5,100 t. The rest is 1.7 silos.
    services.update_fill(paste.fill("801 barricade"), {"stope_tonnes": 12_000, "pour_rate": 200}, None)
    assert figures("801")[2:] == [("main pour 1", 5100, 28.5), ("main pour 2", 5100, 28.5)]
    assert paste.fill("801 main pour 2").cure_hours == 0
    assert CureLink.objects.get().after.label == "801 main pour 2"
    services.update_fill(paste.fill("801 barricade"), {"pour_rate": None}, None)
    assert [name for name, *_amounts in figures("801")] == ["barricade", "plug", "main pour"]
    assert CureLink.objects.get().after.label == "801 main pour"


def test_hydraulic_fill_is_poured_in_goes_with_rests(paste):
    add_ready_made("hydraulic", None)
    stope("H", method="Hydraulic fill", volume_m3=1500)
    assert figures("H") == [("barricade", 0, 24), *((f"pour {go}", 800, 1 + 8.5 + 0.5) for go in (1, 2, 3))]
    assert [entry.follows.cure_h for entry in entries().values() if entry.follows] == [48, 12, 12]
    assert "Flush (Hydraulic fill)" in [step.name for step in services.export_case().steps]
    assert paste.version().total_delay_h == 0


def test_a_split_pour_repeats_no_preparation(small):
    services.update_fill(small.fill("A"), {"hours": [4, 24, 1], "tonnes": [0, 2400, 0], "due": small.at(99)}, None)
    services.update_fill(small.fill("B"), {"after": [("A", 10)]}, None)
    goes = services.split_pour(small.fill("A"), None)
    assert [(go.label, go.total_tonnes, go.total_hours) for go in goes] == [
        ("A pour 1", 800, 13),
        ("A pour 2", 800, 9),
        ("A pour 3", 800, 9),
    ]
    assert (entries()["B"].after[0].stope, entries()["A pour 3"].due_h) == ("A pour 3", 99)


def test_a_site_that_gives_tonnes_alone_stays_in_format_1(small):
    stope("E", stope_tonnes=950)
    assert small.fill("E").hours_by(Step.objects.all()) == [4, 10, 1]
    assert services.export_case().format == "backfill-case/1"


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ({"volume_m3": -1}, "volume_m3"),
        ({"method": "Longhole paste"}, "volume_m3"),
        ({"method": "Rock", "volume_m3": 1}, "method"),
        ({"volume_m3": 9e6}, "volume_m3"),
        ({"volume_m3": 10, "recipe": "Gravel"}, "recipe"),
        ({"volume_m3": 10, "work": {"Sweeping": {"hours": 1}}}, "work"),
        ({"volume_m3": 10, "stage": "cap"}, "stage"),
    ],
)
def test_a_bad_stope_is_refused_whole(paste, row, field):
    with pytest.raises(services.Invalid) as refusal:
        stope("801", **row)
    assert list(refusal.value.errors) == [field]
    assert not Fill.objects.exists()


def test_removing_a_stage_passes_on_its_waits(paste):
    stope("801", stope_tonnes=1000)
    stope("802", stope_tonnes=1000, after=[("801", 5)])
    services.remove_fill(paste.fill("802 barricade"), None)
    services.remove_fill(paste.fill("801 plug"), None)
    assert entries()["802 plug"].after[0].stope == "801 main pour"
    assert entries()["801 main pour"].follows.cure_h == 24
    services.remove_stope(paste.fill("802 plug"), None)
    assert list(entries()) == ["801 barricade", "801 main pour"]


def test_new_work_offers_its_hours_to_the_stages_that_have_it(paste):
    stope("801", stope_tonnes=1000)
    survey = Step(method=Method.objects.get(), name="Survey", usual_hours=3)
    methods.save_step(survey, ["crew"], None, stages=[Stage.objects.get(name="barricade")])
    assert [fill.label for fill in offers.give_hours(survey, 3, None)] == ["801 barricade"]
    assert (paste.fill("801 barricade").total_hours, offers.lacking(survey)) == (19, [])


CHAINS = PLANT | {
    "origin": HOUR_0.isoformat(),
    "currency": "AUD",
    "recipes": {"Lean": {"binder_share": 0.03, "binder_price": 180, "strength_mpa": 0.8, "strength_age_days": 28}},
    "steps": [{"name": "Wall", "needs": ["crew"]}, {"name": "Pour", "needs": ["tailings", "binder"]}],
    "stopes": [
        {"id": "4 prep", "level": "1", "ready_h": 5, "weight": 3, "hours": [8, 0], "tonnes": [0, 0], "task_id": "T1"},
        {"id": "4", "follows": {"stope": "4 prep", "cure_h": 24}, "draws": {"binder": [0, 27]}, "recipe": "Lean"},
        {"id": "5 a", "ready_h": 0, "draws": {"binder": [0, 74]}, "after": [{"stope": "4 prep", "cure_h": 2}]},
        {"id": "5 b", "follows": {"stope": "5 a", "cure_h": 0}, "draws": {"binder": [0, 1]}, "recipe": "Lean"},
    ],
}


def test_a_case_keeps_its_stages_draws_and_recipes(db):
    pour = {"level": "1", "hours": [0, 9], "tonnes": [0, 900]}
    case = parse_case(CHAINS | {"stopes": [pour | entry for entry in CHAINS["stopes"]]})
    services.load_case(case, None)
    exported = services.export_case()
    for given, kept in zip(case.stopes, exported.stopes, strict=True):
        assert kept.model_copy(update={"stope": None, "stage": None}) == given
    assert (exported.recipes, exported.currency) == (case.recipes, "AUD")
    for again in (case, exported):
        assert {each.action for each in services.load_case(again, None)} == {"unchanged"}

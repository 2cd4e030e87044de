from scheduling import services
from scheduling.models import Fill, Method, Recipe, Step
from tests.paste_mine import figures, stope


def test_an_empty_site_takes_a_method_and_a_stope_in_cubic_metres(db, as_planner):
    page = as_planner.visit("methods").press("Add “Longhole paste”")
    assert "Line check → Plug pour → Flush" in page.part("stages").row("plug")
    page = page.follow("New stope").press("Save", code="801", level="8", volume_m3="6000", area_m2="100")
    assert "Stope 801 is added." in page
    assert "6,000 m³ × 2 t/m³ = 12,000 t." in page
    assert "0.3 m/h × 100 m² × 2 t/m³ = 60 t/h" in page
    assert "24 h after the one above Paste for plugs 1,400 26.5" in page.part("stages").row("801 plug")
    assert "differ" not in page


def test_the_working_follows_what_is_typed(paste, as_viewer):
    working = as_viewer.visit("stope-working", method="Longhole paste", stope_tonnes="1000")
    assert "It takes 15% of the stope: 150 t." in working
    assert "nothing keeps it from rising faster than 0.3 m/h" in working


def test_a_figure_is_overruled_on_its_stage_and_worked_out_again(paste, as_planner):
    stope("801", stope_tonnes=10_000)
    page = as_planner.visit("stope", paste.fill("801 plug").pk)
    page = page.press("Save", tonnes_2="950", hours_2="", cure_hours="48", stope_due="2027-05-01T08:00")
    assert figures("801")[1:] == [("plug", 950, 13), ("main pour", 9050, 98.5)]
    assert (paste.fill("801 plug").cure_hours, paste.fill("801 main pour").due.month) == (48, 5)
    page.follow("Work out again").press("Work out again")
    assert (figures("801")[1][1], paste.fill("801 plug").cure_hours) == (1500, 24)


def test_lists_and_the_overview_count_stopes(paste, as_planner):
    for code in ("801", "802"):
        stope(code, stope_tonnes=1000)
    paste.set_clock(20)
    services.record_fill(paste.fill("801 barricade"), None, started=paste.at(0), finished=paste.at(16))
    assert "Under way Next: plug" in as_planner.visit("stopes").row("801")
    listed = {
        state: [row.fill.lift_label for row in as_planner.get("stopes", state=state).context["rows"]]
        for state in ("", "waiting", "under_way", "finished", "all")
    }
    assert listed == {
        "": ["801", "802"],
        "waiting": ["802"],
        "under_way": ["801"],
        "finished": [],
        "all": ["801", "802"],
    }
    assert "Stopes waiting 1 1,000 t Ready now 1 Under way 1" in as_planner.visit("overview")


def test_new_work_is_offered_to_waiting_stopes_and_moved_by_arrows(small, as_planner):
    method = as_planner.visit("methods").follow("Standard")
    offer = method.follow("New work").press("Save", name="Survey", usual_hours="2")
    assert "Waiting stopes (4): A, B, C, D" in offer
    method = offer.press("Give them these hours")
    assert {fill.total_hours for fill in Fill.objects.all()} == {15}
    method.part("work").row("Survey").press("↑")
    assert [step.name for step in Step.objects.all()] == ["Preparation", "Fill", "Survey", "Cleaning"]
    assert "Somebody else has changed" in method.part("work").row("Fill").press("↑")


def test_a_bad_stage_or_recipe_is_refused_beside_its_field(paste, as_planner):
    form = as_planner.visit("method", Method.objects.get().pk).follow("New stage")
    for typed in ({"name": "plug"}, {"cure_hours": "-1"}, {"percent": "90"}):
        assert list(form.press("Save", **{"name": "cap"} | typed).response.context["form"].errors) == list(typed)
    assert Method.objects.get().stages.count() == 3
    recipe = as_planner.visit("methods").follow("Paste")
    assert "Give the age" in recipe.press("Save", strength_mpa="1")
    assert "is in use" in recipe.press("Remove")
    assert "1 MPa at 28 days" in recipe.press("Save", strength_mpa="1", strength_age_days="28")
    assert Recipe.objects.get(name="Paste").history.first().history_user

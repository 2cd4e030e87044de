"""From the ledger to age intervals, to a proposal, to new parameters."""

import re
from random import Random
from xml.etree import ElementTree

import pytest

from equipment import generated, ledger, proposals
from equipment.ledger.lives import lives
from equipment.models import EquipmentType, Failure, Fit, Maintenance, MeterReading, Source, Unit
from equipment.reliability.files import read_life_data
from equipment.reliability.fitting import fit
from tests.equipment.lives import next_failure
from tests.equipment.pages import address, submit, text
from tests.equipment.plant import NOW, add_mixer, at, enter, pour, state


def intervals(unit):
    return [life.intervals for life in lives([unit], NOW)]


def add_lives(unit, count, beta, repair="complete"):
    """Failures with β as given and η = 1000, each with its meter reading."""
    random, meter, age = Random(5), 0, 0
    enter(MeterReading, unit, at=-200_000, meter_h=0)
    for _ in range(count):
        failed_at = next_failure(random, age, beta)
        meter, age = meter + failed_at - age, failed_at if repair == "minimal" else 0
        MeterReading.objects.create(unit=unit, at=at(meter - 200_000), meter_h=meter)
        mode, downtime_h = random.choice([("Seal leak", 1), ("seal leak", 1), ("<b>轴承</b>", 9)])
        Failure.objects.create(unit=unit, at=at(meter - 200_000), mode=mode, downtime_h=downtime_h, repair=repair)


def make_fit(client, unit, **typed):
    return submit(client, address("fit_add", equipment_type=unit.equipment_type_id), **typed)


def charts(response):
    drawings = map(ElementTree.fromstring, re.findall(r'<svg class="plot".*?</svg>', response.content.decode()))
    return {svg.get("aria-label"): [each.text for each in svg.iter("text")] for svg in drawings}


def test_a_used_unit_and_partial_maintenance_enter_late(mixer):
    enter(MeterReading, mixer, at=-1000, age_h=300)
    pour(mixer, -900, -800)
    enter(Failure, mixer, at=-700)
    pour(mixer, -600, -550)
    enter(Maintenance, mixer, start=-500)
    pour(mixer, -400, -200)
    enter(Failure, mixer, at=-150, repair="complete")
    pour(mixer, -100, -70)
    assert intervals(mixer) == [[(300, 400, True), (400, 450, False), (80, 280, True), (0, 30, False)]]


def test_a_failure_between_meter_readings_is_placed_by_the_calendar(mixer):
    enter(MeterReading, mixer, at=-1000, meter_h=200)
    enter(Failure, mixer, at=-750)
    enter(MeterReading, mixer, at=0, meter_h=600)
    assert intervals(mixer) == [[(200, 300, True), (300, 600, False)]]


def test_a_failure_that_names_no_member_counts_once(tanks):
    pour(tanks, -50, -40)
    enter(Failure, tanks, at=-10)
    assert intervals(tanks) == [[(550, 560, True)], [(420, 430, False)]]


def test_what_is_left_out_is_explained(office, mixer):
    for hour in (-30, -20, -10):
        enter(Failure, mixer, at=hour)
    for hour in (-500, -19):
        enter(Maintenance, mixer, start=hour, purpose="corrective")
    page = text(make_fit(office, mixer))
    assert "Too few failures to fit: 0" in page
    assert "no failure in the week before: 1" in page
    assert "no hours of service lead up to them: 3" in page
    assert not Fit.objects.exists()


def test_the_generated_history_leaves_the_papers_state_and_gives_back_its_parameters(paper_plant):
    def plant():
        return [(each.ages_h, each.wear, each.stock_t, each.outages, each.stops) for each in ledger.states()]

    before = plant()
    generated.add_history(NOW)
    count = Failure.objects.count()
    generated.add_history(NOW)
    assert plant() == before
    assert Failure.objects.filter(source=Source.GENERATED, note__contains="Generated").count() == count > 100
    for make in EquipmentType.objects.all():
        proposal = proposals.propose(make)
        found = proposals.estimate_of(proposal)
        assert found.beta_interval[0] < make.beta < found.beta_interval[1]
        assert found.eta_interval[0] < make.eta_h < found.eta_interval[1]
        assert "generated failures" in proposals.cautions(proposal)[0]


def test_a_fit_is_a_proposal_until_it_is_applied(office, mixer):
    add_lives(mixer, 40, beta=3)
    own = add_mixer("PM-2")
    Unit.objects.filter(pk=own.pk).update(eta_h=700)
    response = make_fit(office, mixer)
    proposal = Fit.objects.get()
    new = proposals.proposed_wear(proposal)
    assert (new.beta, new.eta_h) == pytest.approx((3, 1000), rel=0.2)
    assert f"Maintenance interval (h) 377.7 {new.interval_h():.1f}" in text(response)
    assert "PM-2 keeps its own scale η (h)" in text(response)
    drawn = charts(response)
    assert "63.2%" in drawn["Probability plot"]
    assert {"PM-1", "PM-2", "threshold 80%"} <= set(drawn["Reliability by service age"])
    assert drawn["Failure modes by count"][6].casefold() == "seal leak"
    assert drawn["Failure modes by downtime (h)"][6] == "<b>轴承</b>"
    assert state(mixer).wear.beta == 2

    page = text(office.post(address("fit_apply", proposal.pk), follow=True))
    assert "Applied by engineer" in page
    assert "Maintenance interval (h) 377.7" in page
    assert (state(mixer).wear, state(own).wear.eta_h) == (new, 700)
    trail = text(office.get(address("equipmenttype_history", mixer.equipment_type_id)))
    assert f"shape β: 2 → {new.beta}" in trail
    assert f"Applied fit {proposal.pk}" in trail
    assert "already been applied" in text(office.post(address("fit_apply", proposal.pk), follow=True))


def test_a_fit_keeps_its_data_when_the_ledger_changes(office, mixer):
    add_lives(mixer, 12, beta=2, repair="minimal")
    mixer.retire(at(-1))
    assert "Cumulative failures" in charts(make_fit(office, mixer, gamma_h="10"))
    proposal = Fit.objects.get()
    assert "have changed since" not in text(office.get(proposal.get_absolute_url()))
    Failure.objects.all().delete()
    assert "have changed since" in text(office.get(proposal.get_absolute_url()))
    kept = read_life_data(office.get(address("fit_data", proposal.pk)).content, "fit.csv")
    assert (kept.model, fit(kept.intervals, 10).beta) == ("power-law", pytest.approx(proposal.result["beta"]))
    assert office.post(address("fit_delete", proposal.pk), {"post": "yes"}).status_code == 403


@pytest.mark.parametrize(
    ("count", "beta", "words"), [(3, 3, "Too few failures: 3"), (40, 0.6, "maintenance by age does not help")]
)
def test_a_weak_fit_gives_no_interval_and_cannot_be_applied(office, mixer, count, beta, words):
    add_lives(mixer, count, beta)
    page = text(make_fit(office, mixer))
    assert words in page
    assert "Maintenance interval (h) 377.7 –" in page
    assert "Apply these parameters" not in page
    office.post(address("fit_apply", Fit.objects.get().pk))
    assert state(mixer).wear.beta == 2


def test_a_fit_that_a_unit_could_not_meet_is_not_applied(office, mixer):
    add_lives(mixer, 30, beta=1.3)
    Unit.objects.update(age_after_h=450)
    assert "PM-1 would miss the threshold" in text(make_fit(office, mixer))
    office.post(address("fit_apply", Fit.objects.get().pk))
    assert state(mixer).wear.beta == 2


def test_a_type_without_parameters_gets_its_first_from_a_fit(office, mixer):
    add_lives(mixer, 30, beta=3)
    EquipmentType.objects.update(beta=None, eta_h=None, threshold=None, age_after_h=None, maintenance_h=None)
    assert "Give the equipment type a maintenance time first" in text(make_fit(office, mixer))
    assert "Failure modes by count" in charts(office.get(mixer.equipment_type.get_absolute_url()))
    EquipmentType.objects.update(maintenance_h=8)
    assert "Applied by engineer" in text(office.post(address("fit_apply", Fit.objects.get().pk), follow=True))
    assert (state(mixer).wear.threshold, state(mixer).wear.maintenance_h) == (0.8, 8)


def test_the_generated_history_does_not_overrule_a_corrected_age(mixer):
    reading = enter(MeterReading, mixer, at=0, age_h=490)
    generated.add_history(NOW)
    reading.age_h = 80
    reading.save()
    assert state(mixer).ages_h == (80,)

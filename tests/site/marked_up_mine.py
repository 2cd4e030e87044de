"""A small mine with a row of every kind, in which every name and note tries to be markup."""

import json
from datetime import time
from pathlib import Path

from axes.models import AccessAttempt
from django.contrib.auth.models import User
from rest_framework.authtoken.models import Token

from equipment import proposals
from equipment.models import EquipmentType, Failure, Maintenance, MeterReading, Outage, Refill, SiloReading, Unit, Usage
from scheduling import demo, services
from scheduling.engine.case import Case
from scheduling.models import Method, Recipe, Stage, Step
from tests.mine import Mine, with_risk

MARKUP = "\"'><q>"
STOPES_FILE = f"stope,level,ready,note\n9{MARKUP},1,2027-03-05,{MARKUP}\n".encode()


def load():
    author = User.objects.create_user(f"author{MARKUP}", first_name=MARKUP)
    Token.objects.create(user=author)
    AccessAttempt.objects.create(username=MARKUP, user_agent=MARKUP, ip_address="127.0.0.1", failures_since_start=1)
    services.load_case(_case(), author)
    mine = Mine()
    _keep_ledger(mine)
    keep_working_time(mine, author)
    recipe = Recipe.objects.create(name=MARKUP)
    Method.objects.update(name=MARKUP)
    Stage.objects.update(name=MARKUP, recipe=recipe)
    demo.add_risk_figures()
    EquipmentType.objects.update(repair_h=24)
    with_risk(mine.published("traditional", author, name=MARKUP))
    services.reject(mine.version("traditional", author, name=MARKUP), author, MARKUP)
    services.hold_fill(mine.fill(f"2{MARKUP}"), author, MARKUP)
    _test_strength(mine, author)


def _test_strength(mine, author):
    like = mine.fill(f"1{MARKUP}")
    row = {"level": like.stope.level.name, "ready": mine.at(-99), "hours": like.hours_by(Step.objects.all())}
    pour = services.create_fill(row | {"code": f"3{MARKUP}"}, author)
    units = list(Unit.objects.values_list("code", flat=True))
    pour = services.record_fill(pour, author, started=mine.at(-80), finished=mine.at(-60), units=units)
    link = services.update_fill(like, {"after": [(pour.label, 0)]}, author).cure_links.get()
    services.demand_test(link, author, 1, 1)
    services.record_test(pour, author, sample=MARKUP, age_days=1, mpa=0.5, note=MARKUP)
    services.sign_release(link, User.objects.create_superuser(f"signer{MARKUP}"), MARKUP)
    services.record_test(pour, author, sample=MARKUP, age_days=2, mpa=0.5)


def _case():
    data = json.loads(Path(demo.__file__).with_name("shandong.json").read_bytes())
    level = f"1{MARKUP}"
    one_of_each_kind = {unit["kind"]: unit for unit in data["units"]}.values()
    data["units"] = [
        unit | {"id": unit["kind"] + MARKUP, "kind": unit["kind"] + MARKUP, "levels": [level]}
        for unit in one_of_each_kind
    ]
    data["steps"] = [
        {"name": step["name"] + MARKUP, "needs": [kind + MARKUP for kind in step["needs"]]} for step in data["steps"]
    ]
    data["stopes"] = [data["stopes"][0] | {"id": f"{number}{MARKUP}", "level": level} for number in (1, 2)]
    return Case.model_validate(data | {"site": MARKUP, "origin": demo.HOUR_0, "time_zone": demo.ZONE.key})


def keep_working_time(mine, author):
    """Nothing keeps it, since the traditional mode plans round the clock only."""
    given = {"name": MARKUP, "working_times": [services.save_working_time(MARKUP, author)]}
    services.save_pattern(given | {"type": "shift", "start": time(6), "end": time(18)}, author)
    services.save_stoppage(given | {"type": "holiday", "start": mine.at(24), "end": mine.at(48)}, author)


def _keep_ledger(mine):
    mixer = Unit.objects.get(code=f"mixer{MARKUP}")
    common = {"unit": mixer, "note": MARKUP}
    MeterReading.objects.create(**common, at=mine.at(-900), meter_h=0, age_h=0)
    SiloReading.objects.create(**common, at=mine.at(-900), stock_t=100)
    for hour in (-800, -600, -400):
        Usage.objects.create(**common, start=mine.at(hour), end=mine.at(hour + 100), hours=-hour / 10)
        Failure.objects.create(**common, at=mine.at(hour + 110), mode=MARKUP, downtime_h=2)
    for model in (Maintenance, Refill, Outage):
        model.objects.create(**common, start=mine.at(-100), end=mine.at(-90))
    proposals.propose(mixer.equipment_type).save()

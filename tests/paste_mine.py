"""A site with the ready-made paste method and no stopes. It works round the clock."""

import pytest

from scheduling import services
from scheduling.demo import HOUR_0
from scheduling.engine.files import parse_case
from scheduling.imports.ready_made import add_ready_made
from scheduling.models import Fill, Method
from tests.mine import Mine, load_quickly

PLANT = {
    "units": [
        {"id": "Crew", "kind": "crew", "capacity": 2},
        {"id": "Mixer", "kind": "mixer"},
        {"id": "Line", "kind": "pipeline"},
        {"id": "Thickener", "kind": "tailings", "silo": {"capacity_t": 30_000, "refill_h": 8}},
        {"id": "Binder", "kind": "binder", "silo": {"capacity_t": 800, "refill_h": 4}},
    ]
}


def load_paste():
    bare = {"origin": HOUR_0.isoformat(), "steps": [{"name": "Any", "needs": []}], "stopes": []}
    services.load_case(parse_case(PLANT | bare), None)
    Method.objects.all().delete()
    add_ready_made("paste", None)


@pytest.fixture
def paste(db):
    load_quickly(load_paste)
    return Mine()


def stope(code, **row):
    return services.create_fill({"code": code, "level": "1", "ready": HOUR_0} | row, None, create_levels=True)


def figures(code):
    fills = Fill.objects.current().filter(stope__code=code)
    return [(fill.stage_name, fill.total_tonnes, fill.total_hours) for fill in fills]

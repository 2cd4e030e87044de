import pytest

from scheduling import services
from scheduling.demo import HOUR_0
from scheduling.engine.files import parse_case
from tests.mine import Mine, load_quickly

MIXER = {
    "kind": "mixer",
    "silo": {"capacity_t": 1000, "refill_h": 10},
    "wear": {"beta": 2, "eta_h": 969, "threshold": 0.8, "ages_h": [100], "maintenance_h": 12, "age_after_h": 80},
}
SMALL = {
    "origin": HOUR_0.isoformat(),
    "time_zone": "Asia/Shanghai",
    "steps": [
        {"name": "Preparation", "needs": ["crew"]},
        {"name": "Fill", "needs": ["crew", "mixer"]},
        {"name": "Cleaning", "needs": ["crew"]},
    ],
    "units": [{"id": "Team", "kind": "crew", "capacity": 3}, {"id": "M1"} | MIXER, {"id": "M2"} | MIXER],
    "stopes": [
        {"id": id, "level": "1", "ready_h": ready, "hours": [4, 8, 1], "tonnes": [0, 800, 0]}
        for id, ready in (("A", 0), ("B", 0), ("C", 20), ("D", 40))
    ],
}


def load_small():
    services.load_case(parse_case(SMALL), None)


@pytest.fixture
def small(db):
    """Two mixers and four stopes of 13 h, so that every figure can be worked out by hand.

    A and B start at 0, C at 20 and D at 40. Each empties a silo, so there are two refills.
    """
    load_quickly(load_small)
    return Mine()

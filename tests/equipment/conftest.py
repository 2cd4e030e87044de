import pytest

from tests.equipment import plant


@pytest.fixture
def mixer(db):
    plant.set_clock()
    return plant.add_mixer()


@pytest.fixture
def tanks(db):
    """The paper's water unit: two members, aged 550 h and 420 h at hour -100."""
    plant.set_clock()
    unit = plant.add_unit("Water", "water", plant.MIXER | {"eta_h": 1920}, capacity=6)
    plant.ledger.set_state(unit, plant.at(-100), [550, 420])
    return unit


@pytest.fixture
def paper_plant(db):
    plant.set_clock()
    plant.add_paper_plant()


@pytest.fixture
def office(client, engineer):
    """The engineer's browser."""
    client.force_login(engineer)
    return client

import pytest

from tests.pages.screen import Visitor


@pytest.fixture
def as_planner(planner):
    return Visitor(planner)


@pytest.fixture
def as_viewer(viewer):
    return Visitor(viewer)


@pytest.fixture
def as_administrator(administrator):
    return Visitor(administrator)

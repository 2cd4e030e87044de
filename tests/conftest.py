"""The small fixed cast that tests share."""

import pytest
from django.contrib.auth.models import Group, User
from django.utils import translation

from backfillplanner import memory

pytest_plugins = ["tests.mine", "tests.processes"]


def pytest_collection_finish():
    memory.settle()


@pytest.fixture(autouse=True)
def _forget_the_language():
    """A request leaves its language active in the thread, where the next test would inherit it."""
    yield
    translation.deactivate()


def member_of(role):
    user = User.objects.create_user(role, password="a long test password")
    user.groups.add(Group.objects.get(name=role))
    return user


@pytest.fixture
def viewer(db):
    return member_of("viewer")


@pytest.fixture
def engineer(db):
    return member_of("engineer")


@pytest.fixture
def planner(db):
    return member_of("planner")


@pytest.fixture
def administrator(db):
    return member_of("administrator")

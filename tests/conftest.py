"""The small fixed cast that tests share."""

import pytest
from django.contrib.auth.models import Group, User

pytest_plugins = ["tests.mine", "tests.processes"]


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

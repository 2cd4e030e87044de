"""The small fixed cast that tests share."""

import pytest
from django.contrib.auth.models import Group, User
from django.utils import translation

from backfillplanner import memory

pytest_plugins = ["tests.mine", "tests.paste_mine", "tests.processes", "tests.strength"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests whose result can depend on the kind of database, so that `-m database` repeats only those.

    None can be missed: pytest-django refuses the database to a test that has not asked for it. Browser tests are left
    out, because they are about what the browser does with a page, and other tests fetch the same pages.
    """
    for item in items:
        uses = {*item.fixturenames, *(mark.name for mark in item.iter_markers())}
        if uses & {"django_db", "django_db_setup", "installation"} and "browser" not in uses:
            item.add_marker("database")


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

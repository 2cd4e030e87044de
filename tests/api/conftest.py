from contextlib import ExitStack

import pytest
from django.db import transaction
from rest_framework.authtoken.models import Token
from rest_framework.test import APIClient

from scheduling.demo import load_mine
from tests.mine import Mine


class Api:
    """Calls routes with a user's token. Each call checks the status and returns the JSON."""

    def __init__(self, user):
        self.token = Token.objects.get_or_create(user=user)[0].key
        self.client = APIClient(enforce_csrf_checks=True, headers={"Authorization": f"Token {self.token}"})

    def call(self, method, route, data, expect):
        response = getattr(self.client, method)(f"/api/v1/{route}", data)
        assert response.status_code == expect, response.content
        return response.json() if response.content else None

    def get(self, route, expect=200, **filters):
        return self.call("get", route, filters, expect)

    def listed(self, route, field, **filters):
        return [row[field] for row in self.get(route, **filters)["results"]]

    def create(self, route, data, expect=201):
        return self.call("post", route, data, expect)

    def post(self, route, data=None, expect=200):
        return self.call("post", route, data, expect)

    def put(self, route, data, expect=200):
        return self.call("put", route, data, expect)

    def patch(self, route, data, expect=200):
        return self.call("patch", route, data, expect)

    def delete(self, route, expect=204):
        return self.call("delete", route, None, expect)


@pytest.fixture(scope="module")
def loaded_mine(django_db_setup, django_db_blocker):
    """Loaded once for a module. Each test's own transaction lies inside this one."""
    with ExitStack() as stack:
        with django_db_blocker.unblock():
            stack.enter_context(transaction.atomic())
            load_mine()
        yield
        with django_db_blocker.unblock():
            transaction.set_rollback(True)
            stack.close()


@pytest.fixture
def demo(loaded_mine, db):
    return Mine()


@pytest.fixture
def as_planner(demo, planner):
    return Api(planner)


@pytest.fixture
def as_engineer(demo, engineer):
    return Api(engineer)


@pytest.fixture
def as_viewer(demo, viewer):
    return Api(viewer)

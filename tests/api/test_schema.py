"""The OpenAPI schema, and the API tried against it. BACKFILL_TEST_EXAMPLES=200 tries harder."""

import os

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import call_command
from django.db import connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from scheduling.models import Fill
from tests.api.conftest import Api

EXAMPLES = int(os.environ.get("BACKFILL_TEST_EXAMPLES", "4"))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def test_the_schema_is_valid_and_made_without_a_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")


@pytest.fixture
def application(monkeypatch):
    """The site, kept from closing the connection that holds the test's transaction."""
    monkeypatch.setattr(type(connections["default"]), "close_if_unusable_or_obsolete", lambda connection: None)
    return WSGIHandler()


def test_generated_requests_get_only_the_answers_that_the_schema_gives(application, administrator, demo):
    api = Api(administrator)
    demo.published("traditional")
    demo.version("traditional")
    demo.set_clock(30)
    api.post("actuals/as-planned/")
    for route in ("outages/", "maintenance/", "refills/"):
        api.create(route, {"unit": "PM-2", "start": demo.at(-90), "end": demo.at(-80)})
    api.create("failures/", {"unit": "PM-2", "at": demo.at(-90)})
    api.create("recipes/", {"name": "Lean"})
    api.create("patterns/", {"type": "blast", "start": "17:00", "end": "18:00"})
    api.create("stoppages/", {"type": "holiday", "start": demo.at(-90), "end": demo.at(-80)})
    poured = Fill.objects.exclude(started=None).earliest("started").label
    api.create("strength-tests/", {"pour": poured, "sample": "S1", "age_days": 0.1, "mpa": 0.1})
    api.patch(f"stopes/{Fill.objects.open().latest('ready').pk}/", {"after": [{"stope": poured, "cure_h": 1}]})
    ids = {route: api.listed(f"{route}/", "id", page_size=2) for route in api.get("")}
    # Random ids and names would hardly get past the first check.
    real = {"unit": "PM-2", "kind": "mixer", "level": "7"}
    document = api.get("schema/")
    schema = schemathesis.openapi.from_dict(document)
    schema.config.generation.allow_x00 = True

    def attempt(operation):
        @settings(
            max_examples=EXAMPLES,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of([operation.as_strategy(mode) for mode in schemathesis.GenerationMode]), st.integers(0, 3))
        def answers(case, choice):
            if choice < 3 and "id" in (case.path_parameters or {}):
                known = ids[operation.path.split("/")[3]]
                case.path_parameters["id"] = known[choice % len(known)]
            if choice < 3 and isinstance(case.body, dict):
                case.body = case.body | {key: real[key] for key in real.keys() & case.body.keys()}
            with transaction.atomic():
                headers = {"Authorization": f"Token {api.token}"}
                case.validate_response(case.call(app=application, headers=headers), checks=CHECKS)
                transaction.set_rollback(True)

        answers()

    for path, methods in document["paths"].items():
        for method in methods:
            attempt(schema[path][method])

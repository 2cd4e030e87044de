"""Walks every route as a stranger and as each role, against the table of who may do what."""

import re
from typing import NamedTuple

import pytest
from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from backfillplanner.models import Preference
from backfillplanner.transactions import is_sole_writer
from equipment.models import EquipmentType, Pattern, Stoppage, Unit, WorkingTime
from scheduling.models import CureLink, Fill, Method, Recipe, Run, Schedule, Stage, Step, StrengthTest, Upload
from tests.conftest import member_of
from tests.lock_guard import tables_written_by
from tests.site import marked_up_mine
from tests.site.access_table import ANY_ROLE, ANYONE, TABLE
from tests.site.marked_up_mine import MARKUP

#: Django's own, which have no name: the admin's redirect from an old form of address, and its "not found".
UNNAMED = ("<path:object_id>/", "(?P<url>.*)$")
#: These touch nothing of the mine, except that the pages of an uploaded file take the lock only to try or save it.
UNLOCKED = {"login", "logout", "set_language", "admin:login"}
UNLOCKED |= {f"imports:{page}" for page in ("review", "columns", "save", "restart", "discard")}
KINDS = ("stopes", "levels", "units", "readings", "records", "strength", "demands", "shifts", "stoppages", "case")
INLINE_CODE = re.compile(r"<script(?![^>]*(?: src=|application/json))|<style|<[^>]*\s(?:style|on[a-z]+)=[\"']")


class Route(NamedTuple):
    name: str
    pattern: object
    kind: str = ""

    @property
    def row(self):
        return TABLE.get(f"{self.name} {self.kind}") or TABLE[self.name]


def routes(resolver, namespace=""):
    for each in resolver.url_patterns:
        if isinstance(each, URLResolver):
            yield from routes(each, f"{each.namespace}:" if each.namespace else namespace)
        elif namespace == "imports:" and each.name in ("upload", "forget"):
            yield from (Route(namespace + each.name, each, kind) for kind in KINDS)
        elif each.name or namespace != "admin:" or str(each.pattern) not in UNNAMED:
            yield Route(namespace + (each.name or str(each.pattern)), each)


ROUTES = list(routes(get_resolver()))


def test_the_table_has_every_route_and_no_other():
    assert {route.name for route in ROUTES} == {name.split()[0] for name in TABLE}


def row_behind(route):
    """The stored row that a route's id is to name."""
    view = route.pattern.callback
    if route.name.startswith("admin:"):
        return apps.get_model(*route.name.removeprefix("admin:").split("_")[:2]).objects.order_by("pk").first()
    if route.name.startswith("api-"):
        return view.cls.queryset.model.objects.order_by("pk").first()
    address = str(route.pattern.pattern)
    models = {"stopes/": Fill, "runs/": Run, "stages/": Stage, "/work/": Step, "recipes/": Recipe, "methods/": Method}
    models |= {"steps/": Step, "types/": EquipmentType}
    models |= {"strength/tests/": StrengthTest, "strength/links/": CureLink}
    models |= {"fleet/": Unit, "patterns/": Pattern, "stoppages/": Stoppage, "working-time/": WorkingTime}
    model = next((model for part, model in models.items() if part in address), Schedule)
    return model.objects.order_by("pk").first()


def address_of(route, upload):
    values = {
        "kind": route.kind or ("stopes" if route.name.startswith("imports:") else "pour"),
        "format": "csv",
        "type": "blast",
        "document": "xlsx",
        "app_label": "equipment",
    }
    wanted = route.pattern.pattern.regex.groupindex
    if route.name == "admin:view_on_site":
        values |= {"content_type_id": ContentType.objects.get_for_model(Unit).pk, "object_id": Unit.objects.first().pk}
    elif wanted.keys() - values.keys():
        row = upload if route.name.startswith("imports:") else row_behind(route)
        values |= {"pk": row.pk, "id": row.pk, "object_id": row.pk}
    query = {
        "admin:autocomplete": {"app_label": "equipment", "model_name": "failure", "field_name": "unit"},
        "move-stope": {"stope": f"1{MARKUP}"},
    }
    return reverse(route.name, kwargs={key: values[key] for key in wanted}, query=query.get(route.name))


def ask(session, method, address):
    """The answer, the tables that were written to, and whether the lock was taken. Whatever it did is undone."""
    written, locked = set(), []

    def note_writes(execute, sql, *rest):
        written.update(tables_written_by(sql))
        locked.append(is_sole_writer())
        return execute(sql, *rest)

    session.cookies.clear()
    session.cookies[settings.SESSION_COOKIE_NAME] = session.key
    with transaction.atomic(), connection.execute_wrapper(note_writes):
        answer = session.generic(method, address)
        transaction.set_rollback(True)
    return answer, written, any(locked)


def is_refusal(answer):
    to_sign_in = answer.get("Location", "").startswith((reverse("login") + "?", reverse("admin:login") + "?"))
    return answer.status_code in (401, 403) or to_sign_in


def methods_of(route, role):
    if offered := getattr(route.pattern.callback, "actions", None):
        return sorted({method.upper() for method in offered} - {"HEAD"})
    # That a route which only reads writes nothing need be seen only once.
    return ["GET"] if route.row[1] is None and role != "viewer" else ["GET", "POST"]


def faults_of(route, role, session, address):
    read, write, *exceptions = route.row
    for method in methods_of(route, role):
        answer, written, locked = ask(session, method, address)
        if answer.status_code == 405:
            continue
        reads = method == "GET" or write is None
        allowed = role in dict(*exceptions).get(method, read if reads else write)
        html = answer.text if "html" in answer.get("Content-Type", "") else ""
        checks = {
            "is refused": allowed and is_refusal(answer),
            "is let in": not allowed and not is_refusal(answer),
            f"writes to {written}": written and (reads or not allowed),
            "may write outside the lock": allowed and not (reads or locked or route.name in UNLOCKED),
            "finds nothing": answer.status_code == 404,
            "meets a fault": answer.status_code >= 500 and route.name != "healthz",
            "gets no content security policy": "default-src 'self'" not in answer.get("Content-Security-Policy", ""),
            "is sent a user's text as markup": "<q>" in html,
            "is sent inline code": INLINE_CODE.search(html),
        }
        yield from (f"{method} {route.name} {address} ({answer.status_code}) {what}" for what in checks if checks[what])


@pytest.fixture(scope="module")
def _mine(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        marked_up_mine.load()
        yield
        transaction.set_rollback(True)


@pytest.mark.usefixtures("_mine", "db")
@pytest.mark.parametrize("role", sorted(ANYONE))
def test_each_route_lets_in_whom_the_table_says_and_keeps_text_as_text(role):
    user = member_of(role) if role in ANY_ROLE else User.objects.create_user(role)
    Preference.objects.create(user=user, language="zh-hans" if role == "administrator" else "en")
    upload = Upload.objects.create(user=user, kind="stopes", name=f"{MARKUP}.csv", content=marked_up_mine.STOPES_FILE)
    session = Client(raise_request_exception=False)
    if role != "stranger":
        session.force_login(user)
    session.key = session.session.session_key if role != "stranger" else ""

    faults = [fault for route in ROUTES for fault in faults_of(route, role, session, address_of(route, upload))]

    assert not faults, "\n".join(faults)

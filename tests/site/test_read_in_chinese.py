"""The demonstration, loaded and read in Chinese, shows no English: no text has been left outside gettext."""

import html
import re
from datetime import time
from io import BytesIO

import pytest
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import User
from django.utils import translation
from openpyxl import load_workbook
from rest_framework.authtoken.models import Token

from backfillplanner.models import Preference
from equipment import proposals
from equipment.models import EquipmentType, Outage, Refill, Usage
from scheduling import services
from scheduling.demo import add_risk_figures, load_mine
from scheduling.models import Fill, Recipe, Schedule, Upload
from tests.mine import Mine, with_risk
from tests.reports.reading import pages_of
from tests.site.test_every_route import ROUTES, address_of

#: Names that Chinese writes as English does.
SAME = "API|Cookie|CSV|English|Enter|Esc|Excel|JSON|Liu|min|OpenAPI|PDF|REST|Shift|Tab|UTC|UTF|Windows|Asia/Shanghai"
SAME += "|MPa"
ENGLISH = re.compile(rf"(?<![A-Za-z/])(?!(?:{SAME})(?![A-Za-z]))[A-Za-z]{{3,}}(?: [A-Za-z]+)*")
#: Scripts, and the lists of time zones and encodings.
NOT_PROSE = re.compile(r'<script.*?</script>|<select name="(?:time_zone|encoding)".*?</select>', re.DOTALL)
#: What Django's admin and django-axes write without gettext.
OF_THE_LIBRARIES = re.compile(r'alt="(?:Search|True|False|None)"|Attempted Access')
SPOKEN = re.compile(r'\s(?:alt|aria-label|data-label|data-tip|placeholder|title)="([^"]*)"')


@pytest.fixture
def reader(db, client):
    user = User.objects.create_superuser("张工")
    Preference.objects.create(user=user, language="zh-hans")
    client.force_login(user)
    with translation.override("zh-hans"):
        load_mine()
        add_risk_figures()
        EquipmentType.objects.update(repair_h=24)
        with_risk(Mine().published("traditional", user))
    return user


def english_in(page):
    page = OF_THE_LIBRARIES.sub("", NOT_PROSE.sub("", page)).replace(str(settings.BACKUP_DIR), "")
    return ENGLISH.findall(html.unescape("\n".join([*re.split(r"<[^>]*>", page), *SPOKEN.findall(page)])))


def add_a_row_of_every_kind(user):
    mine = Mine()
    Token.objects.create(user=user, key="0" * 40)
    AccessAttempt.objects.create(username="李工", ip_address="127.0.0.1", failures_since_start=1)
    with translation.override("zh-hans"):
        mine.add_history()
        mixer = mine.unit("PM-1")
        proposals.propose(mixer.equipment_type).save()
    for model in (Refill, Outage):
        model.objects.create(unit=mixer, start=mine.at(-90), end=mine.at(-80))
    Usage.objects.create(unit=mixer, start=mine.at(-60), end=mine.at(-50), hours=10)
    mine.set_clock(20)
    Recipe.objects.create(name="膏体")
    with translation.override("zh-hans"):
        services.save_pattern({"type": "blast", "start": time(17), "end": time(18)}, user)
        services.save_stoppage({"type": "holiday", "start": mine.at(-90), "end": mine.at(-80)}, user)
    services.accept_as_planned(user)
    pour = Fill.objects.exclude(started=None).earliest("started")
    neighbour = services.update_fill(Fill.objects.open().latest("ready"), {"after": [(pour.label, 1)]}, user)
    services.demand_test(neighbour.cure_links.get(), user, 1, 0.1)
    services.record_test(pour, user, sample="1", age_days=0.1, mpa=0.5)


def test_no_page_shows_english(reader, client):
    add_a_row_of_every_kind(reader)
    upload = Upload.objects.create(user=reader, kind="stopes", name="三月", content="采场,中段\n9-9,1\n".encode())

    answers = {route.name + route.kind: client.get(address_of(route, upload)) for route in ROUTES}

    pages = {name: answer.text for name, answer in answers.items() if "html" in answer.get("Content-Type", "")}
    assert "底部充填" in pages["schedule"]
    assert {name: found for name, page in pages.items() if (found := english_in(page))} == {}


def test_neither_document_shows_english(reader, client):
    download = f"/schedules/{Schedule.objects.get().pk}/download/"

    pdf = "\n".join(pages_of(client.get(download + "pdf/").getvalue()))
    book = load_workbook(BytesIO(client.get(download + "xlsx/").getvalue()))

    rows = [book.sheetnames, *(row for sheet in book for row in sheet.values)]
    for text in (pdf, "\n".join(str(cell) for row in rows for cell in row if isinstance(cell, str))):
        assert "充填1班" in text
        assert ENGLISH.findall(text) == []


def test_the_filters_with_translated_choices_filter(reader, client, planner):
    def found(address):
        return client.get(f"/admin/{address}").context["cl"].result_count

    assert [found(f"auth/user/?role={role}") for role in ("planner", "viewer")] == [1, 0]
    assert [found(f"scheduling/run/?solver={solver}") for solver in ("traditional", "ga")] == [1, 0]

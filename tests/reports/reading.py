"""Small timetables, and documents read back as their readers see them."""

import re
from functools import cache
from io import BytesIO
from xml.etree import ElementTree

import openpyxl
import pypdfium2

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan
from scheduling.engine.solve import solve
from scheduling.reports.documents import DOCUMENTS
from scheduling.reports.heading import Heading
from scheduling.reports.timetable import Timetable
from tests.cases import case_named

SHANGHAI = {"origin": "2027-03-04T08:00+08:00", "time_zone": "Asia/Shanghai"}
TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


def one_stope(start_h=0, hours=(8, 5), stope="1-1", level="1", crew="Team 1", step="Fill", kind="crew", **more):
    case = Case.model_validate(
        {
            "steps": [{"name": "Preparation", "needs": [kind]}, {"name": step, "needs": [kind]}],
            "units": [{"id": crew, "kind": kind, "capacity": 2}],
            "stopes": [{"id": stope, "level": level, "ready_h": 0, "hours": hours, "tonnes": [0, 600]}],
        }
        | more
    )
    planned = [{"id": each.id, "start_h": start_h, "units": {kind: crew}} for each in case.stopes]
    plan = Plan.model_validate({"stopes": planned})
    assert not broken_rules(case, plan)
    return Timetable(case, plan)


def in_stages(**more):
    """Stope 401, from Monday 06:00. Its barricade works to 16:00, and on Tuesday from 06:00 to 12:00, and cures for a
    day. Its pour starts on Wednesday at 14:00, places 200 t an hour, pauses for all of Thursday, and ends on Friday at
    10:00."""
    pour = {"id": "401 pour", "level": "4", "hours": [0, 20], "tonnes": [0, 4000], "recipe": "Main", "task_id": "T-9"}
    case = Case.model_validate(
        {
            "origin": "2027-03-01T06:00+08:00",
            "calendars": {"Days": [{"off_h": [10, 24], "every_h": 24}], "Mill": [{"off_h": [66, 90]}]},
            "recipes": {
                "Main": {"binder_share": 0.05, "binder_price": 150, "strength_mpa": 1, "strength_age_days": 28}
            },
            "steps": [
                {"name": "Barricade", "needs": ["crew"], "calendar": "Days"},
                {"name": "Pour", "needs": ["tailings"], "calendar": "Mill"},
            ],
            "units": [
                {"id": "Wall crew", "kind": "crew", "outages_h": [[58, 62]]},
                {
                    "id": "Thickener",
                    "kind": "tailings",
                    "silo": {"capacity_t": 3000, "reserve_t": 300, "feed_tph": 100, "feed_calendar": "Mill"},
                    "wear": {"service_every_h": 400, "ages_h": [10], "maintenance_h": 8, "age_after_h": 0},
                },
            ],
            "stopes": [
                {"id": "401 wall", "level": "4", "ready_h": 0, "hours": [16, 0], "tonnes": [0, 0]},
                pour | {"follows": {"stope": "401 wall", "cure_h": 24}, "due_h": 97.5},
            ],
        }
        | more
    )
    planned = [
        {"id": "401 wall", "start_h": 0, "units": {"crew": "Wall crew"}},
        {"id": "401 pour", "start_h": 56, "units": {"tailings": "Thickener"}},
    ]
    plan = Plan.model_validate({"stopes": planned})
    assert not broken_rules(case, plan)
    return Timetable(case, plan)


def flat(pages):
    return [" ".join(page.split()) for page in pages]


@cache
def solved(name, origin=SHANGHAI["origin"], time_zone=SHANGHAI["time_zone"]):
    """By the paper's solver, which needs no compiling and leaves a history."""
    case = Case.model_validate({"origin": origin, "time_zone": time_zone} | case_named(name).to_data())
    return Timetable(case, solve(case, Options(solver="paper", generations=2, seed=1)))


def pages_of(content):
    return [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content)]


def pdf(timetable, document="pdf", only=None, **heading):
    return pages_of(DOCUMENTS[document].make(timetable, Heading(**heading), only))


def book(timetable, **heading):
    return openpyxl.load_workbook(BytesIO(DOCUMENTS["xlsx"].make(timetable, Heading(**heading))))


def records(sheet):
    names, *rows = sheet.values
    return [dict(zip(names, row, strict=True)) for row in rows]


def groups(svg, css_class):
    return ElementTree.fromstring(svg).findall(f".//{{*}}g[@class='{css_class}']")


def tooltip(group):
    return group.find("{*}title").text


def boxes(group):
    """The left, right and top of each box."""
    found = [{key: float(box.get(key)) for key in ("x", "y", "width")} for box in group.findall("{*}rect")]
    return [(box["x"], box["x"] + box["width"], box["y"]) for box in found]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]

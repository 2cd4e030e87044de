"""The demonstration mine after ten years of work. Django must be set up before this is imported."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import time
from itertools import product
from random import Random
from typing import Any

from django.db import connection, transaction

from benchmarks.generate import generated
from equipment.models import Entry, Failure, Maintenance, MeterReading, Refill, SiloReading, Source, Unit, Usage
from scheduling import services
from scheduling.clock import moment
from scheduling.demo import HOUR_0, load_mine
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from scheduling.imports.ready_made import add_ready_made
from scheduling.models import CureLink, Fill, Run, Schedule, ScheduledFill, StrengthDemand, StrengthTest, UsedUnit
from scheduling.services.course import all_steps, planned_course
from scheduling.services.usage import uses
from scheduling.services.writing import create_all, update_all

#: Of each year.
STOPES, LEDGER_ROWS, VERSIONS, HOURS = 1000, 10_000, 50, 8760
WAITING = 300
#: One stope in so many is filled in stages, and has strength tests.
STAGED = 10
#: A month's work, which is what each old version holds.
STOPES_A_VERSION = 80


@transaction.atomic
def build(years: int = 10) -> None:
    """It ends three days into a published version of 300 stopes, with a draft that is to replace it."""
    random = Random(1)
    load_mine()
    _add_waiting(STOPES_A_VERSION)
    pattern = _version()
    paste = add_ready_made("paste", None).name
    finished = _add_finished(years * STOPES - WAITING, years, paste, random)
    _add_ledger(finished, years, random)
    _copy_into_the_past(pattern, list(finished), years)
    _add_working_time(years)
    services.upsert_fills([_in_stages(row, paste) for row in _rows(WAITING // STAGED // 3, "P")], None)
    _add_strength(random)
    _add_waiting(WAITING)
    services.publish(services.approve(_version(), None), None)
    services.set_planning_date(moment(HOUR_0, 48), None)
    services.accept_as_planned(None)
    services.set_planning_date(moment(HOUR_0, 72), None)
    _add_waiting(WAITING)
    _version()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")  # Autovacuum would have, in ten years.


def _rows(count: int, prefix: str, hours: list[float] | None = None) -> list[services.FillRow]:
    hours = hours or [100.0 * place for place in range(count)]
    models = generated("busy", count, seed=1).stopes
    return [
        {
            "code": f"{prefix}{number}",
            "level": model.level,
            "ready": moment(HOUR_0, hour),
            "hours": model.hours,
            "tonnes": model.tonnes,
        }
        for number, (model, hour) in enumerate(zip(models, hours, strict=True), Fill.objects.count())
    ]


def _in_stages(row: services.FillRow, method: str) -> services.FillRow:
    return {"code": row["code"], "level": row["level"], "ready": row["ready"], "method": method, "volume_m3": 500}


def _add_waiting(up_to: int) -> None:
    waiting = Fill.objects.open().count()
    services.upsert_fills(_rows(up_to - waiting, "W", [5.0 * place for place in range(waiting, up_to)]), None)


def _version() -> Schedule:
    run = services.request_run(None, solver="dispatch", unrecorded="not_done")
    plan = solve(run.case, Options(solver="dispatch"))
    traditional = None if run.case.calendars else solve(run.case, Options(solver="traditional")).figures
    version = services.finish_run(run, plan, traditional)
    assert version
    return version


def _add_finished(count: int, years: int, method: str, random: Random) -> dict[Fill, list[Unit]]:
    rows = _rows(count, "F", [-240 - years * HOURS * (1 - n / count) for n in range(count)])
    rows[::STAGED] = [_in_stages(row, method) for row in rows[::STAGED]]
    outcomes = services.upsert_fills(rows, None)
    by_kind = defaultdict(list)
    for unit in Unit.objects.select_related("silo"):
        by_kind[unit.kind_id].append(unit)
    finished = {}
    for outcome in outcomes:
        end = outcome.fills[0].ready
        for fill in outcome.fills:
            fill.status, fill.tonnes_placed = Fill.Status.FINISHED, fill.total_tonnes
            fill.started = moment(end, fill.cure_hours)
            fill.finished = end = moment(fill.started, fill.total_hours)
            finished[fill] = [random.choice(units) for units in by_kind.values()]
    update_all(None, list(finished))
    create_all(None, [UsedUnit(fill=fill, unit=unit) for fill, units in finished.items() for unit in units])
    return finished


def _add_working_time(years: int) -> None:
    """Two shifts, a daily blast, and a shutdown of the mill in every month gone by."""
    services.start_working_time(None)
    for type, name, start, end in [("shift", "Day", 6, 17), ("shift", "Night", 18, 5), ("blast", "Blast", 17, 18)]:
        services.save_pattern({"type": type, "name": name, "start": time(start), "end": time(end)}, None)
    for hour in range(-years * HOURS, -48, 730):
        times = {"start": moment(HOUR_0, hour), "end": moment(HOUR_0, hour + 24)}
        services.save_stoppage({"type": "shutdown", **times}, None)


def _add_strength(random: Random) -> None:
    """Six results for each pour with a recipe. Each stope in stages demands a test of the one before it."""
    tests = [
        StrengthTest(fill=pour, sample=sample, age_days=days, mpa=round(random.uniform(0.6, 1.4), 2))
        for pour in Fill.objects.exclude(recipe=None).exclude(finished=None)
        for sample, days in product("ABC", (7, 28))
    ]
    create_all(None, tests)
    stages = Fill.objects.order_by("ready")
    walls, pours = stages.filter(stage_name="barricade"), stages.filter(stage_name="main pour")
    links = [CureLink(fill=wall, after=pour, cure_hours=0) for wall, pour in zip(walls[1:], pours, strict=False)]
    create_all(None, links)
    create_all(None, [StrengthDemand(link=link, mpa=0.5, age_days=7) for link in links])


def _add_ledger(finished: dict[Fill, list[Unit]], years: int, random: Random) -> None:
    steps = all_steps()
    entries: list[Entry] = [
        Usage(
            **use._asdict(),
            hours=(use.end - use.start).total_seconds() / 3600,
            pour=f"fill:{fill.pk}",
            note=fill.label,
            source=Source.POUR,
        )
        for fill, units in finished.items()
        for use in uses(planned_course(fill, steps, fill.started or fill.ready), steps, units)
    ]
    entries += _other_entries(years * LEDGER_ROWS - len(entries), years * HOURS, random)
    for model in {type(entry) for entry in entries}:
        create_all(None, [entry for entry in entries if type(entry) is model])


def _other_entries(count: int, hours: int, random: Random) -> Iterator[Entry]:
    machines = list(Unit.objects.filter(equipment_type__isnull=False, members=None))
    mixers = list(Unit.objects.filter(silo__isnull=False))
    for number in range(count):
        passed, chance = hours * number / count, random.random()
        at = moment(HOUR_0, passed - hours - 48)
        if chance < 0.35:
            yield MeterReading(unit=random.choice(machines), at=at, meter_h=passed / 5)
        elif chance < 0.7:
            yield SiloReading(unit=random.choice(mixers), at=at, stock_t=random.randrange(1424))
        elif chance < 0.94:
            yield Refill(unit=random.choice(mixers), start=at, end=moment(at, 10), status="done")
        elif chance < 0.97:
            yield Maintenance(unit=random.choice(machines), start=at, end=moment(at, 12), status="done")
        else:
            yield Failure(unit=random.choice(machines), at=at, mode=f"Mode {random.randrange(9)}", downtime_h=4)


def _copy_into_the_past(pattern: Schedule, fills: list[Fill], years: int) -> None:
    """Old versions are copies of one, each tied to the fills of its time."""
    run: Any = Run.objects.values().get(pk=pattern.run_id or 0)
    version: Any = Schedule.objects.values().get(pk=pattern.pk)
    labels = [stope.id for stope in pattern.case.stopes]
    copies = years * VERSIONS - 3
    for number in range(copies):
        own = fills[number * (len(fills) - len(labels)) // copies :][: len(labels)]
        new = {"id": None, "origin": own[0].ready}
        steps = dict.fromkeys(["approved_at", "published_at", "superseded_at"], own[0].ready)
        state = {
            "number": number + 2,
            "status": Schedule.Status.SUPERSEDED,
            "run_id": Run.objects.create(**run | new).pk,
        }
        copy = Schedule.objects.create(**version | new | steps | state)
        ScheduledFill.objects.bulk_create(
            ScheduledFill(
                schedule=copy, fill=fill, label=label, revision=1, start=fill.ready, end=fill.finished or fill.ready
            )
            for fill, label in zip(own, labels, strict=True)
        )

"""The demonstration mine after ten years of work. Django must be set up before this is imported."""

from collections import defaultdict
from collections.abc import Iterator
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
from scheduling.models import Fill, Run, Schedule, ScheduledFill, UsedUnit
from scheduling.services.course import all_steps, planned_course
from scheduling.services.usage import uses
from scheduling.services.writing import create_all, update_all

STOPES, LEDGER_ROWS, VERSIONS, WAITING = 10_000, 100_000, 500, 300
HOURS = 10 * 8760
#: A month's work, which is what each old version holds.
STOPES_A_VERSION = 80


@transaction.atomic
def build() -> None:
    """It ends three days into a published version of 300 stopes, with a draft that is to replace it."""
    random = Random(1)
    load_mine()
    _add_waiting(STOPES_A_VERSION)
    pattern = _version()
    finished = _add_finished(STOPES - WAITING, random)
    _add_ledger(finished, random)
    _copy_into_the_past(pattern, list(finished))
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


def _rows(count: int, prefix: str, hours: list[float]) -> list[services.FillRow]:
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


def _add_waiting(up_to: int) -> None:
    waiting = Fill.objects.open().count()
    services.upsert_fills(_rows(up_to - waiting, "W", [5.0 * place for place in range(waiting, up_to)]), None)


def _version() -> Schedule:
    run = services.request_run(None, solver="dispatch", unrecorded="not_done")
    plan = solve(run.case, Options(solver="dispatch"))
    version = services.finish_run(run, plan, solve(run.case, Options(solver="traditional")).figures)
    assert version
    return version


def _add_finished(count: int, random: Random) -> dict[Fill, list[Unit]]:
    outcomes = services.upsert_fills(_rows(count, "F", [-48 - HOURS * (1 - n / count) for n in range(count)]), None)
    by_kind = defaultdict(list)
    for unit in Unit.objects.select_related("silo"):
        by_kind[unit.kind_id].append(unit)
    finished = {}
    for fill in (outcome.fill for outcome in outcomes if outcome.fill):
        fill.status, fill.tonnes_placed = Fill.Status.FINISHED, fill.total_tonnes
        fill.started, fill.finished = fill.ready, moment(fill.ready, fill.total_hours)
        finished[fill] = [random.choice(units) for units in by_kind.values()]
    update_all(None, list(finished))
    create_all(None, [UsedUnit(fill=fill, unit=unit) for fill, units in finished.items() for unit in units])
    return finished


def _add_ledger(finished: dict[Fill, list[Unit]], random: Random) -> None:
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
        for use in uses(planned_course(fill, steps, fill.ready), steps, units)
    ]
    entries += _other_entries(LEDGER_ROWS - len(entries), random)
    for model in {type(entry) for entry in entries}:
        create_all(None, [entry for entry in entries if type(entry) is model])


def _other_entries(count: int, random: Random) -> Iterator[Entry]:
    machines = list(Unit.objects.filter(equipment_type__isnull=False, members=None))
    mixers = list(Unit.objects.filter(silo__isnull=False))
    for number in range(count):
        passed, chance = HOURS * number / count, random.random()
        at = moment(HOUR_0, passed - HOURS - 48)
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


def _copy_into_the_past(pattern: Schedule, fills: list[Fill]) -> None:
    """Old versions are copies of one, each tied to the fills of its time."""
    run: Any = Run.objects.values().get(pk=pattern.run_id or 0)
    version: Any = Schedule.objects.values().get(pk=pattern.pk)
    labels = [stope.id for stope in pattern.case.stopes]
    copies = VERSIONS - 3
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

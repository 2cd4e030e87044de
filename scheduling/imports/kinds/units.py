"""Crews, machines and pipelines, with their silos and reliability parameters."""

from collections.abc import Iterator
from functools import cached_property

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.errors import InputError
from backfillplanner.tabular.cells import some
from backfillplanner.tabular.columns import Column
from backfillplanner.tabular.readers import NUMERIC
from equipment.models import Kind, Unit
from equipment.models.plant import SHARED_CAPACITY
from equipment.models.wear import ALL_PARAMETERS
from scheduling.engine import limits
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job, for_file
from scheduling.imports.plant import NO_LEVEL, SILO, Plant, in_force
from scheduling.names import joined
from scheduling.services.bottlenecks import bottlenecks
from scheduling.services.course import all_steps

FIELDS = {"code": "unit", "name": "equipment_type"}


def _name(row: object) -> str | None:
    return str(row) if row else None


class Units(TableImporter):
    kind = "units"
    title = _("Units")
    heading = _("Import units")
    summary = _("Crews, machines and pipelines, with their silos and reliability parameters.")
    permissions = ("equipment.add_unit", "equipment.change_unit")
    rehearses = True

    @cached_property
    def columns(self) -> list[Column]:
        kinds = ", ".join(Kind.objects.values_list("name", flat=True))
        return [
            column(
                "unit",
                _("Unit"),
                "code",
                "unit code, unit id, asset, equipment, 设备, 设备编号, code, 编号",
                _("Its code, such as PM-1 or Team 2."),
                required=True,
            ),
            column(
                "kind",
                _("Kind"),
                "code",
                "类别, 设备类别, 种类",
                gettext("Needed for a new unit. One of: %(kinds)s.") % {"kinds": kinds} if kinds else "",
            ),
            column(
                "capacity",
                _("Stopes at once"),
                "whole",
                "同时服务采场数",
                gettext("Empty: 1, or %(shared)s for a new water or binder unit.") % {"shared": SHARED_CAPACITY},
            ),
            column(
                "levels",
                _("Levels"),
                "code",
                "reach, 可达中段, 中段",
                _("The levels that it reaches, like 1; 2; 5 or 6-11. Empty: all levels."),
            ),
            column(
                "capacity_t",
                _("Silo capacity (t)"),
                "number",
                "silo capacity, silo, 砂仓容量",
                _("Empty: it has no silo."),
                unit="t",
                adds_up=True,
            ),
            column(
                "reserve_t",
                _("Reserve (t)"),
                "number",
                "reserve, silo reserve, 保留量",
                _("Plans never draw below this."),
                unit="t",
                adds_up=True,
            ),
            column(
                "refill_h",
                _("Refill time (h)"),
                "number",
                "refill time, refill, 补砂时间",
                _("Needed with a silo that is not fed."),
                unit="h",
            ),
            column(
                "feed_tph",
                _("Feed (t/h)"),
                "number",
                "feed, feed rate, feed tph, 给料速度",
                _("In place of a refill time, for a silo that is fed during pours too."),
            ),
            column("feed_working_time", _("Working time of the feed"), "code", "", _("Empty: it never stops.")),
            column(
                "service_every_h",
                _("Service every (h)"),
                "number",
                "service every, service interval, 保养间隔, 保养周期",
                _("In place of β, η and the threshold."),
                unit="h",
            ),
            column(
                "equipment_type",
                _("Equipment type"),
                "code",
                "make, model, 设备型号, 型号",
                _("Its make: units of a type share the parameters below. Empty for a crew or a pipeline."),
            ),
            column(
                "beta",
                _("Shape β"),
                "number",
                "beta, β, shape, shape ß, 形状参数, 形状参数β",
                _("Of its Weibull curve."),
            ),
            column(
                "eta_h",
                _("Scale η (h)"),
                "number",
                "eta, η, scale, scale η, 尺度参数, 尺度参数η",
                _("Of its Weibull curve."),
                unit="h",
            ),
            column(
                "gamma_h",
                _("Location γ (h)"),
                "number",
                "gamma, γ, location γ, location h, 位置参数, 位置参数γ",
                _("Empty: 0."),
                unit="h",
            ),
            column(
                "threshold",
                _("Reliability threshold"),
                "share",
                "threshold, 可靠度阈值",
                _("It is maintained before its reliability falls below this, like 0.8 or 80%."),
            ),
            column(
                "maintenance_h",
                _("Maintenance time (h)"),
                "number",
                "maintenance time, maintenance, 检修时间, 维护时间",
                _("Needed with β and η, or with hours between services."),
                unit="h",
            ),
            column(
                "age_after_h",
                _("Age after maintenance (h)"),
                "number",
                "age after maintenance, age after, 检修后役龄, 维护后役龄",
                _("Needed with β and η. 0 is as good as new."),
                unit="h",
            ),
            column("working_time", _("Working time"), "code", "", _("Empty: it is there whenever there is work.")),
            column(
                "members",
                _("Parallel members"),
                "code",
                "members, 并联成员",
                _("Machines that stand in for each other, like Tank 1; Tank 2. Empty: it is one machine."),
            ),
            column(
                "retired_at", _("Retired from"), "date", "retired, 停用时间", _("From then on it stays out of plans.")
            ),
            column("note", _("Note"), "text", "notes, comment, comments, remarks, 备注"),
        ]

    def exported(self) -> Iterator[Values]:
        units = Unit.objects.select_related(
            "kind", "equipment_type", "working_time", "silo__feed_working_time"
        ).prefetch_related("members", "levels")
        for unit in units:
            levels = joined(level.name for level in unit.levels.all()) or str(NO_LEVEL)
            yield {
                "unit": unit.code,
                "kind": unit.kind.name,
                "capacity": unit.capacity,
                "levels": None if unit.reaches_every_level else levels,
                **({name: getattr(unit.silo, name) for name in SILO} if unit.has_silo else {}),
                "feed_working_time": _name(unit.silo.feed_working_time) if unit.has_silo else None,
                "working_time": _name(unit.working_time),
                "equipment_type": _name(unit.equipment_type),
                **{name: in_force(unit, name) for name in ALL_PARAMETERS},
                "members": joined(member.name for member in unit.members.all()),
                "retired_at": for_file(unit.retired_at, self.site.zone),
                "note": unit.note,
            }

    def take(self, job: Job, save: bool) -> None:
        if sum(not line.values.get("retired_at") for line in job.lines) > limits.UNITS:
            message = gettext("%(file)s has more than %(most)s units in service, which is all that a plan can have.")
            raise InputError(message % {"file": job.table.layout.name, "most": limits.UNITS})
        if missing := job.table.layout.nearly_found(each for each in self.columns if each.kind in NUMERIC):
            raise job.table.layout.lacks(missing)
        job.refuse_repeats("unit")
        before = {values["unit"]: values for values in self.exported()}
        plant = Plant(job)
        lines = [line for line in job.lines if not line.faults]
        plant.share_parameters(lines)
        codes = {}
        for line in lines:
            with job.noting_faults(line, FIELDS), transaction.atomic():
                codes[line.row] = plant.put(line).code
        after = {values["unit"]: values for values in self.exported()}
        for line in lines:
            if line.row in codes:
                self.compare(line, before.get(codes[line.row]), after[codes[line.row]])
        given_more = [codes[line.row] for line in lines if line.row in codes and line.values.get("capacity") is None]
        if given_more := [code for code in given_more if code not in before and after[code]["capacity"] > 1]:
            note = gettext("These serve up to %(shared)s stopes at once, as the file gives no figure: %(units)s.")
            job.notes.append(note % {"shared": SHARED_CAPACITY, "units": some(given_more)})
        job.notes += map(str, bottlenecks(all_steps(), Unit.objects.in_service(self.site.now())))
        lacking = Kind.objects.exclude(steps=None).filter(units=None).values_list("name", flat=True)
        if lacking and not any(line.faults for line in job.lines):
            note = gettext("Your fill method also needs this equipment: %(kinds)s.")
            job.notes.append(note % {"kinds": some(list(lacking))})

"""Readings of hour meters and silos."""

from collections.abc import Iterator
from functools import cached_property

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backfillplanner.tabular.columns import Column
from equipment.models import MeterReading, SiloReading
from scheduling.imports.entries import Draft, Entries, mark_repeats, subject_columns, subjects
from scheduling.imports.importer import TableImporter, Values, column
from scheduling.imports.job import Job, for_file

READ = ("meter_h", "age_h", "stock_t")


def meter_column() -> Column:
    names = "hour meter, meter, meter reading, meter hours, smu, 计时表, 小时表, 累计运行时间"
    return column("meter_h", _("Hour meter (h)"), "number", names, _("As the meter shows it."), unit="h")


class Readings(TableImporter):
    kind = "readings"
    title = _("Readings")
    heading = _("Import readings")
    summary = _("Hour meters, service ages and silo stock, each with its date.")
    permissions = ("equipment.add_meterreading", "equipment.add_siloreading")

    @cached_property
    def columns(self) -> list[Column]:
        return [
            *subject_columns(),
            column(
                "date",
                _("Date"),
                "date",
                "read at, date and time, timestamp, 日期, 读数时间, time, 时间",
                _("When it was read, in site time, like 2027-03-04 08:00."),
                required=True,
            ),
            meter_column(),
            column(
                "age_h",
                _("Service age (h)"),
                "number",
                "service age, age, 役龄",
                _("Hours run since it was as good as new. Give it once for each used machine."),
                unit="h",
            ),
            column("new_meter", _("New meter"), "yes-no", "meter replaced, 更换计时表", _("Yes if it was replaced.")),
            column(
                "stock_t",
                _("Stock (t)"),
                "number",
                "stock, silo stock, 存量, 库存, 砂仓存量",
                _("What the unit’s silo held."),
                unit="t",
                adds_up=True,
            ),
            column("note", _("Note"), "text", "notes, comment, comments, remarks, 备注"),
        ]

    def exported(self) -> Iterator[Values]:
        meters = MeterReading.objects.select_related("unit", "member")
        silos = SiloReading.objects.select_related("unit")
        readings: list[MeterReading | SiloReading] = [*meters, *silos]
        for reading in sorted(readings, key=lambda reading: (reading.at, reading.entered_at, reading.pk)):
            yield {
                "unit": reading.unit.code,
                "member": getattr(getattr(reading, "member", None), "name", None),
                "date": for_file(reading.at, self.site.zone),
                **{name: getattr(reading, name, None) for name in (*READ, "note")},
                "new_meter": getattr(reading, "new_meter", None) or None,
            }

    def take(self, job: Job, save: bool) -> None:
        if not job.found.keys() & READ:
            raise job.table.layout.lacks([each for each in self.columns if each.key in READ])
        about, drafts = subjects(job), []
        for line in job.lines:
            if line.row not in about:
                continue
            (unit, member), values = about[line.row], line.values
            if all(values.get(name) is None for name in READ):
                key = next(name for name in READ if name in values)
                job.fault(line, key, gettext("Give the hour meter, the service age or the stock."))
            if values.get("meter_h") is not None or values.get("age_h") is not None:
                given = {name: values.get(name) for name in ("meter_h", "age_h", "new_meter", "note")}
                drafts.append(Draft(line, MeterReading, unit, member, values["date"], given))
            if values.get("stock_t") is not None:
                given = {name: values.get(name) for name in ("stock_t", "note")}
                drafts.append(Draft(line, SiloReading, unit, None, values["date"], given))
        mark_repeats(drafts)
        entries = Entries(job, drafts, {})
        if save and not any(line.faults for line in job.lines):
            entries.save()

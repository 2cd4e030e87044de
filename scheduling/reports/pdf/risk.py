"""The Risk section of the schedule."""

from collections.abc import Iterator
from math import ceil

from reportlab.platypus import CondPageBreak, Flowable, Spacer

from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.reports.charts.palette import MUTED, STAMP
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.risk import RiskReport
from scheduling.reports.text import chance

_GAP, _UNIT_COLUMNS = 20, 5


def risk_section(report: RiskReport, room: float) -> Iterator[Flowable]:
    yield from (CondPageBreak(180), blocks.subtitle(_("Risk")))
    yield from (blocks.tiles([(label, duration(hours)) for label, hours in report.delays], room), Spacer(0, 8))
    yield from (blocks.Text(sentence, 10) for sentence in report.sentences)
    yield blocks.Text(report.basis, 8, MUTED)
    if report.caution:
        yield blocks.Text(report.caution, 8, STAMP)
    yield Spacer(0, 6)
    yield from (*_sources(report, room / 2), *_units(report, room))
    yield from blocks.section(_("When stopes are full, if the plan is kept to"), _stopes(report, room))


def _sources(report: RiskReport, room: float) -> list[Flowable]:
    if not report.sources:
        return []
    facts = blocks.facts([(row.label, duration(row.hours)) for row in report.sources], room)
    note = blocks.Text(report.sources_note, 8, MUTED)
    *title, facts = blocks.section(_("What causes most of the risk"), facts)
    return [*title, note, facts]


def _units(report: RiskReport, room: float) -> list[Flowable]:
    cells = [(unit.id, chance(unit.breakdown_in_pour)) for unit in report.units]
    if not cells:
        return []
    height = ceil(len(cells) / _UNIT_COLUMNS)
    width = (room + _GAP) / _UNIT_COLUMNS - _GAP
    columns = [[blocks.facts(cells[first : first + height], width)] for first in range(0, len(cells), height)]
    columns += [[]] * (_UNIT_COLUMNS - len(columns))
    return blocks.section(_("Chance of a breakdown during a pour"), blocks.side_by_side(columns, room, _GAP))


def _stopes(report: RiskReport, room: float) -> Flowable:
    columns = [Column(name) for name in (_("Stope"), _("As planned"), _("Half the time by"), _("Nine times in ten by"))]
    if report.has_due_times:
        columns += [Column(_("Due")), Column(_("Chance of being on time"), right=True)]
    rows = [
        (row.name, row.stage.end, row.likely, row.bad.with_weekday, row.stage.due, chance(row.on_time))[: len(columns)]
        for row in report.stopes
    ]
    return blocks.table(columns, rows, room)

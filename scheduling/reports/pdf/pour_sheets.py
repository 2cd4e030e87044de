"""A sheet for each pour, for the crew at the stope."""

from collections.abc import Iterator

from reportlab.platypus import Flowable, KeepTogether, Spacer

from backfillplanner.errors import InputError
from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.reports.heading import Heading
from scheduling.reports.pdf import blocks
from scheduling.reports.pdf.blocks import Column
from scheduling.reports.pdf.paper import UPRIGHT
from scheduling.reports.pdf.sheets import actual_blanks, breakdowns, sheets_as_pdf, signatures
from scheduling.reports.rows import StopeRow
from scheduling.reports.text import capitalised, number, tonnes
from scheduling.reports.timetable import Timetable

_ROOM = UPRIGHT.text_width
_GAP = 16
_HALF = (_ROOM - _GAP) / 2


def pour_sheets(timetable: Timetable, heading: Heading, stope: str | None = None) -> bytes:
    """A page for each stage, or for the stage or the stages of the stope that is named."""
    stages = [row for row in timetable.stopes if stope in (None, row.id)]
    stages = stages or [row for row in timetable.stopes if row.part_of == stope]
    if stope is not None and not stages:
        raise InputError(_("This schedule has no stope “%(stope)s”.") % {"stope": stope})
    return sheets_as_pdf((_sheet(stage, heading) for stage in stages), UPRIGHT, _("Pour sheets"), timetable, heading)


def _sheet(stage: StopeRow, heading: Heading) -> Iterator[Flowable]:
    title = _("Pour sheet: %(stope)s") if stage.tonnes else _("Work sheet: %(stope)s")
    yield blocks.Title(title % {"stope": stage.id})
    yield from breakdowns([stage], heading)
    halves = ([(name, value) for name, value in half if value] for half in (_what(stage), _where_and_when(stage)))
    yield blocks.side_by_side([[blocks.facts(half, _HALF)] for half in halves], _ROOM, _GAP)
    if stage.after:
        cure = _("%(stope)s to be filled and to cure for %(time)s")
        links = [cure % {"stope": link.stope, "time": duration(link.cure_h)} for link in stage.after]
        yield blocks.facts([(_("Waits for"), link) for link in links], _ROOM)
    yield Spacer(0, 10)
    if stage.tonnes:
        boxes = blocks.boxes([_("Inspected and accepted by"), _("Signature"), _("Date and time")], _ROOM, 36)
        yield from blocks.section(_("Barricade sign-off: do not pour until this is signed"), boxes)
    yield from blocks.section(_("Steps"), _steps(stage))
    columns = [Column(name) for name in (_("Kind"), _("Unit"), _("Start"), _("End"))]
    holds = [(capitalised(hold.kind), hold.unit, hold.start, hold.end) for hold in stage.holds]
    yield from blocks.section(_("Units"), blocks.table(columns, holds, _ROOM, [_("Unit used")]))
    yield KeepTogether([blocks.boxes([_("Remarks")], _ROOM, height=60), signatures(_ROOM, 40)])


def _what(stage: StopeRow) -> Iterator[tuple[str, object]]:
    if stage.part_of != stage.id:
        yield from ((_("Stope"), stage.part_of), (_("Stage"), stage.stage))
    yield from ((_("Tonnes"), tonnes(stage.tonnes)), (_("Recipe"), stage.recipe_name))
    recipe = stage.recipe
    if recipe.binder_share is not None and stage.binder_t is not None:
        yield from (
            (_("Binder share"), f"{number(100 * recipe.binder_share)}%"),
            (_("Binder (t)"), tonnes(stage.binder_t)),
        )
    if recipe.strength_mpa is not None:
        age = recipe.strength_age_days
        text = _("%(mpa)s MPa at %(days)s days") if age else _("%(mpa)s MPa")
        yield _("Design strength"), text % {"mpa": number(recipe.strength_mpa, 3), "days": number(age or 0)}


def _where_and_when(stage: StopeRow) -> list[tuple[str, object]]:
    return [
        (_("Level"), stage.level),
        (_("Task id"), stage.task_id),
        (_("Ready"), stage.ready),
        (_("Start"), stage.start),
        (_("Pour starts"), stage.pour_start),
        (_("End"), stage.end),
        (_("Due"), stage.due),
    ]


def _steps(stage: StopeRow) -> Flowable:
    columns = [Column(_("Step")), Column(_("Start")), Column(_("End")), Column(_("Tonnes"), right=True)]
    rows = [[step.name, step.start, step.end, tonnes(step.tonnes) if step.tonnes else ""] for step in stage.steps]
    if stage.paused_h:
        columns.append(Column(_("Paused"), right=True))
        rows = [
            [*row, duration(step.paused_h) if step.pauses else ""] for row, step in zip(rows, stage.steps, strict=True)
        ]
    return blocks.table(columns, rows, _ROOM, actual_blanks())

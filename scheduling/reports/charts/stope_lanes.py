"""The stope Gantt chart: a lane for each stope, with its stages and the cures between them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from backfillplanner.offered_names import shown_name
from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.engine.case import minutes
from scheduling.reports.charts import palette
from scheduling.reports.charts.breaks import Shade, level_calendars, site_shades
from scheduling.reports.charts.lanes import Bar, Chart, Item, Lane, side_by_side, with_breaks_explained
from scheduling.reports.charts.palette import Paint
from scheduling.reports.clock import Moment
from scheduling.reports.risk import EndRow
from scheduling.reports.rows import StopeRow, whole_stopes
from scheduling.reports.text import number
from scheduling.reports.timetable import Timetable


class Actual(NamedTuple):
    """When a stope was really worked. One that is not finished is drawn up to now."""

    start: Moment
    end: Moment
    finished: bool


def stope_chart(
    timetable: Timetable, stages: Sequence[StopeRow], actuals: Mapping[str, Actual], whiskers: bool = True
) -> Chart:
    """Stages of one stope that run at the same time take a further lane."""
    paints = dict(zip(timetable.steps_in_use, palette.step_paints(len(timetable.steps_in_use)), strict=True))
    calendars_of = cache(partial(level_calendars, timetable.case))
    ends = timetable.risk.ends if whiskers and timetable.risk else {}
    lanes = []
    for stope in whole_stopes(stages):
        level = _("Level %(level)s") % {"level": stope.level}
        since = min(stope.start.minute, stope.stages[0].ready.minute)
        shades = [Shade(calendar, since, stope.end.minute) for calendar in calendars_of(stope.level)]
        for place, own in enumerate(side_by_side(stope.stages)):
            items = [item for stage in own for item in _before(stage)]
            items += [_whisker(ends[stage.id]) for stage in own if ends]
            items += [_stage_item(stage, paints) for stage in own]
            items += [_actual_item(stage, actuals[stage.id]) for stage in own if stage.id in actuals]
            delay = sum(stage.delay_h for stage in own)
            lanes.append(Lane(stope.name, level, items, place > 0, f"+{duration(delay)}" if delay else "", shades))
    legend = [(shown_name(timetable.case.steps[step - 1].name), paint) for step, paint in paints.items()]
    if any(stage.follows and stage.follows.cure_h for stage in stages):
        legend.append((_("Curing"), palette.CURE))
    legend.append((_("Waiting"), palette.WAITING))
    if ends:
        legend.append((_("Ends by here nine times in ten"), palette.WHISKER))
    if actuals:
        legend.append((_("Actual"), palette.ACTUAL))
    return with_breaks_explained(Chart(_("Stope Gantt chart"), lanes, legend, site_shades(timetable)))


def _before(stage: StopeRow) -> Iterator[Item]:
    """The cure of the stage before, and then its own wait."""
    ready, start = stage.ready.minute, stage.start.minute
    if stage.follows and (poured := ready - minutes(stage.follows.cure_h)) < min(ready, start):
        facts = {"stope": stage.follows.stope, "time": duration(stage.follows.cure_h), "end": stage.ready}
        tooltip = [stage.part_of, _("%(stope)s cures for %(time)s, until %(end)s.") % facts]
        yield Item([Bar(poured, min(ready, start), palette.CURE)], {"class": "gantt-cure"}, tooltip)
    if ready < start:
        tooltip = [stage.id, _("Ready %(time)s") % {"time": stage.ready}, *stage.reasons]
        yield Item([Bar(ready, start, palette.WAITING)], {"class": "gantt-wait"}, tooltip)


def _stage_item(stage: StopeRow, paints: Mapping[int, Paint]) -> Item:
    bars = [Bar(step.start.minute, step.end.minute, paints[step.number], pauses=step.pauses) for step in stage.steps]
    attributes = {"class": "gantt-stope", "data-stope": stage.id, "data-start-h": str(round(stage.start.hour, 4))}
    if stage.under_way:
        attributes["data-fixed"] = "true"
    facts = {"stope": stage.id, "level": stage.level, "tonnes": number(stage.tonnes, 1)}
    tooltip = [_("%(stope)s, level %(level)s, %(tonnes)s t") % facts, f"{stage.start} – {stage.end}", stage.unit_list]
    mark = Bar(stage.start.minute, stage.start.minute, Paint(palette.INK))
    return Item(bars or [mark], attributes, [*filter(None, tooltip), *stage.reasons])


def _whisker(row: EndRow) -> Item:
    """It lies under the bar of a next stage, which can then still be dragged."""
    end, bad = sorted((row.stage.end.minute, row.bad.minute))
    bars = [Bar(end, bad, palette.WHISKER), Bar(row.bad.minute, row.bad.minute, palette.WHISKER_END)]
    return Item(bars, {"class": "gantt-whisker"}, [row.stage.id, row.sentence])


def _actual_item(stage: StopeRow, actual: Actual) -> Item:
    since = _("Under way since %(time)s") % {"time": actual.start}
    told = _("Actual: %(start)s – %(end)s") % actual._asdict() if actual.finished else since
    bar = Bar(actual.start.minute, actual.end.minute, palette.ACTUAL)
    return Item([bar], {"class": "gantt-actual"}, [stage.id, told])

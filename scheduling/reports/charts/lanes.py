"""What the two Gantt charts show, lane by lane, in minutes. `gantt` turns lanes into shapes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from backfillplanner.words import gettext as _
from scheduling.reports.charts import palette
from scheduling.reports.charts.palette import Paint
from scheduling.reports.clock import Moment
from scheduling.reports.rows import HoldRow, StopeRow, StopRow, UnitRow, stop_label
from scheduling.reports.text import capitalised, hours, number
from scheduling.reports.timetable import Timetable


class Bar(NamedTuple):
    start: int
    end: int
    paint: Paint
    #: Written on the bar, if it fits.
    label: str = ""


class Item(NamedTuple):
    """A stope, a hold, a stop or an outage."""

    bars: Sequence[Bar]
    attributes: Mapping[str, str]
    tooltip: Sequence[str]
    #: Written after the last bar, if it fits.
    remark: str = ""


class Lane(NamedTuple):
    name: str
    detail: str
    items: Sequence[Item]
    #: A further lane of the unit above.
    continues: bool = False


class Chart(NamedTuple):
    title: str
    lanes: list[Lane]
    legend: list[tuple[str, Paint]]


class Actual(NamedTuple):
    """When a stope was really worked. One that is not finished is drawn up to now."""

    start: Moment
    end: Moment
    finished: bool


def stope_chart(timetable: Timetable, stopes: Sequence[StopeRow], actuals: Mapping[str, Actual]) -> Chart:
    """A lane for each stope: its wait, then its steps."""
    paints = palette.step_paints(len(timetable.case.steps))
    legend = [(step.name, paint) for step, paint in zip(timetable.case.steps, paints, strict=True)]
    legend.append((_("Waiting"), palette.WAITING))
    if actuals:
        legend.append((_("Actual"), palette.ACTUAL))
    lanes = [
        Lane(stope.id, _("Level %(level)s") % {"level": stope.level}, _stope_items(stope, paints, actuals))
        for stope in stopes
    ]
    return Chart(_("Stope Gantt chart"), lanes, legend)


def _stope_items(stope: StopeRow, paints: list[Paint], actuals: Mapping[str, Actual]) -> list[Item]:
    start = stope.start.minute
    bars = [Bar(step.start.minute, step.end.minute, paints[step.number - 1]) for step in stope.steps]
    attributes = {"class": "gantt-stope", "data-stope": stope.id, "data-start-h": str(round(stope.start.hour, 4))}
    if stope.under_way:
        attributes["data-fixed"] = "true"
    remark = "+" + hours(stope.delay_h) if stope.delay_h else ""
    items = [Item(bars or [Bar(start, start, paints[0])], attributes, _stope_tooltip(stope), remark)]
    if stope.delay_h:
        tooltip = [stope.id, _("Ready %(time)s") % {"time": stope.ready}, *stope.reasons]
        items.insert(0, Item([Bar(stope.ready.minute, start, palette.WAITING)], {"class": "gantt-wait"}, tooltip))
    if actual := actuals.get(stope.id):
        since = _("Under way since %(time)s") % {"time": actual.start}
        told = _("Actual: %(start)s – %(end)s") % actual._asdict() if actual.finished else since
        bar = Bar(actual.start.minute, actual.end.minute, palette.ACTUAL)
        items.append(Item([bar], {"class": "gantt-actual"}, [stope.id, told]))
    return items


def _stope_tooltip(stope: StopeRow) -> list[str]:
    facts = {"stope": stope.id, "level": stope.level, "tonnes": number(stope.tonnes, 1)}
    lines = [_("%(stope)s, level %(level)s, %(tonnes)s t") % facts, f"{stope.start} – {stope.end}"]
    if stope.units:
        lines.append(stope.unit_list)
    return [*lines, *stope.reasons]


def unit_chart(units: Sequence[UnitRow], holds: Sequence[HoldRow], stops: Sequence[StopRow]) -> Chart:
    """A lane for each place of each unit: its holds, stops and outages."""
    held, stopped = defaultdict(list), defaultdict(list)
    for hold in holds:
        held[hold.unit].append(hold)
    for stop in stops:
        stopped[stop.unit].append(stop)
    lanes = []
    for unit in units:
        outages = [_outage_item(unit, start, end) for start, end in unit.outages]
        pauses = [_stop_item(stop) for stop in stopped[unit.id]]
        for place, items in enumerate(_places(held[unit.id], least=min(unit.capacity, 2))):
            lanes.append(Lane(unit.id, capitalised(unit.kind), [*outages, *items, *pauses], continues=place > 0))
    legend = [(_("Serving a stope"), palette.HOLD)]
    legend += [(stop_label(type, booked=False), paint) for type, paint in palette.STOPS.items()]
    booked = {stop.type: stop.label for stop in stops if stop.booked}
    legend += [(label, palette.BOOKED_STOPS[type]) for type, label in booked.items()]
    if any(unit.outages for unit in units):
        legend.append((_("Outage"), palette.OUTAGE))
    return Chart(_("Resource Gantt chart"), lanes, legend)


def _places(holds: list[HoldRow], least: int) -> list[list[Item]]:
    """Holds in order of their starts, each in the first lane that is free."""
    places: list[list[Item]] = [[] for _place in range(least)]
    for hold in holds:
        free = next((items for items in places if not items or items[-1].bars[0].end <= hold.start.minute), None)
        if free is None:
            places.append(free := [])
        bar = Bar(hold.start.minute, hold.end.minute, palette.HOLD, hold.stope)
        tooltip = [f"{hold.unit} · {hold.stope}", f"{hold.start} – {hold.end}"]
        free.append(Item([bar], {"class": "gantt-hold", "data-serves": hold.stope}, tooltip))
    return places


def _stop_item(stop: StopRow) -> Item:
    paint = (palette.BOOKED_STOPS if stop.booked else palette.STOPS)[stop.type]
    bar = Bar(stop.start.minute, stop.end.minute, paint, stop.label)
    tooltip = [f"{stop.unit} · {stop.label}", f"{stop.start} – {stop.end}"]
    return Item([bar], {"class": "gantt-stop", "data-type": stop.type}, tooltip)


def _outage_item(unit: UnitRow, start: Moment, end: Moment) -> Item:
    tooltip = [" · ".join([unit.id, _("Outage")]), f"{start} – {end}"]
    return Item([Bar(start.minute, end.minute, palette.OUTAGE)], {"class": "gantt-outage"}, tooltip)

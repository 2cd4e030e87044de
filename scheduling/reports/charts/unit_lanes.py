"""The resource Gantt chart: a lane for each place of each unit, with its holds, stops and outages."""

from collections import defaultdict
from collections.abc import Sequence

from backfillplanner.words import gettext as _
from scheduling.reports.charts import palette
from scheduling.reports.charts.breaks import Shade, site_shades
from scheduling.reports.charts.lanes import Bar, Chart, Item, Lane, side_by_side, with_breaks_explained
from scheduling.reports.rows import HoldRow, OutageRow, StopRow, UnitRow, stop_label
from scheduling.reports.text import capitalised
from scheduling.reports.timetable import Timetable


def unit_chart(
    timetable: Timetable, units: Sequence[UnitRow], holds: Sequence[HoldRow], stops: Sequence[StopRow]
) -> Chart:
    held, stopped = defaultdict(list), defaultdict(list)
    for hold in holds:
        held[hold.unit].append(hold)
    for stop in stops:
        stopped[stop.unit].append(_stop_item(stop))
    lanes = []
    for unit in units:
        outages = list(map(_outage_item, unit.outages))
        calendar = timetable.replay.timelines[unit.id].resource.calendar
        shades = [Shade(calendar)] if calendar else []
        for place, own in enumerate(side_by_side(held[unit.id], least=min(unit.capacity, 2))):
            items = [*outages, *map(_hold_item, own), *stopped[unit.id]]
            lanes.append(Lane(unit.id, capitalised(unit.kind), items, continues=place > 0, shades=shades))
    planned = {stop.type for stop in stops if not stop.booked}
    legend = [(_("Serving a stope"), palette.HOLD)]
    legend += [(stop_label(type, booked=False), paint) for type, paint in palette.STOPS.items() if type in planned]
    booked = {stop.type: stop.label for stop in stops if stop.booked}
    legend += [(label, palette.BOOKED_STOPS[type]) for type, label in booked.items()]
    if any(unit.outages for unit in units):
        legend.append((_("Outage"), palette.OUTAGE))
    return with_breaks_explained(Chart(_("Resource Gantt chart"), lanes, legend, site_shades(timetable)))


def _hold_item(hold: HoldRow) -> Item:
    bar = Bar(hold.start.minute, hold.end.minute, palette.HOLD, hold.part_of, hold.pauses)
    tooltip = [f"{hold.unit} · {hold.stope}", f"{hold.start} – {hold.end}"]
    return Item([bar], {"class": "gantt-hold", "data-serves": hold.stope}, tooltip)


def _stop_item(stop: StopRow) -> Item:
    paint = (palette.BOOKED_STOPS if stop.booked else palette.STOPS)[stop.type]
    bar = Bar(stop.start.minute, stop.end.minute, paint, stop.label, stop.pauses)
    tooltip = [f"{stop.unit} · {stop.label}", f"{stop.start} – {stop.end}"]
    return Item([bar], {"class": "gantt-stop", "data-type": stop.type}, tooltip)


def _outage_item(outage: OutageRow) -> Item:
    tooltip = [" · ".join([outage.unit, _("Outage")]), f"{outage.start} – {outage.end}"]
    return Item([Bar(outage.start.minute, outage.end.minute, palette.OUTAGE)], {"class": "gantt-outage"}, tooltip)

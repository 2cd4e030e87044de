"""What a Gantt chart shows, lane by lane, in minutes. `gantt` turns lanes into shapes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from backfillplanner.words import gettext as _
from scheduling.reports.charts import palette
from scheduling.reports.charts.breaks import Shade
from scheduling.reports.charts.palette import Paint
from scheduling.reports.rows import Span, Stretch

Row = TypeVar("Row", bound=Span)
Legend = list[tuple[str, Paint]]


class Bar(NamedTuple):
    start: int
    end: int
    paint: Paint
    #: Written on the bar, if it fits.
    label: str = ""
    pauses: Sequence[Stretch] = ()


class Item(NamedTuple):
    """A stage, a cure, a hold, a stop or an outage."""

    bars: Sequence[Bar]
    attributes: Mapping[str, str]
    tooltip: Sequence[str]


class Lane(NamedTuple):
    name: str
    detail: str
    items: Sequence[Item]
    #: A further lane of the unit or stope above.
    continues: bool = False
    #: Written after all of its items, if it fits. So an item that reaches past a stope's end covers no text.
    remark: str = ""
    #: Breaks that only this lane has.
    shades: Sequence[Shade] = ()


class Chart(NamedTuple):
    title: str
    lanes: list[Lane]
    legend: Legend
    #: Breaks that run across all lanes.
    shades: Sequence[Shade]


def with_breaks_explained(chart: Chart) -> Chart:
    legend = list(chart.legend)
    if any(bar.pauses for lane in chart.lanes for item in lane.items for bar in item.bars):
        legend.append((_("Paused"), palette.PAUSE))
    if chart.shades or any(lane.shades for lane in chart.lanes):
        legend.append((_("Break"), palette.BREAK))
    return chart._replace(legend=legend)


def side_by_side(rows: Iterable[Row], least: int = 1) -> list[list[Row]]:
    """Rows in the order of their starts, each in the first lane that is free."""
    lanes: list[list[Row]] = [[] for _lane in range(least)]
    for row in rows:
        free = next((lane for lane in lanes if not lane or lane[-1].end.minute <= row.start.minute), None)
        if free is None:
            lanes.append(free := [])
        free.append(row)
    return lanes

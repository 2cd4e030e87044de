"""What the first page of each document says: whose schedule it is, and its figures."""

from typing import Literal, NamedTuple

from backfillplanner.words import duration
from backfillplanner.words import gettext as _
from scheduling.engine.case import minutes
from scheduling.engine.figures import utilisation
from scheduling.engine.solve import SOLVERS
from scheduling.reports.binder import BinderPlan
from scheduling.reports.bound import telling_bound
from scheduling.reports.clock import Moment
from scheduling.reports.heading import Heading
from scheduling.reports.text import number, percent
from scheduling.reports.timetable import Timetable


class Figure(NamedTuple):
    label: str
    value: float
    measure: Literal["hours", "share", "count"]
    #: The label under which programs have long found it in the workbook, if that is another.
    released_label: str = ""

    @property
    def text(self) -> str:
        if self.measure == "share":
            return percent(self.value)
        return duration(self.value) if self.measure == "hours" else number(self.value, 1)


def about(timetable: Timetable, heading: Heading) -> list[tuple[str, str | Moment]]:
    """Names and values, without those that this schedule lacks."""
    case, clock = timetable.case, timetable.clock
    lines: list[tuple[str, str | Moment | None]] = [
        (_("Site"), case.site),
        (_("Name"), heading.name_for(case)),
        (_("Version"), None if heading.version is None else str(heading.version)),
        (_("State"), heading.state),
        (_("Plan starts"), clock.moment(0) if clock.origin else None),
        (_("Last stope ends"), clock.moment(minutes(timetable.figures.makespan_h)) if clock.origin else None),
        (_("Planned with"), solver_name(timetable)),
    ]
    for who, name, when, at in (
        (_("Made by"), heading.author, _("Made on"), heading.created_at),
        (_("Approved by"), heading.approved_by, _("Approved on"), heading.approved_at),
        (_("Rejected by"), heading.rejected_by, _("Rejected on"), heading.rejected_at),
        (_("Published by"), heading.published_by, _("Published on"), heading.published_at),
    ):
        lines += [(who, name), (when, clock.moment_at(at) if at else None)]
    lines.append((_("Reason for rejection"), heading.rejection_reason))
    return [(name, value) for name, value in lines if value]


def solver_name(timetable: Timetable) -> str | None:
    solver = timetable.plan.solver
    return _(SOLVERS[solver]) if solver in SOLVERS else None


def key_figures(timetable: Timetable) -> list[Figure]:
    figures, share = timetable.figures, utilisation(timetable.case, timetable.plan)
    return [
        Figure(_("Stopes"), len(timetable.whole_stopes), "count"),
        Figure(_("Total delay"), figures.total_delay_h, "hours"),
        Figure(_("Length of the plan"), figures.makespan_h, "hours", _("Makespan")),
        *([] if share is None else [Figure(_("Utilisation"), share, "share")]),
        Figure(_("Refills"), figures.refills, "count"),
        Figure(_("Maintenances"), figures.maintenances, "count"),
    ]


def further_figures(timetable: Timetable) -> list[Figure]:
    """Those that say something only of some plans."""
    figures = timetable.figures
    further = []
    if figures.overdue_h:
        further.append(Figure(_("Overdue"), figures.overdue_h, "hours"))
    if figures.objective != figures.total_delay_h:
        released = _("Objective, with priorities")
        further.append(Figure(_("Delay, weighted by priorities"), figures.objective, "hours", released))
    if (bound := telling_bound(timetable.plan.lower_bound, figures.objective)) is not None:
        further.append(Figure(_("No plan can go below"), bound, "hours", _("Lower bound")))
    return further


def material_figures(timetable: Timetable, binder: BinderPlan | None) -> list[Figure]:
    tonnes = round(sum(stope.tonnes for stope in timetable.stopes), 6)
    figures = [Figure(_("Tonnes"), tonnes, "count")]
    if placed := sum(stope.tonnes_between(stope.start.minute, 0) for stope in timetable.stopes if stope.under_way):
        figures.append(Figure(_("Tonnes still to place"), round(tonnes - placed, 6), "count"))
    if binder and binder.total.binder_t is not None:
        figures.append(Figure(_("Binder (t)"), binder.total.binder_t, "count"))
    if binder and binder.total.cost is not None:
        figures.append(Figure(binder.cost_label, round(binder.total.cost), "count"))
    return figures


def delay_by_cause(timetable: Timetable) -> list[Figure]:
    causes = timetable.limits.delay_by_cause(timetable.reasons)
    return [Figure(label, total, "hours") for label, total in causes.items()]

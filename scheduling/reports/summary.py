"""What the first page of each document says: whose schedule it is, and its figures."""

from typing import Literal, NamedTuple

from backfillplanner.words import gettext as _
from scheduling.engine.case import minutes
from scheduling.engine.figures import utilisation
from scheduling.engine.solve import SOLVERS
from scheduling.reports.bound import telling_bound
from scheduling.reports.clock import Moment
from scheduling.reports.heading import Heading
from scheduling.reports.text import hours, number, percent
from scheduling.reports.timetable import Timetable


class Figure(NamedTuple):
    label: str
    value: float
    measure: Literal["hours", "share", "count"]

    @property
    def text(self) -> str:
        if self.measure == "share":
            return percent(self.value)
        return hours(self.value) if self.measure == "hours" else number(self.value)


def about(timetable: Timetable, heading: Heading) -> list[tuple[str, str | Moment]]:
    """Names and values, without those that this schedule lacks."""
    case, clock, solver = timetable.case, timetable.clock, timetable.plan.solver
    lines: list[tuple[str, str | Moment | None]] = [
        (_("Site"), case.site),
        (_("Name"), heading.name_for(case)),
        (_("Version"), None if heading.version is None else str(heading.version)),
        (_("State"), heading.state),
        (_("Plan starts"), clock.moment(0) if clock.origin else None),
        (_("Last stope ends"), clock.moment(minutes(timetable.figures.makespan_h)) if clock.origin else None),
        (_("Solver"), _(SOLVERS[solver]) if solver in SOLVERS else None),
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


def key_figures(timetable: Timetable) -> list[Figure]:
    figures, share = timetable.figures, utilisation(timetable.case, timetable.plan)
    return [
        Figure(_("Stopes"), len(timetable.case.stopes), "count"),
        Figure(_("Total delay"), figures.total_delay_h, "hours"),
        Figure(_("Makespan"), figures.makespan_h, "hours"),
        *([] if share is None else [Figure(_("Utilisation"), share, "share")]),
        Figure(_("Refills"), figures.refills, "count"),
        Figure(_("Maintenances"), figures.maintenances, "count"),
    ]


def further_figures(timetable: Timetable) -> list[Figure]:
    """Those that say something only of some plans."""
    figures = timetable.figures
    further = [Figure(_("Tonnes"), round(sum(stope.tonnes for stope in timetable.stopes), 6), "count")]
    if figures.overdue_h:
        further.append(Figure(_("Overdue"), figures.overdue_h, "hours"))
    if figures.objective != figures.total_delay_h:
        further.append(Figure(_("Objective, with priorities"), figures.objective, "hours"))
    if (bound := telling_bound(timetable.plan.lower_bound, figures.objective)) is not None:
        further.append(Figure(_("Lower bound"), bound, "hours"))
    return further


def delay_by_cause(timetable: Timetable) -> list[Figure]:
    causes = timetable.limits.delay_by_cause(timetable.reasons)
    return [Figure(label, total, "hours") for label, total in causes.items()]

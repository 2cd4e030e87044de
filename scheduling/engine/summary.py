"""A plan's figures as plain text, for the command line."""

from backfillplanner.words import gettext as _
from scheduling.engine.case import Case
from scheduling.engine.faults import number
from scheduling.engine.figures import figures, unit_use, utilisation
from scheduling.engine.plan import Plan
from scheduling.engine.stages import stope_names


def summary(case: Case, plan: Plan) -> str:
    """One figure to a line. The plan must hold every stope of the case."""
    shown = {key: number(value) for key, value in figures(case, plan)}
    count = {"stopes": len(set(stope_names(case).values())), "stages": len(case.stopes)}
    lines = [_("Stopes: %(stopes)s, in %(stages)s stages") % count] if count["stages"] > count["stopes"] else []
    lines += [
        _("Objective: %(objective)s") % shown,
        _("Total delay: %(total_delay_h)s h") % shown,
        _("Overdue: %(overdue_h)s h") % shown,
        _("Makespan: %(makespan_h)s h") % shown,
        _("Refills: %(refills)s") % shown,
        _("Maintenances: %(maintenances)s") % shown,
    ]
    if (share := utilisation(case, plan)) is not None:
        lines.append(_("Utilisation: %(percent).1f%%") % {"percent": share * 100})
    use = unit_use(case, plan)
    if overdue := [one.unit.id for one in use if one.below_threshold]:
        lines.append(_("Left overdue for maintenance: %(units)s") % {"units": ", ".join(overdue)})
    if due := [one.unit.id for one in use if one.overdue and not one.below_threshold]:
        lines.append(_("Left in need of maintenance before another stope: %(units)s") % {"units": ", ".join(due)})
    if empty := [one.unit.id for one in use if one.empty]:
        lines.append(_("Left empty: %(units)s") % {"units": ", ".join(empty)})
    return "\n".join(lines)

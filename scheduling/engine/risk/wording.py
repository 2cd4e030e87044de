"""A plan's risk as plain text, for the command line."""

from collections.abc import Iterator

from backfillplanner.words import gettext as _
from scheduling.engine.faults import number
from scheduling.engine.risk.result import Risk


def nothing_can_go_wrong() -> str:
    return _(
        "This case has no spread and no repair time, so every replay equals the plan. "
        'Add "spread" to its steps, such as 0.2, or "repair_h" to the "wear" of units that have Weibull parameters.'
    )


def risk_summary(risk: Risk) -> str:
    return "\n".join(_lines(risk))


def _lines(risk: Risk) -> Iterator[str]:
    shown = {key: number(value) for key, value in risk if isinstance(value, float)} | {"runs": risk.runs}
    yield _("Replays: %(runs)s. The figures hold if the plan is kept to.") % shown
    yield _("Objective: planned %(planned)s, mean %(mean)s ± %(error)s, p50 %(p50)s, p90 %(p90)s") % shown
    yield _("Total delay: mean %(delay_mean_h)s h, p50 %(delay_p50_h)s h, p90 %(delay_p90_h)s h") % shown
    for source in risk.sources:
        if source.type == "step":
            line = _("The spread of %(name)s adds %(saving)s to the mean objective.")
        else:
            line = _("Breakdowns of %(name)s add %(saving)s to the mean objective.")
        yield line % {"name": source.name, "saving": number(source.saving)}
    for unit in risk.units:
        line = _("%(unit)s: chance of a breakdown during a pour %(percent).1f%%")
        yield line % {"unit": unit.id, "percent": 100 * unit.breakdown_in_pour}
    for stope in risk.stopes:
        ends = {key: number(value) if isinstance(value, float) else value for key, value in stope}
        line = _("%(id)s: planned to end at hour %(end_h)s, p50 %(end_p50_h)s, p90 %(end_p90_h)s") % ends
        if stope.on_time is not None:
            line = _("%(ends)s, on time in %(percent).1f%%") % {"ends": line, "percent": 100 * stope.on_time}
        yield line

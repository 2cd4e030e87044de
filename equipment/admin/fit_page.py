"""What the page of a fit shows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from equipment import charts, proposals
from equipment.admin.parameters import places
from equipment.models import Fit, Wear
from equipment.reliability.exposure import Exposure
from equipment.reliability.fitting import Estimate, Verdict, rounded
from equipment.reliability.goodness import observed_hazard
from equipment.wording import number

TONES = {Verdict.WEARS: "success", Verdict.UNCLEAR: "warning", Verdict.NO_WEAR: "error", Verdict.TOO_FEW: "error"}


class Row(NamedTuple):
    label: str
    old: str
    new: str
    interval: str = ""


def fit_page(fit: Fit) -> dict[str, Any]:
    estimate, former = proposals.estimate_of(fit), proposals.former_wear(fit)
    wear = proposals.proposed_wear(fit) if estimate.supports_maintenance else None
    consequences = proposals.consequences(fit) if wear else []
    intervals = [interval for _name, interval in proposals.intervals_of(fit)]
    observed = observed_hazard(Exposure(intervals, fit.gamma_h), estimate.beta, estimate.eta)
    repaired = fit.data["model"] == "power-law"
    return {
        "estimate": estimate,
        "tone": TONES[estimate.verdict],
        "cautions": proposals.cautions(fit),
        "obstacle": proposals.obstacle(fit),
        "rows": _side_by_side(estimate, former, wear),
        "change": _change(former, wear),
        "consequences": consequences,
        "repaired": repaired,
        "failure_plot": (charts.cumulative_plot if repaired else charts.probability_plot)(observed, estimate),
        "curve": wear and charts.reliability_chart(wear, places([new for _old, new in consequences]), former),
        "former": former,
        "pareto": charts.pareto_charts(fit.data["modes"]),
        "machines": len(fit.data["intervals"]),
        "hours_watched": sum(each.exit_h - each.entry_h for each in intervals),
    }


def _side_by_side(estimate: Estimate, old: Wear | None, new: Wear | None) -> list[Row]:
    """A number that the data cannot bear is left out: with too few failures only the intervals remain."""

    def span(limits: Sequence[float]) -> str:
        return _("%(low)s to %(high)s") % {"low": rounded(limits[0]), "high": rounded(limits[1])}

    def both(name: str, places: int) -> tuple[str, str]:
        old_text, new_text = (number(getattr(wear, name), places) if wear else "" for wear in (old, new))
        return old_text, new_text

    beta, eta = both("beta", 3), both("eta_h", 1)
    if estimate.verdict == Verdict.NO_WEAR:
        beta, eta = (beta[0], rounded(estimate.beta)), (eta[0], rounded(estimate.eta))
    # The limits of the due age hold for the threshold that the type had when the fit was made.
    known = new is not None and new.threshold == estimate.threshold
    between = [max(0.0, age - new.age_after_h) for age in estimate.due_age_interval] if new else []
    old_interval, new_interval = (number(wear.interval_h()) if wear else "" for wear in (old, new))
    return [
        Row(_("Shape β"), *beta, span(estimate.beta_interval)),
        Row(_("Scale η (h)"), *eta, span(estimate.eta_interval)),
        Row(_("Location γ (h)"), both("gamma_h", 1)[0], number(estimate.gamma)),
        Row(_("Reliability threshold"), *both("threshold", 4)),
        Row(_("Due age (h)"), *both("due_age_h", 1), span(estimate.due_age_interval) if known else ""),
        Row(_("Maintenance interval (h)"), old_interval, new_interval, span(between) if known else ""),
    ]


def _change(old: Wear | None, new: Wear | None) -> str:
    if old is None or new is None or old.interval_h() <= 0 or new.interval_h() <= 0:
        return ""
    change = round(100 * (new.interval_h() / old.interval_h() - 1))
    if change == 0:
        return _("The maintenance interval stays about the same.")
    if change > 0:
        return _("With this fit a machine runs %(percent)s%% longer between maintenances.") % {"percent": change}
    return _("With this fit a machine runs %(percent)s%% less between maintenances.") % {"percent": -change}

"""From age intervals to β and η, with how far they can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from equipment.reliability.confidence import LOG_AGE_LIMIT, Confidence
from equipment.reliability.exposure import Exposure, Interval
from equipment.reliability.goodness import goodness_of_fit
from equipment.reliability.likelihood import best_beta, log_age_at

FEWEST_TO_FIT = 2
FEWEST_TO_TRUST = 5
POOR_FIT = 0.05


class CannotFit(InputError):
    """The data have no maximum-likelihood estimate."""


class Verdict(StrEnum):
    TOO_FEW = "too-few-failures"
    NO_WEAR = "no-wear"
    UNCLEAR = "wear-not-shown"
    WEARS = "wears"


@dataclass(frozen=True)
class Estimate:
    """Each interval is a 95% confidence interval. The due age is where R falls to the threshold."""

    beta: float
    eta: float
    gamma: float
    beta_interval: Sequence[float]
    eta_interval: Sequence[float]
    threshold: float
    due_age: float
    due_age_interval: Sequence[float]
    failures: int
    goodness_of_fit_p: float | None

    @property
    def verdict(self) -> Verdict:
        if self.failures < FEWEST_TO_TRUST:
            return Verdict.TOO_FEW
        if self.beta <= 1:
            return Verdict.NO_WEAR
        return Verdict.WEARS if self.beta_interval[0] > 1 else Verdict.UNCLEAR

    @property
    def supports_maintenance(self) -> bool:
        """Whether a maintenance interval may be drawn from it."""
        return self.verdict in (Verdict.WEARS, Verdict.UNCLEAR)

    @property
    def fits_poorly(self) -> bool:
        return self.goodness_of_fit_p is not None and self.goodness_of_fit_p < POOR_FIT

    @property
    def trend_text(self) -> str:
        texts = {
            Verdict.TOO_FEW: _(
                "Too few failures: %(failures)s, where at least %(fewest)s are needed. "
                "Do not set maintenance by these numbers."
            ),
            Verdict.NO_WEAR: _(
                "β is not above 1: failures do not grow more frequent with age, so maintenance by age does not help. "
                "Look for their causes instead."
            ),
            Verdict.UNCLEAR: _(
                "Wear is not shown: β is above 1, but its interval reaches down to 1, so failures may not depend on "
                "age at all. Treat any maintenance interval from this fit as rough."
            ),
            Verdict.WEARS: _(
                "Failures grow more frequent with age: the whole interval of β lies above 1. Maintenance by age helps."
            ),
        }
        return texts[self.verdict] % {"failures": self.failures, "fewest": FEWEST_TO_TRUST}

    @property
    def goodness_text(self) -> str:
        if self.goodness_of_fit_p is None:
            return _("There are too few failures to test whether they follow the curve.")
        if self.fits_poorly:
            text = _(
                "The failures depart from the curve by more than chance explains (%(p)s). "
                "Several failure modes, or unlike machines, may be mixed."
            )
        else:
            text = _("The failures agree with the curve: chance explains their scatter round it (%(p)s).")
        return text % {"p": f"p = {self.goodness_of_fit_p:.2g}" if self.goodness_of_fit_p >= 0.001 else "p < 0.001"}


def fit(intervals: Sequence[Interval], gamma: float = 0, threshold: float = 0.8) -> Estimate:
    exposure = Exposure(intervals, gamma)
    _refuse_unfittable(intervals, exposure)
    beta = best_beta(exposure)
    if beta is None and exposure.failures[0] > 0.99:
        raise CannotFit(_("Every failure lies at the greatest age in the data, so β cannot be estimated."))
    if beta is None:
        raise CannotFit(_("Failures thin out so fast with age that β is near 0. Maintenance by age does not help."))
    confidence = Confidence(exposure, beta)

    def age_at(hazard: float, origin: float) -> list[float]:
        log_ages = log_age_at(exposure, beta, hazard), *confidence.log_age_at(hazard)
        return [origin + exposure.scale * math.exp(max(-LOG_AGE_LIMIT, min(each, LOG_AGE_LIMIT))) for each in log_ages]

    eta, *eta_interval = age_at(1, 0)
    due_age, *due_age_interval = age_at(-math.log(threshold), gamma)
    return Estimate(
        beta=beta,
        eta=eta,
        gamma=gamma,
        beta_interval=list(confidence.beta()),
        eta_interval=eta_interval,
        threshold=threshold,
        due_age=due_age,
        due_age_interval=due_age_interval,
        failures=len(exposure.failures),
        goodness_of_fit_p=goodness_of_fit(exposure, beta),
    )


def _refuse_unfittable(intervals: Sequence[Interval], exposure: Exposure) -> None:
    if len(exposure.failures) < FEWEST_TO_FIT:
        raise CannotFit(
            _("Too few failures to fit: %(failures)s. A fit needs %(fewest)s, and %(trusted)s to be of any use.")
            % {"failures": len(exposure.failures), "fewest": FEWEST_TO_FIT, "trusted": FEWEST_TO_TRUST}
        )
    if exposure.failures[0] <= 0:
        first = min(interval.exit_h for interval in intervals if interval.failed)
        raise CannotFit(
            _("A machine failed at an age of %(age)s h, so the location must be less than that; it is %(gamma)s h.")
            % {"age": f"{first:.6g}", "gamma": f"{exposure.gamma:.6g}"}
        )
    if not exposure.at_risk.any():
        raise CannotFit(_("The data hold failures but no hours of service."))


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, but whole hours stay whole. With few failures a limit can be as good as endless."""
    if value >= 1e12:
        return "∞"
    if value < 1e-6:
        return "0"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(value)))}f}"

"""Whether the failures follow the fitted curve, and the points that show it."""

import math

import numpy as np

from equipment.reliability.exposure import Exposure, Floats

FEWEST_TO_TEST = 10
QUADRATURE_POINTS = 2000


def goodness_of_fit(exposure: Exposure, beta: float) -> float | None:
    """The p-value of Neyman's smooth test, or None with too few failures for it.

    If the curve is right, the share of all failures expected by each failure's age is uniform. The test asks whether
    the first two Legendre polynomials of these shares stray from 0, allowing for β having been fitted to them.
    """
    if len(exposure.failures) < FEWEST_TO_TEST:
        return None
    shares = exposure.shares(beta)
    observed = _legendre(np.interp(exposure.failures, exposure.ages, shares)).sum(axis=1)
    uniform = (np.arange(QUADRATURE_POINTS) + 0.5) / QUADRATURE_POINTS
    log_ages = np.log(np.interp(uniform, shares, exposure.ages**beta))
    covariance = np.cov(np.vstack([_legendre(uniform), log_ages]), bias=True)
    unexplained = covariance[:2, :2] - np.outer(covariance[:2, 2], covariance[:2, 2]) / covariance[2, 2]
    # Over a narrow range of ages β explains the first polynomial almost wholly, and little is left of it to test.
    variances, directions = np.linalg.eigh(unexplained)
    scores = (directions.T @ observed) ** 2 / np.maximum(variances, 1e-12) / len(exposure.failures)
    if variances[0] < 0.01:
        return math.erfc(math.sqrt(scores[1] / 2))
    return math.exp(-scores.sum() / 2)


def _legendre(shares: Floats) -> Floats:
    centred = 2 * shares - 1
    return np.vstack([math.sqrt(3) * centred, math.sqrt(5) * (3 * centred**2 - 1) / 2])


def observed_hazard(exposure: Exposure, beta: float, eta: float) -> list[tuple[float, float]]:
    """The Nelson-Aalen estimate of the cumulative hazard at each failure: (age in hours, middle of its step).

    Across ages at which no machine was watched it follows the fitted curve, since the data say nothing there.
    """
    fitted = (exposure.ages * exposure.scale / eta) ** beta
    unwatched = fitted[0] + np.concatenate([[0], np.cumsum(np.diff(fitted) * (exposure.at_risk == 0))])
    places = np.searchsorted(exposure.ages, exposure.failures)
    steps = 1 / np.maximum(exposure.at_risk[np.maximum(places - 1, 0)], 1)
    hazard = unwatched[places] + np.cumsum(steps) - steps / 2
    return list(zip(exposure.hours(exposure.failures).tolist(), hazard.tolist(), strict=True))

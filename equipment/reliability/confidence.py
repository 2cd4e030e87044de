"""Confidence intervals that hold with few failures.

The usual intervals from the curvature of the likelihood cover too seldom below some thirty failures. These integrate
the likelihood instead (Lawless's conditional method). Weighted by 1/β² that is exact when watching ends at a failure;
weighted by 1/β it is exact for β when it ends at a set age. A ledger mixes both, so each limit is the wider of the two.
"""

import math

import numpy as np

from equipment.reliability.exposure import Exposure, Floats
from equipment.reliability.likelihood import LEAST_BETA, MOST_BETA, profile, solve

LEVEL = 0.95
TAIL = (1 - LEVEL) / 2
POINTS = 160
NEGLIGIBLE = 12  # log likelihood below the peak
LOG_AGE_LIMIT = 200


class Confidence:
    def __init__(self, exposure: Exposure, beta: float) -> None:
        failures = len(exposure.failures)
        self._edges = np.linspace(*_plausible_log_betas(exposure, beta), POINTS + 1)
        self._betas = np.exp((self._edges[:-1] + self._edges[1:]) / 2)
        self._log_totals = np.log([max(exposure.total(each), 1e-300) for each in self._betas])
        log_likelihood = failures * (np.log(self._betas) - self._log_totals)
        log_likelihood += self._betas * np.log(exposure.failures).sum()
        likelihood = np.exp(log_likelihood - log_likelihood.max())
        # 1/β, but bounded near β = 0 if no machine was watched from new, where 1/β could not be integrated.
        spread = (1 - exposure.ages[0] ** self._betas) / self._betas
        weights = (likelihood * self._betas * spread**power for power in (1, 2))
        self._weights = [each / each.sum() for each in weights]
        self._log_gamma = _log_gamma_distribution(failures)

    def beta(self) -> tuple[float, float]:
        limits = [np.interp([TAIL, 1 - TAIL], _cumulative(weights), self._edges) for weights in self._weights]
        return math.exp(np.min(limits)), math.exp(np.max(limits))

    def log_age_at(self, hazard: float) -> tuple[float, float]:
        """Limits for the log of the scaled age at which the cumulative hazard reaches this value."""

        def shares_below(log_age: float) -> list[float]:
            # Given β, S(β)/η^β has the gamma distribution whose shape is the number of failures.
            above = np.interp(self._log_totals + math.log(hazard) - self._betas * log_age, *self._log_gamma)
            return [1 - float(weights @ above) for weights in self._weights]

        return (
            solve(lambda log_age: max(shares_below(log_age)) - TAIL, -LOG_AGE_LIMIT, LOG_AGE_LIMIT, 36),
            solve(lambda log_age: min(shares_below(log_age)) - 1 + TAIL, -LOG_AGE_LIMIT, LOG_AGE_LIMIT, 36),
        )


def _plausible_log_betas(exposure: Exposure, beta: float) -> tuple[float, float]:
    floor = profile(exposure, beta) - NEGLIGIBLE

    def above_floor(log_beta: float) -> float:
        return profile(exposure, math.exp(log_beta)) - floor

    return (
        solve(above_floor, math.log(LEAST_BETA), math.log(beta), 14),
        solve(lambda log_beta: -above_floor(log_beta), math.log(beta), math.log(10 * MOST_BETA), 14),
    )


def _cumulative(weights: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(weights)])


def _log_gamma_distribution(shape: int) -> tuple[Floats, Floats]:
    """A table of the distribution function of the log of a gamma variable."""
    edges = math.log(shape) + np.linspace(-10, 6, 801) / math.sqrt(shape)
    middles = (edges[:-1] + edges[1:]) / 2
    log_density = shape * middles - np.exp(middles)
    density = np.exp(log_density - log_density.max())
    return edges, _cumulative(density / density.sum())

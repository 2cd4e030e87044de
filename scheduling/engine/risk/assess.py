"""How risky a plan is: many replays of it, on all cores, summed up."""

import os
import threading
from collections.abc import Iterator
from functools import cache
from math import ceil, sqrt
from threading import Event

import numpy as np

from backfillplanner.errors import InputError
from backfillplanner.words import gettext as _
from scheduling.engine import limits
from scheduling.engine.calendars import DAY
from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import MOST_FAULTS, Refusal
from scheduling.engine.options import require_within
from scheduling.engine.plan import Plan
from scheduling.engine.replay import Replay
from scheduling.engine.risk.encoding import choices_of, mine_of
from scheduling.engine.risk.kernel.arrays import Choices, Luck, Mine
from scheduling.engine.risk.percentiles import Histograms
from scheduling.engine.risk.result import USUAL_RUNS, Risk, Source, StopeRisk, UnitRisk, repair_minutes
from scheduling.engine.risk.simulation import Outcome, Simulation, draws_to_keep
from scheduling.engine.search.kernel.arrays import Table
from scheduling.engine.search.threads import Threads

#: The runs of a batch. A seed's figures depend on it.
_BATCH = 128
#: The batches that set the range of the histograms, and then those that each thread is given at a time.
_ROUND = 4
#: The sources of risk are ranked on the first so many batches, among the steps and so many of the units.
_SOURCE_BATCHES, _SOURCE_UNITS, _SOURCES_SHOWN = 8, 20, 3
_HORIZON_GROWTH = 4
_FURTHEST = limits.HORIZON_H * 60


class InvalidPlan(Refusal):
    def heading(self) -> str:
        return _("Only a plan that obeys every rule can be replayed.")


class Cancelled(Exception):
    """The caller asked to stop. Fewer runs would be other figures, so there are none."""


def assess(
    case: Case,
    plan: Plan,
    runs: int = USUAL_RUNS,
    seed: int = 1,
    cancel: Event | None = None,
    workers: int | None = None,
    sources: bool = True,
) -> Risk:
    """A seed gives the same figures with any number of workers, and gives two plans the same luck."""
    require_within("runs", runs, 1, limits.RUNS)
    require_within("seed", seed, 0, limits.SEED)
    if faults := broken_rules(case, plan):
        raise InvalidPlan(faults[:MOST_FAULTS])
    planned = Replay(case, plan)
    horizon = first_horizon(planned)
    with Threads(workers or os.cpu_count() or 1, lambda: False) as threads:
        while True:
            replays = _Replays(planned, horizon, seed, threads, cancel or Event())
            tally = _Tally(replays.mine, replays.outcomes(runs))
            if tally.last_end <= horizon:
                return _risk(replays, tally, replays.sources(runs) if sources else ())
            if horizon == _FURTHEST:
                raise InputError(
                    _("Some replays never end. A calendar closes for good, or the repairs take far too long.")
                )
            horizon = min(max(_HORIZON_GROWTH * horizon, tally.last_end), _FURTHEST)


def first_horizon(planned: Replay) -> int:
    """Calendars must be listed up to some minute. Hardly any run gets as far as this one."""
    return min(_HORIZON_GROWTH * planned.makespan + 30 * DAY, _FURTHEST)


@cache
def warm_up() -> None:
    """Compile the replay, or load it from the cache."""
    case = Case.model_validate({"steps": [{"name": "a", "needs": []}], "units": [], "stopes": []})
    assess(case, Plan(stopes=()), runs=1, workers=1)


class _Replays:
    def __init__(self, planned: Replay, horizon: int, seed: int, threads: Threads, cancel: Event) -> None:
        self.planned, self.seed, self._threads, self._cancel = planned, seed, threads, cancel
        self.mine, self._draws_kept = mine_of(planned, horizon), draws_to_keep(planned)
        self._choices, self._local = choices_of(planned), threading.local()

    def outcomes(self, runs: int) -> Iterator[Outcome]:
        """In order, some batches at a time."""
        first, end, batches = 0, _ROUND, ceil(runs / _BATCH)
        while first < batches:
            parts = zip(*self._threads.map(self._outcome, range(first, min(end, batches))), strict=True)
            yield Outcome(*(np.concatenate(part, axis=-1)[..., : runs - first * _BATCH] for part in parts))
            first, end = end, end + _ROUND * self._threads.count

    def failures(self) -> tuple[Table, Table]:
        """The number that each unit can expect: in all, and during pours."""
        (simulation, choices), mine = self._own(), self.mine
        simulation.mean(choices, (self.seed, 0))
        first_steps = mine.jobs["first_step"][mine.steps["job"][mine.holds["first_step"]]]
        duties = np.diff(first_steps + mine.holds["duty_offset"], append=len(mine.duties))
        units, failures = np.repeat(choices.units, duties), simulation.network.failures
        in_all, in_pours = (
            np.bincount(units, failures * part, len(mine.units)) for part in (1, mine.duties["is_pour"])
        )
        return in_all, in_pours

    def sources(self, runs: int) -> tuple[Source, ...]:
        """Each is taken away in turn, while the rest of the luck stays the same."""
        case, repairs = self.planned.case, self.failures()[0] * self.mine.units["repair"]
        units = [int(unit) for unit in np.argsort(-repairs, kind="stable")[:_SOURCE_UNITS] if repairs[unit] > 0]
        named = {Luck(sure_step=n): ("step", step.name) for n, step in enumerate(case.steps) if step.spread}
        named |= {Luck(sure_unit=n): ("unit", case.units[n].id) for n in units}
        batches = range(min(ceil(runs / _BATCH), _SOURCE_BATCHES))
        means = self._threads.map(lambda batch: [self._mean(batch, luck) for luck in (Luck(), *named)], batches)
        usual, *without = np.mean(means, axis=0)
        found = [
            Source.model_validate({"type": type, "name": name, "saving": _hours(usual - mean)})
            for (type, name), mean in zip(named.values(), without, strict=True)
        ]
        return tuple(sorted((one for one in found if one.saving > 0), key=lambda one: -one.saving)[:_SOURCES_SHOWN])

    def _own(self) -> tuple[Simulation, Choices]:
        """The calling thread's."""
        if not hasattr(self._local, "simulation"):
            self._local.simulation = Simulation(self.mine, _BATCH, len(self._choices.stops), self._draws_kept)
            self._local.choices = self._choices._replace(stops=self._choices.stops.copy())
        return self._local.simulation, self._local.choices

    def _mean(self, batch: int, luck: Luck) -> float:
        if self._cancel.is_set():
            raise Cancelled
        simulation, choices = self._own()
        return simulation.mean(choices, (self.seed, batch), luck)

    def _outcome(self, batch: int) -> Outcome:
        self._mean(batch, Luck())
        return self._own()[0].outcome()


class _Tally:
    """The series are the objective, the total delay, the end of each job, and the last of those ends."""

    def __init__(self, mine: Mine, outcomes: Iterator[Outcome]) -> None:
        self.runs = self.last_end = 0
        self.on_time, self._sums, self._squares = np.zeros(len(mine.jobs)), np.zeros(2), 0.0
        for outcome in outcomes:
            series = np.vstack([*outcome, outcome.ends.max(axis=0, initial=0)])
            if not self.runs:
                self.histograms, self._origin = Histograms(series), series[:2, 0].copy()
            self.histograms.add(series)
            self.runs += len(outcome.objectives)
            self.last_end = max(self.last_end, int(series[-1].max()))
            self.on_time += (outcome.ends <= mine.jobs["due"][:, np.newaxis]).sum(axis=1)
            # Batch by batch, so that rounding does not depend on how many came at a time.
            for first in range(0, len(outcome.objectives), _BATCH):
                excess = series[:2, first : first + _BATCH] - self._origin[:, np.newaxis]
                self._sums += excess.sum(axis=1)
                self._squares += float((excess[0] ** 2).sum())

    @property
    def means(self) -> Table:
        """Of the objective and of the total delay."""
        return np.asarray(self._origin + self._sums / self.runs)

    @property
    def error(self) -> float:
        variance = (self._squares - self._sums[0] ** 2 / self.runs) / max(1, self.runs - 1)
        return sqrt(max(0, variance) / self.runs)


def _risk(replays: _Replays, tally: _Tally, sources: tuple[Source, ...]) -> Risk:
    planned, (p50, p90) = replays.planned, map(tally.histograms.percentile, (50, 90))
    stopes = (
        StopeRisk(
            id=placed.job.id,
            end_h=_hours(placed.end),
            end_p50_h=_hours(likely),
            end_p90_h=_hours(bad),
            on_time=None if placed.job.due is None else float(on_time / tally.runs),
        )
        for placed, likely, bad, on_time in zip(planned.jobs, p50[2:-1], p90[2:-1], tally.on_time, strict=True)
    )
    units = (
        UnitRisk(
            id=unit.id, breakdown_in_pour=round(float(-np.expm1(-in_pours)), 6), breakdowns=round(float(in_all), 6)
        )
        for unit, in_all, in_pours in zip(planned.case.units, *replays.failures(), strict=True)
        if repair_minutes(unit) is not None
    )
    return Risk(
        runs=tally.runs,
        seed=replays.seed,
        planned=_hours(sum(map(planned.cost, planned.jobs))),
        mean=_hours(tally.means[0]),
        error=_hours(tally.error),
        p50=_hours(p50[0]),
        p90=_hours(p90[0]),
        delay_mean_h=_hours(tally.means[1]),
        delay_p50_h=_hours(p50[1]),
        delay_p90_h=_hours(p90[1]),
        last_end_p90_h=_hours(p90[-1]),
        stopes=tuple(stopes),
        units=tuple(units),
        sources=sources,
    )


def _hours(span: float) -> float:
    return round(float(span) / 60, 4)

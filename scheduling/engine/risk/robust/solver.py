"""`solve --robust`: an ordinary plan first, then sweeps of annealing on its expected objective."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import ceil
from random import Random
from time import perf_counter
from typing import NamedTuple

import numpy as np

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.figures import figures
from scheduling.engine.options import Options
from scheduling.engine.plan import Plan, Progress
from scheduling.engine.replay import Replay
from scheduling.engine.risk.assess import assess, first_horizon
from scheduling.engine.risk.encoding import choices_of, mine_of
from scheduling.engine.risk.kernel.arrays import Mine
from scheduling.engine.risk.result import USUAL_RUNS, has_risk
from scheduling.engine.risk.robust.annealing import Spell, Window
from scheduling.engine.risk.robust.chain import annealed
from scheduling.engine.risk.robust.genomes import STOPS_PER_HOLD, Decoder
from scheduling.engine.risk.robust.judge import Judge
from scheduling.engine.risk.robust.parameters import Parameters, Sweep
from scheduling.engine.risk.simulation import Simulation, draws_to_keep
from scheduling.engine.search import ga
from scheduling.engine.search.kernel.arrays import MAINTENANCE, NONE, Genome
from scheduling.engine.search.threads import Threads
from scheduling.engine.search.windows import scale_of
from scheduling.engine.stops import drop_needless

#: The steps times runs that the judge and the fresh figure get, for each second or generation of the search.
_JUDGED_STEP_RUNS, _FRESH_STEP_RUNS = 100_000, 400_000
#: A step that draws on a fed silo counts as so many more.
_STEPS_PER_DRAW = 20
_LEAST_RUNS, _MOST_JUDGED_RUNS, _MOST_JUDGED_STEP_RUNS = 256, 8192, 8_000_000
_REPORT_SECONDS = 0.2


def solve(case: Case, options: Options, parameters: Parameters = Parameters()) -> Plan:  # noqa: B008
    """The plan has no needless stop, and carries its `expected_objective`."""
    if not case.stopes or not has_risk(case):
        plan = drop_needless(case, ga.solve(case, options))
        return plan.model_copy(update={"expected_objective": figures(case, plan).objective})
    warm_up()
    return _Search(case, options, parameters).run()


@cache
def warm_up() -> None:
    """Compile both searches and the replay, or load them from the cache, so that no run's clock counts that."""
    ga.warm_up()
    stope = {"id": "a", "level": "a", "ready_h": 0, "hours": [1], "tonnes": [0]}
    case = Case.model_validate({"steps": [{"name": "a", "needs": []}], "units": [], "stopes": [stope]})
    _Search(case, Options(generations=1, workers=1), Parameters()).run()


def _fed_draws(planned: Replay) -> int:
    return sum(len(line.draws) for line in planned.timelines.values() if line.resource.feed)


def _without_feed(mine: Mine) -> Mine:
    """To follow fed silos would slow the annealing fifty times over. The decoder and the judge still mind them."""
    units = mine.units.copy()
    units["silo"] = NONE
    return mine._replace(units=units)


class _Task(NamedTuple):
    window: Window
    sweep: Sweep
    #: Seconds, or in a search by generations, moves.
    budget: float
    seed: int


class _Search:
    def __init__(self, case: Case, options: Options, parameters: Parameters) -> None:
        self._case, self._options, self._parameters = case, options, parameters
        self._began, self._random, self._reported = perf_counter(), Random(options.seed), 0.0
        self._threads = Threads(options.workers or os.cpu_count() or 1, self._must_halt)
        plans = list(self._first_plans())
        self._history = list(plans[0].history)
        self._generation = self._history[-1].generation
        replays = [Replay(case, plan) for plan in plans]
        self._mine = mine_of(replays[0], first_horizon(replays[0]))
        choices = [choices_of(planned) for planned in replays]
        self._most_stops = max(len(one.stops) for one in choices) + STOPS_PER_HOLD * len(self._mine.holds)
        self._steps = len(self._mine.steps) + _STEPS_PER_DRAW * _fed_draws(replays[0])
        runs = self._affordable_runs(_JUDGED_STEP_RUNS, min(_MOST_JUDGED_RUNS, _MOST_JUDGED_STEP_RUNS // self._steps))
        self._judge = Judge(
            case, Simulation(self._mine, runs, self._most_stops, draws_to_keep(replays[0])), options.seed
        )
        means = [self._judge.mean(one) for one in choices]
        safest = int(np.argmin(means))
        #: The plan to beat. The genome that stands for it may decode a little differently.
        self._first_plan, self._first_mean = plans[safest], means[safest]
        self._note(self._first_plan)
        self._decoder = Decoder(case, self._first_plan, choices[safest])
        self._best = self._decoder.decode(self._decoder.first)
        self._best_mean = self._judge.mean(self._best.choices) if self._best.is_valid else np.inf
        self._scale = scale_of(self._decoder.encoding, self._best.ends)

    def run(self) -> Plan:
        sweeps = self._parameters.sweeps
        with self._threads:
            for number, sweep in enumerate(sweeps):
                if not self._is_over:
                    self._sweep(sweep, sweep.share / sum(later.share for later in sweeps[number:]))
        plan = self._judge.without_needless_stops(self._best_plan())
        runs, options = self._affordable_runs(_FRESH_STEP_RUNS, USUAL_RUNS), self._options
        fresh = assess(self._case, plan, runs, options.seed, workers=options.workers, sources=False)
        self._note(plan)
        return plan.model_copy(update={"history": tuple(self._history), "expected_objective": fresh.mean})

    def _first_plans(self) -> Iterator[Plan]:
        case, options, parameters = self._case, self._options, self._parameters
        size = min(1, len(case.stopes) / parameters.jobs_for_most)
        share = parameters.ordinary_share + size * (parameters.most_ordinary_share - parameters.ordinary_share)
        yield drop_needless(case, ga.solve(case, replace(options, seconds=share * options.seconds)))
        if options.start and not broken_rules(case, options.start):
            yield Plan(stopes=options.start.stopes, stops=options.start.stops)

    def _best_plan(self) -> Plan:
        return self._decoder.plan(self._best) if self._best_mean < self._first_mean else self._first_plan

    def _sweep(self, sweep: Sweep, share_of_rest: float) -> None:
        """Each thread anneals a window of the best genome. Its changes are kept if the whole plan gains by them."""
        windows, deadline = self._windows(), self._seconds + share_of_rest * self._seconds_left
        # A search by generations must not depend on the machine.
        together = self._threads.count if self._options.generations is None else self._parameters.counted_threads
        windows *= max(1, together // len(windows))
        for first in range(0, len(windows), together):
            seconds = (deadline - self._seconds) / ceil((len(windows) - first) / together)
            tasks = [self._task(window, sweep, seconds) for window in windows[first : first + together]]
            for task, genome in zip(tasks, self._threads.map(self._anneal, tasks), strict=True):
                self._offer(genome, task.window)
            if self._is_over:
                break
        self._generation += 1
        self._note(self._best_plan())

    def _windows(self) -> list[Window]:
        """Each sweep cuts in other places, so that no job is always at an edge."""
        parameters, count = self._parameters, len(self._case.stopes)
        size = round(parameters.window * self._scale.stages)
        cuts = range(size // 2 + self._random.randrange(size), count - size // 2, size)
        edges = [0, *(cuts if count > parameters.whole_case else ()), count]
        before, after = (round(jobs * self._scale.stages) for jobs in (parameters.lead_in, parameters.lead_out))
        return [
            Window(max(0, first - before), first, end, min(end + after, count), min(end + parameters.look_ahead, count))
            for first, end in pairwise(edges)
        ]

    def _task(self, window: Window, sweep: Sweep, seconds: float) -> _Task:
        generations, jobs = self._options.generations, window.end_moved - window.first_moved
        budget = seconds if generations is None else sweep.share * generations * jobs * self._parameters.counted_moves
        return _Task(window, sweep, budget, self._random.getrandbits(64))

    def _anneal(self, task: _Task) -> Genome:
        simulation = Simulation(_without_feed(self._mine), task.sweep.runs, self._most_stops, draws_kept=0)
        return annealed(self._decoder, simulation, self._best, task.window, self._spells(task), task.seed)

    def _spells(self, task: _Task) -> Iterator[Spell]:
        parameters, scale, began, moves = self._parameters, self._scale, self._seconds, 0
        usual, (hot, cold) = scale.minutes * scale.weight, (task.sweep.hot, task.sweep.cold)
        while not self._is_over:
            spent = self._seconds - began if self._options.generations is None else moves
            if spent >= task.budget:
                return
            yield Spell(
                moves=parameters.spell_moves,
                temperature=usual * hot * (cold / hot) ** (spent / task.budget),
                patience=usual * parameters.patience,
                violation_price=scale.weight * parameters.violation_price,
                stop_price=usual * parameters.stop_price,
                reach=max(parameters.reach, 2 * scale.width),
                shares=parameters.shares,
            )
            moves += parameters.spell_moves

    def _offer(self, genome: Genome, window: Window) -> None:
        decoder = self._decoder
        trial = decoder.decode(decoder.spliced(self._best.genome, genome, window.first_moved, window.end_moved))
        if trial.is_valid and (mean := self._judge.mean(trial.choices)) < self._best_mean:
            self._best, self._best_mean = trial, mean

    def _affordable_runs(self, step_runs: int, most: int) -> int:
        effort = self._options.seconds if self._options.generations is None else self._options.generations
        return max(_LEAST_RUNS, min(round(effort * step_runs / self._steps), most))

    @property
    def _seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def _seconds_left(self) -> float:
        """At the end the judge has to weigh each maintenance, about once."""
        weighing = self._judge.seconds * int((self._best.choices.stops["type"] == MAINTENANCE).sum())
        return (1 - self._parameters.closing_share) * self._options.seconds - weighing - self._seconds

    @property
    def _is_over(self) -> bool:
        return self._options.cancel.is_set() or (self._options.generations is None and self._seconds_left <= 0)

    def _note(self, plan: Plan) -> None:
        """As in any search, the figures are those of the plan on paper. So they may rise."""
        known = figures(self._case, plan)
        now = {"seconds": round(self._seconds, 4), "generation": self._generation}
        self._history.append(Progress(**now, objective=known.objective, total_delay_h=known.total_delay_h))

    def _must_halt(self) -> bool:
        if self._seconds >= self._reported + _REPORT_SECONDS:
            self._reported = self._seconds
            self._options.on_progress(self._history[-1].model_copy(update={"seconds": round(self._seconds, 4)}))
        return self._is_over

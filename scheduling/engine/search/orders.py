"""First orders of the stopes, made by letting them queue for the plant."""

from collections import defaultdict
from heapq import heapify, heappop, heappush

import numpy as np

from scheduling.engine.search.decoder import decode
from scheduling.engine.search.genomes import blank_trace, plain_genome
from scheduling.engine.search.problem import Layout, cured_first, links_of, owners, plant_of
from scheduling.engine.search.tables import NEVER, UNBOUND, Table

_PINS_AHEAD = 12  # how many pinned stopes each other stope must leave room for


def first_come(layout: Layout) -> Table:
    return Queue(layout, layout.problem.stopes["earliest"]).order(None)


def quickest_first(layout: Layout) -> Table:
    """Among the stopes that wait, the one with most weight for its claim on the plant: Smith's rule.

    It is meant for long queues, in which due times are missed and so count as weight.
    """
    problem, claims = layout.problem, _claims(layout)
    weights = np.maximum(problem.stopes["weight"] + problem.overdue_weight * (problem.stopes["due"] < NEVER), 1e-9)
    waits = links_of(problem.stopes, problem.links)
    # A stope takes on the claim and the weight of a more urgent one that waits for its cure.
    for heir in reversed(cured_first(waits)):
        for stope, _lag in waits.get(heir, ()):
            if claims[heir] * weights[stope] < claims[stope] * weights[heir]:
                weight = min(weights[stope] + weights[heir], 1e100)  # many paths to one heir count it many times
                claims[stope] = weight * ((claims[stope] + claims[heir]) / (weights[stope] + weights[heir]))
                weights[stope] = weight
    return Queue(layout, problem.stopes["earliest"]).order(claims / weights)


def _claims(layout: Layout) -> Table:
    """The minutes for which each stope keeps the busiest kind of unit, with its share of the refills."""
    problem, units, kinds = layout.problem, layout.case.units, np.array(layout.hold_kinds)
    holds = problem.holds
    busiest, claims = 0.0, problem.stopes["length"].astype(float)
    for kind in dict.fromkeys(layout.hold_kinds):
        own = [index for index, unit in enumerate(units) if unit.kind == kind]
        specs, held = problem.units[own], kinds == kind
        refills = holds["use"][held, 0] * np.mean(specs["stop_length"][:, 0] / np.maximum(specs["full"][:, 0], 1))
        kept = holds["span"][held] + refills
        load = kept.sum() / sum(units[index].capacity for index in own)
        if load > busiest:
            busiest, claims = load, np.bincount(owners(problem)[held], kept, len(problem.stopes))
    return claims


class Queue:
    """Places stopes one by one as they arrive. A stope that a pin binds goes first if it could not wait."""

    def __init__(self, layout: Layout, arrivals: Table, kept: Table | None = None) -> None:
        problem = self.problem = layout.problem
        self.genome = plain_genome(problem, np.zeros(len(problem.stopes)))
        self.trace, self.cells = blank_trace(problem), layout.opening.copy()
        self.plant, self.placed = plant_of(self.cells), 0
        self.done = [False] * len(problem.stopes)
        self.arrivals, self.latest = arrivals.tolist(), problem.stopes["latest"].tolist()
        self.kept = kept  # stopes whose arrival stands, wherever the ones before them fall
        self.lengths = problem.stopes["length"].tolist()
        self.longest_stops = int(problem.units["stop_length"].sum(axis=1).max(initial=0))
        waits = links_of(problem.stopes, problem.links)
        self.unmet = {stope: len(links) for stope, links in waits.items()}
        self.heirs = defaultdict(list)
        for stope, links in waits.items():
            for other, lag in links:
                self.heirs[other].append((stope, lag))
        everyone = {stope: waits.get(stope, []) for stope in range(len(self.done))}
        bound = (stope for stope in cured_first(everyone) if self.latest[stope] < UNBOUND)
        self.pinned = sorted(bound, key=self.latest.__getitem__)[::-1]  # the next is last
        self.coming = [(self.arrivals[stope], stope) for stope in everyone if stope not in waits]
        heapify(self.coming)

    def order(self, keys: Table | None) -> Table:
        """In order of arrival, or with `keys`, by the lowest key among the stopes that have arrived."""
        waiting: list[tuple[float, int]] = []
        now = 0
        while self.placed < len(self.done):
            while self.coming and (not waiting or self.coming[0][0] <= now):
                arrival, stope = heappop(self.coming)
                heappush(waiting, (arrival if keys is None else keys[stope], stope))
            stope = waiting[0][1]
            if self.done[stope]:
                heappop(waiting)
                continue
            if self._crowds_a_pin(stope):
                stope = self.pinned[-1]
            now = max(now, self._place(stope))
        return self.genome.order

    def _place(self, stope: int) -> int:
        self.genome.order[self.placed] = stope
        decode(self.problem, self.plant, self.genome, self.trace, self.placed, self.placed + 1)
        self.placed, self.done[stope], start = self.placed + 1, True, int(self.trace.starts[stope])
        for heir, lag in self.heirs.get(stope, ()):
            if self.kept is None or not self.kept[heir]:
                self.arrivals[heir] = max(self.arrivals[heir], start + lag)
            self.unmet[heir] -= 1
            if not self.unmet[heir]:
                heappush(self.coming, (self.arrivals[heir], heir))
        while self.pinned and self.done[self.pinned[-1]]:
            self.pinned.pop()
        return start

    def _crowds_a_pin(self, stope: int) -> bool:
        if not self.pinned or stope == self.pinned[-1]:
            return False
        self._breach([stope])
        reach = self.trace.starts[stope] + self.lengths[stope] + self.longest_stops
        ahead = self.pinned[: -_PINS_AHEAD - 1 : -1]
        near = [pin for pin in ahead if not self.done[pin] and pin != stope and self.latest[pin] <= reach]
        if not near:
            return False
        return self.latest[near[0]] <= self.trace.starts[stope] or self._breach([stope, *near]) > self._breach(near)

    def _breach(self, stopes: list[int]) -> float:
        """How far pins would be missed if these came next."""
        end = self.placed + len(stopes)
        self.genome.order[self.placed : end] = stopes
        return decode(self.problem, plant_of(self.cells.copy()), self.genome, self.trace, self.placed, end).breach

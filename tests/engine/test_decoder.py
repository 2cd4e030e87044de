"""The parts of the genetic algorithm, on random genomes of random cases."""

from functools import cache
from random import Random

import numpy as np
import pytest

from scheduling.engine.check import broken_rules
from scheduling.engine.figures import figures
from scheduling.engine.search.genomes import plain_genome, plan_of
from scheduling.engine.search.horizon import encoded
from scheduling.engine.search.kernel.genes import FIXED
from scheduling.engine.search.local_search import Annealer, AnnealingRun
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.search.population import crossover, evaluated
from scheduling.engine.search.windows import Windows, scale_of
from tests.engine.random_cases import planned_case

BOTH_FORMATS = pytest.mark.parametrize("working", [False, True])


@cache
def encoding_of(seed, working):
    return encoded(planned_case(seed, working=working)[0], Parameters())[0]


def random_genome(encoding, random):
    """Any order that keeps the links, with any ranks and stop flags."""
    order, left = [], list(encoding.compiled.jobs)
    while left:
        job = random.choice([job for job in left if all(link.job in order for link in job.links)])
        left.remove(job)
        order.append(job.index)
    genome = plain_genome(encoding.problem, order)
    for gene in genome.genes:
        if random.random() < 0.3:
            gene["rank"], gene["flags"] = random.randrange(3), random.randrange(FIXED)
    return genome


def assert_keeps_links(encoding, genome):
    order = genome.order.tolist()
    assert sorted(order) == list(range(len(encoding.compiled.jobs)))
    assert all(order.index(link.job) < order.index(job.index) for job in encoding.compiled.jobs for link in job.links)


@BOTH_FORMATS
def test_a_genome_with_no_violation_is_a_valid_plan_at_the_cost_given(working):
    valid = 0
    for seed in range(40):
        encoding, random = encoding_of(seed, working), Random(seed)
        for _ in range(10):
            individual = evaluated(encoding, random_genome(encoding, random))
            if not individual.cost.violation:
                case, plan = encoding.compiled.case, plan_of(encoding, individual.genome)
                assert broken_rules(case, plan) == [], seed
                assert individual.cost.objective / 60 == pytest.approx(figures(case, plan).objective, abs=1e-3), seed
                valid += 1
    assert valid > 100


@BOTH_FORMATS
def test_annealing_is_never_worse_and_its_running_cost_is_the_true_one(working):
    gains = 0
    for seed in range(40):
        encoding, random = encoding_of(seed, working), Random(seed)
        parent = evaluated(encoding, random_genome(encoding, random))
        scale = scale_of(encoding, parent.ends)
        (window,) = Windows(encoding, scale, parent, random)
        child = Annealer(encoding, scale, np.zeros(1, np.uint8)).improve(parent, window, AnnealingRun(50, seed))
        assert_keeps_links(encoding, child.genome)
        assert child.cost == pytest.approx(evaluated(encoding, child.genome).cost), seed
        assert child.rank[:2] <= parent.rank[:2], seed
        gains += child.rank[:2] < parent.rank[:2]
    assert gains > 20


@BOTH_FORMATS
def test_a_child_has_its_mothers_beginning_and_its_fathers_rest(working):
    for seed in range(40):
        encoding, random = encoding_of(seed, working), Random(seed)
        mother, father = (evaluated(encoding, random_genome(encoding, random)) for _ in range(2))
        before = mother.genome.order.tolist(), mother.genome.genes.tolist()
        cut = random.randint(0, len(before[0]))
        child, head = crossover(encoding, mother, father, cut).genome, before[0][:cut]
        assert_keeps_links(encoding, child)
        assert child.order.tolist() == head + [job for job in father.genome.order.tolist() if job not in head]
        for hold, job in enumerate(encoding.hold_jobs):
            assert child.genes[hold] == (mother if job in head else father).genome.genes[hold]
        assert (mother.genome.order.tolist(), mother.genome.genes.tolist()) == before

"""The annealing of one window, from hot to cold, on one thread."""

from collections.abc import Iterable
from random import Random

import numpy as np

from scheduling.engine.risk.robust.annealing import Decoding, Spell, Window, anneal, read_plan
from scheduling.engine.risk.robust.genomes import Decoded, Decoder
from scheduling.engine.risk.simulation import Simulation
from scheduling.engine.search.genomes import copy_of
from scheduling.engine.search.kernel.arrays import MAINTENANCE, Genome, Table
from scheduling.engine.search.kernel.random import new_generator


def annealed(
    decoder: Decoder, simulation: Simulation, parent: Decoded, window: Window, spells: Iterable[Spell], seed: int
) -> Genome:
    """The genome as it stands at the end. The best one on any single batch would only be the luckiest."""
    decoding, kept = _decoding_from(decoder, parent, window), copy_of(parent.genome)
    mine, batch, random = simulation.mine, simulation.batch, Random(seed)
    # Jobs before the window are taken to end as planned.
    batch.ends.reshape(-1, batch.runs)[mine.jobs["end_step"] - 1] = parent.ends[:, np.newaxis]
    rng = new_generator(random.getrandbits(64))
    for spell in spells:
        batch.seed[0] = random.getrandbits(64)
        anneal(decoding, kept, mine, simulation.network, batch, window, spell, rng)
    return kept


def _decoding_from(decoder: Decoder, parent: Decoded, window: Window) -> Decoding:
    whole, first = decoder.decoding(copy_of(parent.genome)), window.first_replayed
    read_plan(whole, 0, first)
    jobs, booked = whole.genome.order[first : window.end_replayed], whole.choices.stops[: whole.booked]
    if first:
        booked = booked[booked["end"] > parent.choices.starts[jobs].min()]
        whole.choices.stops[: len(booked)] = booked
    choices = whole.choices._replace(jobs=jobs, opening_ages=_ages(decoder, whole, first))
    return whole._replace(opening=whole.plant.cells.copy(), choices=choices, booked=len(booked))


def _ages(decoder: Decoder, decoding: Decoding, placed: int) -> Table:
    """Of the units, once the first so many jobs are placed. They follow from the service that each has left."""
    problem, ages = decoding.problem, decoding.choices.opening_ages.copy()
    left, at_first = (
        plant.units["left"][: len(ages), MAINTENANCE] for plant in (decoding.plant, decoder.encoding.plant())
    )
    uses = problem.holds["use"][:, MAINTENANCE] * np.isin(decoder.encoding.hold_jobs, decoding.genome.order[:placed])
    ages["is_maintained"] = at_first - left != np.bincount(decoding.choices.units, uses, len(ages))
    ages["served"] = np.where(ages["is_maintained"], problem.units["full"][:, MAINTENANCE], at_first) - left
    return ages

"""Random numbers for compiled code. The state is the first cell of an array, so each thread has its own."""

import numpy as np

from scheduling.engine.jit import inlined, signed
from scheduling.engine.search.kernel.arrays import Table


def new_generator(seed: int = 0) -> Table:
    return np.full(16, seed, np.uint64)  # the other cells keep other threads off its cache line


@inlined
def _next(rng: Table) -> int:
    """32 random bits, from a linear congruential generator with Knuth's MMIX constants."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(rng[0] >> np.uint64(32))


@inlined
def below(rng: Table, limit: int) -> int:
    return _next(rng) * limit >> 32


@inlined
def uniform(rng: Table) -> float:
    """Between 0 and 1, and never either."""
    return (_next(rng) + 0.5) / (1 << 32)

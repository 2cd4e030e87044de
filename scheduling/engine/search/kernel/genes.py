"""A hold's gene, and sets of types of stop, which are kept as bits."""

from scheduling.engine.jit import inlined
from scheduling.engine.search.kernel.arrays import NONE, Row, record

#: `unit` is preferred among those that are ready. `rank` takes the second best, or the third, in place of the best.
GENE = record(("unit", "i2"), ("rank", "i1"), ("flags", "u1"))

BOTH_TYPES = 3
#: The flags hold three sets of types, at these bits: stop before the hold, stop after it, and use an idle gap before
#: it in the other way than usual.
STOP_BEFORE, STOP_AFTER, INVERT_GAP = 0, 2, 4
#: The last flag: wait for the gene's unit, and keep the former plan's times of stops.
FIXED = 1 << 6


@inlined
def only(type: int) -> int:
    return 1 << type


@inlined
def includes(types: int, type: int) -> bool:
    return types >> type & 1 != 0


@inlined
def flagged(flags: int, which: int) -> int:
    """The types of stop in one of the three sets."""
    return flags >> which & BOTH_TYPES


@inlined
def is_fixed(flags: int) -> bool:
    return flags & FIXED != 0


@inlined
def toggle(gene: Row, which: int, type: int) -> None:
    gene.flags ^= only(type) << which


@inlined
def prefer(gene: Row, unit: int, rank: int) -> None:
    gene.unit, gene.rank = unit, rank
    gene.flags &= FIXED - 1


@inlined
def clear(gene: Row) -> None:
    gene.unit, gene.rank, gene.flags = NONE, 0, 0


@inlined
def is_blank(gene: Row) -> bool:
    return gene.unit == NONE and gene.rank == 0 and gene.flags == 0

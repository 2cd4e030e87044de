"""A compiled case as the arrays of the kernel."""

from scheduling.engine.search.encoding.rows import is_set, plant_of
from scheduling.engine.search.encoding.whole import Encoding, encode

__all__ = ["Encoding", "encode", "is_set", "plant_of"]

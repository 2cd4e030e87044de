"""A compiled case as the arrays of the kernel."""

from scheduling.engine.search.encoding.rows import plant_of
from scheduling.engine.search.encoding.whole import Encoding, encode

__all__ = ["Encoding", "encode", "plant_of"]

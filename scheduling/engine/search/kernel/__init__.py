"""The hot loops of the search, which numba compiles. They cannot allocate: callers pass in every array."""

"""Keeps the garbage collector's pauses short in a process that serves pages."""

import gc


def settle() -> None:
    """Call once code is loaded. The collector would otherwise walk all of it, for 0.1 s, during many a large page."""
    gc.collect()
    gc.freeze()

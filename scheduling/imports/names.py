"""The released home of these names. They are in `scheduling.names`, since forms use them too."""

from scheduling.names import joined, parted

__all__ = ["joined", "parted"]

"""Small helpers for filling and viewing the kernel's arrays."""

from typing import Any

import numpy as np

from scheduling.engine.search.kernel import arrays
from scheduling.engine.search.kernel.arrays import ENDLESS, Plant, Table


def plant_of(cells: Table) -> Plant:
    return Plant(cells.view(arrays.UNIT_STATE), cells)


def is_set(dues: Table) -> Table:
    """A job with no due time has an endless one, from which the lengths of later stages may have been taken."""
    return dues < ENDLESS // 2


def types_where(included: list[bool]) -> int:
    """A set of types of stop, as bits."""
    return sum(int(is_included) << type for type, is_included in enumerate(included))


def table_of(dtype: np.dtype[Any], rows: list[dict[str, Any]]) -> Table:
    """A field that a row leaves out is 0."""
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype)

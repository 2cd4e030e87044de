"""Functions of time for CP-SAT, from a table of their values. That is how a model follows a calendar."""

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr, LinearExprT

from scheduling.engine.proof.deadline import TooLarge
from scheduling.engine.proof.working_time import Minutes

MOST_ROWS = 2_000_000
MOST_PIECES = 2_000


def minutes_between(first: int, last: int, grain: int = 1) -> Minutes:
    if last - first > MOST_ROWS:
        raise TooLarge
    return np.arange(first, last + 1, grain)


def domain_of(values: Minutes) -> Domain:
    """Of values in rising order."""
    firsts = values[np.diff(values, prepend=values[:1] - 2) > 1]
    lasts = values[np.diff(values, append=values[-1:] + 2) > 1]
    return Domain.from_flat_intervals(np.column_stack([firsts, lasts]).ravel().tolist())


class Piecewise:
    """In each piece, the function either stands still or keeps step with its argument.

    Equal shifts of a calendar give equal pieces, and those are kept as one.
    """

    def __init__(self, arguments: Minutes, values: Minutes) -> None:
        is_still = np.zeros(len(values), bool)
        is_still[1:] = values[1:] == values[:-1]
        is_still[:-1] |= is_still[1:].copy()
        self._pieces: list[tuple[Domain, int, int]] = []
        for slope, own in enumerate((is_still, ~is_still)):
            at, offsets = arguments[own], values[own] - slope * arguments[own]
            order = np.argsort(offsets, kind="stable")
            distinct, firsts = np.unique(offsets[order], return_index=True)
            if len(distinct) > MOST_PIECES:
                raise TooLarge
            for offset, part in zip(distinct.tolist(), np.split(at[order], firsts)[1:], strict=True):
                self._pieces.append((domain_of(part), slope, offset))
        self._range = domain_of(np.unique(values)) if len(values) else Domain(0, 0)

    def of(self, cp: CpModel, argument: LinearExprT, only_if: IntVar | None = None) -> LinearExpr:
        """This also confines the argument to those of the table."""
        value, within = cp.new_int_var_from_domain(self._range, ""), [cp.new_bool_var("") for _ in self._pieces]
        cp.add_exactly_one(within if only_if is None else [*within, ~only_if])
        for is_within, (domain, slope, offset) in zip(within, self._pieces, strict=True):
            cp.add_linear_expression_in_domain(argument, domain).only_enforce_if(is_within)
            cp.add(value == slope * argument + offset).only_enforce_if(is_within)
        return value

"""Calendars repeat for ever, but their tables must end. This finds an end that leaves the search ample room."""

from contextlib import suppress
from math import ceil

from scheduling.engine import limits
from scheduling.engine.calendars import repeats_by
from scheduling.engine.case import Case
from scheduling.engine.compiled import CompiledCase, compile_case
from scheduling.engine.faults import BadCase
from scheduling.engine.plan import Plan
from scheduling.engine.search.encoding import Encoding, encode
from scheduling.engine.search.genomes import plain_genome
from scheduling.engine.search.kernel.arrays import ENDLESS
from scheduling.engine.search.orders import first_come
from scheduling.engine.search.parameters import Parameters
from scheduling.engine.search.population import Individual, evaluated

#: The horizon lies so many times as far off as the end of a plain plan.
_ROOM = 2
_GROWTH = 8
_FURTHEST = limits.HORIZON_H * 60


def encoded(case: Case, parameters: Parameters, former: Plan | None = None) -> tuple[Encoding, Individual]:
    """The case's encoding, and its plan by first come, first served."""
    compiled = compile_case(case)

    def up_to(horizon: int) -> tuple[Encoding, Individual]:
        encoding = encode(compiled, parameters, horizon, former)
        return encoding, evaluated(encoding, plain_genome(encoding.problem, first_come(encoding)))

    encoding, plain = up_to(_first_guess(compiled))
    with suppress(BadCase):  # a longer table would have too many breaks
        while (horizon := encoding.problem.calendars.horizon) < min(_ROOM * plain.ends.max(initial=0), _FURTHEST):
            longer = up_to(min(_GROWTH * horizon, _FURTHEST))
            if 0 < _left_over(encoding, plain) <= _left_over(*longer):
                break  # these jobs fit only early, if at all
            encoding, plain = longer
    return encoding, plain


def _left_over(encoding: Encoding, individual: Individual) -> int:
    return int((individual.ends > encoding.problem.calendars.horizon).sum())


def _first_guess(compiled: CompiledCase) -> int:
    calendars, rates = compiled.calendars_in_use, [unit.feed.rate for unit in compiled.units if unit.feed]
    if not rates and not calendars:
        return ENDLESS
    tonnes = sum(max((hold.tonnes for hold in job.holds), default=0) for job in compiled.jobs)
    feeding = ceil(min(tonnes / max(rates), _FURTHEST)) if any(rates) else 0
    busy = max([compiled.case.horizon() + feeding, *compiled.soonest_starts])
    return min(_ROOM * busy + repeats_by(0, calendars), _FURTHEST)

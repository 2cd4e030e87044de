"""The order that cure links put stopes in."""

from scheduling.engine.case import Case, Stope, minutes
from scheduling.engine.compiled import compile_case


def in_cure_order(case: Case) -> list[Stope]:
    """Each stope after those that it waits for. Raises `Impossible` if they wait in a circle."""
    return [job.stope for job in compile_case(case).cure_order]


def soonest_starts(case: Case) -> dict[str, int]:
    """The minute at which each stope would start if units were never short."""
    compiled = compile_case(case)
    return dict(zip(compiled.job_index, compiled.soonest_starts, strict=True))


def allowed_start(stope: Stope, ends: dict[str, int]) -> int:
    """The first minute at which it is ready and the stopes that it waits for have cured."""
    return max([stope.earliest, *(ends[link.stope] + minutes(link.cure_h) for link in stope.cure_links)])


def awaited_by_pins(case: Case) -> set[str]:
    """The stopes that one with a pinned start waits for, directly or through others."""
    awaited: set[str] = set()
    for stope in reversed(in_cure_order(case)):
        if stope.pinned_start is not None or stope.id in awaited:
            awaited.update(link.stope for link in stope.cure_links)
    return awaited

"""The order that cure links put stopes in."""

from scheduling.engine.case import Case, Stope
from scheduling.engine.compiled import compile_case


def in_cure_order(case: Case) -> list[Stope]:
    """Each stope after those that it waits for. Raises `Impossible` if they wait in a circle."""
    return [job.stope for job in compile_case(case).cure_order]

"""The benchmark cases, for tests."""

from pathlib import Path

from scheduling.engine.case import Case

CASES = Path(__file__).parent.parent / "benchmarks" / "cases"


def case_named(name):
    return Case.model_validate_json((CASES / f"{name}.json").read_bytes())

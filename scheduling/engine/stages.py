"""Which entries of a case are stages of one stope."""

from collections import Counter
from collections.abc import Sequence
from os.path import commonprefix

from scheduling.engine.case import Case, Stope
from scheduling.engine.compiled import compile_case

# What may stand between a stope's name and its stage's in an id, as in "801 plug".
_SEPARATORS = " -_/.:·("


def stope_names(case: Case) -> dict[str, str]:
    """For each entry's id, the name of its stope: its `stope`, or else what the ids of its chain have in common."""
    chains = [[job.stope for job in chain] for chain in compile_case(case).chains]
    given = [next((entry.stope for entry in chain if entry.stope), None) for chain in chains]
    guessed = [name or _common_name([entry.id for entry in chain]) for name, chain in zip(given, chains, strict=True)]
    uses = Counter(guessed)
    ids = {entry.id for entry in case.stopes}
    names = {}
    for chain, name, guess in zip(chains, given, guessed, strict=True):
        # A guess must not join two stopes.
        is_taken = uses[guess] > 1 or (guess in ids and all(entry.id != guess for entry in chain))
        name = name or (chain[0].id if is_taken else guess)
        for entry in chain:
            names[entry.id] = name = entry.stope or name
    return names


def stage_name(entry: Stope, stope_name: str) -> str:
    """Its `stage`, or else what its id adds to the name of its stope."""
    return entry.stage or entry.id.removeprefix(stope_name).lstrip(_SEPARATORS.replace("(", ""))


def _common_name(ids: Sequence[str]) -> str:
    """The whole words with which all the ids begin, or else the first id."""
    common = commonprefix([f"{id} " for id in ids])  # noqa: RUF071 (these are names, not paths)
    words = common[: max(0, *map(common.rfind, _SEPARATORS))].rstrip(_SEPARATORS)
    return words if words and len(ids) > 1 else ids[0]

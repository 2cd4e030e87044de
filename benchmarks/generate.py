"""Fresh cases in the manner of the stored ones, to check that the search is not tuned to those alone."""

import json
from math import ceil
from pathlib import Path
from random import Random
from typing import Any

from scheduling.engine.case import Case

CASES = Path(__file__).parent / "cases"
#: The mean hours between two stopes becoming ready.
SPACING_H = {"busy": 4.0, "lean": 10.0, "site": 5.3}
PASTE_SPACING_H = 84


def generated(family: str, count: int, seed: int) -> Case:
    """The plant of a stored family, with stopes drawn anew from the paper's."""
    random = Random(f"{family}-{count}-{seed}")
    if family == "paste":
        return _paste(count, random, PASTE_SPACING_H)
    case = json.loads((CASES / f"{family}-80.json").read_text(encoding="utf-8"))
    models = json.loads((CASES / "shandong.json").read_text(encoding="utf-8"))["stopes"]
    days = round(count * SPACING_H[family] / 24)
    stopes: list[dict[str, Any]] = []
    for number, day in enumerate(sorted(random.randrange(days) for _ in range(count))):
        stope = random.choice(models) | {"id": f"S{number + 1}", "ready_h": 24 * day}
        stopes.append(stope | _demands(stope, stopes, random) if family == "site" else stope)
    for unit in case["units"]:
        if family == "site" and unit["kind"] in ("crew", "mixer", "pipeline"):
            starts = [hour for hour in range(0, 24 * days, 4) if random.random() < 0.01]
            unit["outages_h"] = [[start, start + random.choice([8, 12, 24])] for start in starts]
    return Case.model_validate(case | {"name": f"{family}-{count}, seed {seed}", "stopes": stopes})


def paste_in_three_years(count: int, seed: int) -> Case:
    """A paste mine whose plant is large enough to fill so many stopes in three years."""
    spacing = 3 * 365 * 24 / count
    case, copies = _paste(count, Random(seed), spacing).to_data(), ceil(PASTE_SPACING_H / spacing)
    units = [unit | {"id": f"{unit['id']} ({copy + 1})"} for unit in case["units"] for copy in range(copies)]
    return Case.model_validate(case | {"units": units})


def _paste(count: int, random: Random, spacing_h: float) -> Case:
    """The stored paste mine, with stopes of three stages drawn anew from its own."""
    case = json.loads((CASES / "working" / "paste-40.json").read_text(encoding="utf-8"))
    models, stopes = [case["stopes"][first : first + 3] for first in range(0, len(case["stopes"]), 3)], []
    for number, day in enumerate(sorted(random.randrange(round(count * spacing_h / 24)) for _ in range(count))):
        model = random.choice(models)
        for place, stage in enumerate(model):
            entry = {key: value for key, value in stage.items() if key != "after"} | {"id": f"S{number + 1}.{place}"}
            if "due_h" in stage:
                entry["due_h"] += 24 * day - model[0]["ready_h"]
            if place:
                entry["follows"] = stage["follows"] | {"stope": f"S{number + 1}.{place - 1}"}
            else:
                entry["ready_h"] = 24 * day
            stopes.append(entry)
    return Case.model_validate(case | {"name": f"paste-{count}, generated", "stopes": stopes})


def _demands(stope: dict[str, Any], earlier: list[dict[str, Any]], random: Random) -> dict[str, Any]:
    demands: dict[str, Any] = {"weight": random.choice([1, 1, 1, 2, 5])}
    if random.random() < 0.15:
        demands["due_h"] = stope["ready_h"] + random.choice([36, 48, 72])
    neighbours = [other for other in earlier[-40:] if 24 <= stope["ready_h"] - other["ready_h"] <= 96]
    if neighbours and random.random() < 0.3:
        demands["after"] = [{"stope": random.choice(neighbours)["id"], "cure_h": random.choice([24, 48])}]
    return demands

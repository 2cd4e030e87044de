"""Fresh cases in the manner of the stored ones, to check that the search is not tuned to those alone."""

import json
from pathlib import Path
from random import Random
from typing import Any

from scheduling.engine.case import Case

CASES = Path(__file__).parent / "cases"
#: The mean hours between two stopes becoming ready.
SPACING_H = {"busy": 4.0, "lean": 10.0, "site": 5.3}


def generated(family: str, count: int, seed: int) -> Case:
    """The plant of a stored family, with stopes drawn anew from the paper's."""
    random = Random(f"{family}-{count}-{seed}")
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


def _demands(stope: dict[str, Any], earlier: list[dict[str, Any]], random: Random) -> dict[str, Any]:
    demands: dict[str, Any] = {"weight": random.choice([1, 1, 1, 2, 5])}
    if random.random() < 0.15:
        demands["due_h"] = stope["ready_h"] + random.choice([36, 48, 72])
    neighbours = [other for other in earlier[-40:] if 24 <= stope["ready_h"] - other["ready_h"] <= 96]
    if neighbours and random.random() < 0.3:
        demands["after"] = [{"stope": random.choice(neighbours)["id"], "cure_h": random.choice([24, 48])}]
    return demands

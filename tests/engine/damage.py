"""Random changes to a plan, most of which break some rule."""

from scheduling.engine.plan import Plan


def damaged(case, plan, random):
    stopes, stops = ([entry.to_data() for entry in entries] for entries in (plan.stopes, plan.stops))
    for _ in range(random.choice([1, 1, 2])):
        stope, unit = random.choice(stopes), random.choice(case.units)
        shift = random.choice([-1, 1]) * random.choice([1 / 60, 2 / 60, 1, 3])
        match random.randrange(6):
            case 0:
                stope["units"][unit.kind] = unit.id
            case 1:
                type = random.choice(["refill", "maintenance"])
                stops.append({"unit": unit.id, "type": type, "start_h": stope["start_h"] + random.choice([0, shift])})
            case 2 if stops:
                stops.remove(random.choice(stops))
            case 3 if stops:
                random.choice(stops)["start_h"] += shift
            case _:
                stope["start_h"] += shift
    return Plan.model_validate({"stopes": stopes, "stops": stops})

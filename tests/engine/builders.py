"""Small cases and plans, written out by hand."""

from scheduling.engine.files import parse_case, parse_plan

STEPS = [{"name": "Preparation", "needs": ["crew"]}, {"name": "Fill", "needs": ["crew", "mixer"]}]
SILO = {"capacity_t": 1000, "refill_h": 10}
#: Due at 100 h of service, since exp(-1) is a little above the threshold.
WEAR = {"beta": 1, "eta_h": 100, "threshold": 0.36787, "ages_h": [0], "maintenance_h": 12, "age_after_h": 20}
SERVICE = {"service_every_h": 100, "ages_h": [0], "maintenance_h": 12, "age_after_h": 0}
FED = {"capacity_t": 1000, "feed_tph": 100}
#: Work is done in the first ten hours of each day.
DAYS = [{"off_h": [10, 24], "every_h": 24}]


def steps(*rules):
    """The usual steps, each with None or with its calendar and what it does in breaks."""
    keys = [dict(zip(("calendar", "in_breaks"), rule or (), strict=False)) for rule in rules]
    return [step | more for step, more in zip(STEPS, keys, strict=True)]


def crew(id="Team", **more):
    return {"id": id, "kind": "crew", "capacity": 2} | more


def mixer(id="PM-1", **more):
    return {"id": id, "kind": "mixer"} | more


def stope(id, tonnes=600, **more):
    """Two hours of preparation, then four of filling."""
    return {"id": id, "level": "1", "ready_h": 0, "hours": [2, 4], "tonnes": [0, tonnes]} | more


def stage(id, follows, cure_h=1, **more):
    later = {key: value for key, value in stope(id).items() if key != "ready_h"}
    return later | {"follows": {"stope": follows, "cure_h": cure_h}} | more


def case_data(*stopes, mixers=None, crews=None, **more):
    units = (crews or [crew()]) + ([mixer()] if mixers is None else mixers)
    return {"format": "backfill-case/1", "steps": STEPS, "units": units, "stopes": list(stopes)} | more


def case_of(*stopes, **more):
    return parse_case(case_data(*stopes, **more))


def plan_data(starts, stops=(), on=None, **more):
    """`starts` by stope. Each stope is on PM-1, unless `on` names another mixer. A stop is (unit, type, hour)."""
    return {
        "stopes": [
            {"id": id, "start_h": start, "units": {"crew": "Team", "mixer": (on or {}).get(id, "PM-1")}}
            for id, start in starts.items()
        ],
        "stops": [{"unit": unit, "type": type, "start_h": start} for unit, type, start in stops],
    } | more


def plan_of(starts, stops=(), **more):
    return parse_plan(plan_data(starts, stops, **more))

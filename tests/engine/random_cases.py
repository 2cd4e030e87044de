"""Seeded small cases that use every rule.

`random_case` may be impossible. `planned_case` comes with a plan that shows that it is not.
"""

from random import Random

from scheduling.engine.case import Case
from scheduling.engine.check import broken_rules
from scheduling.engine.faults import Refusal
from scheduling.engine.options import Options
from scheduling.engine.solve import solve
from tests.engine.slow_placer import slow_plan

KINDS = ("crew", "mixer", "pipeline")
LEVELS = ("1", "2", "3")


def random_case(seed, stopes=8, tiny=False, working=False):
    """With up to `stopes` stopes. A tiny case has few units, and all its times are a few minutes.

    A working one also uses the rules of format 2.
    """
    return Case.model_validate((_WorkingMaker if working else _Maker)(seed, tiny).case(stopes))


def planned_case(seed, stopes=8, tiny=False, working=False):
    """A case and a valid plan for it. Some of the plan's starts and units are pinned, which makes for tight corners."""
    maker = (_WorkingMaker if working else _Maker)(seed, tiny)
    while True:
        data = maker.case(stopes)
        try:
            plan = maker.plan(data, seed)
        except Refusal:
            continue
        share = maker.choice([0, 0.2, 0.5, 1])
        for stope, planned in zip(data["stopes"], plan.stopes, strict=True):
            if "pin" not in stope and maker.chance(share):
                units = {kind: unit for kind, unit in planned.units.items() if maker.chance(0.3)}
                stope["pin"] = {"start_h": planned.start_h, "units": units}
        case = Case.model_validate(data)
        assert not broken_rules(case, plan)
        return case, plan.model_copy(update={"reasons": (), "history": ()})


def with_risks(case):
    """Every step may overrun, and every unit with Weibull parameters may fail."""
    data = case.to_data()
    for step in data["steps"]:
        step["spread"] = 0.3
    for unit in data["units"]:
        if "beta" in unit.get("wear", ()):
            unit["wear"]["repair_h"] = 3
    return Case.model_validate(data)


class _Maker(Random):
    def __init__(self, seed, tiny):
        super().__init__(seed)
        self.tiny = tiny
        # Times are multiples of a grain. A coarse one makes things meet exactly, a fine one gives odd minutes.
        self.grain, self.fineness = (1, 1) if tiny else self.choice([(60, 1), (60, 1), (30, 2), (1, 37)])

    def plan(self, data, seed):
        return solve(Case.model_validate(data), Options(solver="paper", generations=0, population=4, seed=seed))

    def chance(self, share):
        return self.random() < share

    def hours(self, least, most):
        return self.randint(least * self.fineness, most * self.fineness) * self.grain / 60

    def some(self, **options):
        """Of each (chance, value), the value by that chance."""
        return {key: value for key, (share, value) in options.items() if self.chance(share)}

    def case(self, most_stopes):
        kinds = KINDS[: self.randint(1, 2 if self.tiny else 3)]
        self.long, self.span = (2, 4) if self.tiny else (4, 3 * most_stopes)
        self.steps = [
            {"name": f"Step {n + 1}", "needs": [kind for kind in kinds if self.chance(0.7)]}
            for n in range(self.randint(1, 2 if self.tiny else 4))
        ]
        self.units = [
            self.unit(kind, n + 1) for kind in kinds for n in range(self.choice([1, 1, 2] if self.tiny else [1, 2, 3]))
        ]
        stopes = []
        for n in range(self.randint((most_stopes + 1) // 2, most_stopes)):
            stopes.append(self.stope(f"S{n + 1}", stopes))
        self.shuffle(stopes)
        caps = self.some(refill=(0.5, self.choice([1, 1, 2])), maintenance=(0.5, self.choice([1, 1, 1, 1, 2, 0])))
        extras = self.some(overdue_weight=(0.3, self.choice([0, 1, 2.5])))
        return {"steps": self.steps, "units": self.units, "stopes": stopes, "at_once": caps} | extras

    def unit(self, kind, number):
        unit = {"id": f"{kind}-{number}", "kind": kind} | self.some(
            capacity=(0.35, self.randint(2, 3)),
            levels=(0.4 if number > 1 else 0, self.sample(LEVELS, self.randint(1, 2))),
            outages_h=(0.3, [self.outage() for _ in range(self.randint(1, 2))]),
            silo=(0.8 if kind == "mixer" else 0.25, self.silo()),
            wear=(0.45, self.wear()),
        )
        types = [type for type, part in (("refill", "silo"), ("maintenance", "wear")) if part in unit]
        if types and self.chance(0.3):
            starts = [self.hours(-2, self.span) for _ in range(self.randint(1, 2))]
            if "outages_h" in unit and self.chance(0.5):
                starts[0] = unit["outages_h"][0][0]
            unit["booked"] = [{"type": self.choice(types), "start_h": start} for start in starts]
        return unit

    def outage(self):
        start = self.hours(-2, self.span)
        return [start, start + self.hours(0, 2 * self.long)]

    def silo(self):
        capacity = self.choice([1, 1, 1.5, 3]) * 100 * len(self.steps) + 20
        return {"capacity_t": capacity, "refill_h": self.hours(0, self.long)} | self.some(
            stock_t=(0.6, self.choice([0, 100, round(self.uniform(0, capacity), 1)])), reserve_t=(0.3, 20)
        )

    def wear(self):
        # About the service between two maintenances: enough for one of the longest holds, or for a few.
        life = self.choice([1.2, 1.2, 2, 4]) * self.long * len(self.steps) * self.grain * self.fineness / 60
        return {
            "beta": self.choice([1, 2, 3.5]),
            "eta_h": life,
            "threshold": self.choice([0.3, 0.4]),
            "ages_h": [self.uniform(0, 1.3) * life for _ in range(self.choice([1, 1, 2]))],
            "maintenance_h": self.hours(0, self.long),
            "age_after_h": self.choice([0, 0.1, 0.1, 0.5]) * life,
        } | self.some(gamma_h=(0.2, 0.2 * life))

    def stope(self, id, earlier):
        hours = [0 if self.chance(0.12) else self.hours(1, self.long) for _ in self.steps]
        stope = {
            "id": id,
            "level": self.choice(LEVELS),
            "ready_h": self.hours(-2, self.choice([1, self.span])),
            "hours": hours,
            "tonnes": [self.choice([0, 50, 100, 100, round(self.uniform(0, 100), 1)]) for _ in self.steps],
        } | self.some(
            weight=(0.3, self.choice([0, 0.5, 2, 3])),
            due_h=(0.25, self.hours(0, self.span + self.long)),
            not_before_h=(0.15, self.hours(-1, self.span)),
        )
        if earlier and self.chance(0.25):
            others = self.sample(earlier, min(len(earlier), self.randint(1, 2)))
            stope["after"] = [{"stope": other["id"], "cure_h": self.hours(0, self.long)} for other in others]
        if self.chance(0.3):
            stope["pin"] = self.pin(stope)
        return stope

    def pin(self, stope):
        needed = {
            kind for step, hours in zip(self.steps, stope["hours"], strict=True) if hours for kind in step["needs"]
        }
        what = self.choice(["under way", "under way", "start", "units", "units"])
        units = {
            unit["kind"]: unit["id"]
            for unit in self.sample(self.units, len(self.units))
            if unit["kind"] in needed
            and self.chance(0.9 if what == "under way" else 0.3)
            and (what == "under way" or stope["level"] in unit.get("levels", LEVELS))
        }
        if what == "units":
            return {"units": units}
        if what == "under way":
            return {"start_h": -self.hours(1, self.long), "units": units}
        earliest = max(0, stope["ready_h"], stope.get("not_before_h", 0))
        return {"start_h": earliest + self.hours(0, self.span), "units": units}


class _WorkingMaker(_Maker):
    """Adds calendars, stages, fed silos, draws and plain service. Each is left out of some cases."""

    def plan(self, data, seed):
        for stope in data["stopes"]:
            if stope.get("pin", {}).get("start_h", -1) >= 0:  # hardly any would fit the calendars
                del stope["pin"]
        return slow_plan(Case.model_validate(data), self, self.grain * self.fineness)

    def case(self, most_stopes):
        self.names = ["Shifts", "Mill"][: self.choice([0, 1, 1, 1, 2, 2])]
        self.fed_share, self.stage_share = self.choice([0, 0.5, 0.5, 1]), self.choice([0, 0.3, 0.6])
        data = super().case(most_stopes)
        for step in self.steps:
            if calendar := self.on_calendar("calendar", 0.6):
                step |= calendar | self.some(in_breaks=(0.6, self.choice(["pause", "avoid", "continue"])))
        if self.names:
            day = self.randint(5, 8) if self.tiny else self.choice([12, 24])
            data["calendars"] = {name: self.calendar(day) for name in self.names}
        if stop_calendars := self.on_calendar("refill", 0.3) | self.on_calendar("maintenance", 0.4):
            data["stop_calendars"] = stop_calendars
        return data

    def on_calendar(self, key, share):
        return self.some(**{key: (share, self.choice(self.names))}) if self.names else {}

    def calendar(self, day):
        """A night, and up to two short or single breaks. Together they never fill a day."""
        start, every = self.hours(-2, day), self.hours(day, day)
        rows = [{"off_h": [start, start + self.hours(1, day // 3)], "every_h": every}][: self.chance(0.85)]
        for _ in range(self.choice([0, 0, 1, 2]) if rows else 1):
            start = self.hours(-2, self.span)
            if self.chance(0.5):
                rows.append({"off_h": [start, start + self.hours(1, 1)], "every_h": every * self.randint(1, 2)})
            else:
                rows.append({"off_h": [start, start + self.hours(1, 2 * self.long)]})
        for row in rows:
            until = row["off_h"][0] + self.hours(1, 4 * day)
            row |= self.some(until_h=(0.25 * ("every_h" in row), until), levels=(0.2, self.sample(LEVELS, 2)))
        return rows

    def unit(self, kind, number):
        unit = super().unit(kind, number) | self.on_calendar("calendar", 0.2)
        if "silo" in unit and self.chance(self.fed_share):
            del unit["silo"]["refill_h"]
            feed = self.choice([0, 2, 5, 10, 10, 20, 20, 50]) / self.hours(1, 1)
            unit["silo"] |= {"feed_tph": feed} | self.on_calendar("feed_calendar", 0.5)
            unit["booked"] = [stop for stop in unit.get("booked", ()) if stop["type"] != "refill"]
        for stop in unit.get("booked", ()):
            stop |= self.some(end_h=(0.4, stop["start_h"] + self.hours(0, 2 * self.long)))
        return unit

    def wear(self):
        wear = super().wear()
        if self.chance(0.6):
            return wear
        kept = {key: wear[key] for key in ("maintenance_h", "age_after_h")}
        return kept | {"service_every_h": wear["eta_h"], "ages_h": wear["ages_h"][:1]}

    def stope(self, id, earlier):
        stope = super().stope(id, earlier)
        if self.chance(0.3):
            stope["draws"] = {self.choice(self.units)["kind"]: [self.choice([0, 10, 60]) for _ in self.steps]}
        if any("feed_tph" in unit.get("silo", ()) for unit in self.units):
            for tonnes in (stope["tonnes"], *stope.get("draws", {}).values()):
                tonnes[:] = [drawn if hours else 0 for drawn, hours in zip(tonnes, stope["hours"], strict=True)]
        if earlier and self.chance(self.stage_share):
            stope = {key: value for key, value in stope.items() if key not in ("ready_h", "weight")}
            stope["follows"] = {"stope": earlier[-1]["id"], "cure_h": self.hours(0, self.long)}
        return stope

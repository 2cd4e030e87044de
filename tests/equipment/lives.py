"""Generated life and repair data with known parameters. Each design takes a random generator and gives intervals."""

from equipment.reliability.exposure import Interval

BETA, ETA = 2.0, 1000.0


def next_failure(random, age, beta=BETA):
    return ETA * ((age / ETA) ** beta + random.expovariate(1)) ** (1 / beta)


def lives(random, items, watched_h=float("inf"), beta=BETA):
    ages = [next_failure(random, 0, beta) for _ in range(items)]
    return [Interval(0, min(age, watched_h), age <= watched_h) for age in ages]


def repaired(random, units, from_h, to_h, beta=BETA):
    intervals = []
    for _ in range(units):
        age = from_h
        while (failure := next_failure(random, age, beta)) < to_h:
            intervals.append(Interval(age, failure, True))
            age = failure
        intervals.append(Interval(age, to_h, False))
    return intervals


def entered_used(random, items):
    entries = [random.uniform(100, 900) for _ in range(items)]
    ages = [(entry, next_failure(random, entry)) for entry in entries]
    return [Interval(entry, min(age, entry + 500), age <= entry + 500) for entry, age in ages]


# Each gives about five to seven failures.
FEW_FAILURES = {
    "all failed": lambda random: lives(random, 5),
    "half suspended": lambda random: lives(random, 12, 830),
    "nearly all suspended": lambda random: lives(random, 150, 200),
    "repaired": lambda random: repaired(random, 2, 0, 1700),
    "partly maintained": lambda random: repaired(random, 20, 80, 600),
    "entered used": lambda random: entered_used(random, 12),
}

# Each gives about fifty.
MANY_FAILURES = {
    "half suspended": lambda random: lives(random, 100, 830),
    "repaired": lambda random: repaired(random, 6, 0, 2900),
    "partly maintained": lambda random: repaired(random, 50, 80, 1000),
    "entered used": lambda random: entered_used(random, 100),
}

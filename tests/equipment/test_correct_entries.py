"""In whatever order entries are made, corrected and deleted, only the entries that stand decide the answer."""

from random import Random

import pytest

from equipment.ledger import journal
from equipment.ledger.ages import service_age
from equipment.ledger.lives import lives
from equipment.ledger.records import BEGINNING, read_records
from equipment.models import Failure, Maintenance, Member, MeterReading, Outage, Refill, SiloReading, Usage
from tests.equipment.plant import NOW, at, state

HOURS = 120
AGE_AFTER = {"complete": 0, "partial": 80}


def live(random, unit):
    """Runs a plant hour by hour. Gives its entries, its true ages and stock at each hour, and its ages at failure."""
    members = list(unit.members.all()) or [None]
    ages = {member: random.randrange(1, 500) for member in members}
    meters = {member: random.randrange(9000) for member in members}
    stock, hour, truth, failures = 1000, -HOURS, {}, []
    entries = [SiloReading(at=at(hour), stock_t=stock)]
    entries += [MeterReading(at=at(hour), member=each, meter_h=meters[each], age_h=ages[each]) for each in members]
    ran = set()
    while hour < 0:
        length = min(random.randint(1, 6), -hour)
        span = {"start": at(hour), "end": at(hour + length)}
        event = random.choice(["pour"] * 4 + ["refill", "maintenance", "failure", "meter", "silo", "booking"])
        member = random.choice(members)
        rate = random.randint(0, stock // length) if event == "pour" else 0
        resting = member if event == "pour" and member and random.random() < 0.3 else "nobody"
        for _ in range(length):
            truth[hour] = ([*ages.values()], stock)
            hour, stock = hour + 1, stock - rate
            for each in members:
                if event == "pour" and each != resting:
                    ages[each], meters[each] = ages[each] + 1, meters[each] + 1
                    ran.add(each)
        effect = random.choice(["complete", "partial", "minimal"])
        if event == "pour":
            entries.append(Usage(**span, hours=length, tonnes=rate * length))
            entries += [Outage(**span, member=resting)] if resting != "nobody" else []
        elif event == "refill":
            entries.append(Refill(**span, status="done"))
            stock = 1424
        elif event == "booking":
            entries.append(random.choice([Refill, Maintenance])(**span, status="booked"))
        elif event == "silo":
            stock = random.randint(0, 1424)
            entries.append(SiloReading(at=span["end"], stock_t=stock))
        elif event == "meter":
            replaced = random.random() < 0.2
            meters[member] *= not replaced
            entries.append(MeterReading(at=span["end"], member=member, meter_h=meters[member], new_meter=replaced))
        elif event == "maintenance" or member in ran:
            if event == "failure":
                entries.append(Failure(at=span["end"], member=member, repair=effect))
                failures.append(ages[member])
            else:
                member = random.choice([member, None])
                entries.append(Maintenance(**span, member=member, status="done", effect=effect))
            for each in [member] if member else members:
                ages[each] = AGE_AFTER.get(effect, ages[each])
                ran -= {each} if effect in AGE_AFTER else set()
    truth[0] = ([*ages.values()], stock)
    return entries, truth, failures


def enter_carelessly(random, unit, entries):
    """Out of order, a third of them at a wrong time at first, and with strays that are deleted again."""
    random.shuffle(entries)
    mistakes = []
    for entry in entries:
        entry.unit = unit
        times = {name: getattr(entry, name) for name in ("at", "start", "end") if hasattr(entry, name)}
        if random.random() < 0.3:
            slip = at(random.randint(-50, 50)) - NOW
            vars(entry).update({name: time + slip for name, time in times.items()})
            mistakes.append((entry, times))
        entry.save()
    stray = Maintenance.objects.create(unit=unit, start=at(-30), status="done")
    state(unit)
    for entry, times in mistakes:
        vars(entry).update(times)
        entry.save()
    stray.delete()


@pytest.mark.parametrize("seed", range(16))
def test_the_ledger_gives_back_what_happened(mixer, seed):
    random = Random(seed)
    Member.objects.bulk_create(Member(unit=mixer, name=name) for name in "AB" * (seed % 2))
    entries, truth, failures = live(random, mixer)
    enter_carelessly(random, mixer, entries)

    for hour in [0, *random.sample(sorted(truth), 5)]:
        found = state(mixer, hour)
        assert [*(each.age_h for each in found.members), found.stock_t] == pytest.approx(
            [*truth[hour][0], truth[hour][1]]
        )

    first = random.randrange(8)
    lines = journal.lines(mixer, list(journal.index(mixer))[first : first + 15], NOW)
    assert len(lines) == 15
    for line in lines:
        ages, stock = truth[round((line.time - NOW).total_seconds() / 3600)]
        assert [*line.ages_h, line.stock_t] == pytest.approx([*ages, stock], abs=1e-6)

    intervals = [interval for life in lives([mixer], NOW) for interval in life.intervals]
    assert sorted(each.exit_h for each in intervals if each.failed) == pytest.approx(sorted(failures))
    resting = sum((each.end - each.start).total_seconds() / 3600 for each in entries if isinstance(each, Outage))
    run = sum(each.hours for each in entries if isinstance(each, Usage)) * mixer.member_count - resting
    assert sum(each.exit_h - each.entry_h for each in intervals) == pytest.approx(run)


@pytest.mark.parametrize("seed", range(10))
def test_reading_back_only_to_the_last_reset_loses_nothing(mixer, seed):
    """Here the meters disagree with the pours, and many entries share a moment."""
    random = Random(seed)
    members = Member.objects.bulk_create(Member(unit=mixer, name=name) for name in "AB" * (seed % 2)) or [None]
    for number in range(30):
        hour, member = random.randrange(-100, 0, 10), random.choice(members)
        whose = {"unit": mixer, "member": random.choice([member, member, None]), "entered_at": at(number)}
        random.choice(
            [
                Usage(unit=mixer, start=at(hour), end=at(hour + 15), hours=random.randint(1, 15)),
                MeterReading(at=at(hour), meter_h=200 + hour + random.randint(0, 9), **whose),
                MeterReading(at=at(hour), meter_h=200 + hour, new_meter=random.random() < 0.3, **whose),
                MeterReading(at=at(hour), age_h=random.randrange(400), **whose),
                Maintenance(start=at(hour), end=at(hour), status="done", **whose),
                Failure(at=at(hour), repair=random.choice(["minimal", "complete"]), **whose),
            ]
        ).save()
    SiloReading.objects.bulk_create(SiloReading(unit=mixer, at=at(hour), stock_t=1) for hour in range(-100, 1, 10))
    for hour in range(-60, 1, 15):
        everything = read_records([mixer], {mixer.pk: BEGINNING}, at(hour))[mixer.pk]
        keys = [member and member.pk for member in members]
        ages = [service_age(everything.marks_of(key), everything.hours_of(key), at(hour).timestamp()) for key in keys]
        assert [each.age_h for each in state(mixer, hour).members] == pytest.approx(ages)

"""Calendars, jobs and the replay, against plain readings that go one minute at a time."""

from itertools import groupby
from random import Random

import pytest

from scheduling.engine.calendars import Calendar
from scheduling.engine.case import Break
from scheduling.engine.check import broken_rules
from scheduling.engine.check.working_time import LONGEST_PAGE, WorkingTime
from scheduling.engine.compiled import compile_case
from scheduling.engine.feasibility import refuse_impossible
from scheduling.engine.figures import figures
from scheduling.engine.limits import NEVER
from scheduling.engine.plan import Plan, PlannedStope
from scheduling.engine.replay import Replay
from tests.engine.by_the_minute import is_closed, stock_by_the_minute, worked_minutes
from tests.engine.random_cases import planned_case, random_case


def random_breaks(random):
    rows = []
    for _ in range(random.randint(1, 3)):
        start = random.randint(-10, 30)
        every, until = random.choice([None, 4, 6, 12, 12]), random.choice([None, None, random.randint(0, 50)])
        off = (start / 60, (start + random.randint(1, 7)) / 60)
        rows.append(Break(off_h=off, every_h=every and every / 60, until_h=until and until / 60))
    return rows


# A calendar lists 30 days at first, and the rule check a page at a time.
@pytest.mark.parametrize(("since", "seeds"), [(-20, 150), (30 * 24 * 60 - 40, 15), (LONGEST_PAGE - 40, 5)])
def test_working_time_agrees_with_a_count_of_minutes(since, seeds):
    for seed in range(seeds):
        random = Random(seed)
        rows = random_breaks(random)
        calendar, own_reading = Calendar("", rows), WorkingTime(rows)
        working = [minute for minute in range(since, since + 250) if not is_closed(rows, minute)]
        for start in random.sample(range(since, since + 80), 6):
            work, end = random.randint(1, 6), start + random.randint(1, 30)
            later, within = [m for m in working if m >= start], [m for m in working if start <= m < end]
            assert calendar.next_open(start) == [*later, NEVER][0]
            assert calendar.is_open(start, end) == (len(within) == end - start)
            for stretches in (calendar.stretches(start, end), own_reading.between(start, end)):
                assert [minute for stretch in stretches for minute in range(*stretch)] == within
            if len(later) < work:
                assert calendar.finish(start, work) == NEVER
                continue
            finish = later[work - 1] + 1
            assert calendar.finish(start, work) == own_reading.work(start, work)[-1][1] == finish
            first = calendar.first_start(work, finish)
            assert calendar.finish(first - 1, work) < finish == calendar.finish(first, work)


def test_the_longest_gap_and_the_last_working_minute():
    for seed in range(100):
        rows = random_breaks(Random(seed))
        closed = [is_closed(rows, minute) for minute in range(300)]
        longest = max((len(list(run)) for is_break, run in groupby(closed) if not is_break), default=0)
        assert Calendar("", rows).longest_gap(0) == (NEVER if longest > 100 else longest), seed
        last = max((minute + 1 for minute in range(300) if not closed[minute]), default=0)
        assert Calendar("", rows).closes_for_good() == (NEVER if last > 200 else last), seed


def unpinned_holds(compiled):
    return [(job, hold) for job in compiled.jobs if job.pinned_start is None for hold in job.holds]


def objections(case, stope, start, units):
    """What the rule check says of this stope alone."""
    alone = stope.model_copy(update={"after": (), "follows": None, "pin": None})
    plan = Plan(stopes=[PlannedStope(id=stope.id, start_h=start / 60, units=units)])
    return {fault.code for fault in broken_rules(case.model_copy(update={"stopes": (alone,)}), plan)}


def test_the_next_start_is_the_first_that_the_rule_check_allows():
    moved = 0
    for seed in range(100):
        case = random_case(seed, stopes=2, tiny=True, working=True)
        compiled = compile_case(case)
        for job, hold in unpinned_holds(compiled):
            unit, since = compiled.units[hold.allowed[0]], seed % 7
            clashes = {"step_in_break", "step_meets_break", "during_break"}
            starts = range(since, since + 50)
            first = next(
                (s for s in starts if not objections(case, job.stope, s, {hold.kind: unit.id}) & clashes), None
            )
            found = job.next_start(since, hold, unit.calendar)
            assert found == first or (first is None and found >= starts.stop), seed
            moved += found > since
    assert moved > 20


def test_a_fed_silo_is_dropped_only_if_no_start_will_do():
    dropped = 0
    for seed in range(400):
        case = random_case(seed, stopes=2, tiny=True, working=True)
        small = [
            u.model_copy(update={"silo": u.silo and u.silo.model_copy(update={"capacity_t": 60, "stock_t": None})})
            for u in case.units
        ]
        case = case.model_copy(update={"units": tuple(small)})
        compiled = compile_case(case)
        for job, hold in unpinned_holds(compiled):
            for unit in (compiled.units[index] for index in hold.allowed):
                if unit.feed and not unit.budgets and not unit.calendar:
                    clashes = {"step_in_break", "step_meets_break", "feed_short"}
                    fits = any(not objections(case, job.stope, s, {hold.kind: unit.id}) & clashes for s in range(40))
                    assert fits == (unit.index in hold.candidates), seed
                    dropped += not fits
    assert dropped > 20


@pytest.mark.parametrize("seeds", [range(40), range(40, 80)])
def test_the_replay_agrees_with_a_count_of_minutes(seeds):
    for seed in seeds:
        case, plan = planned_case(seed, stopes=5, tiny=True, working=True)
        refuse_impossible(case)
        replay = Replay(case, plan)
        for placed in replay.jobs:
            stretches = [placed.stretches(step) for step in range(len(placed.job.steps))]
            found = [[minute for stretch in of_step for minute in range(*stretch)] for of_step in stretches]
            assert found == list(filter(None, worked_minutes(case, placed.job.stope, placed.start))), seed
        for line in replay.timelines.values():
            if line.resource.feed:
                stock = stock_by_the_minute(case, plan, line.unit, replay.makespan)
                corners = [(at, tonnes) for at, tonnes in line.stock(replay.makespan) if at == int(at)]
                assert [tonnes for _, tonnes in corners] == pytest.approx(
                    [stock[int(at)] for at, _ in corners], abs=1e-6
                )
        assert not broken_rules(case, plan.model_copy(update={"figures": figures(case, plan)})), seed

"""From a plan to its network: the order of its steps and stops, what each waits for, and the failures to expect."""

from scheduling.engine.jit import compiled, inlined
from scheduling.engine.limits import NEVER
from scheduling.engine.risk.kernel.arrays import Choices, Mine, Network
from scheduling.engine.risk.kernel.chance import failures_between, hazard
from scheduling.engine.search.kernel.arrays import ENDLESS, MAINTENANCE, NONE, Row, Table
from scheduling.engine.search.kernel.calendars import finish


@compiled
def connect(mine: Mine, choices: Choices, stops: int, network: Network) -> int:
    """Work out the network of the jobs and of the first so many stops. Returns the number of its events."""
    events = uses = listed = 0
    for position in range(len(choices.jobs) + 1):
        # Stops and jobs are listed by turns, so that all come nearly in order of time.
        until = choices.starts[choices.jobs[position]] if position < len(choices.jobs) else ENDLESS
        while listed < stops and (choices.stops[listed].is_booked or choices.stops[listed].start <= until):
            _list_stop(mine, choices.stops[listed], -1 - listed, network, events, uses)
            events, uses, listed = events + 1, uses + 1, listed + 1
        if position < len(choices.jobs):
            events, uses = _list_job(mine, mine.jobs[choices.jobs[position]], until, network, events, uses)
    for index in range(len(mine.units)):
        network.unit_ages[index] = choices.opening_ages[index]
    for place in range(len(network.places)):
        network.places[place].free, network.places[place].event = -ENDLESS, NONE
    waits = 0
    for position in range(uses):
        item = network.uses[position].item
        if item < 0:
            waits = _take_all_places(mine, network, choices.stops[-1 - item], stop_event(mine, item), waits)
        else:
            _take_place(mine, network, item, mine.units[choices.units[item]])
            _wear(mine, network, item, network.unit_ages[choices.units[item]])
    return events


@inlined
def stop_event(mine: Mine, item: int) -> int:
    return len(mine.steps) - 1 - item


@inlined
def first_minute(job: Row, start: int) -> int:
    """Of what the job has still to do."""
    return job.resumes if job.under_way else start


@inlined
def _list_stop(mine: Mine, stop: Row, item: int, network: Network, events: int, uses: int) -> None:
    if not stop.is_booked:
        unit = mine.units[stop.unit]
        stop.end = finish(mine.calendars, unit.stop_calendar[stop.type], stop.start, unit.stop_length[stop.type])
    _insert(network.events, events, stop.start, stop.end - stop.start, item)
    _insert(network.uses, uses, stop.start, stop.end - stop.start, item)


@inlined
def _list_job(mine: Mine, job: Row, start: int, network: Network, events: int, uses: int) -> tuple[int, int]:
    """Returns the new lengths of the lists. Within a minute, stops come first, then jobs of no length, then steps."""
    at = start = first_minute(job, start)
    for index in range(job.first_step, job.end_step):
        step = mine.steps[index]
        _insert(network.events, events, at, 2 * NEVER if step.work else NEVER + job.rank, index)
        at = network.step_ends[index] = finish(mine.calendars, step.pauses_in, at, step.work)
        events += 1
    for index in range(job.first_hold, job.end_hold):
        hold = mine.holds[index]
        begin = start if hold.first_step == job.first_step else network.step_ends[hold.first_step - 1]
        _insert(network.uses, uses, begin, network.step_ends[hold.end_step - 1] - begin, index)
        uses += 1
    return events, uses


@inlined
def _insert(entries: Table, count: int, start: int, tie_break: int, item: int) -> None:
    """Entries come nearly in order, so few have to make room."""
    key = (start << 31) + tie_break
    while count and (
        entries[count - 1].key > key or (entries[count - 1].key == key and entries[count - 1].item > item)
    ):
        entries[count].key, entries[count].item = entries[count - 1].key, entries[count - 1].item
        count -= 1
    entries[count].key, entries[count].item = key, item


@inlined
def _take_place(mine: Mine, network: Network, hold: int, unit: Row) -> None:
    """The one that the plan leaves free longest."""
    best, last_step = unit.first_place + 0, mine.holds[hold].end_step - 1
    for place in range(best + 1, unit.end_place):
        best = place if network.places[place].free < network.places[best].free else best
    network.hold_waits[hold] = network.places[best].event
    _occupy(network.places[best], last_step, network.step_ends[last_step])


@inlined
def _take_all_places(mine: Mine, network: Network, stop: Row, event: int, waits: int) -> int:
    """Returns how many waits the stops have had so far."""
    unit, previous, stop.first_wait = mine.units[stop.unit], NONE, waits
    for index in range(unit.first_place, unit.end_place):
        place = network.places[index]
        if not stop.is_booked and place.event != NONE and place.event != previous:
            previous = network.stop_waits[waits] = place.event
            waits += 1
        _occupy(place, event, stop.end)
    stop.end_wait = waits
    if stop.type == MAINTENANCE:
        network.unit_ages[stop.unit].served, network.unit_ages[stop.unit].is_maintained = 0, True
    return waits


@inlined
def _occupy(place: Row, event: int, end: int) -> None:
    if end >= place.free:  # facts may overlap
        place.free, place.event = end, event


@inlined
def _wear(mine: Mine, network: Network, index: int, age: Row) -> None:
    """A search asks again and again, so a hold's failures are kept for as long as it finds its unit at the same age."""
    hold, unit, known = mine.holds[index], mine.units[age.unit], network.hold_ages[index]
    is_known = known.unit == age.unit and known.served == age.served and known.is_maintained == age.is_maintained
    network.hold_ages[index] = age
    is_wanted = unit.repair != NONE and not is_known
    after = hazard(mine, unit, age.is_maintained, age.served) if is_wanted else 0.0
    for step in range(hold.first_step, hold.end_step):
        age.served += mine.steps[step].work
        if is_wanted:
            before, after = after, hazard(mine, unit, age.is_maintained, age.served)
            network.failures[step + hold.duty_offset] = failures_between(before, after)

"""One unit's bookings while a baseline builds its plan."""

from bisect import bisect_left, bisect_right, insort
from copy import copy
from heapq import heappop, heappush
from math import inf

from scheduling.engine.compiled import Budget, Hold, Resource


class Occupancy:
    """Bookings of something that has room for a few at once."""

    __slots__ = ("ends", "room", "starts")

    def __init__(self, room: int, starts: list[int] | None = None, ends: list[int] | None = None) -> None:
        self.room, self.starts, self.ends = room, starts or [], ends or []

    def copy(self) -> "Occupancy":
        return Occupancy(self.room, self.starts[:], self.ends[:])

    def book(self, start: int, end: int) -> None:
        insort(self.starts, start)
        insort(self.ends, end)

    def first_free(self, at: int, length: int, room: int) -> int:
        """The first minute from `at` on that begins `length` minutes with fewer than `room` bookings at any time."""
        starts, ends = self.starts, self.ends
        # The bookings are `room` deep from each start to the end that comes `room` - 1 places earlier in the order.
        for n in range(bisect_right(ends, at), len(starts) - room + 1):
            full_from = starts[n + room - 1]
            if full_from >= at + length:
                break
            if full_from < ends[n] or room == 1:
                at = max(at, ends[n])
        return at


class Balance:
    """A budget over time: what is left of it in each stint from one stop to the next."""

    __slots__ = ("budget", "left", "stops", "uses")

    def __init__(self, budget: Budget, stops: list[int], left: list[float], uses: list[tuple[int, float]]) -> None:
        self.budget, self.stops, self.left, self.uses = budget, stops, left, uses

    def copy(self) -> "Balance":
        return Balance(self.budget, self.stops[:], self.left[:], self.uses[:])

    def left_at(self, at: int) -> float:
        return self.left[bisect_right(self.stops, at)]

    def take(self, at: int, amount: float) -> None:
        self.left[bisect_right(self.stops, at)] -= amount
        insort(self.uses, (at, amount))

    def promised(self, at: int) -> float:
        """What is already booked to be used from `at` until the next stop."""
        first, beyond = bisect_left(self.uses, (at,)), bisect_left(self.uses, (self.next_stop(at),))
        return sum(amount for _, amount in self.uses[first:beyond])

    def last_stop(self, at: int) -> int:
        stint = bisect_right(self.stops, at)
        return self.stops[stint - 1] if stint else 0

    def next_stop(self, at: int) -> float:
        stint = bisect_right(self.stops, at)
        return self.stops[stint] if stint < len(self.stops) else inf

    def next_change(self, at: int) -> float:
        """The first minute after `at` at which less is promised, or more is left."""
        later = bisect_left(self.uses, (at,))
        return min(self.next_stop(at), self.uses[later][0] + 1 if later < len(self.uses) else inf)

    def restore(self, at: int) -> None:
        stint, promised = bisect_right(self.stops, at), self.promised(at)
        self.left[stint] += promised
        self.stops.insert(stint, at)
        self.left.insert(stint + 1, self.budget.restored - promised)


class UnitBookings:
    def __init__(self, resource: Resource) -> None:
        self.index, self.unit = resource.index, resource.unit
        self.holds = Occupancy(resource.unit.capacity)
        self.downtime = Occupancy(1)
        self.balances = [Balance(budget, [], [budget.opening], []) for budget in resource.budgets]
        #: Each place serves its stopes in turn. This is when the first is free of them all.
        self.turn = 0
        self.taken_until: list[int] = []
        for span in resource.blocked:
            self.downtime.book(span.start, span.end)
            for balance in self.balances:
                if span.what == balance.budget.stop:
                    balance.restore(span.start)

    def copy(self) -> "UnitBookings":
        other = copy(self)
        other.holds, other.downtime = self.holds.copy(), self.downtime.copy()
        other.taken_until = self.taken_until[:]
        other.balances = [balance.copy() for balance in self.balances]
        return other

    def first_free(self, at: int, length: int, whole: bool = False) -> int:
        """The first minute from `at` on at which it has a place, or all its places, for `length` minutes."""
        while True:
            free = self.holds.first_free(at, length, 1 if whole else self.holds.room)
            at = self.downtime.first_free(free, length, 1) if self.downtime.ends else free
            if at == free:
                return at

    def unfit(self, at: int, hold: Hold) -> list[Balance]:
        """The balances that have too little for the hold."""
        return [balance for balance in self.balances if balance.left_at(at) < balance.budget.use(hold)]

    def take_turn(self, until: int) -> None:
        heappush(self.taken_until, until)
        if len(self.taken_until) == self.holds.room:
            self.turn = heappop(self.taken_until)

    def serve(self, at: int, hold: Hold) -> None:
        self.holds.book(at, at + hold.service)
        for balance in self.balances:
            balance.take(at, balance.budget.use(hold))

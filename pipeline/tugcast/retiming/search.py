"""The search for a timetable: take out a few neighbours in time, put them back, and anneal.

It stops at a count of ships put back, and has a fixed seed, so the same port gives the same answer.
"""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tugcast.planning.fleet.tug_sets import members
from tugcast.retiming.problem import Problem
from tugcast.retiming.ships import Ship
from tugcast.retiming.timetable import Place, Timetable
from tugcast.units import HOUR_S

_TRIES_FOR_EACH_SHIP, _MOST_TRIES = 900, 60_000
_WHIM = 0.04
# What leaving a ship out is weighed as, in minutes of delay times their weight.
_FAULT = 30_000.0
# The heat starts at a multiple of each ship's share of the first loss, and falls by this factor.
_HEAT_SHARES, _LEAST_HEAT, _COOLING = 3.0, 300.0, 100.0
_SEED, _STAGES = 0, 4
_AIMED_SHARE = 0.4
_MOST_TAKEN, _MOST_WITH_HOURS, _WIDE_SHARE = 9, 20, 0.15


class Cost(NamedTuple):
    """What a timetable costs. Each part outweighs all that follow it."""

    faults: int
    weighted_late_min: float
    moved: int
    early_min: float
    tugs: int
    new_tugs: int

    @property
    def loss(self) -> float:
        """One number to steer the search by."""
        return _FAULT * self.faults + self.weighted_late_min + self.moved + self.early_min / 1000


def search(
    problem: Problem, effort: float = 1.0, start: Sequence[Place | None] = ()
) -> list[Place]:
    """Find a place for every ship. Those that have one to `start` from keep it at first."""
    ships = problem.ships
    if not ships:
        return []
    annealing = _Annealing(problem, start)
    tries = effort * min(_TRIES_FOR_EACH_SHIP * len(ships), _MOST_TRIES) / _STAGES
    bound = _least_cost(ships)
    heat = max(
        effort * _HEAT_SHARES * (annealing.best_cost.loss - bound.loss) / len(ships), _LEAST_HEAT
    )
    for _ in range(_STAGES):
        cooler = heat / _COOLING ** (1 / _STAGES)
        annealing.run(tries, heat, cooler, bound)
        heat = cooler
    return [place for place in annealing.best if place]


class _Annealing:
    """A timetable that wanders, and the best that it has been."""

    def __init__(self, problem: Problem, start: Sequence[Place | None]) -> None:
        self._random, ships = random.Random(_SEED), problem.ships
        self._table = Timetable(problem, self._random)
        self._restore(dict(enumerate(start)))
        first = sorted(range(len(ships)), key=lambda n: (not ships[n].is_fixed, ships[n].booked_s))
        _put_back(self._table, first, whim=0.0, aimed_s={})
        self.best = list(self._table.places)
        self.best_cost = _total([_cost(*each) for each in zip(ships, self.best, strict=True)])

    def run(self, tries: float, hot: float, cool: float, bound: Cost) -> None:
        """Go on from the best so far, until so many ships have been put back."""
        table, ships, rng = self._table, self._table.ships, self._random
        self._restore(dict(enumerate(self.best)))
        costs = [_cost(*each) for each in zip(ships, self.best, strict=True)]
        done = 0
        while done < tries:
            if self.best_cost[:4] <= bound[:4]:  # only the choice of tugs can still get better
                tries = min(tries, 10 * len(ships))
            taken, aimed = _neighbours(table, costs, rng)
            kept = {number: table.places[number] for number in taken}
            self._restore(dict.fromkeys(taken))
            _put_back(table, taken, _WHIM, aimed)
            tried = {number: _cost(ships[number], table.places[number]) for number in taken}
            worse = sum(cost.loss - costs[number].loss for number, cost in tried.items())
            heat = hot * (cool / hot) ** min(done / tries, 1)
            done += len(taken)
            if worse > -heat * math.log(1 - rng.random()):
                self._restore(kept)
                continue
            for number, cost in tried.items():
                costs[number] = cost
            if (total := _total(costs)) < self.best_cost:
                self.best, self.best_cost = list(table.places), total

    def _restore(self, places: Mapping[int, Place | None]) -> None:
        for number in places:
            self._table.take_out(number)
        for number, place in places.items():
            if place:
                self._table.put(number, place)


def with_followers(ships: Sequence[Ship], numbers: Iterable[int]) -> list[int]:
    """Add to some ships all that wait for any of them."""
    found = list(numbers)
    for number in found:
        found += [each for each in ships[number].followers if each not in found]
    return found


def _put_back(
    table: Timetable, numbers: Iterable[int], whim: float, aimed_s: Mapping[int, float]
) -> None:
    """Insert some ships in turn, but each after those that she waits for."""
    for number in numbers:
        if table.places[number] is None:
            _put_back(table, (wait.first for wait in table.ships[number].waits), whim, aimed_s)
            table.insert(number, whim, aimed_s.get(number, -math.inf))


def _neighbours(
    table: Timetable, costs: Sequence[Cost], rng: random.Random
) -> tuple[list[int], dict[int, float]]:
    """Choose the ships to take out, in the order in which they are to go back.

    One that is left out may be aimed at a start, for which the others then make room.
    """
    ships, numbers = table.ships, range(len(table.ships))
    left_out = [n for n in numbers if costs[n].faults and ships[n].allowed]
    troubled = [n for n in numbers if costs[n].faults or costs[n].moved]
    aimed_s = {}
    if left_out and rng.random() < _AIMED_SHARE:
        centre = rng.choice(left_out)
        start = rng.choice(members(ships[centre].allowed))
        time_s = aimed_s[centre] = ships[centre].starts.times_s[start]
    else:
        centre = rng.choice(troubled if troubled and rng.random() < 0.8 else numbers)
        time_s = rng.uniform(ships[centre].booked_s, table.start_s(centre))
    blur_s = rng.uniform(0, 12) * HOUR_S
    apart_s = {n: abs(table.start_s(n) - time_s) + blur_s * rng.random() for n in numbers}
    apart_s[centre] = -1
    # To find several crews the hours for one ship may take a whole day's changes.
    is_wide = table.has_hours and (aimed_s or rng.random() < _WIDE_SHARE)
    count = rng.randint(2, _MOST_WITH_HOURS if is_wide else _MOST_TAKEN)
    chosen = sorted(numbers, key=apart_s.__getitem__)[:count]
    if ships[centre].waits and rng.random() < 0.5:
        earlier = rng.choice(ships[centre].waits).first
        chosen += [] if earlier in chosen else [earlier]
    way = rng.random()
    if way < 0.15:
        chosen.sort(key=lambda n: -ships[n].weight * rng.uniform(1, 1.5))
    elif way < 0.4:  # those with the fewest chances first
        chosen.sort(key=lambda n: ships[n].allowed.bit_count() * rng.uniform(1, 1.5))
    elif way < 0.6:
        chosen.sort(key=lambda n: table.start_s(n) + rng.uniform(0, 3) * HOUR_S)
    elif way < 0.85:
        rng.shuffle(chosen)
    chosen.sort(key=lambda n: n not in aimed_s)
    return with_followers(ships, chosen), aimed_s


def _cost(ship: Ship, place: Place | None) -> Cost:
    assert place is not None
    late_min = (ship.starts.times_s[place.start] - ship.booked_s) / 60
    return Cost(
        place.faults,
        ship.weight * max(late_min, 0),
        late_min != 0,
        max(-late_min, 0),
        (place.team | place.escort).bit_count(),
        (place.team & ~ship.planned).bit_count(),
    )


def _total(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True))) if costs else Cost(0, 0, 0, 0, 0, 0)


def _least_cost(ships: Sequence[Ship]) -> Cost:
    """Give what the ships would cost if none were in another's way."""
    return _total(
        [
            _cost(ship, Place(ship.starts.best_of(ship.allowed), 0))
            if ship.allowed
            else _cost(ship, Place(ship.starts.booked, 0, faults=1))
            for ship in ships
            if ship.must_be_placed
        ]
    )

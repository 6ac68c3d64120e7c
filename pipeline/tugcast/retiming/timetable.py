"""A start and tugs for each ship, kept so that one ship can be taken out and put back quickly."""

import random
from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from tugcast.planning.fleet.hours import Span
from tugcast.planning.fleet.tug_sets import Service, fewest_set, least_set, members
from tugcast.retiming.problem import Problem
from tugcast.retiming.ships import LegTimes, Ship
from tugcast.units import DAY_S

# To spoil another ship's place counts as leaving out this many.
_FOR_SPOILING = 2


class Place(NamedTuple):
    """A ship's start, by its number, and her tugs.

    Her `spare` tugs make her adequate in a worse wind. They must be idle, but other ships may count
    on them too. `faults` is what she costs in ships left out. One that `is_stuck` cannot go at all,
    and nor can those that wait for her.
    """

    start: int
    team: int
    spare: int = 0
    escort: int = 0
    faults: int = 0
    is_left_out: bool = False
    is_stuck: bool = False


class _Offer(NamedTuple):
    """By tug, the starts at which it is `idle`, and those at which it can be `taken` as well."""

    idle: list[int]
    taken: list[int]


class Timetable:
    """The ships' places, and what they take of the tugs, the basins and the pilots."""

    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self.ships, self._random, self._pilots = problem.ships, rng, problem.pilots
        self.places: list[Place | None] = [None] * len(self.ships)
        standing = problem.standing
        self._tugs, self._hours = range(len(standing.tugs)), standing.limited
        self._turnaround_s, self._hired = standing.turnaround_s, standing.hired.tolist()
        self._other_work_s = {tug: standing.work_s(tug) for tug in self._hours}
        # By tug. A ship's escort is under her number's complement.
        self._jobs_s: list[dict[int, Span]] = [{} for _ in self._tugs]
        self._spare_s: list[dict[int, Span]] = [{} for _ in self._tugs]
        self._swings_s = {basin: dict(spans) for basin, spans in problem.swings_s.items()}
        self._pilots_s = dict(problem.pilots_s)
        self._idle: dict[tuple[LegTimes, int, frozenset[Span]], int] = {}
        legs = [ship.times for ship in self.ships]
        legs += [ship.escorting.times for ship in self.ships if ship.escorting]
        longest_s = max((b - a for times in legs for a, b in times.away_s), default=0.0)
        # A job that sails further than this from a start has no bearing on it.
        self._reach_s = 2 * longest_s + self._turnaround_s + (DAY_S if self._hours else 0)

    @property
    def has_hours(self) -> bool:
        return bool(self._hours)

    def start_s(self, number: int) -> float:
        place, starts = self.places[number], self.ships[number].starts
        return starts.times_s[place.start if place else starts.booked]

    def put(self, number: int, place: Place) -> None:
        ship, self.places[number] = self.ships[number], place
        start_s = ship.starts.times_s[place.start]
        for tug in members(place.team):
            self._jobs_s[tug][number] = ship.times.span_s(tug, start_s)
        for tug in members(place.spare):
            self._spare_s[tug][number] = ship.times.span_s(tug, start_s)
        if ship.escorting:
            for tug in members(place.escort):
                self._jobs_s[tug][~number] = ship.escorting.times.span_s(tug, start_s)
        if ship.basin:
            self._swings_s[ship.basin][ship.id] = start_s, start_s + ship.duration_s
        if not place.is_stuck:
            self._pilots_s[ship.id] = start_s + ship.pilot_s[0], start_s + ship.pilot_s[1]

    def take_out(self, number: int) -> None:
        ship, place = self.ships[number], self.places[number]
        if place is None:
            return
        self.places[number] = None
        for tug in members(place.team | place.spare | place.escort):
            self._jobs_s[tug].pop(number, None)
            self._jobs_s[tug].pop(~number, None)
            self._spare_s[tug].pop(number, None)
        if not ship.is_fixed:
            self._pilots_s.pop(ship.id, None)
            if ship.basin:
                del self._swings_s[ship.basin][ship.id]

    def insert(self, number: int, whim: float, soonest_s: float) -> None:
        """Give a ship her best place from `soonest_s` on, or with a chance of `whim` another one.

        Those that she waits for must have theirs.
        """
        ship = self.ships[number]
        offer = self._offer(ship, ship.times)
        if ship.is_fixed:
            return self.put(number, self._as_booked(ship, offer, spoils=False))
        waited = [(wait, self.places[wait.first]) for wait in ship.waits]
        is_stuck = any(place and place.is_stuck for _, place in waited)
        first_s = max((self.start_s(w.first) + w.gap_s for w in ship.waits), default=-inf)
        blocked = self._without_basin_or_pilot(ship)
        starts = ship.allowed & ship.starts.onward(max(first_s, soonest_s)) & ~blocked
        if is_stuck or self._random.random() < whim / 4:
            starts = 0
        elif starts and self._random.random() < whim:
            kept = self._random.choice(members(starts)[:12])
            starts &= 1 << kept if kept < ship.starts.booked else -(1 << kept)

        as_booked = None
        if not ship.is_in_period:
            spoils = ship.booked_s < first_s or self._is_blocked_anew(ship, blocked)
            as_booked = self._as_booked(ship, offer, spoils=spoils)
            if is_stuck:
                return self.put(number, as_booked._replace(is_stuck=True, faults=1 + spoils))
            if not as_booked.faults:
                return self.put(number, as_booked)
        place = self._first_adequate(ship, offer, starts) or as_booked
        if place is None:
            spoils = self._is_blocked_anew(ship, blocked) or any(
                ship.booked_s < self.start_s(wait.first) + wait.clear_s
                for wait, earlier in waited
                if earlier and not earlier.is_left_out
            )
            place = self._as_booked(ship, offer, spoils=spoils)
            place = place._replace(is_stuck=is_stuck or place.is_stuck)
        return self.put(number, place)

    def _is_blocked_anew(self, ship: Ship, blocked: int) -> bool:
        """Say whether a ship that has been placed is in her basin, or has her pilot, as booked."""
        if not blocked >> ship.starts.booked & 1:
            return False
        placed = {
            other.id
            for other, place in zip(self.ships, self.places, strict=True)
            if place and not (other.is_fixed or place.is_left_out)
            if other.is_in_period or place.start != other.starts.booked
        }
        unplaced = self._without_basin_or_pilot(ship, but_for=placed)
        return not unplaced >> ship.starts.booked & 1

    def _without_basin_or_pilot(self, ship: Ship, but_for: Iterable[str] = ()) -> int:
        ignored, blocked = {ship.id, *but_for}, 0
        if ship.basin:
            for name, (first_s, last_s) in self._swings_s[ship.basin].items():
                if name not in ignored:
                    blocked |= ship.starts.between(first_s - ship.duration_s, last_s)
        if self._pilots:
            others_s = [span for name, span in self._pilots_s.items() if name not in ignored]
            edges = sorted([*((a, 1) for a, _ in others_s), *((b, -1) for _, b in others_s)])
            (boards_s, lands_s), aboard, since_s = ship.pilot_s, 0, 0.0
            for time_s, change in edges:
                if aboard >= self._pilots:
                    blocked |= ship.starts.between(since_s - lands_s, time_s - boards_s)
                aboard, since_s = aboard + change, time_s
        return blocked

    def _offer(self, ship: Ship, times: LegTimes) -> _Offer:
        offer = _Offer([], [])
        first_s, last_s = (
            ship.starts.times_s[0] - self._reach_s,
            ship.starts.times_s[-1] + self._reach_s,
        )
        for tug, jobs_s in enumerate(self._jobs_s):
            near_s = frozenset([job for job in jobs_s.values() if first_s < job[0] < last_s])
            key = times, tug, near_s
            if (idle := self._idle.get(key)) is None:
                idle = self._idle[key] = self._idle_starts(ship, times, tug, near_s)
            offer.idle.append(idle)
            spare_s = self._spare_s[tug].values()
            offer.taken.append(idle & ~self._met(ship, times, tug, spare_s) if spare_s else idle)
        return offer

    def _idle_starts(self, ship: Ship, times: LegTimes, tug: int, jobs_s: frozenset[Span]) -> int:
        idle = times.able[tug] & ~self._met(ship, times, tug, jobs_s)
        if idle and tug in self._hours and not (ship.is_fixed and ship.ordered >> tug & 1):
            (sails_s, back_s), work_s = times.away_s[tug], [*self._other_work_s[tug], *jobs_s]
            for first_s, last_s in self._hours[tug].barred_s(work_s, back_s - sails_s):
                idle &= ~ship.starts.between(first_s - sails_s, last_s - sails_s)
        return idle

    def _met(self, ship: Ship, times: LegTimes, tug: int, spans_s: Iterable[Span]) -> int:
        """Give the starts at which a tug's time with a ship would run into any of these spans."""
        (sails_s, back_s), gap_s, met = times.away_s[tug], self._turnaround_s, 0
        for first_s, last_s in spans_s:
            met |= ship.starts.between(first_s - gap_s - back_s, last_s + gap_s - sails_s)
        return met

    def _work_s(self, tug: int) -> list[Span]:
        return [*self._other_work_s[tug], *self._jobs_s[tug].values()]

    def _first_adequate(self, ship: Ship, offer: _Offer, starts: int) -> Place | None:
        escorts = self._offer(ship, ship.escorting.times) if ship.escorting else None
        for tug in members(ship.ordered):  # a run holds each wherever it is in service
            starts &= offer.taken[tug] | ~ship.times.able[tug]
        handling = ship.handling
        while starts:
            start = ship.starts.best_of(starts)
            (idle, more_idle), (taken, more_taken) = (_at(start, by_tug) for by_tug in offer)
            # Skip at once every start at which there are no more tugs, and these would not do.
            starts &= more_idle | handling.in_any_direction(Service.WITH_RESERVE, idle)
            starts &= more_taken | handling.in_any_direction(Service.ADVISED, taken)
            if starts >> start & 1:
                taken = self._without_others_spare(ship, ship.times, start, taken)
                place = self._with_tugs(ship, start, Service.WITH_RESERVE, idle, taken)
                if place and (place := self._with_escort(ship, place, escorts)):
                    return place
                starts &= ~(1 << start)
        return None

    def _as_booked(self, ship: Ship, offer: _Offer, *, spoils: bool) -> Place:
        """Leave a ship at her booked time, with such tugs as a run would give her there."""
        start = ship.starts.booked
        idle, taken = (_at(start, by_tug)[0] for by_tug in offer)
        taken = self._without_others_spare(ship, ship.times, start, taken)
        spoils |= bool(ship.ordered & _at(start, ship.times.able)[0] & ~taken)
        for service in sorted(Service, reverse=True):
            place = self._with_tugs(ship, start, service, idle, taken)
            if place is None and service < Service.WITH_RESERVE:
                place = self._with_tugs(ship, start, service, idle, idle)
                spoils |= place is not None
            if place:
                break
        assert place is not None
        if ship.escorting:
            escorts = self._offer(ship, ship.escorting.times)
            place = self._with_escort(ship, place, escorts) or place
        faults = _FOR_SPOILING if spoils else 0
        if not ship.must_be_placed:
            return place._replace(faults=faults + max(ship.aim - service, 0))
        return place._replace(faults=faults + 1, is_left_out=True, is_stuck=not service)

    def _without_others_spare(self, ship: Ship, times: LegTimes, start: int, taken: int) -> int:
        """Leave out each tug that would no longer have the hours to be another ship's spare."""
        for tug in members(taken):
            if tug in self._hours and self._spare_s[tug]:
                job_s = times.span_s(tug, ship.starts.times_s[start])
                work_s, allows = [*self._work_s(tug), job_s], self._hours[tug].allows
                if not all(allows(work_s, spare_s) for spare_s in self._spare_s[tug].values()):
                    taken &= ~(1 << tug)
        return taken

    def _with_tugs(
        self, ship: Ship, start: int, service: Service, idle: int, taken: int
    ) -> Place | None:
        """Choose a team that can be `taken`, and any spare tugs from those that are `idle`."""

        def gives(least: Service, direction: int) -> Callable[[int], bool]:
            return lambda tugs: bool(ship.handling.starts(least, direction, tugs) >> start & 1)

        of_team, ordered, places = min(service, Service.ADVISED), ship.ordered & taken, []
        wanted = None
        for direction in ship.handling.directions:
            if not (gives(of_team, direction)(taken) and gives(service, direction)(idle)):
                continue
            wanted = wanted or self._by_preference(ship, start, idle)
            free = [tug for tug in wanted if taken >> tug & 1]
            if self._random.random() < 0.1:
                team = least_set(ordered, free, gives(of_team, direction))
            else:
                team = fewest_set(ordered, free, gives(of_team, direction), self._tugs)
            for tug in free:
                if team.bit_count() < ship.ordered_count:
                    team |= 1 << tug
            # A tug that is already spare for another ship costs nothing more.
            shared_first = sorted(wanted, key=lambda tug: taken >> tug & 1)
            spare = fewest_set(team, shared_first, gives(service, direction), self._tugs) & ~team
            places.append(Place(start, team, spare))
        return min(places, key=lambda p: (p.team.bit_count(), p.spare.bit_count()), default=None)

    def _with_escort(self, ship: Ship, place: Place, escorts: _Offer | None) -> Place | None:
        if not (ship.escorting and escorts):
            return place
        times, start_s = ship.escorting.times, ship.starts.times_s[place.start]
        taken = _at(place.start, escorts.taken)[0]
        taken = self._without_others_spare(ship, times, place.start, taken)
        for tug in members(taken & place.team):
            if tug in self._hours:
                work_s = [*self._work_s(tug), ship.times.span_s(tug, start_s)]
                if not self._hours[tug].allows(work_s, times.span_s(tug, start_s)):
                    taken &= ~(1 << tug)
        if not ship.escorting.will_do(taken):
            return None
        wanted = self._by_preference(ship, place.start, taken)
        wanted.sort(key=lambda tug: not place.team >> tug & 1)
        escort = fewest_set(0, wanted, ship.escorting.will_do, ship.escorting.strongest)
        return place._replace(escort=escort)

    def _by_preference(self, ship: Ship, start: int, tugs: int) -> list[int]:
        """Put first the port's own tugs, those on duty already, those planned, and the weak."""
        rng, start_s = self._random.random, ship.starts.times_s[start]
        noise = 0.3 if rng() < 0.5 else 3.0

        def cost(tug: int) -> float:
            is_new = not ship.planned >> tug & 1
            total = 10 * self._hired[tug] + 0.3 * is_new - tug / len(self._tugs) + noise * rng()
            if tug in self._hours and (break_s := self._hours[tug].break_s):
                gaps_s = (max(a - start_s, start_s - b) for a, b in self._work_s(tug))
                total += 2 * min([break_s, *gaps_s]) / break_s
            return float(total)

        return sorted(members(tugs), key=cost)


def _at(start: int, starts_by_tug: list[int]) -> tuple[int, int]:
    """Give the tugs that have a start, and the starts that any of the other tugs have."""
    tugs = others = 0
    for tug, starts in enumerate(starts_by_tug):
        if starts >> start & 1:
            tugs |= 1 << tug
        else:
            others |= starts
    return tugs, others

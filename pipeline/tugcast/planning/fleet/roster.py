"""Where each tug is: out of service, off duty, held for a movement, or free."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.fleet.hours import CrewHours, Span
from tugcast.planning.fleet.tugs import FleetTug, fleet_tugs
from tugcast.planning.horizon import Horizon, When
from tugcast.port.bookings.booked import Attendance
from tugcast.port.loading import Port
from tugcast.port.working_hours import off_duty, read_hours
from tugcast.units import DAY_S, HOUR_S

# Longer than any job that the settings allow, on either side of its start.
_REACH_S = 3 * DAY_S
_FREE = -1


class Leg(Enum):
    """A part of a movement that has a team of its own. One tug may serve its legs in a row."""

    HANDLING = auto()
    ESCORT = auto()


@dataclass(frozen=True)
class Slot:
    """The time for which one leg of a movement wants tugs. Those `placed` need no more notice."""

    id: str
    when: When
    duration_s: float
    attendance: Attendance
    placed: tuple[str, ...] = ()
    leg: Leg = Leg.HANDLING

    @property
    def start_s(self) -> float:
        return self.when.earliest_s


class Absence(NamedTuple):
    """A time when a tug is out of service for some `reason`, or else off duty."""

    tug: int
    start_s: float
    end_s: float
    reason: str | None


class Hold(NamedTuple):
    """A tug that is kept for a movement which starts at `swing_s`, from its berth and back."""

    tug: int
    start_s: float
    end_s: float
    movement_id: str
    swing_s: float
    leg: Leg = Leg.HANDLING


class TooLate(NamedTuple):
    """A tug cannot reach the ship in time. If it is hired, its `notice_h` has run out."""

    notice_h: float | None


class Work(NamedTuple):
    """A job that counts toward a tug's hours, though the tug is no longer held for it."""

    tug: int
    start_s: float
    end_s: float


class OutOfHours(NamedTuple):
    """A time that one job cannot run into without passing its crew's hours."""

    tug: int
    start_s: float
    end_s: float


Obstacle = Absence | TooLate | Hold | OutOfHours


@dataclass(frozen=True, eq=False)
class Access:
    """Which tugs a movement could have at each start time, shaped (start, tug).

    A tug is `free` if it is in service, no other movement holds it, and its crew has the hours.
    """

    in_service: Flags
    free: Flags

    def __getitem__(self, starts: slice | Ints) -> "Access":
        return Access(self.in_service[starts], self.free[starts])


@dataclass(frozen=True, eq=False)
class ExplainedAccess(Access):
    """An `Access` in which `kept_by` gives the place in `obstacles` of what keeps each tug."""

    kept_by: Ints
    obstacles: Sequence[Obstacle]

    def obstacles_at(self, start: int) -> dict[int, Obstacle]:
        """Say what keeps each tug that is not free, by the tug's number."""
        numbers = enumerate(self.kept_by[start].tolist())
        return {tug: self.obstacles[number] for tug, number in numbers if number != _FREE}


class _Spans:
    """Absences or holds as arrays, for trying a job at many start times."""

    def __init__(self, spans: Sequence[Absence | Hold | OutOfHours]) -> None:
        self._tugs = np.array([span.tug for span in spans], dtype=np.intp)
        self._starts_s = np.array([span.start_s for span in spans], dtype=float)
        self._ends_s = np.array([span.end_s for span in spans], dtype=float)
        self._ids = np.array([getattr(span, "movement_id", None) for span in spans], dtype=object)

    def last_clear_s(self, until_s: Floats, own_id: str) -> Floats:
        """For each span but a movement's own, find the last start whose job ends before it."""
        return np.asarray((self._starts_s - until_s[self._tugs])[self._ids != own_id])

    def first_met(self, starts_s: Floats, from_s: Floats, until_s: Floats, own_id: str) -> Ints:
        """Find the first span that a job runs into, shaped (tug, start), or else `_FREE`.

        `from_s` and `until_s` are shaped (tug,), and count from each start.
        """
        firsts = np.searchsorted(starts_s, self._starts_s - until_s[self._tugs], side="right")
        stops = np.searchsorted(starts_s, self._ends_s - from_s[self._tugs])
        met = np.flatnonzero((firsts < stops) & (self._ids != own_id))
        lengths = stops[met] - firsts[met]
        # Each span's number is written over its run of starts, in its tug's row.
        begins = self._tugs[met] * starts_s.size + firsts[met]
        cells = np.repeat(begins - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
        none = self._tugs.size
        found = np.full(from_s.size * starts_s.size, none)
        np.minimum.at(found, cells, np.repeat(met, lengths))
        return np.where(found == none, _FREE, found).reshape(from_s.size, starts_s.size)


@dataclass(frozen=True, eq=False)
class Roster:
    """Every tug's absences and holds, as of `at_s`. Tugs are numbered strongest first.

    A roster never changes: holding a tug gives a new one. `sailed` are the holds whose tugs have
    left their berths. `promises` are tugs ordered for a time to be confirmed, over its whole day.
    """

    tugs: Sequence[FleetTug]
    at_s: float
    turnaround_s: float
    absences: tuple[Absence, ...]
    holds: tuple[Hold, ...] = ()
    sailed: tuple[Hold, ...] = ()
    promises: tuple[Hold, ...] = ()
    worked: tuple[Work, ...] = ()
    # Each movement's ship, by its id.
    ships: Mapping[str, str | None] = field(default_factory=dict)

    @classmethod
    def of(cls, port: Port, horizon: Horizon) -> "Roster":
        """Make the roster of a port's fleet, with no tug held."""
        tugs = fleet_tugs(port.tugs, port.settings.fleet)
        numbers = {tug.name.casefold(): number for number, tug in enumerate(tugs)}
        absences = [
            Absence(numbers[outage.tug.casefold()], outage.start_s, outage.end_s, outage.reason)
            for outage in port.outages
            if outage.tug.casefold() in numbers
        ]
        for number, tug in enumerate(tugs):
            shifts = read_hours(tug.listed.working_hours or "")
            spans_s = off_duty(shifts, horizon.at_s - _REACH_S, horizon.end_s + _REACH_S, port.zone)
            absences += [Absence(number, start_s, end_s, None) for start_s, end_s in spans_s]
        ships = {each.listed.id: each.listed.vessel for each in port.movements}
        turnaround_s = 60.0 * port.settings.fleet.turnaround_min
        return cls(tugs, horizon.at_s, turnaround_s, tuple(absences), ships=ships)

    @cached_property
    def index(self) -> dict[str, int]:
        return {tug.name: number for number, tug in enumerate(self.tugs)}

    @cached_property
    def rated_t(self) -> Floats:
        return np.array([tug.pull_t for tug in self.tugs])

    @cached_property
    def hired(self) -> Flags:
        return np.array([tug.hired for tug in self.tugs])

    @cached_property
    def limited(self) -> dict[int, CrewHours]:
        """The hours of each tug that has any limit on them."""
        return {n: tug.hours for n, tug in enumerate(self.tugs) if tug.hours.has_limits}

    def work_s(self, tug: int, but_for: str | None = None) -> list[Span]:
        """List the spans of a tug's work, past and to come, leaving out one movement's."""
        held = [hold for hold in self.holds if hold.movement_id != but_for]
        jobs: list[Work | Hold] = [*self.worked, *held]
        return [(each.start_s, each.end_s) for each in jobs if each.tug == tug]

    def names(self, tugs: Iterable[int]) -> list[str]:
        return [self.tugs[number].name for number in tugs]

    def away_s(self, slot: Slot) -> tuple[Floats, Floats]:
        """Give when each tug sails and is back, in seconds from the movement's start."""
        times = slot.attendance
        own_min = (tug.listed.transit_min for tug in self.tugs)
        transit_s = np.array([times.transit_s if m is None else 60.0 * m for m in own_min])
        return -times.before_s - transit_s, slot.duration_s + times.after_s + transit_s

    def holds_for(self, slot: Slot, tugs: Collection[int]) -> list[Hold]:
        """Make the holds that keep some tugs for a slot, whenever in its day it may start."""
        sails_s, back_s = self.away_s(slot)
        sails_s, back_s = slot.when.earliest_s + sails_s, slot.when.latest_s + back_s
        return [
            Hold(tug, float(sails_s[tug]), float(back_s[tug]), slot.id, slot.start_s, slot.leg)
            for tug in tugs
        ]

    def held_for(self, slot: Slot) -> list[int]:
        """List the tugs that are held for a slot."""
        return [h.tug for h in self.holds if (h.movement_id, h.leg) == (slot.id, slot.leg)]

    def holding(self, holds: Iterable[Hold]) -> "Roster":
        """Give the roster with these holds too. A tug is held only once for a leg."""
        by_leg: dict[tuple[int, str, Leg], Hold] = {}
        for hold in (*self.holds, *holds):
            by_leg.setdefault((hold.tug, hold.movement_id, hold.leg), hold)
        return replace(self, holds=tuple(by_leg.values()))

    def access(self, slot: Slot, starts_s: Floats) -> ExplainedAccess:
        """Find the tugs that a slot could have if it started at each of these rising times."""
        sails_s, back_s = self.away_s(slot)
        gap_s, first_late = self.turnaround_s, len(self.absences)
        absent = self._absent_spans.first_met(starts_s, sails_s, back_s, slot.id)
        is_late = starts_s + sails_s[:, None] < self._ready_s(slot)[:, None]
        held = self._held_spans.first_met(starts_s, sails_s - gap_s, back_s + gap_s, slot.id)
        kept_by = np.where(held == _FREE, _FREE, held + first_late + len(self.tugs))
        obstacles = self._obstacles
        if tired := self._out_of_hours(slot):
            met = _Spans(tired).first_met(starts_s, sails_s, back_s, slot.id)
            kept_by = np.where((held == _FREE) & (met != _FREE), met + len(obstacles), kept_by)
            obstacles = [*obstacles, *tired]
        kept_by = np.where(is_late, first_late + np.arange(len(self.tugs))[:, None], kept_by)
        kept_by = np.where(absent == _FREE, kept_by, absent).T
        in_service = (absent == _FREE) & ~is_late
        return ExplainedAccess(in_service.T, kept_by == _FREE, kept_by, obstacles)

    def free_for(self, slot: Slot) -> Flags:
        """Mark the tugs that are free for a slot at its own start."""
        free = np.array(self.access(slot, np.array([slot.start_s])).free[0])
        # A tug's hours must also hold the movement's other leg, if it serves both.
        for hold in self.holds if self.limited else ():
            if hold.movement_id == slot.id and hold.leg is not slot.leg and free[hold.tug]:
                (both,) = self.holds_for(slot, [hold.tug])
                job_s = both.start_s, both.end_s
                free[hold.tug] = self.tugs[hold.tug].hours.allows(self.work_s(hold.tug), job_s)
        return free

    def promised(self, slot: Slot, starts_s: Floats) -> Flags:
        """Mark the tugs that a time to be confirmed may want then, shaped (start, tug)."""
        if not self.promises:
            return np.zeros((starts_s.size, len(self.tugs)), dtype=bool)
        (sails_s, back_s), gap_s = self.away_s(slot), self.turnaround_s
        met = _Spans(self.promises).first_met(starts_s, sails_s - gap_s, back_s + gap_s, slot.id)
        return np.asarray((met != _FREE).T & ~self.engaged(slot))

    def first_clashes_s(self, slot: Slot) -> Floats:
        """For all that keeps a tug, give the first whole second at which a start runs into it."""
        _, back_s = self.away_s(slot)
        lasts_s = [
            self._held_spans.last_clear_s(back_s + self.turnaround_s, slot.id),
            self._absent_spans.last_clear_s(back_s, slot.id),
        ]
        if tired := self._out_of_hours(slot):
            lasts_s.append(_Spans(tired).last_clear_s(back_s, slot.id))
        return np.unique(np.floor(np.concatenate(lasts_s)) + 1)

    def engaged(self, slot: Slot) -> Flags:
        """Mark the tugs that are ordered for a slot, or have already sailed for it."""
        engaged = np.array([tug.name in slot.placed for tug in self.tugs])
        engaged[[h.tug for h in self.sailed if (h.movement_id, h.leg) == (slot.id, slot.leg)]] = (
            True
        )
        return engaged

    def own(self, slot: Slot) -> Flags:
        """Mark the tugs that a slot can have with no further hiring."""
        return self.engaged(slot) | ~self.hired

    def late_for(self, slot: Slot, tugs: Collection[int]) -> list[str]:
        """Name those of the tugs that should have sailed by now, but are not known to have."""
        is_late = (slot.start_s + self.away_s(slot)[0] < self.at_s) & ~self.engaged(slot)
        return self.names(number for number in tugs if is_late[number])

    @cached_property
    def _absent_spans(self) -> _Spans:
        return _Spans(self.absences)

    @cached_property
    def _held_spans(self) -> _Spans:
        return _Spans(self.holds)

    @cached_property
    def _obstacles(self) -> list[Obstacle]:
        return [*self.absences, *(TooLate(tug.listed.notice_h) for tug in self.tugs), *self.holds]

    def _out_of_hours(self, slot: Slot) -> list[OutOfHours]:
        """Find when each tug could not take a slot, unless it has already sailed for it."""
        if not self.limited:
            return []
        sails_s, back_s = self.away_s(slot)
        lengths_s = (back_s - sails_s).tolist()
        sailed = {hold.tug for hold in self.sailed if hold.movement_id == slot.id}
        return [
            OutOfHours(tug, first_s + lengths_s[tug], last_s)
            for tug, hours in self.limited.items()
            if tug not in sailed
            for first_s, last_s in hours.barred_s(self.work_s(tug, slot.id), lengths_s[tug])
        ]

    def _ready_s(self, slot: Slot) -> Floats:
        """Give the earliest that each tug can sail. One near the basin is taken to be at hand."""
        at_hand_s = self.at_s - slot.attendance.before_s - slot.attendance.transit_s
        notices_h = (tug.listed.notice_h for tug in self.tugs)
        ready_s = np.array([self.at_s + HOUR_S * h if h else at_hand_s for h in notices_h])
        as_booked_s = slot.start_s + self.away_s(slot)[0]
        return np.where(self.engaged(slot), np.minimum(ready_s, as_booked_s), ready_s)

"""Where each tug is: out of service, off duty, held for a movement, or free."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.planning.fleet.tugs import fleet_tugs
from tugcast.planning.horizon import Horizon
from tugcast.port.bookings.booked import Attendance
from tugcast.port.loading import Port
from tugcast.port.working_hours import off_duty, read_hours
from tugcast.units import DAY_S, HOUR_S
from tugcast.wording import and_list

OFF_DUTY = "off duty"
# Longer than any job that the settings allow, on either side of its start.
_REACH_S = 3 * DAY_S


@dataclass(frozen=True)
class Slot:
    """A movement's call on tugs. Those that are `placed` for it need no more notice."""

    id: str
    start_s: float
    duration_s: float
    attendance: Attendance
    placed: Collection[str] = ()
    escort: bool = False

    @property
    def key(self) -> tuple[str, bool]:
        """A movement's escort is a job of its own."""
        return self.id, self.escort


@dataclass(frozen=True)
class Absence:
    """A time when a tug is out of service or off duty."""

    tug: int
    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class Hold:
    """A tug kept for a movement.

    From leaving its berth to being back, for a swing that starts at `swing_s`.
    """

    tug: int
    start_s: float
    end_s: float
    movement_id: str
    swing_s: float
    escort: bool = False


@dataclass(frozen=True, eq=False)
class Access:
    """Which tugs a movement could have at each start time.

    Shaped (start, tug). A tug is `free` if it is in service and no other movement holds it.
    """

    in_service: Flags
    free: Flags

    def __getitem__(self, starts: slice) -> "Access":
        return Access(self.in_service[starts], self.free[starts])


def obstacles_text(obstacles: dict[str, list[str]]) -> str:
    """Sentences such as 'A and B are held for B2.'"""
    return " ".join(
        f"{and_list(names)} {'is' if len(names) == 1 else 'are'} {why}."
        for why, names in obstacles.items()
    )


class _Spans:
    """One tug's holds, which may overlap, for finding those that a job runs into."""

    def __init__(self, spans: Sequence[Hold], after_s: float) -> None:
        self._by_start = sorted((s.start_s, s.end_s + after_s, n) for n, s in enumerate(spans))
        self._latest_ends_s = list(accumulate((end_s for _, end_s, _ in self._by_start), max))

    def which(self, from_s: float, until_s: float) -> list[int]:
        """The numbers of those that one job runs into, in the order in which they were given."""
        first = bisect_right(self._latest_ends_s, from_s)
        near = self._by_start[first : bisect_left(self._by_start, (until_s,))]
        return sorted(n for _, end_s, n in near if end_s > from_s)


class _AllSpans:
    """Every tug's absences or holds, as arrays, for trying a job at many start times."""

    def __init__(self, spans: Sequence[Absence | Hold]) -> None:
        self._tugs = np.array([span.tug for span in spans], dtype=np.intp)
        self._starts_s = np.array([span.start_s for span in spans], dtype=float)
        self._ends_s = np.array([span.end_s for span in spans], dtype=float)
        self._ids = np.array([getattr(span, "movement_id", None) for span in spans], dtype=object)

    def last_clear_s(self, until_s: Floats, own_id: str) -> Floats:
        """For each span but a movement's own, the last start whose job ends before it."""
        return np.asarray((self._starts_s - until_s[self._tugs])[self._ids != own_id])

    def met(self, starts_s: Floats, from_s: Floats, until_s: Floats, own_id: str) -> Flags:
        """Whether a job runs into one, shaped (tug, start). Its times count from each start."""
        tugs = self._tugs[others := self._ids != own_id]
        firsts = np.searchsorted(starts_s, self.last_clear_s(until_s, own_id), side="right")
        stops = np.maximum(np.searchsorted(starts_s, self._ends_s[others] - from_s[tugs]), firsts)
        changes = np.zeros((from_s.size, starts_s.size + 1), dtype=np.int16)
        np.add.at(changes, (tugs, firsts), np.int16(1))
        np.add.at(changes, (tugs, stops), np.int16(-1))
        return changes.cumsum(axis=1, dtype=np.int16)[:, :-1] > 0


class Roster:
    """Every tug's absences and holds. Tugs are numbered strongest first."""

    def __init__(self, port: Port, horizon: Horizon) -> None:
        self.tugs = fleet_tugs(port.tugs, port.settings.fleet)
        self.at_s, self.turnaround_s = horizon.at_s, 60.0 * port.settings.fleet.turnaround_min
        self.index = {tug.name: n for n, tug in enumerate(self.tugs)}
        self.holds: list[list[Hold]] = [[] for _ in self.tugs]
        self.sailed: dict[tuple[str, bool], list[int]] = {}
        # Tugs that are ordered for a time to be confirmed, over the whole of its day.
        self.promises: list[Hold] = []
        self._held: dict[int, _Spans] = {}
        self._own: dict[str, list[Hold]] = {}
        first_s, last_s = horizon.at_s - _REACH_S, horizon.end_s + _REACH_S
        by_folded = {name.casefold(): n for name, n in self.index.items()}
        self.absences: list[list[Absence]] = [[] for _ in self.tugs]
        for out in port.outages:
            if (n := by_folded.get(out.tug.casefold())) is not None:
                self.absences[n].append(Absence(n, out.start_s, out.end_s, out.reason))
        for n, tug in enumerate(self.tugs):
            shifts = read_hours(tug.listed.working_hours or "")
            spans = off_duty(shifts, first_s, last_s, port.zone)
            self.absences[n] += [Absence(n, *span, OFF_DUTY) for span in spans]
        self._all_absences = _AllSpans(list(chain(*self.absences)))

    @cached_property
    def rated_t(self) -> Floats:
        return np.array([tug.pull_t for tug in self.tugs])

    def away_s(self, slot: Slot) -> tuple[Floats, Floats]:
        """When each tug sails and is back, from the start of the swing."""
        times = slot.attendance
        own_min = (tug.listed.transit_min for tug in self.tugs)
        transit_s = np.array([times.transit_s if m is None else 60.0 * m for m in own_min])
        return -times.before_s - transit_s, slot.duration_s + times.after_s + transit_s

    def hold(self, hold: Hold) -> None:
        own = self._own.setdefault(hold.movement_id, [])
        if all((other.tug, other.escort) != (hold.tug, hold.escort) for other in own):
            own.append(hold)
            self.holds[hold.tug].append(hold)
            self._forget_holds_of(hold.tug)

    def hold_for(self, slot: Slot, tugs: Collection[int]) -> None:
        sails_s, back_s = (slot.start_s + offsets for offsets in self.away_s(slot))
        for tug in tugs:
            span_s = float(sails_s[tug]), float(back_s[tug])
            self.hold(Hold(tug, *span_s, slot.id, slot.start_s, slot.escort))

    def release(self, slot: Slot, tugs: Collection[int]) -> None:
        """Free those of a movement's tugs that are not ordered for it, and have not sailed."""
        engaged = self.engaged(replace(slot, placed=()) if slot.escort else slot)
        own = self._own.get(slot.id, [])
        for hold in [hold for hold in own if hold.escort == slot.escort and hold.tug in tugs]:
            if engaged[hold.tug]:
                continue
            own.remove(hold)
            self.holds[hold.tug].remove(hold)
            self._forget_holds_of(hold.tug)

    def access(self, slot: Slot, starts_s: Floats) -> Access:
        """If the movement were to start at each of these times instead, which rise."""
        sails_s, back_s = self.away_s(slot)
        in_service = starts_s + sails_s[:, None] >= self._ready_s(slot)[:, None]
        in_service &= ~self._all_absences.met(starts_s, sails_s, back_s, slot.id)
        gap_s = self.turnaround_s
        held = self._all_holds.met(starts_s, sails_s - gap_s, back_s + gap_s, slot.id)
        return Access(in_service.T, (in_service & ~held).T)

    @cached_property
    def _all_holds(self) -> _AllSpans:
        return _AllSpans(list(chain(*self.holds)))

    def _forget_holds_of(self, tug: int) -> None:
        self._held.pop(tug, None)
        vars(self).pop("_all_holds", None)

    def promise(self, slot: Slot, latest_s: float) -> None:
        """Note the tugs ordered for a movement that may start at any time up to `latest_s`."""
        sails_s, back_s = self.away_s(slot)
        for tug in (self.index[name] for name in slot.placed):
            span_s = slot.start_s + sails_s[tug], latest_s + back_s[tug]
            self.promises.append(Hold(tug, *span_s, slot.id, slot.start_s))

    def promised(self, slot: Slot, starts_s: Floats) -> Flags:
        """The tugs that another movement may want then, shaped (start, tug)."""
        found = np.zeros((starts_s.size, len(self.tugs)), dtype=bool)
        sails_s, back_s = self.away_s(slot)
        for each in (each for each in self.promises if each.movement_id != slot.id):
            tug = each.tug
            found[:, tug] |= self._runs_into(each, starts_s + sails_s[tug], starts_s + back_s[tug])
        return found & ~self.engaged(slot)

    def held_for(self, slot: Slot) -> Flags:
        """The tugs that are held for this job of a movement."""
        own = [hold.tug for hold in self._own.get(slot.id, ()) if hold.escort == slot.escort]
        return np.isin(np.arange(len(self.tugs)), own)

    def first_clashes_s(self, slot: Slot) -> Floats:
        """For each hold and absence, the first whole second at which a start would run into it."""
        _, back_s = self.away_s(slot)
        lasts_s = np.append(
            self._all_holds.last_clear_s(back_s + self.turnaround_s, slot.id),
            self._all_absences.last_clear_s(back_s, slot.id),
        )
        return np.unique(np.floor(lasts_s) + 1)

    def obstacles(self, slot: Slot, start_s: float, tugs: Collection[int]) -> dict[str, list[str]]:
        """The names of those tugs that are not free, by what keeps them: 'held for B2'."""
        sails_s, back_s = ((start_s + offsets).tolist() for offsets in self.away_s(slot))
        ready_s, found = self._ready_s(slot), dict[str, list[str]]()
        for n in tugs:
            if why := next(self._why(slot, n, sails_s[n], back_s[n], ready_s[n]), None):
                found.setdefault(why, []).append(self.tugs[n].name)
        return found

    def _why(
        self, slot: Slot, tug: int, sails_s: float, back_s: float, ready_s: float
    ) -> Iterator[str]:
        for absence in self.absences[tug]:
            if absence.start_s < back_s and absence.end_s > sails_s:
                plain = absence.reason in (OFF_DUTY, "out of service")
                yield absence.reason if plain else f"out of service ({absence.reason})"
        if sails_s < ready_s:
            notice_h = self.tugs[tug].listed.notice_h
            yield f"not to be had at under {notice_h:g} h notice" if notice_h else "too far away"
        for n in self._held_spans(tug).which(sails_s, back_s + self.turnaround_s):
            if (movement_id := self.holds[tug][n].movement_id) != slot.id:
                yield f"held for {movement_id}"

    def _held_spans(self, tug: int) -> _Spans:
        if tug not in self._held:
            self._held[tug] = _Spans(self.holds[tug], self.turnaround_s)
        return self._held[tug]

    def _runs_into(self, hold: Hold, sails_s: Floats, back_s: Floats) -> Flags:
        gap_s = self.turnaround_s
        return (hold.start_s < back_s + gap_s) & (hold.end_s + gap_s > sails_s)

    def engaged(self, slot: Slot) -> Flags:
        """The tugs that are ordered for it, or have already sailed for it."""
        sailed = self.sailed.get(slot.key, ())
        return np.array([t.name in slot.placed or n in sailed for n, t in enumerate(self.tugs)])

    def own(self, slot: Slot) -> Flags:
        """The tugs that it can have with no further hiring."""
        return self.engaged(slot) | [not tug.hired for tug in self.tugs]

    def late_for(self, slot: Slot, tugs: Collection[int]) -> list[str]:
        is_late = (slot.start_s + self.away_s(slot)[0] < self.at_s) & ~self.engaged(slot)
        return [self.tugs[n].name for n in tugs if is_late[n]]

    def _ready_s(self, slot: Slot) -> Floats:
        """The earliest that each tug can sail. One near the basin is taken to be at hand."""
        at_hand_s = self.at_s - slot.attendance.before_s - slot.attendance.transit_s
        notices_h = (tug.listed.notice_h for tug in self.tugs)
        ready_s = np.array([self.at_s + HOUR_S * h if h else at_hand_s for h in notices_h])
        as_booked_s = slot.start_s + self.away_s(slot)[0]
        return np.where(self.engaged(slot), np.minimum(ready_s, as_booked_s), ready_s)

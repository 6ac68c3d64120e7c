"""One movement as the search sees it: its possible starts, and what each set of tugs gives it.

Sets of starts, like sets of tugs, are the bits of a number.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tugcast.planning.fleet.hours import Span
from tugcast.planning.fleet.jobs import Job
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.fleet.tug_sets import Service, bits_where, flags_of, members
from tugcast.planning.needs.grading import Grader, all_hold
from tugcast.planning.needs.need import Need


class Starts:
    """A movement's possible starts in rising order, and the place of the one that is `booked`."""

    def __init__(self, times_s: list[float], booked_s: float) -> None:
        self.times_s, self.booked = times_s, times_s.index(booked_s)
        self.all = (1 << len(times_s)) - 1

    def between(self, first_s: float, last_s: float) -> int:
        """Give the starts that lie strictly between two times."""
        times_s = self.times_s
        if last_s <= times_s[0] or first_s >= times_s[-1] or last_s <= first_s:
            return 0
        return (1 << bisect_left(times_s, last_s)) - (1 << bisect_right(times_s, first_s))

    def onward(self, first_s: float) -> int:
        """Give the starts at or after a time."""
        return self.all & -(1 << bisect_left(self.times_s, first_s))

    def best_of(self, starts: int) -> int:
        """Choose the booked start, or else the nearest before it, or else the first."""
        if not_late := starts & ((2 << self.booked) - 1):
            return not_late.bit_length() - 1
        return (starts & -starts).bit_length() - 1


class LegTimes:
    """When each tug is away for one leg, from its start, and the starts at which it is `able`."""

    def __init__(self, slot: Slot, starts: Starts, standing: Roster) -> None:
        sails_s, back_s = standing.away_s(slot)
        self.away_s: list[Span] = list(zip(sails_s.tolist(), back_s.tolist(), strict=True))
        self.able = [
            bits_where(row) for row in standing.access(slot, np.array(starts.times_s)).free.T
        ]

    def span_s(self, tug: int, start_s: float) -> Span:
        sails_s, back_s = self.away_s[tug]
        return start_s + sails_s, start_s + back_s


class Handling:
    """The starts at which sets of tugs serve a ship, graded as a run grades them.

    There is a need for each direction. Each answer is worked out when it is first asked for.
    """

    def __init__(self, needs: Sequence[Need], grader: Grader, starts: Starts) -> None:
        self._needs, self._grader, self._all = needs, grader, starts.all
        self.directions = range(len(needs))
        self._rated_t = grader.rated_t.tolist()
        self._demands = [(grader.required(need), grader.advised(need)) for need in needs]
        self._by_set: dict[tuple[Service, int, int], int] = {}
        self._by_pulls: dict[tuple[Service, int, tuple[float, ...]], int] = {}

    def starts(self, service: Service, direction: int, tugs: int) -> int:
        key = service, direction, tugs
        if key not in self._by_set:
            room = 2 * self._grader.settings.method.max_tugs_per_end
            pulls_t = tuple(self._rated_t[tug] for tug in members(tugs)[:room])
            if (service, direction, pulls_t) not in self._by_pulls:
                found = self._work_out(service, direction, tugs, pulls_t)
                self._by_pulls[service, direction, pulls_t] = found
            self._by_set[key] = self._by_pulls[service, direction, pulls_t]
        return self._by_set[key]

    def in_any_direction(self, service: Service, tugs: int) -> int:
        found = 0
        for direction in self.directions:
            found |= self.starts(service, direction, tugs)
        return found

    def _work_out(
        self, service: Service, direction: int, tugs: int, pulls_t: tuple[float, ...]
    ) -> int:
        grader, need = self._grader, self._needs[direction]
        if service is Service.NONE:
            return self._all
        if service is Service.WITH_RESERVE:
            if not (advised := self.starts(Service.ADVISED, direction, tugs)):
                return 0
            holds = all_hold(grader.reserves(grader.pool(np.array([[*pulls_t, 0.0]])), need))
            return advised & bits_where(holds & ~need.guided.is_over_limit)
        demand = self._demands[direction][service is Service.ADVISED]
        enough = grader.pool(np.array([[*pulls_t, 0.0]])).can(demand)
        return bits_where(enough & (need.obstacle == 0) & ~grader.forbids(need))


class Escorting:
    """Which sets of tugs can escort a ship. That does not depend on the time."""

    def __init__(self, job: Job, times: LegTimes) -> None:
        self._job, self.times = job, times
        self.strongest: list[int] = np.argsort(-job.pulls_t, kind="stable").tolist()
        self._known: dict[int, bool] = {}

    def will_do(self, tugs: int) -> bool:
        if tugs not in self._known:
            team = best_team(self._job, flags_of(tugs, len(self.strongest)))
            self._known[tugs] = team is not None
        return self._known[tugs]


@dataclass(frozen=True)
class Wait:
    """A ship starts `gap_s` or more after the one numbered `first`, and never under `clear_s`."""

    first: int
    gap_s: float
    clear_s: float


@dataclass(eq=False)
class Ship:
    """One movement of the search.

    She may be given any of her `allowed` starts, at which she is adequate if no other ship is in
    her way. If she stays as booked, she should get the service that is her `aim`. Her `ordered`
    tugs, and as many as her order counts, go with her wherever she is put.
    """

    id: str
    weight: int
    starts: Starts
    allowed: int
    is_in_period: bool
    is_fixed: bool
    aim: Service
    times: LegTimes
    handling: Handling
    escorting: Escorting | None
    planned: int
    ordered: int
    ordered_count: int
    basin: str | None
    duration_s: float
    pilot_s: Span
    waits: list[Wait] = field(default_factory=list)
    followers: list[int] = field(default_factory=list)

    @property
    def booked_s(self) -> float:
        return self.starts.times_s[self.starts.booked]

    @property
    def must_be_placed(self) -> bool:
        """Whether she counts as left out if she is given no adequate start."""
        return self.is_in_period and not self.is_fixed

"""What would make a movement adequate, or save it a tug. Each is worked out, not guessed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.physics.steps import Direction
from tugcast.planning.answer.hiring import with_hired_tugs
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.fleet.roster import Access
from tugcast.planning.needs.grading import all_hold, choose_directions
from tugcast.planning.needs.need import Grade
from tugcast.planning.state.movement_needs import needs_on_day
from tugcast.planning.state.plan import Plan
from tugcast.planning.state.worked import slot_of
from tugcast.port.bookings.booked import BookedSwing
from tugcast.units import HOUR_S

Kind = Literal["earlier", "later", "direction", "slower", "basin", "hire", "saves_tug"]
_SLOWER = (0.75, 0.5)
# The range of harbour tugs.
_HIRED_T = np.arange(20.0, 101, 5)
_MOST_HIRED_FOR_OTHERS = 3


@dataclass(frozen=True)
class Alternative:
    """One way out, with the grade and the tugs that it gives.

    It is another `time_s`, another `swing`, or the `hire` of so many tugs of such a pull.
    """

    kind: Kind
    grade: Grade
    tug_count: int
    direction: Direction | None
    time_s: float | None = None
    swing: BookedSwing | None = None
    hire: tuple[int, float] | None = None
    hired_for_others: int = 0
    needs_hire: bool = False
    instead_of_tugs: int | None = None


def find_ways_out(graded: GradedMovement, verdict: Verdict) -> list[Alternative]:
    """Find the ways out of a verdict at the booked time."""
    finder = _Finder(graded, verdict)
    ways: list[Alternative] = []
    if verdict.grade is not Grade.ENOUGH:
        ways += [*finder.other_times(), *finder.other_swings(), *finder.hire()]
    elif verdict.need.guided.is_over_limit[0] or _has_a_clash(graded):
        ways += finder.other_times()
    if verdict.grade.is_served:
        ways += finder.saving_a_tug()
    return ways


def is_basin_clear(plan: Plan, swing: BookedSwing, starts_s: Floats) -> Flags:
    """Mark the starts at which a swing would meet no other in its basin."""
    in_basin = plan.swings_s.get(swing.basin.id, {})
    spans_s = [span_s for name, span_s in in_basin.items() if name != swing.listed.id]
    begins_s, ends_s = np.sort(np.reshape(spans_s, (-1, 2)), axis=0).T
    begun = np.searchsorted(begins_s, starts_s + swing.duration_s)
    return np.asarray(begun == np.searchsorted(ends_s, starts_s, side="right"))


def _has_a_clash(graded: GradedMovement) -> bool:
    """Say whether a movement is booked out of turn, or to swing along with another."""
    plan, booked, slot = graded.plan, graded.booked, graded.slot
    if any(link.is_broken for link in plan.links_by_id.get(slot.id, ())):
        return True
    if not (isinstance(booked, BookedSwing) and slot.when.is_confirmed):
        return False
    return not is_basin_clear(plan, booked, np.array([slot.start_s]))[0]


def _is_in_turn(plan: Plan, movement_id: str, starts_s: Floats) -> Flags:
    """Mark the starts that come after all that a movement waits for, and before all that wait."""
    in_turn = np.ones(starts_s.size, dtype=bool)
    for link in plan.links_by_id.get(movement_id, ()):
        first, second = plan.movements[link.first].slot, plan.movements[link.second].slot
        if first and link.second == movement_id:
            in_turn &= starts_s >= first.start_s + link.clear_s
        if second and link.first == movement_id:
            in_turn &= starts_s + link.clear_s <= second.when.latest_s
    return in_turn


class _Finder:
    def __init__(self, graded: GradedMovement, verdict: Verdict) -> None:
        self._graded, self._verdict, self._grades = graded, verdict, graded.without_promised()
        roster, starts_s = graded.roster, graded.needs.starts_s
        lead_s = -roster.away_s(graded.slot)[0][~roster.hired].min(initial=0)
        is_good = (self._grades.grade == Grade.ENOUGH) & (starts_s >= roster.at_s + lead_s)
        limits = [need.guided.is_over_limit for need in graded.needs.by_start]
        is_good &= ~np.choose(self._grades.chosen, limits) & graded.needs.is_worked
        if isinstance(graded.booked, BookedSwing):
            is_good &= is_basin_clear(graded.plan, graded.booked, starts_s)
        is_good &= _is_in_turn(graded.plan, graded.slot.id, starts_s)
        is_good[verdict.start] = False
        self._good = np.flatnonzero(is_good)

    def other_times(self) -> Iterator[Alternative]:
        good, start = self._good, self._verdict.start
        yield from (self._at("earlier", each) for each in good[good < start][-1:])
        yield from (self._at("later", each) for each in good[good > start][:1])

    def saving_a_tug(self) -> Iterator[Alternative]:
        graded, start, tugs = self._graded, self._verdict.start, self._grades.tugs
        count = sum(self._verdict.counts)
        if graded.slot.placed:  # a placed order may be of more tugs than it needs
            count = min(count, int(tugs[start]))
        apart_s = np.abs(graded.needs.starts_s - graded.needs.starts_s[start])
        saving = self._good[tugs[self._good] < count]
        saving = saving[apart_s[saving] <= HOUR_S * graded.settings.order.nearby_h]
        if saving.size:
            nearest = self._at("saves_tug", saving[apart_s[saving].argmin()])
            yield replace(nearest, instead_of_tugs=count)

    def _at(self, kind: Kind, start: int) -> Alternative:
        graded, grades = self._graded, self._grades
        number, own = grades.chosen[start], graded.roster.own(graded.slot)
        need = grades.by_direction[number].need.at(np.array([start]))
        return Alternative(
            kind,
            Grade.ENOUGH,
            int(grades.tugs[start]),
            graded.needs.directions[number],
            time_s=float(graded.needs.starts_s[start]),
            needs_hire=grades.grader.needs_hire(need, start, own),
        )

    def other_swings(self) -> Iterator[Alternative]:
        booked = self._graded.booked
        if not isinstance(booked, BookedSwing):
            return
        is_direction_open = booked.direction is None and booked.is_free_choice
        if not (booked.one_way or booked.others or is_direction_open):
            yield from self._best("direction", _turned(booked))
        yield from self._best("slower", _slowed(booked))
        if not booked.others:
            for elsewhere in booked.elsewhere:
                yield from self._best("basin", [elsewhere])

    def _best(self, kind: Kind, swings: Iterable[BookedSwing]) -> list[Alternative]:
        """Take the first that is adequate or, failing that, the first that is an improvement."""
        improvements = []
        for swing in swings:
            tried = self._try(kind, swing)
            if tried.grade is Grade.ENOUGH:
                return [tried]
            if tried.grade.is_served and not self._verdict.grade.is_served:
                improvements.append(tried)
        return improvements[:1]

    def _try(self, kind: Kind, swing: BookedSwing) -> Alternative:
        """Grade another swing at the booked time, or at the worst of a day to be confirmed."""
        graded, roster, slot = self._graded, self._graded.roster, slot_of(swing)
        starts_s = graded.needs.starts_s[graded.needs.day]
        key = swing.basin.id, swing.direction, swing.angle_deg, swing.rate_deg_min
        needs = graded.needs.memo.answer(
            (*key, starts_s.tobytes()),
            lambda: needs_on_day(swing, graded.plan.phase_worker(), starts_s),
        )
        access = roster.access(slot, starts_s)
        free = access.free & ~roster.promised(slot, starts_s)
        grader = graded.grader.with_access(Access(access.in_service, free))
        through_day = [each.graded_by(grader) for each in needs.at_booked_time]
        at_worst = [each.at(int(each.grade.argmax())) for each in through_day]
        best = choose_directions(at_worst)[0]
        grade = Grade(at_worst[best].grade[0])
        if needs.at_booked_time[best].shallow is not None:
            grade = Grade.TOO_SHALLOW
        if not is_basin_clear(graded.plan, swing, starts_s).any():
            grade = Grade.TUGS_HELD
        count = int(at_worst[best].tugs.total[0])
        return Alternative(kind, grade, count, needs.directions[best], swing=swing)

    def hire(self) -> Iterator[Alternative]:
        """Hire the fewest tugs, and then the weakest, that still do once the plan has them."""
        grader, verdict, need = self._grades.grader, self._verdict, self._verdict.need
        if not verdict.grade.has_forces or grader.forbids(need)[0]:
            return
        most = 2 * grader.settings.method.max_tugs_per_end
        counts, each_t = np.repeat(np.arange(1, most + 1), _HIRED_T.size), np.tile(_HIRED_T, most)
        hired_t = each_t[:, None] * (np.arange(most) < counts[:, None])
        free_t = grader.rated_t * grader.access.free[self._graded.needs.day].all(axis=0)
        pools = grader.pool(np.hstack([np.tile(free_t, (counts.size, 1)), hired_t]))
        tugs, as_advised = grader.tugs_from(pools, need)
        works, grade = as_advised & all_hold(grader.reserves(pools, need)), Grade.ENOUGH
        if not works.any() and not verdict.grade.is_served:
            works, grade = tugs.enough, Grade.NO_RESERVE
        if works.any():
            first = works.argmax()
            yield from self._hire_that_holds(int(counts[first]), float(each_t[first]), grade)

    def _hire_that_holds(self, own: int, pull_t: float, hoped: Grade) -> list[Alternative]:
        """Add to the tugs that she needs for herself until the plan leaves her enough of them."""
        improvements = []
        for more in range(_MOST_HIRED_FOR_OTHERS + 1):
            grade, tugs, number = with_hired_tugs(self._graded, own + more, pull_t)
            direction, hire = self._graded.needs.directions[number], (own + more, pull_t)
            way = Alternative("hire", grade, tugs, direction, hire=hire, hired_for_others=more)
            if grade is Grade.ENOUGH or grade.status is hoped.status:
                return [way]
            if grade.is_served and not self._verdict.grade.is_served:
                improvements.append(way)
        return improvements[:1]


def _slowed(booked: BookedSwing) -> Iterator[BookedSwing]:
    for share in _SLOWER:
        rate, acceleration = share * booked.rate_deg_min, share * booked.acceleration_deg_min2
        if rate >= 0.5 and acceleration >= 0.1:
            first, *others = (
                replace(each, rate_deg_min=rate, acceleration_deg_min2=acceleration)
                for each in booked.possible
            )
            yield replace(first, others=others)


def _turned(booked: BookedSwing) -> Iterator[BookedSwing]:
    """Go the other way round to the same heading or, if no direction is booked, try each."""
    angle_deg = booked.angle_deg
    if booked.direction and angle_deg < 360:
        angle_deg = 360 - angle_deg
    for direction in Direction:
        if direction is not booked.direction:
            yield replace(booked, direction=direction, angle_deg=angle_deg)

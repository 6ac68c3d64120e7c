"""A movement set against the tugs that the plan leaves free for it, at every start time."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Ints
from tugcast.physics.steps import Direction
from tugcast.planning.fleet.roster import Access, Obstacle, Slot
from tugcast.planning.needs.grading import GradedNeed, Grader, choose_directions
from tugcast.planning.needs.need import Grade, Need, Worse
from tugcast.planning.needs.regrading import PastGrades, regrade
from tugcast.planning.phases.alongside import berth_phases
from tugcast.planning.phases.setup import Phase, set_up
from tugcast.planning.phases.swing import SwingPhase
from tugcast.planning.state.movement_needs import MovementNeeds, starts_of
from tugcast.planning.state.plan import Plan
from tugcast.port.bookings.booked import BookedMovement, BookedSwing


@dataclass(frozen=True, eq=False)
class Verdict:
    """A movement's grade at one `start`, with the figures behind it.

    Its `need` is read at the place `at`, and `counts` are its tugs fore and aft. `weak_points` are
    the kinds of worse weather that the free tugs would fail in, `obstacles` keep the other tugs,
    and `missing` is what the forecast says that it lacks.
    """

    grade: Grade
    direction: Direction | None
    need: Need
    at: int
    start: int
    counts: tuple[int, int]
    weak_points: list[Worse] = field(default_factory=list)
    obstacles: dict[int, Obstacle] = field(default_factory=dict)
    missing: str = ""


@dataclass(frozen=True, eq=False)
class Grades:
    """A movement's graded need in each direction, and the best direction at each start."""

    grader: Grader
    by_direction: list[GradedNeed]
    chosen: Ints

    @classmethod
    def of(cls, needs: MovementNeeds, grader: Grader) -> "Grades":
        graded, past = regrade(needs.by_start, needs.starts_s, grader, needs.memo.kept(PastGrades))
        needs.memo.keep(PastGrades, past)
        return cls(grader, graded, choose_directions(graded))

    @cached_property
    def grade(self) -> Ints:
        return np.choose(self.chosen, [each.grade for each in self.by_direction])

    @cached_property
    def tugs(self) -> Ints:
        return np.choose(self.chosen, [each.tugs.total for each in self.by_direction])


class GradedMovement:
    """One movement of a plan, with its start times split wherever a tug stops being free."""

    def __init__(
        self, plan: Plan, booked: BookedMovement, slot: Slot, needs: MovementNeeds
    ) -> None:
        self.plan, self.booked, self.slot = plan, booked, slot
        self.roster, self.settings = plan.roster, plan.port.settings
        clashes_s = self.roster.first_clashes_s(slot)
        self.needs = needs.with_starts(plan.horizon.at_s, clashes_s, slot.when)
        self.access = self.roster.access(slot, self.needs.starts_s)
        swl_t = booked.vessel.bollard_swl_t
        self.grader = Grader(self.roster.rated_t, swl_t, self.settings, self.access)
        self.grades = Grades.of(self.needs, self.grader)

    def without_promised(self) -> Grades:
        """Grade it again without the tugs that are ordered for a time to be confirmed."""
        promised = self.roster.promised(self.slot, self.needs.starts_s)
        if not promised.any():
            return self.grades
        access = Access(self.access.in_service, self.access.free & ~promised)
        return Grades.of(self.needs, self.grader.with_access(access))

    def verdict_at(self, start: int) -> Verdict:
        """Give the verdict at one start, in the best direction."""
        number = self.grades.chosen[start]
        return self.verdict(self.grades.by_direction[number], start, number, start)

    def verdict(self, graded: GradedNeed, at: int, direction_number: int, start: int) -> Verdict:
        """Give the verdict that a graded need has at the place `at`, which stands for `start`."""
        grade, direction = Grade(graded.grade[at]), self.needs.directions[direction_number]
        counts = int(graded.tugs.fore[at]), int(graded.tugs.aft[at])
        in_need = min(at, graded.need.obstacle.size - 1)
        verdict = Verdict(grade, direction, graded.need, in_need, start, counts)
        if grade is Grade.NO_FORECAST:
            return replace(verdict, missing=self._missing(direction, start))
        if grade is Grade.NO_RESERVE:
            reserves = graded.reserves.items()
            fails = [worse for worse, holds in reserves if not holds.take(at, mode="clip")]
            verdict = replace(verdict, weak_points=fails)
        if Grade.NO_RESERVE <= grade <= Grade.TUGS_AWAY:
            verdict = replace(verdict, obstacles=self.access.obstacles_at(start))
        return verdict

    def _missing(self, direction: Direction | None, start: int) -> str:
        for possible in self.booked.possible:
            phases: list[Phase] = list(berth_phases(possible, self.settings))
            if isinstance(possible, BookedSwing):
                phases[:0] = [
                    SwingPhase(possible, each) for each in (direction, *Direction) if each
                ]
            start_s = starts_of(possible, self.booked, self.needs.starts_s)[[start]]
            for phase in phases:
                forecast = self.plan.weather.forecasts[phase.place.id]
                if lacks := set_up(phase, start_s, forecast, self.settings.method)[1].explain(0):
                    return lacks
        return ""

"""A need set against the tugs that are free at each start time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.fleet.roster import Access
from tugcast.planning.needs.guideline import NOT_COVERED, Guided
from tugcast.planning.needs.need import Grade, Need, Worse
from tugcast.planning.suffices.pool import Pool, TugCounts
from tugcast.planning.suffices.rule import NO_FLOOR, TOKEN_PULL_T, Demand, EndPulls, Floor
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True, eq=False)
class GradedNeed:
    """A need with its grade and its tugs, shaped (start,).

    Where the free tugs cannot do it, `tugs` is what it requires of the whole fleet. `reserves` says
    whether the free tugs would still do in each kind of worse weather.
    """

    need: Need
    grade: Ints
    tugs: TugCounts
    reserves: dict[Worse, Flags]

    def at(self, start: int) -> "GradedNeed":
        """Keep the grade at one start time. A need that has only one is kept as it is."""
        one = np.array([start])
        need = self.need.at(one) if self.need.obstacle.size > 1 else self.need
        tugs = TugCounts(self.tugs.fore[one], self.tugs.aft[one], self.tugs.enough[one])
        reserves = {worse: holds.take(one, mode="clip") for worse, holds in self.reserves.items()}
        return GradedNeed(need, self.grade[one], tugs, reserves)


@dataclass(frozen=True, eq=False)
class GuidelineVerdict:
    """The guideline's tugs set against what is required, shaped (start,).

    `needed` is the fewest tugs that would suffice.
    """

    needed: Ints
    too_few: Flags
    too_many: Flags


class Grader:
    """Grades one ship's needs. With no `access`, the whole fleet is free."""

    def __init__(
        self,
        rated_t: Floats,
        bollard_swl_t: float | None,
        settings: PortSettings,
        access: Access | None = None,
    ) -> None:
        self.rated_t, self.swl_t, self.settings = rated_t, bollard_swl_t, settings
        self.ignore_t = settings.method.ignore_below_t
        everyone = np.ones((1, rated_t.size), dtype=bool)
        self.access = access or Access(everyone, everyone)

    @cached_property
    def whole(self) -> Pool:
        return self.pool(self.rated_t[None])

    @cached_property
    def free(self) -> Pool:
        return self._among(self.access.free)

    @cached_property
    def _in_service(self) -> Pool:
        return self._among(self.access.in_service)

    @cached_property
    def tugs_that_count(self) -> Flags:
        """Mark all that a grade depends on, shaped (start, 2, tug): the free, and those in service.

        Only the strongest that fit round a ship can count.
        """
        tugs = np.stack([self.access.free, self.access.in_service], axis=1)
        by_strength = np.argsort(-self.rated_t, kind="stable")
        places = tugs[..., by_strength].cumsum(axis=2, dtype=np.int16)[..., np.argsort(by_strength)]
        return np.asarray(tugs & (places <= 2 * self.settings.method.max_tugs_per_end))

    def free_pull_t(self) -> Floats:
        """Add up the most that the free tugs could give the ship at each start."""
        pulls_t = np.minimum(self.rated_t, self.swl_t or np.inf)
        return np.asarray((self.tugs_that_count[:, 0] * pulls_t).sum(axis=1))

    def with_access(self, access: Access) -> "Grader":
        grader = Grader(self.rated_t, self.swl_t, self.settings, access)
        grader.whole = self.whole
        return grader

    def pool(self, rated_t: Floats) -> Pool:
        return Pool(rated_t, self.swl_t, self.settings.method)

    def free_at(self, start: int) -> Pool:
        return self.pool((self.rated_t * self.access.free[start])[None])

    def required(self, need: Need) -> Demand:
        """Give what decides whether the movement can be made."""
        return Demand(need.pulls, self._floor(need, need.guided))

    def advised(self, need: Need) -> Demand:
        """Give what the tugs are ordered for."""
        floor, minimum = self._floor(need, need.guided), need.minimum
        is_open = self.is_open_to_custom(need)
        if not ((minimum.customary or minimum.heavy_pull_t) and is_open.any()):
            return Demand(need.advised, floor)
        customary = np.where(is_open, minimum.customary, 0)
        # An end that custom gives a tug is given the least pull that takes one.
        wants_tug = (customary == 2)[:, None] & ~need.advised.reversal
        least_t = np.where(wants_tug, max(self.ignore_t, TOKEN_PULL_T), 0.0)
        pulls = EndPulls(np.maximum(need.advised.pull_t, least_t), need.advised.reversal)
        total_t = np.maximum(floor.total_t, np.where(is_open, minimum.heavy_pull_t, 0.0))
        return Demand(
            pulls, replace(floor, tugs=np.maximum(floor.tugs, customary), total_t=total_t)
        )

    def is_open_to_custom(self, need: Need) -> Flags:
        """Say where the assumed minimums apply: wherever no row of a binding guideline does."""
        if self.settings.order.guideline_is_floor:
            return np.asarray(need.guided.row == NOT_COVERED)
        return np.ones(1, dtype=bool)

    def reachable(self, pool: Pool, need: Need) -> Demand:
        """Give the advice or, where the tugs fall short of it, as much of it as they can give."""
        required, advised = self.required(need).floor, self.advised(need)
        tugs = np.maximum(required.tugs, np.minimum(advised.floor.tugs, pool.size))
        total_t = np.maximum(required.total_t, np.minimum(advised.floor.total_t, pool.usable_t))
        floor = replace(required, tugs=tugs, total_t=total_t)
        return Demand(pool.nearest(need.pulls, advised.pulls), floor)

    def forbids(self, need: Need) -> Flags:
        return self.is_ruled_out(need.guided)

    def is_ruled_out(self, guided: Guided) -> Flags:
        return guided.forbids if self.settings.order.guideline_is_floor else guided.stops

    def reserves(self, pool: Pool, need: Need) -> dict[Worse, Flags]:
        """Say whether the tugs would still do in each kind of worse weather."""
        holds = {worse: pool.can(Demand(pulls)) for worse, pulls in need.worse.items()}
        if self.settings.guideline_binds:
            guided = need.guided_if_worse
            meets = pool.can(Demand(need.pulls, self._floor(need, guided)))
            holds[Worse.GUIDELINE] = meets & ~self.is_ruled_out(guided)
        return holds

    def tugs_from(self, pool: Pool, need: Need) -> tuple[TugCounts, Flags]:
        """Count the tugs to order, and say whether they meet the advice.

        The counts are `enough` wherever the pool meets what is required.
        """
        tugs = pool.count(self.advised(need))
        if tugs.enough.all() or self.settings.order.cover == "forecast":
            return tugs, tugs.enough
        best, enough = pool.count(self.reachable(pool, need)), pool.can(self.required(need))
        fore, aft = np.where(tugs.enough, [tugs.fore, tugs.aft], [best.fore, best.aft])
        return TugCounts(fore, aft, enough), tugs.enough

    def needs_hire(self, need: Need, start: int, own: Flags) -> bool:
        """Say whether a team of the port's `own` tugs would be worse or larger than with hires."""
        if own.all():
            return False
        free_t = self.rated_t * self.access.free[start]
        tugs, as_advised = self.tugs_from(self.pool(np.array([free_t, free_t * own])), need)
        is_worse = not tugs.enough[1] or as_advised[0] > as_advised[1]
        return bool(is_worse or tugs.total[1] > tugs.total[0])

    def grade(self, need: Need) -> GradedNeed:
        required, least = self.required(need), self._floor(need, None)
        whole = self.whole.would_take(required)
        free, as_advised = self.tugs_from(self.free, need)
        reserves = self.reserves(self.free, need)
        in_service, too_hard = whole.enough, ~whole.enough
        if self._in_service is not self.whole:
            in_service = self._in_service.can(required)
        if self.settings.order.guideline_is_floor:
            too_hard = ~self.whole.can(Demand(need.pulls, least))
        tests = {
            Grade.WEAK_FLEET: too_hard & ~self.whole.can(Demand(need.becalmed, least)),
            Grade.WEATHER: too_hard,
            Grade.BELOW_GUIDELINE: self.forbids(need) | ~whole.enough,
            Grade.TUGS_AWAY: ~in_service,
            Grade.TUGS_HELD: ~free.enough,
            Grade.BELOW_ADVICE: ~as_advised,
            Grade.NO_RESERVE: ~all_hold(reserves),
        }
        grade = np.maximum(need.obstacle, np.select(list(tests.values()), list(tests)))
        grade = np.broadcast_to(grade, max(grade.size, len(self.access.free)))
        served = grade <= Grade.BELOW_ADVICE
        fore, aft = np.where(served, free.fore, whole.fore), np.where(served, free.aft, whole.aft)
        return GradedNeed(need, grade, TugCounts(fore, aft, served), reserves)

    def judge_guideline(self, need: Need) -> GuidelineVerdict:
        """Judge the guideline's tugs as a placed order is: by the pull and the port's minimum.

        They are the fleet's strongest or, where the row names a pull, tugs of just that pull.
        """
        guided, demand = need.guided, Demand(need.pulls, self._floor(need, None))
        places = np.arange(max(int(guided.tugs.max()), 1))
        strongest_t = np.append(-np.sort(-self.rated_t), np.full(places.size, self.rated_t.mean()))
        each_t = guided.each_t[:, None]
        rated_t = np.where(each_t > 0, each_t, strongest_t[places])

        def suffice(count: Ints) -> Flags:
            return self.pool(rated_t * (places < count[:, None])).can(demand)

        too_few, needed = ~suffice(guided.tugs), self.whole.would_take(demand).total
        are_too_weak = too_few & (guided.tugs >= needed) & (guided.each_t > 0)
        for pull_t in np.unique(guided.each_t[are_too_weak]):
            of_that_pull = self.pool(np.full((1, places.size), pull_t)).would_take(demand).total
            needed = np.where(are_too_weak & (guided.each_t == pull_t), of_that_pull, needed)
        return GuidelineVerdict(needed, too_few, (guided.tugs > 0) & suffice(guided.tugs - 1))

    def _floor(self, need: Need, guided: Guided | None) -> Floor:
        """Give the port's minimum for the ship, with the guideline's if that is binding."""
        minimum = need.minimum
        if guided and self.settings.order.guideline_is_floor:
            tugs = np.maximum(minimum.tugs, guided.tugs)
            return Floor(tugs, np.array([minimum.pull_t]), guided.tugs, guided.each_t)
        if minimum.tugs or minimum.pull_t:
            return Floor.of(minimum.tugs, minimum.pull_t)
        return NO_FLOOR

    def _among(self, tugs: Flags) -> Pool:
        """Pool the marked tugs. Only the strongest that fit round a ship can count."""
        most = 2 * self.settings.method.max_tugs_per_end
        by_strength = np.argsort(-self.rated_t, kind="stable")
        if tugs[:, by_strength[:most]].all():
            return self.whole
        left, rows = np.ascontiguousarray(tugs[:, by_strength]), np.arange(len(tugs))
        strongest_t = np.zeros((len(tugs), min(most, self.rated_t.size)))
        for column in strongest_t.T:
            first = left.argmax(axis=1)
            column[:] = self.rated_t[by_strength[first]] * left[rows, first]
            left[rows, first] = False
        return self.pool(strongest_t)


def all_hold(reserves: dict[Worse, Flags]) -> Flags:
    """Say whether tugs would do in every kind of worse weather."""
    holds = np.ones(1, dtype=bool)
    for each in reserves.values():
        holds = holds & each
    return holds


def choose_directions(by_direction: Sequence[GradedNeed]) -> Ints:
    """Number the best direction at each start: by its grade, then its tugs, and then its pull."""
    keys = [
        np.broadcast_arrays(
            each.need.pulls.pull_t.sum(axis=1),
            each.need.advised.pull_t.sum(axis=1),
            each.tugs.total,
            each.grade,
        )
        for each in by_direction
    ]
    ranked: Ints = np.lexsort(np.array(keys).transpose(1, 0, 2), axis=0)
    return np.asarray(ranked[0])

"""A need set against the tugs that are free at each start time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.fleet.roster import Access
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.guideline import NOT_COVERED, Guided
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.needs.tug_count import NO_FLOOR, Floor, Pool, TugCounts
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True, eq=False)
class GradedNeed:
    """A need with its grade and its tugs, shaped (start,).

    Where the free tugs cannot do it, `tugs` is what it requires of the whole fleet.
    """

    need: Need
    grade: Ints
    tugs: TugCounts

    def __getitem__(self, starts: list[int]) -> "GradedNeed":
        """For a `need` that has one start time, graded at several."""
        tugs = TugCounts(self.tugs.fore[starts], self.tugs.aft[starts], self.tugs.enough[starts])
        return GradedNeed(self.need, self.grade[starts], tugs)


class Target(NamedTuple):
    """All that a set of tugs must meet."""

    pulls: EndPulls
    floor: Floor


class Grader:
    """Grades one ship's needs. With no `access`, the whole fleet is free."""

    def __init__(
        self,
        rated_t: Floats,
        bollard_swl_t: float | None,
        settings: PortSettings,
        access: Access | None = None,
    ) -> None:
        self.rated_t, self._swl_t, self.settings = rated_t, bollard_swl_t, settings
        everyone = np.ones((1, rated_t.size), dtype=bool)
        self.access = access or Access(everyone, everyone)
        self.whole = self.pool(rated_t[None])
        self.free = self._among(self.access.free)
        self._in_service = self._among(self.access.in_service)

    def pool(self, rated_t: Floats) -> Pool:
        return Pool(rated_t, self._swl_t, self.settings.method)

    def required(self, need: Need) -> Target:
        """What decides whether the swing can be done."""
        return Target(need.pulls, self._floor(need, need.guided))

    def advised(self, need: Need) -> Target:
        """What the tugs are ordered for."""
        floor, customary = self._floor(need, need.guided), self.customary(need)
        if not customary.any():
            return Target(need.advised, floor)
        ignore_t = self.settings.method.ignore_below_t
        pulls = need.advised.with_a_tug_at_each_end(customary == 2, ignore_t)
        return Target(pulls, replace(floor, tugs=np.maximum(floor.tugs, customary)))

    def customary(self, need: Need) -> Ints:
        """The tugs that custom advises, except where a binding guideline has its own minimum."""
        is_binding = self.settings.order.guideline_is_floor
        unruled = need.guided.row == NOT_COVERED if is_binding else np.ones(1, dtype=bool)
        return np.asarray(need.minimum.customary * unruled)

    def reachable(self, pool: Pool, need: Need) -> Target:
        """The advice or, where the tugs fall short of it, the most of it that they can give."""
        required, advised = self.required(need), self.advised(need)
        tugs = np.maximum(required.floor.tugs, np.minimum(advised.floor.tugs, pool.size))
        return Target(pool.nearest(need.pulls, advised.pulls), replace(required.floor, tugs=tugs))

    def forbids(self, need: Need) -> Flags:
        return need.guided.forbids & self.settings.order.guideline_is_floor

    def reserves(self, pool: Pool, need: Need) -> dict[str, Flags]:
        """Whether the tugs would still do, by the words for each way of being worse."""
        holds = {words: pool.can(pulls) for words, pulls in need.worse.items()}
        if self.settings.order.guideline_is_floor:
            guided, more_kn = need.guided_if_worse, self.settings.order.marginal_wind_kn
            meets = pool.can(need.pulls, self._floor(need, guided)) & ~guided.forbids
            holds[f"within the guideline, with {more_kn:g} kn more wind"] = meets
        return holds

    def has_reserve(self, pool: Pool, need: Need) -> Flags:
        return reduce(np.logical_and, self.reserves(pool, need).values(), np.ones(1, dtype=bool))

    def order(self, pool: Pool, need: Need) -> tuple[TugCounts, Flags]:
        """The tugs to order, `enough` if they do what is required, and if they meet the advice."""
        tugs = pool.count(*self.advised(need))
        if tugs.enough.all() or self.settings.order.cover == "forecast":
            return tugs, tugs.enough
        best, enough = pool.count(*self.reachable(pool, need)), pool.can(*self.required(need))
        fore, aft = np.where(tugs.enough, [tugs.fore, tugs.aft], [best.fore, best.aft])
        return TugCounts(fore, aft, enough), tugs.enough

    def needs_hire(self, need: Need, start: int, own: Flags) -> bool:
        """Whether the port's `own` free tugs would do worse, or be more, than with hired ones."""
        if own.all():
            return False
        free_t = self.rated_t * self.access.free[start]
        tugs, as_advised = self.order(self.pool(np.array([free_t, free_t * own])), need)
        is_worse = not tugs.enough[1] or as_advised[0] > as_advised[1]
        return bool(is_worse or tugs.total[1] > tugs.total[0])

    def grade(self, need: Need) -> GradedNeed:
        required, least = self.required(need), self._floor(need, None)
        whole = self.whole.would_take(*required)
        free, as_advised = self.order(self.free, need)
        in_service = whole.enough
        if self._in_service is not self.whole:
            in_service = self._in_service.can(*required)
        is_binding = self.settings.order.guideline_is_floor
        too_hard = ~(self.whole.can(need.pulls, least) if is_binding else whole.enough)
        tests = {
            Grade.WEAK_FLEET: too_hard & ~self.whole.can(need.becalmed, least),
            Grade.WEATHER: too_hard,
            Grade.BELOW_GUIDELINE: self.forbids(need) | ~whole.enough,
            Grade.TUGS_AWAY: ~in_service,
            Grade.TUGS_HELD: ~free.enough,
            Grade.BELOW_ADVICE: ~as_advised,
            Grade.NO_RESERVE: ~self.has_reserve(self.free, need),
        }
        grade = np.maximum(need.obstacle, np.select(list(tests.values()), list(tests)))
        grade = np.broadcast_to(grade, max(grade.size, len(self.access.free)))
        served = grade <= Grade.BELOW_ADVICE
        fore, aft = np.where(served, free.fore, whole.fore), np.where(served, free.aft, whole.aft)
        return GradedNeed(need, grade, TugCounts(fore, aft, served))

    def _floor(self, need: Need, guided: Guided | None) -> Floor:
        """The port's minimum for the ship, with the guideline's if that is binding."""
        tugs, total_t = np.array([need.minimum.tugs]), need.minimum.pull_t
        if guided and self.settings.order.guideline_is_floor:
            return Floor(np.maximum(tugs, guided.tugs), total_t, guided.tugs, guided.each_t)
        return replace(NO_FLOOR, tugs=tugs, total_t=total_t) if tugs[0] or total_t else NO_FLOOR

    def _among(self, tugs: Flags) -> Pool:
        """Only the strongest that fit round a ship can count, however large the fleet."""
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


def choose_directions(options: Sequence[GradedNeed]) -> Ints:
    """Per start, the best option: by service and advice, then tugs, reserve and pull."""
    keys = [
        np.broadcast_arrays(
            each.need.pulls.pull_t.sum(axis=1),
            each.need.advised.pull_t.sum(axis=1),
            each.grade,
            each.tugs.total,
            np.maximum(each.grade, Grade.NO_RESERVE),
        )
        for each in options
    ]
    ranked: Ints = np.lexsort(np.array(keys).transpose(1, 0, 2), axis=0)
    return np.asarray(ranked[0])

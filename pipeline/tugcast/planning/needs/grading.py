"""A requirement set against the tugs that are free at each start time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.fleet.roster import Access
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.needs.tug_count import NO_FLOOR, Floor, Pool, TugCounts
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True, eq=False)
class GradedNeed:
    """Where the free tugs cannot do it, `tugs` is what it needs of the whole fleet."""

    need: Need
    grade: Ints
    tugs: TugCounts

    def __getitem__(self, starts: list[int]) -> "GradedNeed":
        """For a `need` that has one start time, judged at several."""
        tugs = TugCounts(self.tugs.fore[starts], self.tugs.aft[starts], self.tugs.enough[starts])
        return GradedNeed(self.need, self.grade[starts], tugs)


class Grader:
    """For one ship. With no `access`, the whole fleet is free."""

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

    def floor(self, need: Need) -> Floor:
        binding = self.settings.order.guideline_is_floor
        return Floor(need.guided.tugs, need.guided.each_t) if binding else NO_FLOOR

    def forbids(self, need: Need) -> Flags:
        return need.guided.forbids & self.settings.order.guideline_is_floor

    def reserves(self, pool: Pool, need: Need) -> dict[str, Flags]:
        """Whether the tugs would still do, by the words for each way of being worse."""
        holds = {words: pool.can(pulls) for words, pulls in need.worse.items()}
        if self.settings.order.guideline_is_floor:
            guided, more_kn = need.guided_if_worse, self.settings.order.marginal_wind_kn
            meets = pool.can(need.pulls, Floor(guided.tugs, guided.each_t)) & ~guided.forbids
            holds[f"within the guideline, with {more_kn:g} kn more wind"] = meets
        return holds

    def has_reserve(self, pool: Pool, need: Need) -> Flags:
        return reduce(np.logical_and, self.reserves(pool, need).values(), np.ones(1, dtype=bool))

    def needs_hire(self, need: Need, start: int, own: Flags) -> bool:
        """Whether the port's `own` free tugs would fall short, or be more than with hired ones."""
        if own.all():
            return False
        free_t = self.rated_t * self.access.free[start]
        tugs = self.pool(np.array([free_t, free_t * own])).count(need.pulls, self.floor(need))
        return bool(not tugs.enough[1] or tugs.total[1] > tugs.total[0])

    def grade(self, need: Need) -> GradedNeed:
        floor = self.floor(need)
        whole = self.whole.would_take(need.pulls, floor)
        free = whole if self.free is self.whole else self.free.count(need.pulls, floor)
        in_service = whole.enough
        if self._in_service is not self.whole:
            in_service = self._in_service.can(need.pulls, floor)
        too_hard = ~(whole.enough if floor is NO_FLOOR else self.whole.can(need.pulls))
        tests = {
            Grade.WEAK_FLEET: too_hard & ~self.whole.can(need.becalmed),
            Grade.WEATHER: too_hard,
            Grade.BELOW_GUIDELINE: self.forbids(need) | ~whole.enough,
            Grade.TUGS_AWAY: ~in_service,
            Grade.TUGS_HELD: ~free.enough,
            Grade.MARGINAL: ~self.has_reserve(self.free, need),
        }
        grade = np.maximum(need.obstacle, np.select(list(tests.values()), list(tests)))
        grade = np.broadcast_to(grade, max(grade.size, len(self.access.free)))
        served = grade <= Grade.MARGINAL
        fore, aft = np.where(served, free.fore, whole.fore), np.where(served, free.aft, whole.aft)
        return GradedNeed(need, grade, TugCounts(fore, aft, served))

    def _among(self, tugs: Flags) -> Pool:
        return self.whole if tugs.all() else self.pool(self.rated_t * tugs)


def choose_directions(options: Sequence[GradedNeed]) -> Ints:
    """Per start, the best by service, tugs, reserve and pull."""
    keys = [
        np.broadcast_arrays(
            each.need.pulls.pull_t.sum(axis=1),
            each.grade,
            each.tugs.total,
            np.maximum(each.grade, Grade.MARGINAL),
        )
        for each in options
    ]
    ranked: Ints = np.lexsort(np.array(keys).transpose(1, 0, 2), axis=0)
    return np.asarray(ranked[0])

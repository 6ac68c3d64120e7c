"""How many tugs each end needs, out of those that are to be had at each start time."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, blocks
from tugcast.planning.fleet.jobs import TOLERANCE_T
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.port.settings.port_file import MethodSettings


@dataclass(frozen=True, eq=False)
class Floor:
    """The least that is sent whatever the pull. Arrays are shaped (start,), or (1,) for all.

    There must be so many `tugs`, with `total_t` between them, and `strong` must be rated at
    `each_t` or more.
    """

    tugs: Ints
    total_t: float
    strong: Ints
    each_t: Floats


NO_FLOOR = Floor(np.zeros(1, dtype=np.intp), 0.0, np.zeros(1, dtype=np.intp), np.zeros(1))


@dataclass(frozen=True, eq=False)
class TugCounts:
    """The tugs at each end, shaped (start,), or what it would take where not `enough`."""

    fore: Ints
    aft: Ints
    enough: Flags

    @property
    def total(self) -> Ints:
        return self.fore + self.aft


@lru_cache
def _splits(most_per_end: int, fleet_size: int) -> tuple[Floats, Ints]:
    """Ways to share the strongest tugs, fewest first: if any n can do a job, the strongest n can.

    Which tugs each takes is shaped (end, split, tug), and how many (end, split).
    """
    shares = []
    for counts in sorted(product(range(most_per_end + 1), repeat=2), key=sum):
        team = range(sum(counts))
        for fore in combinations(team, counts[0]) if len(team) <= fleet_size else ():
            shares.append(
                [
                    [n in team and (n in fore) != end for n in range(2 * most_per_end)]
                    for end in (0, 1)
                ]
            )
    taken = np.ascontiguousarray(np.array(shares, dtype=float).swapaxes(0, 1))
    return taken, taken.sum(axis=2).astype(np.intp)


class Pool:
    """Tugs as one ship can use them: none pulls more than its bollards' safe load.

    `rated_t` is shaped (start, tug), with 0 for a tug that is not to be had. One row serves for
    every start time. Splits are tried shaped (split, start), which keeps NumPy's loops long.
    """

    def __init__(
        self, rated_t: Floats, bollard_swl_t: float | None, method: MethodSettings
    ) -> None:
        self._method, most = method, method.max_tugs_per_end
        padded_t = np.hstack([rated_t, np.zeros((len(rated_t), 2 * most))])
        self._rated_t = -np.sort(-padded_t, axis=1)
        self.pulls_t: Floats = np.minimum(self._rated_t, bollard_swl_t or np.inf)
        self.size: Ints = (rated_t > 0).sum(axis=1)
        taken, self._counts = _splits(most, min(rated_t.shape[1], 2 * most))
        # In small pieces, or BLAS would wake its threads, which then spin through the whole run.
        strongest_t = self.pulls_t[:, : 2 * most].T
        self._gives_t: Floats = np.empty((*taken.shape[:2], len(rated_t)))
        for block in blocks(len(rated_t), taken.shape[1]):
            self._gives_t[..., block] = taken @ strongest_t[:, block]
        # The tugs that each split leaves over, below 0 if there are not so many.
        usable = np.minimum(self.size, 2 * most).astype(np.int8)
        self._spare = usable - self._counts.sum(axis=0, dtype=np.int8)[:, None]
        self._has_tugs = self._spare >= 0 if (self._spare[-1] < 0).any() else None

    def can(self, pulls: EndPulls, floor: Floor = NO_FLOOR) -> Flags:
        """`pulls` is shaped (start, end) and holds no NaN."""
        return np.asarray(self._works(pulls).any(axis=0) & self._reaches(floor))

    def count(self, pulls: EndPulls, floor: Floor = NO_FLOOR) -> TugCounts:
        """Where the tugs cannot do it, the counts are only those of reversals and minimums."""
        works = self._works(pulls)
        fore, aft = self._counts[:, works.argmax(axis=0)] + pulls.reversal.T
        return self._made_up(fore, aft, floor, works.any(axis=0) & self._reaches(floor))

    def would_take(self, pulls: EndPulls, floor: Floor = NO_FLOOR) -> TugCounts:
        """For one row: where it falls short, strongest to the harder end, then more of its mean."""
        counts, needed_t = self.count(pulls, floor), self._needed_t(pulls)
        if counts.enough.all():
            return counts
        own_t = self.pulls_t[0, : self.size[0]]
        extra = int(needed_t.sum(axis=1).max(initial=0) / own_t.mean()) + own_t.size + 3
        running_t = np.cumsum([0.0, *own_t, *[own_t.mean()] * extra])
        harder = np.searchsorted(running_t, needed_t.max(axis=1))
        easier = np.searchsorted(running_t, running_t[harder] + needed_t.min(axis=1)) - harder
        ends = np.where(needed_t[:, 0] > needed_t[:, 1], [harder, easier], [easier, harder])
        fore, aft = np.where(self.can(pulls), [counts.fore, counts.aft], ends + pulls.reversal.T)
        return self._made_up(fore, aft, floor, counts.enough)

    def short_t(self, pulls: EndPulls) -> Floats:
        """The least pull that the two ends lack between them, however the tugs are shared."""
        lacks_t = np.maximum(self._needed_t(pulls).T[:, None] - self._gives_t, 0).sum(axis=0)
        usable = self._fitting(np.ones(lacks_t.shape, dtype=bool), pulls)
        usable[0] = True  # with too few tugs even for the reversals, all the pull is lacking
        return np.asarray(np.where(usable, lacks_t, np.inf).min(axis=0))

    def nearest(self, required: EndPulls, advised: EndPulls) -> EndPulls:
        """As much of the advice as the tugs can give while they meet what is required."""
        works = self._works(required)
        shape = (works.shape[1], 2)
        pull_t = np.array(np.broadcast_to(advised.pull_t, shape))
        short = np.flatnonzero(~(self._works(EndPulls(pull_t, required.reversal))).any(axis=0))
        all_give_t = np.broadcast_to(self._gives_t, (2, *works.shape))[..., short]
        needed_t = np.broadcast_to(self._needed_t(advised), shape)[short]
        lacks_t = np.maximum(needed_t.T[:, None] - all_give_t, 0)
        # Of two shares that lack the same in all, the more even is the safer.
        badness = lacks_t.sum(axis=0) + 1e-3 * lacks_t.max(axis=0)
        best = np.where(works[:, short], badness, np.inf).argmin(axis=0)
        gives_t = all_give_t[:, best, np.arange(short.size)].T
        least_t = np.broadcast_to(required.pull_t, shape)[short]
        pull_t[short] = np.minimum(pull_t[short], np.maximum(gives_t, least_t))
        has_spare = self.can(EndPulls(pull_t, advised.reversal))[:, None]
        return EndPulls(pull_t, np.where(has_spare, advised.reversal, required.reversal))

    def _needed_t(self, pulls: EndPulls) -> Floats:
        return pulls.for_tugs_t(self._method.ignore_below_t) - TOLERANCE_T

    def _fitting(self, splits: Flags, pulls: EndPulls) -> Flags:
        """Those of `splits` with the tugs, and the room, for any reversals too. It is changed."""
        if self._has_tugs is not None:
            splits &= self._has_tugs
        if pulls.reversal.any():
            reversal = np.broadcast_to(pulls.reversal, (splits.shape[1], 2)).T
            starts = np.flatnonzero(reversal[0] | reversal[1])
            fore, aft = extra = reversal[:, starts].astype(np.int8)
            room = self._counts[..., None] + extra[:, None] <= self._method.max_tugs_per_end
            spare = self._spare[:, starts] if self._spare.shape[1] > 1 else self._spare
            splits[:, starts] &= room[0] & room[1] & (spare >= fore + aft)
        return splits

    def _works(self, pulls: EndPulls) -> Flags:
        fore, aft = self._gives_t >= np.ascontiguousarray(self._needed_t(pulls).T)[:, None]
        return self._fitting(fore & aft, pulls)

    def _reaches(self, floor: Floor) -> Flags:
        if floor is NO_FLOOR:
            return np.ones(1, dtype=bool)
        room = np.minimum(self.size, 2 * self._method.max_tugs_per_end)
        strong = (self._rated_t >= np.maximum(floor.each_t, TOLERANCE_T)[:, None]).sum(axis=1)
        return np.asarray((self._fewest(floor) <= room) & (strong >= floor.strong))

    def _fewest(self, floor: Floor) -> Ints:
        """The strongest tugs that make up the floor, or one more than there are."""
        if not floor.total_t:
            return floor.tugs
        short = self.pulls_t.cumsum(axis=1) < floor.total_t - TOLERANCE_T
        return np.asarray(np.maximum(floor.tugs, np.minimum(short.sum(axis=1), self.size) + 1))

    def _made_up(self, fore: Ints, aft: Ints, floor: Floor, enough: Flags) -> TugCounts:
        total = np.maximum(fore + aft, self._fewest(floor))
        # Tugs that only make up a minimum even out the ends, aft first.
        fore = np.clip(total // 2, fore, total - aft)
        return TugCounts(fore, total - fore, enough)

"""How many tugs each end needs, out of those that are to be had at each start time."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, blocks
from tugcast.planning.suffices.rule import (
    NO_FLOOR,
    TOLERANCE_T,
    Demand,
    EndPulls,
    Floor,
    Offer,
    suffices,
)
from tugcast.port.settings.port_file import MethodSettings


@dataclass(frozen=True, eq=False)
class TugCounts:
    """The tugs at each end, shaped (start,), or what it would take where they are not `enough`."""

    fore: Ints
    aft: Ints
    enough: Flags

    @property
    def total(self) -> Ints:
        return self.fore + self.aft


@lru_cache
def _splits(most_per_end: int, fleet_size: int) -> tuple[Floats, Ints]:
    """List the ways to split the strongest tugs between the ends, with the fewest tugs first.

    Only the strongest are tried: if any three tugs can do a job, the strongest three can. The first
    result marks the tugs taken, shaped (end, split, tug), and the second counts them (end, split).
    """
    splits = []
    for fore_count, aft_count in sorted(product(range(most_per_end + 1), repeat=2), key=sum):
        if fore_count + aft_count > fleet_size:
            continue
        for fore in combinations(range(fore_count + aft_count), fore_count):
            taken = np.zeros((2, 2 * most_per_end))
            taken[0, list(fore)] = 1
            taken[1, : fore_count + aft_count] = 1 - taken[0, : fore_count + aft_count]
            splits.append(taken)
    by_end = np.stack(splits, axis=1)
    return by_end, by_end.sum(axis=2).astype(np.intp)


class Pool:
    """The tugs that one ship could choose from. None counts for more than her bollards' safe load.

    `rated_t` is shaped (start, tug), with 0 for a tug that is not to be had. One row serves for
    every start time. Splits are tried shaped (split, start), which keeps NumPy's loops long.
    """

    def __init__(
        self, rated_t: Floats, bollard_swl_t: float | None, method: MethodSettings
    ) -> None:
        self._method, room = method, 2 * method.max_tugs_per_end
        padded_t = np.hstack([rated_t, np.zeros((len(rated_t), room))])
        self._rated_t = -np.sort(-padded_t, axis=1)
        self.pulls_t: Floats = np.minimum(self._rated_t, bollard_swl_t or np.inf)
        self.size: Ints = (rated_t > 0).sum(axis=1)
        self._usable = np.minimum(self.size, room).astype(np.int8)
        self.usable_t: Floats = self.pulls_t[:, :room].sum(axis=1)
        taken, self._counts = _splits(method.max_tugs_per_end, min(rated_t.shape[1], room))
        # In small pieces, or BLAS would wake its threads, which then spin through the whole run.
        strongest_t = self.pulls_t[:, :room].T
        self._gives_t: Floats = np.empty((*taken.shape[:2], len(rated_t)))
        for block in blocks(len(rated_t), taken.shape[1]):
            self._gives_t[..., block] = taken @ strongest_t[:, block]
        # The tugs that each split leaves over, which is below 0 if there are not so many.
        self._spare = self._usable - self._counts.sum(axis=0, dtype=np.int8)[:, None]

    def can(self, demand: Demand) -> Flags:
        """Say whether any team from the pool suffices. The pulls must hold no NaN."""
        return np.asarray(self._sufficient(demand).any(axis=0))

    def count(self, demand: Demand) -> TugCounts:
        """Count the fewest tugs that suffice. Where none do, count only reversals and the floor."""
        holding = self._sufficient(Demand(demand.pulls))
        fore, aft = self._counts[:, holding.argmax(axis=0)] + demand.pulls.reversal.T
        enough = holding.any(axis=0) if demand.floor is NO_FLOOR else self.can(demand)
        return self._made_up(fore, aft, demand.floor, np.asarray(enough))

    def would_take(self, demand: Demand) -> TugCounts:
        """Count as `count` does, but go on with tugs of the mean pull where the pool runs out.

        The strongest go to the harder end. The pool must have one row.
        """
        counts, needed_t = self.count(demand), self._needed_t(demand.pulls)
        if counts.enough.all():
            return counts
        own_t = self.pulls_t[0, : self.size[0]]
        extra = int(needed_t.sum(axis=1).max(initial=0) / own_t.mean()) + own_t.size + 3
        running_t = np.cumsum([0.0, *own_t, *np.full(extra, own_t.mean())])
        harder = np.searchsorted(running_t, needed_t.max(axis=1))
        easier = np.searchsorted(running_t, running_t[harder] + needed_t.min(axis=1)) - harder
        ends = np.where(needed_t[:, 0] > needed_t[:, 1], [harder, easier], [easier, harder])
        holds = self.can(Demand(demand.pulls))
        fore, aft = np.where(holds, [counts.fore, counts.aft], ends + demand.pulls.reversal.T)
        return self._made_up(fore, aft, demand.floor, counts.enough)

    def short_t(self, pulls: EndPulls) -> Floats:
        """Find the least pull that the two ends lack between them, however the tugs are split."""
        lacks_t = np.maximum(self._needed_t(pulls).T[:, None] - self._gives_t, 0).sum(axis=0)
        usable = np.array(np.broadcast_to(self._possible(pulls.reversal), lacks_t.shape))
        usable[0] = True  # with too few tugs even for the reversals, all the pull is lacking
        return np.asarray(np.where(usable, lacks_t, np.inf).min(axis=0))

    def nearest(self, required: EndPulls, advised: EndPulls) -> EndPulls:
        """Find as much of the advice as the tugs can give while they meet what is required."""
        holding = self._sufficient(Demand(required))
        shape = (holding.shape[1], 2)
        pull_t = np.array(np.broadcast_to(advised.pull_t, shape))
        short = np.flatnonzero(~self.can(Demand(EndPulls(pull_t, required.reversal))))
        all_give_t = np.broadcast_to(self._gives_t, (2, *holding.shape))[..., short]
        needed_t = np.broadcast_to(self._needed_t(advised), shape)[short]
        lacks_t = np.maximum(needed_t.T[:, None] - all_give_t, 0)
        # Of two splits that lack the same in all, the more even is the safer.
        badness = lacks_t.sum(axis=0) + 1e-3 * lacks_t.max(axis=0)
        best = np.where(holding[:, short], badness, np.inf).argmin(axis=0)
        gives_t = all_give_t[:, best, np.arange(short.size)].T
        least_t = np.broadcast_to(required.pull_t, shape)[short]
        pull_t[short] = np.minimum(pull_t[short], np.maximum(gives_t, least_t))
        has_spare = self.can(Demand(EndPulls(pull_t, advised.reversal)))[:, None]
        return EndPulls(pull_t, np.where(has_spare, advised.reversal, required.reversal))

    def _needed_t(self, pulls: EndPulls) -> Floats:
        return pulls.for_tugs_t(self._method.ignore_below_t) - TOLERANCE_T

    def _sufficient(self, demand: Demand) -> Flags:
        """Try each split, shaped (split, start). Tugs that it leaves over make up the floor."""
        fore_t, aft_t = self._gives_t
        possible = self._possible(demand.pulls.reversal)
        offer = Offer(fore_t, aft_t, possible, self._usable, self.usable_t, self._rated_t)
        return suffices(offer, demand, self._method.ignore_below_t)

    def _possible(self, reversal: Flags) -> Flags | bool:
        """Mark the splits that have their tugs, with one more and room for it at each reversal."""
        if not reversal.any():
            return True if (self._spare[-1] >= 0).all() else self._spare >= 0
        fore, aft = reversal.T.astype(np.int8)
        is_full = (self._counts == self._method.max_tugs_per_end)[..., None]
        has_room = ~(is_full[0] & reversal[:, 0]) & ~(is_full[1] & reversal[:, 1])
        return np.asarray(has_room & (self._spare >= fore + aft))

    def _made_up(self, fore: Ints, aft: Ints, floor: Floor, enough: Flags) -> TugCounts:
        total = np.maximum(fore + aft, floor.tugs)
        if floor.total_t.any():
            too_little = self.pulls_t.cumsum(axis=1) < floor.total_t[:, None] - TOLERANCE_T
            for_pull = np.minimum(too_little.sum(axis=1), self.size) + 1
            total = np.maximum(total, np.where(floor.total_t > 0, for_pull, 0))
        # Tugs that only make up a minimum even out the ends, aft first.
        fore = np.clip(total // 2, fore, total - aft)
        return TugCounts(fore, total - fore, enough)

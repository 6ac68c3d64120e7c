"""What swings ask of their tugs, and one demand that stands for an ensemble."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class EndPulls:
    """The pull in tonnes and the reversal at each end, shaped (..., end) for fore and aft.

    Pull has its margin, and is NaN where it is not known.
    """

    pull_t: Floats
    reversal: Flags

    def __getitem__(self, index: int | slice | Ints | list[int] | tuple[slice, int]) -> "EndPulls":
        return EndPulls(self.pull_t[index], self.reversal[index])

    def highest(self) -> "EndPulls":
        """Each end's most over the first axis, which is kept."""
        return EndPulls(
            self.pull_t.max(axis=0, keepdims=True), self.reversal.max(axis=0, keepdims=True)
        )

    def covering(self, other: "EndPulls") -> "EndPulls":
        return EndPulls(np.maximum(self.pull_t, other.pull_t), self.reversal | other.reversal)

    def with_a_tug_at_each_end(self, where: Flags, ignore_below_t: float) -> "EndPulls":
        """At those starts, an end that needs no tug is given the least pull that takes one."""
        least_t = max(ignore_below_t, 0.1) * (where[:, None] & ~self.reversal)
        return EndPulls(np.maximum(self.pull_t, least_t), self.reversal)

    def for_tugs_t(self, ignore_below_t: float) -> Floats:
        return np.where(self.pull_t < ignore_below_t, 0.0, self.pull_t)

    def is_met_by(self, ends_t: Sequence[Sequence[float]], ignore_below_t: float) -> Flags:
        """By tugs of these pulls, fore and aft."""
        return np.asarray((self.short_t(ends_t, ignore_below_t) <= 1e-6).all(axis=-1))

    def short_t(self, ends_t: Sequence[Sequence[float]], ignore_below_t: float) -> Floats:
        """What each end lacks. The weakest tug stands by for a reversal, and gives no pull."""
        totals_t, weakest_t = np.array([(sum(end), min(end, default=0.0)) for end in ends_t]).T
        short_t = self.for_tugs_t(ignore_below_t) - totals_t + weakest_t * self.reversal
        # A reversal wants its tug even where the pull is too small to count.
        return np.asarray(np.maximum(short_t, 0.1 * (self.reversal & (totals_t == 0))))


class Members:
    """An ensemble's pulls, shaped (member, start, end), ranked from easiest to hardest.

    Taking each end's own quantile would leave more members unserved at one end or the other.
    """

    def __init__(self, pulls: EndPulls, tug_t: float) -> None:
        self.pulls = pulls
        hardness_t = (pulls.pull_t + tug_t * pulls.reversal).sum(axis=-1)
        self._order: Ints = np.argsort(hardness_t, axis=0, kind="stable")
        self._rank = np.empty_like(self._order)
        np.put_along_axis(self._rank, self._order, np.arange(len(self))[:, None], axis=0)

    def __len__(self) -> int:
        return len(self._order)

    def within(self, quantile: float) -> Flags:
        """The easiest members that make up this share, shaped (member, start)."""
        return self._rank < self._count(quantile)

    def at(self, quantile: float) -> Ints:
        """By start, the hardest of those."""
        return np.asarray(self._order[self._count(quantile) - 1])

    def covering(self, quantile: float) -> EndPulls:
        """The least that serves all of those. One unknown member makes it unknown."""
        kept = self.within(quantile)[..., None]
        pull_t, reversal = self.pulls.pull_t * kept, self.pulls.reversal & kept
        return EndPulls(pull_t.max(axis=0), reversal.max(axis=0))

    def _count(self, quantile: float) -> int:
        return max(math.ceil(quantile * len(self) - 1e-9), 1)

"""One demand that stands for an ensemble."""

import math

import numpy as np

from tugcast.arrays import Flags, Ints
from tugcast.planning.suffices.rule import EndPulls


class Members:
    """An ensemble's pulls, shaped (member, start, end), ranked from easiest to hardest.

    Taking each end's own quantile would leave more members unserved at one end or the other. A
    reversal counts as one more tug, of `tug_t`.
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
        """Mark the easiest members that make up this share, shaped (member, start)."""
        return self._rank < count_within(quantile, len(self))

    def at(self, quantile: float) -> Ints:
        """Give the hardest member within this share, for each start."""
        return np.asarray(self._order[count_within(quantile, len(self)) - 1])

    def covering(self, quantile: float) -> EndPulls:
        """Give the least that serves every member within this share. NaN if any is unknown."""
        kept = self.within(quantile)[..., None]
        pull_t, reversal = self.pulls.pull_t * kept, self.pulls.reversal & kept
        return EndPulls(pull_t.max(axis=0), reversal.max(axis=0))


def count_within(quantile: float, members: int) -> int:
    """Count the members that make up a share of an ensemble."""
    return max(math.ceil(quantile * members - 1e-9), 1)

"""Whether some tugs are enough. Plans, placed orders and the guideline are all judged here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, Ints

TOLERANCE_T = 1e-6
# The least pull that is shown. It stands for a tug that is wanted although it need not pull.
TOKEN_PULL_T = 0.1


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
        """Take each end's most over the first axis, which is kept with a length of one."""
        return EndPulls(
            self.pull_t.max(axis=0, keepdims=True), self.reversal.max(axis=0, keepdims=True)
        )

    def covering(self, other: "EndPulls") -> "EndPulls":
        return EndPulls(np.maximum(self.pull_t, other.pull_t), self.reversal | other.reversal)

    def for_tugs_t(self, ignore_below_t: float) -> Floats:
        """Give the pull that tugs must supply, which is none where it is too small to count."""
        return np.where(self.pull_t < ignore_below_t, 0.0, self.pull_t)


@dataclass(frozen=True, eq=False)
class Floor:
    """The least that is sent whatever the pull. Arrays are shaped (start,), or (1,) for all.

    There must be so many `tugs`, with `total_t` between them, and `strong` must be rated at
    `each_t` or more.
    """

    tugs: Ints
    total_t: Floats
    strong: Ints
    each_t: Floats

    @classmethod
    def of(cls, tugs: int, total_t: float = 0.0, strong: int = 0, each_t: float = 0.0) -> "Floor":
        return cls(np.array([tugs]), np.array([total_t]), np.array([strong]), np.array([each_t]))


NO_FLOOR = Floor.of(0)


class Demand(NamedTuple):
    """All that a set of tugs must meet."""

    pulls: EndPulls
    floor: Floor = NO_FLOOR


class Offer(NamedTuple):
    """What a set of tugs gives a ship. Each field broadcasts against a demand's start times.

    `fore_t` and `aft_t` leave out any tug that stands by for a reversal, and `stands_by` says that
    each end which wants such a tug has one. `rated_t` has one more axis, for the tugs.
    """

    fore_t: Floats
    aft_t: Floats
    stands_by: Flags | bool
    tugs: Ints | int
    total_t: Floats | float
    rated_t: Floats


def suffices(offer: Offer, demand: Demand, ignore_below_t: float) -> Flags:
    """Say whether tugs give the pull at each end, cover its reversals and make up the floor."""
    needed_t = demand.pulls.for_tugs_t(ignore_below_t)
    enough = offer.fore_t >= needed_t[..., 0] - TOLERANCE_T
    enough = enough & (offer.aft_t >= needed_t[..., 1] - TOLERANCE_T)
    if offer.stands_by is not True:
        enough = enough & offer.stands_by
    floor = demand.floor
    if floor is not NO_FLOOR:
        is_strong = offer.rated_t >= np.maximum(floor.each_t, TOLERANCE_T)[:, None]
        enough = enough & (
            (offer.tugs >= floor.tugs)
            & (offer.total_t >= floor.total_t - TOLERANCE_T)
            & (is_strong.sum(axis=-1) >= floor.strong)
        )
    return np.asarray(enough)


@dataclass(frozen=True)
class TeamPulls:
    """The pull that each tug of one team counts for, fore and aft.

    `rated_t` are their bollard pulls, which are more where the ship's bollards limit them.
    """

    fore_t: Sequence[float]
    aft_t: Sequence[float]
    rated_t: Sequence[float]

    def meets(self, demand: Demand, ignore_below_t: float) -> Flags:
        return suffices(self._offer(demand.pulls.reversal), demand, ignore_below_t)

    def short_t(self, pulls: EndPulls, ignore_below_t: float) -> float:
        """Add up the pull that the two ends lack, for pulls at one start time."""
        offer = self._offer(pulls.reversal)
        gives_t = np.stack([offer.fore_t, offer.aft_t], axis=-1)
        has_no_tug = np.array([not self.fore_t, not self.aft_t])
        least_t = np.where(pulls.reversal & has_no_tug, TOKEN_PULL_T, 0.0)
        return round(
            float(np.maximum(pulls.for_tugs_t(ignore_below_t) - gives_t, least_t).sum()), 3
        )

    def _offer(self, reversal: Flags) -> Offer:
        """The weakest tug of an end is the one that stands by."""
        gives_t, stands_by = [], np.ones(reversal.shape[:-1], dtype=bool)
        for end, pulls_t in enumerate((self.fore_t, self.aft_t)):
            gives_t.append(sum(pulls_t) - min(pulls_t, default=0.0) * reversal[..., end])
            if not pulls_t:
                stands_by &= ~reversal[..., end]
        total_t = sum(self.fore_t) + sum(self.aft_t)
        rated_t = np.array(self.rated_t)
        return Offer(gives_t[0], gives_t[1], stands_by, rated_t.size, total_t, rated_t)

"""What the fleet plan is given, what it answers, and how it ranks two answers."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from operator import le

import numpy as np

from tugcast.arrays import Flags, Floats, Ints

NOWHERE = -1
PRICES = 4
TOLERANCE_T = 1e-6


@dataclass(frozen=True)
class JobNeed:
    """One way to do a job.

    Pairs are fore and aft, and a reversal's tug adds nothing to the pull. It takes at `least` so
    many tugs, with `total_t` between them, and `strong` of them must be rated at `each_t`.
    `reserve_t` is what a worse wind would take, and `marginal` says that the whole fleet could not
    give it. A need that is `below_advice` is only what is required, to fall back on.
    """

    pull_t: tuple[float, float]
    reversal: tuple[bool, bool] = (False, False)
    least: int = 0
    strong: int = 0
    each_t: float = 0.0
    reserve_t: tuple[float, float] = (0.0, 0.0)
    marginal: bool = False
    total_t: float = 0.0
    below_advice: bool = False

    def is_within(self, other: "JobNeed") -> bool:
        """Whether any tugs that can do the other can do this, perhaps with the ends swapped."""
        mine, theirs = (list(zip(w.pull_t, w.reversal, strict=True)) for w in (self, other))
        floors = ((w.least, w.strong, w.each_t, w.total_t, w.below_advice) for w in (self, other))
        return all(map(le, *floors)) and any(
            all(map(le, chain(*mine), chain(*ends))) for ends in (theirs, theirs[::-1])
        )


@dataclass(frozen=True)
class Team:
    """The tugs at each end, by their place in the fleet, and the number of the need they meet."""

    need: int
    fore: tuple[int, ...]
    aft: tuple[int, ...]

    @property
    def tugs(self) -> list[int]:
        return [*self.fore, *self.aft]


@dataclass(frozen=True, eq=False)
class Job:
    """One movement's call on the fleet. Its arrays are shaped (tug,).

    Arrays run over the fleet, strongest first. Priority 1 is served first.

    A tug is busy from `from_s` to `until_s`, turnaround included. `pulls_t` is limited by the
    ship's bollards. `placed` tugs are already ordered for it, so they add no tug and no cost.
    `before` is the end that each tug had in the last plan, or `NOWHERE`. `promised` tugs are
    ordered for another movement at a time to be confirmed, and are kept free where others will do.
    """

    priority: int
    needs: list[JobNeed]
    most_per_end: int
    able: Flags
    rated_t: Floats
    pulls_t: Floats
    from_s: Floats
    until_s: Floats
    cost: Ints
    hired: Flags
    placed: Flags
    before: Ints = field(repr=False)
    promised: Flags | bool = False

    @property
    def was_planned(self) -> bool:
        return bool((self.before != NOWHERE).any())

    @cached_property
    def prices(self) -> Ints:
        """Shaped (price, tug): what a tug adds to the promised tugs taken, tugs, cost and hires."""
        # Nothing is hired just to keep a promised tug free.
        spoken_for = self.promised | (self.hired & np.any(self.promised))
        return np.array([spoken_for, np.ones_like(self.cost), self.cost, self.hired]) * ~self.placed

    @cached_property
    def upheaval(self) -> Ints:
        """Shaped (end, tug): 0 where it was, 1 at the other end, 2 if new to the job."""
        return np.where(self.before == NOWHERE, 2, self.before != np.arange(2)[:, None])

    def gives_t(self, tugs: tuple[int, ...], reversal: bool) -> float:
        """Minus infinity if there is no tug to spare for the reversal."""
        if reversal and not tugs:
            return -np.inf
        return float(sum(sorted(self.pulls_t[list(tugs)].tolist())[reversal:]))

    @property
    def may_fall_back(self) -> bool:
        """Whether it can be served with less than is advised."""
        return any(need.below_advice for need in self.needs)

    def team_of(self, fore: tuple[int, ...], aft: tuple[int, ...]) -> Team | None:
        """These tugs as a team for the best need that they meet, if they meet any."""
        teams = (Team(number, fore, aft) for number in range(len(self.needs)))
        return min(filter(self.is_served_by, teams), key=self.rank, default=None)

    def is_served_by(self, team: Team) -> bool:
        need, tugs = self.needs[team.need], team.tugs
        return (
            len(set(tugs)) == len(tugs) >= need.least
            and bool(self.able[tugs].all())
            and int((self.rated_t[tugs] >= need.each_t).sum()) >= need.strong
            and float(self.pulls_t[tugs].sum()) >= need.total_t - TOLERANCE_T
            and all(
                len(end) <= self.most_per_end and self.gives_t(end, turns) >= need_t - TOLERANCE_T
                for end, need_t, turns in zip(
                    (team.fore, team.aft), need.pull_t, need.reversal, strict=True
                )
            )
        )

    def rank(self, team: Team) -> tuple[float, ...]:
        """Lowest is best: by the advice, the prices, pull in hand, no change, and weak tugs."""
        need, ends = self.needs[team.need], (team.fore, team.aft)
        fragile = sum(
            self.gives_t(end, turns) < need_t - TOLERANCE_T
            for end, need_t, turns in zip(ends, need.reserve_t, need.reversal, strict=True)
        )
        lean = len(team.fore) - len(team.aft)
        return (
            need.below_advice,
            *self.prices[:, team.tugs].sum(axis=1).tolist(),
            len(team.tugs),
            need.marginal,
            fragile,
            sum(int(self.upheaval[n, list(end)].sum()) for n, end in enumerate(ends)),
            team.need,
            2 * abs(lean) + (lean > 0),
            round(float(self.rated_t[team.tugs].sum()), 1),
        )

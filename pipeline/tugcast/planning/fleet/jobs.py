"""What the fleet plan is given, what it answers, and how it ranks two answers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.suffices.rule import TOLERANCE_T, Demand, EndPulls, Floor, TeamPulls

NOWHERE = -1
PRICES = 4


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

    @cached_property
    def demand(self) -> Demand:
        pulls = EndPulls(np.array([self.pull_t]), np.array([self.reversal]))
        return Demand(pulls, Floor.of(self.least, self.total_t, self.strong, self.each_t))

    def is_within(self, other: "JobNeed") -> bool:
        """Whether any tugs that can do the other can do this, perhaps with the ends swapped."""
        floors = ("least", "strong", "each_t", "total_t", "below_advice")
        if any(getattr(self, name) > getattr(other, name) for name in floors):
            return False
        return any(
            all(
                self.pull_t[mine] <= other.pull_t[theirs]
                and self.reversal[mine] <= other.reversal[theirs]
                for mine, theirs in enumerate(ends)
            )
            for ends in ((0, 1), (1, 0))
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
    """One leg's call on the fleet. Its arrays are shaped (tug,), with the strongest first.

    Priority 1 is served first. The legs of one `movement_id` may share their tugs.

    A tug is busy from `from_s` to `until_s`, turnaround included. `pulls_t` is limited by the
    ship's bollards. `placed` tugs are already ordered for it, so they add no tug and no cost.
    `before` is the end that each tug had in the last plan, or `NOWHERE`. `promised` tugs are
    ordered for another movement at a time to be confirmed, and are kept free where others will do.
    `agreed` tugs cost nothing either, so the plan leaves them only to serve more or better.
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
    movement_id: str | None = None
    agreed: Flags | bool = False

    @cached_property
    def key(self) -> Hashable:
        """Give every field by value, so that equal jobs have equal keys."""
        values = (getattr(self, each.name) for each in fields(self) if each.name != "needs")
        return *self.needs, *(v.tobytes() if isinstance(v, np.ndarray) else v for v in values)

    def shares_tugs_with(self, other: "Job") -> bool:
        return self.movement_id is not None and self.movement_id == other.movement_id

    @property
    def was_planned(self) -> bool:
        return bool((self.before != NOWHERE).any())

    @cached_property
    def unpriced(self) -> Flags:
        """Mark the tugs that add nothing to the job's prices."""
        return self.placed | self.agreed

    @cached_property
    def prices(self) -> Ints:
        """Give what each tug adds to: promised tugs taken, tugs, cost, hires. (price, tug)."""
        # Nothing is hired just to keep a promised tug free.
        spoken_for = self.promised | (self.hired & np.any(self.promised))
        prices = np.array([spoken_for, np.ones_like(self.cost), self.cost, self.hired])
        return prices * ~self.unpriced

    @cached_property
    def upheaval(self) -> Ints:
        """Score each (end, tug): 0 where it was, 1 at the other end, and 2 if new to the job."""
        return np.where(self.before == NOWHERE, 2, self.before != np.arange(2)[:, None])

    def gives_t(self, tugs: tuple[int, ...], reversal: bool) -> float:
        """Add up the pull at one end. It is minus infinity with no tug for its reversal."""
        if reversal and not tugs:
            return -np.inf
        return float(sum(sorted(self.pulls_t[list(tugs)].tolist())[reversal:]))

    @property
    def may_fall_back(self) -> bool:
        """Whether it can be served with less than is advised."""
        return any(need.below_advice for need in self.needs)

    def without_advice(self) -> "Job":
        """Give the job with only the needs that are required of it."""
        required = [replace(need, below_advice=False) for need in self.needs if need.below_advice]
        return replace(self, needs=required or self.needs)

    def team_of(self, fore: tuple[int, ...], aft: tuple[int, ...]) -> Team | None:
        """These tugs as a team for the best need that they meet, if they meet any."""
        teams = (Team(number, fore, aft) for number in range(len(self.needs)))
        return min(filter(self.is_served_by, teams), key=self.rank, default=None)

    def pulls_of(self, fore: Sequence[int], aft: Sequence[int]) -> TeamPulls:
        fore_t, aft_t = (self.pulls_t[list(end)].tolist() for end in (fore, aft))
        return TeamPulls(fore_t, aft_t, self.rated_t[[*fore, *aft]].tolist())

    def is_served_by(self, team: Team) -> bool:
        tugs = team.tugs
        return (
            len(set(tugs)) == len(tugs)
            and bool(self.able[tugs].all())
            and max(len(team.fore), len(team.aft)) <= self.most_per_end
            and bool(self.pulls_of(team.fore, team.aft).meets(self.needs[team.need].demand, 0)[0])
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

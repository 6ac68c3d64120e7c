"""Whether the tugs that are already ordered for a movement are still enough."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from tugcast.physics.steps import Direction
from tugcast.planning.answer.tugs_needed import enough_share
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.answer.wind_limit import wind_limit
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.roster import Leg, Obstacle, Roster, Slot
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.phases.booked_time import AtBookedTime
from tugcast.planning.results import WindLimit
from tugcast.port.bookings.placed import PlacedOrder

Ends = tuple[list[int], list[int]]
# These are closer together than any job is long.
_TRIED_IN_A_DAY = 96


@dataclass(frozen=True)
class Trial:
    """An order's tugs at each end, tried in one direction against what is required and advised.

    `stand_ins` are the tugs among them that stand for those ordered only by count.
    """

    direction_number: int
    ends: Ends
    stand_ins: list[int]
    short_t: float
    enough: bool
    short_of_advice_t: float
    meets_advice: bool


@dataclass(frozen=True)
class PlacedVerdict:
    """A placed order, what keeps those of its tugs that are `absent`, and its best trial.

    It has no `trial` if no pull could be worked out. `is_turned` says that the trial is not in the
    direction that the movement shows, and `is_partly` that a tug is kept for part of the day.
    No tug can be had for `unfilled` of those that it only counts.
    """

    placed: PlacedOrder
    absent: dict[int, Obstacle] = field(default_factory=dict)
    trial: Trial | None = None
    direction: Direction | None = None
    is_turned: bool = False
    is_partly: bool = False
    spare_tugs: int | None = None
    wind_limit: WindLimit | None = None
    enough_share: float | None = None
    unfilled: int = 0
    gives_t: tuple[float, float] | None = None

    @property
    def enough(self) -> bool | None:
        """An order for another time, or for more tugs than can come, is not known to be enough."""
        if self.trial is None or self.is_partly:
            return None
        if self.trial.enough:
            return None if self.placed.made_for or self.unfilled else True
        return None if self.placed.unknown else False


def unchecked(
    placed: PlacedOrder | None, slot: Slot | None, roster: Roster
) -> PlacedVerdict | None:
    """Check only that an order's tugs can come: on a day to be confirmed, at any time of it."""
    if placed is None:
        return None
    absent = {}
    if slot and slot.placed:
        when = slot.when
        starts_s = np.unique(np.linspace(when.earliest_s, when.latest_s, _TRIED_IN_A_DAY, False))
        access = roster.access(slot, starts_s[starts_s >= roster.at_s])
        for tug in (roster.index[name] for name in slot.placed):
            if not access.free[:, tug].all():
                absent[tug] = access.obstacles_at(int(access.free[:, tug].argmin()))[tug]
    return PlacedVerdict(placed, absent)


def check_placed(
    verdict: PlacedVerdict, graded: GradedMovement, shown: AtBookedTime
) -> PlacedVerdict:
    """Check an order against the weather, in whichever direction suits it best."""
    return _Checker(verdict.placed, graded, shown).check(verdict)


class _Checker:
    def __init__(self, placed: PlacedOrder, graded: GradedMovement, shown: AtBookedTime) -> None:
        self._placed, self._graded, self._shown = placed, graded, shown
        self._candidate = graded.plan.assignment.candidates[graded.slot.id, Leg.HANDLING]
        self._job, self._grader = self._candidate.job, graded.grader
        self._free = graded.access.free[shown.hardest]

    def check(self, verdict: PlacedVerdict) -> PlacedVerdict:
        graded, needs, shown = self._graded, self._graded.needs, self._shown
        is_confirmed = graded.slot.when.is_confirmed
        team = graded.plan.assignment.team_at_ends(graded.slot.id)
        if not is_confirmed:
            team = self._candidate.best_among(self._job.able)
        numbers = [needs.at_booked_time.index(shown)]
        numbers += [n for n, each in enumerate(needs.at_booked_time) if not each.need.obstacle[0]]
        trials = [
            self._try(number, ends, stand_ins)
            for parts, stand_ins in map(self._tugs, self._stand_in_teams(team))
            for number in numbers
            for ends in self._placings(parts, number)
        ]
        trial = min(
            trials, key=lambda t: (not t.enough, t.short_t, not t.meets_advice, t.short_of_advice_t)
        )
        unfilled, spare_tugs = self._placed.unnamed - len(trial.stand_ins), None
        if team and trial.enough:
            coming = len(self._placed.names) - len(verdict.absent) + len(trial.stand_ins)
            spare_tugs = max(coming - len(team.tugs), 0) if trial.meets_advice else 0
        named = [n for end in trial.ends for n in end if n not in trial.stand_ins]
        is_busy_at_times = not is_confirmed and not graded.access.free[needs.day][:, named].all()
        tried, pulls = needs.at_booked_time[trial.direction_number], self._job.pulls_of(*trial.ends)
        is_ensemble = len(tried.members.pull_t) > 1
        return replace(
            verdict,
            trial=trial,
            direction=needs.directions[trial.direction_number],
            is_turned=tried is not shown,
            is_partly=trial.enough and is_busy_at_times,
            spare_tugs=spare_tugs,
            unfilled=unfilled,
            gives_t=(sum(pulls.fore_t), sum(pulls.aft_t)),
            wind_limit=wind_limit(tried, pulls, shown.wind_from_deg or 0.0, graded.settings),
            enough_share=enough_share(pulls, tried, self._grader) if is_ensemble else None,
        )

    def _stand_in_teams(self, team: Team | None) -> list[Team | None]:
        """List the teams that unnamed tugs may be from. Fewer than are advised may still do."""
        if not (team and self._job.may_fall_back and self._placed.count < len(team.tugs)):
            return [team]
        return [team, best_team(self._job.without_advice(), self._free) or team]

    def _try(self, direction_number: int, ends: Ends, stand_ins: list[int]) -> Trial:
        need, grader = self._graded.needs.at_booked_time[direction_number].need, self._grader
        pulls, is_allowed = self._job.pulls_of(*ends), not grader.forbids(need)[0]
        return Trial(
            direction_number,
            ends,
            stand_ins,
            short_t=pulls.short_t(need.pulls, grader.ignore_t),
            enough=is_allowed and bool(pulls.meets(grader.required(need), grader.ignore_t)[0]),
            short_of_advice_t=pulls.short_t(need.advised, grader.ignore_t),
            meets_advice=is_allowed and bool(pulls.meets(grader.advised(need), grader.ignore_t)[0]),
        )

    def _tugs(self, team: Team | None) -> tuple[list[list[int]], list[int]]:
        """List the tugs fore, aft and at either end, and which of them are stand-ins.

        Stand-ins are the team's own, then those held for the order, and then the weakest that are
        free. With no team even the strongest fall short, so those are taken.
        """
        job, index, parts = self._job, self._graded.roster.index, self._placed.parts
        tugs = [[index[name] for name in part.names if job.able[index[name]]] for part in parts]
        spare = np.flatnonzero(job.able & self._free & ~job.placed).tolist()
        choices: list[Sequence[Sequence[int]]] = [[spare] * 3]
        if team:
            held = self._graded.roster.held_for(self._graded.slot)
            others = sorted(spare, key=lambda tug: (tug not in held, -tug))
            choices = [
                (team.fore, team.aft, sorted(team.tugs)),
                [sorted(team.tugs)] * 3,
                [others] * 3,
            ]
        stand_ins: list[int] = []
        for by_part in choices:
            for own, part, offered in zip(tugs, parts, by_part, strict=True):
                lacking = part.unnamed - sum(n in stand_ins for n in own)
                more = [n for n in offered if not job.placed[n] and n not in stand_ins][:lacking]
                own += more
                stand_ins += more
        return tugs, sorted(stand_ins)

    def _placings(self, parts: Sequence[list[int]], direction_number: int) -> list[Ends]:
        """List the ways to place the tugs that have no end, by the pull in hand at the harder end.

        If the first meets the advice, it is the only one worth trying.
        """
        most = self._graded.settings.method.max_tugs_per_end
        either, placings = sorted(parts[2])[: 2 * most], []
        for places in product((0, 1), repeat=len(either)):
            ends = [list(parts[0]), list(parts[1])]
            for tug, end in zip(either, places, strict=True):
                ends[end].append(tug)
            placings.append((sorted(ends[0])[:most], sorted(ends[1])[:most]))
        need = self._graded.needs.at_booked_time[direction_number].need
        advised = self._grader.advised(need).pulls

        def in_hand_t(ends: Ends) -> list[float]:
            return sorted(
                self._job.gives_t(tuple(ends[end]), bool(advised.reversal[0, end]))
                - advised.pull_t[0, end]
                for end in (0, 1)
            )

        placings.sort(key=in_hand_t, reverse=True)
        return placings[:1] if in_hand_t(placings[0])[0] >= 0 else placings

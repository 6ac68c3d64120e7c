"""Whether the tugs that are already ordered for a movement are still enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from tugcast.planning.assessment.assignment import Candidate
from tugcast.planning.assessment.reasons import obstacles_text
from tugcast.planning.assessment.wind_limit import wind_limit
from tugcast.planning.fleet.jobs import Team
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.grading import Grader
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import PlacedCheck
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.wording import and_list, tugs_text

Ends = tuple[list[int], list[int]]


def unchecked(placed: PlacedOrder, why: str) -> PlacedCheck:
    """The check of a placed order that cannot be checked, and `why`."""
    return PlacedCheck(
        tugs=placed.names, tug_count=placed.count, enough=None, text=f"{_words(placed)}: {why}"
    )


def _words(placed: PlacedOrder) -> str:
    names = [name for part in placed.parts for name in (*part.names, *part.unknown)]
    unnamed = placed.count - len(names)
    return f"Ordered {and_list([*names, *[tugs_text(unnamed)] * bool(unnamed or not names)])}"


@dataclass(frozen=True)
class PlacedChecker:
    """Checks one placed order. `way` is the direction that the movement is shown for."""

    placed: PlacedOrder
    swung: SwungMovement
    way: AtBookedTime
    candidate: Candidate
    team: Team | None
    grader: Grader
    roster: Roster

    def check(self, from_deg: float) -> PlacedCheck:
        placed, job, roster = self.placed, self.candidate.job, self.roster
        ignore_t = self.grader.settings.method.ignore_below_t
        team = self.team or (best_team(job, job.able) if self.swung.booked.latest else None)
        parts, assumed = self._tugs(team)
        ways = [self.way, *(way for way in self.swung.at_booked_time if not way.need.obstacle[0])]
        short_t, way, ends = min(
            (
                (float(way.need.pulls.short_t(self._pulls_t(ends), ignore_t).sum()), way, ends)
                for way in ways
                for ends in self._shares(parts, way)
            ),
            key=lambda tried: round(tried[0], 3),
        )
        tugs, floor = [*ends[0], *ends[1]], self.grader.floor(way.need)
        least = max(self.grader.settings.method.min_tugs, int(floor.tugs[0]))
        strong = (roster.rated_t[tugs] >= floor.each_t[0]).sum()
        allowed = len(tugs) >= least and strong >= floor.tugs[0]
        enough = short_t < 1e-3 and bool(allowed) and not self.grader.forbids(way.need)[0]
        spare = max(placed.count - len(team.tugs), 0) if team and enough else None
        unknown = [name for part in placed.parts for name in part.unknown]

        grade = "enough" if enough else "not enough for the port's minimum or guideline"
        if short_t >= 1e-3:
            grade = f"not enough, {short_t:.1f} t short"
        grade += f", with {tugs_text(spare)} to spare" if spare else ""
        grade += f", swinging to {way.need.direction}" * (enough and way is not self.way)
        absent = [n for name in placed.names if not job.able[n := roster.index[name]]]
        start_s = self.swung.starts_s[self.way.hardest]
        texts = [
            f"{_words(placed)}: {grade}.",
            f"That takes them to be {and_list([roster.tugs[n].name for n in assumed])}."
            * bool(assumed),
            f"The list of tugs has no {and_list(unknown)}, so no pull is counted for it."
            * bool(unknown),
            obstacles_text(roster.obstacles(self.swung.slot, start_s, absent)),
        ]
        at_times = self._at_other_times([n for n in tugs if n not in assumed]) if enough else ""
        served = way.members.is_met_by(self._pulls_t(ends), ignore_t)
        return PlacedCheck(
            tugs=placed.names,
            tug_count=placed.count,
            enough=None if at_times or (unknown and not enough) else enough,
            text=" ".join(filter(None, [*texts, at_times])),
            short_t=round(short_t, 1),
            spare_tugs=spare,
            wind_limit=wind_limit(
                self.swung.booked, way, self._pulls_t(ends), from_deg, self.grader.settings
            ),
            enough_share=round(float(served.mean()), 3) if served.size > 1 else None,
        )

    def _at_other_times(self, tugs: list[int]) -> str:
        """What keeps its tugs for part of a day to be confirmed."""
        swung = self.swung
        busy = np.flatnonzero(~self.grader.access.free[swung.day][:, tugs].all(axis=1))
        if not (swung.booked.latest and busy.size):
            return ""
        obstacles = self.roster.obstacles(swung.slot, swung.starts_s[swung.day][busy[0]], tugs)
        return f"But not all day: {obstacles_text(obstacles)}"

    def _pulls_t(self, ends: Ends) -> list[list[float]]:
        return [self.candidate.job.pulls_t[end].tolist() for end in ends]

    def _tugs(self, team: Team | None) -> tuple[list[list[int]], list[int]]:
        """Those fore, aft and at either end, and which of them stand in for tugs with no name.

        These are the plan's own, then the weakest that are free.
        """
        job, index = self.candidate.job, self.roster.index
        parts = [[n for name in p.names if job.able[n := index[name]]] for p in self.placed.parts]
        free = job.able & self.grader.access.free[self.way.hardest] & ~job.placed
        spare = np.flatnonzero(free).tolist()
        planned = (team.fore, team.aft, sorted(team.tugs)) if team else ((), (), ())
        assumed: list[int] = []
        for tugs, part, own in zip(parts, self.placed.parts, planned, strict=True):
            more = [n for n in own if not job.placed[n] and n not in assumed][: part.unnamed]
            tugs += more
            assumed += more
        for tugs, part in zip(parts, self.placed.parts, strict=True):
            lacking = part.unnamed - sum(n in assumed for n in tugs)
            # With no plan, even the strongest that are free fall short.
            more = [n for n in spare[:: -1 if team else 1] if n not in assumed][:lacking]
            tugs += more
            assumed += more
        return parts, sorted(assumed)

    def _shares(self, parts: Sequence[list[int]], way: AtBookedTime) -> Iterator[Ends]:
        """Every way to place them, those that leave the harder-pressed end most in hand first."""
        most = self.candidate.job.most_per_end
        fore, aft, either = parts[0], parts[1], sorted(parts[2])[: 2 * most]
        shares: list[Ends] = []
        for places in product((0, 1), repeat=len(either)):
            added = (
                [n for n, at in zip(either, places, strict=True) if at == end] for end in (0, 1)
            )
            shares.append((sorted(fore + next(added))[:most], sorted(aft + next(added))[:most]))
        need_t, turns = way.need.pulls.pull_t[0], way.need.pulls.reversal[0].tolist()

        def in_hand_t(ends: Ends) -> list[float]:
            gives_t = map(self.candidate.job.gives_t, map(tuple, ends), turns)
            return sorted(np.fromiter(gives_t, float) - need_t)

        ranked = sorted(shares, key=in_hand_t, reverse=True)
        yield from ranked[:1] if in_hand_t(ranked[0])[0] >= 0 else ranked

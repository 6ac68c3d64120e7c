"""The jobs of a whole plan with their tugs, for trying changes that reach across days."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tugcast.planning.fleet.hours import Span
from tugcast.planning.fleet.jobs import NOWHERE, Job, JobNeed, Team
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.fleet.tug_sets import Service, bits_of, bits_where, flags_of, members
from tugcast.units import DAY_S


class Board:
    """Each job's set of tugs, and each tug's set of jobs. `standing` has the tugs' other work."""

    def __init__(self, jobs: Sequence[Job], standing: Roster) -> None:
        self.jobs, self.size = jobs, len(standing.tugs)
        self.hours = [tug.hours for tug in standing.tugs]
        self.tugs_of, self.jobs_of = [0] * len(jobs), [0] * self.size
        self._other_work_s = [standing.work_s(tug) for tug in range(self.size)]
        self._sailed = {(hold.tug, hold.movement_id) for hold in standing.sailed}
        from_s, until_s = np.array([[job.from_s, job.until_s] for job in jobs]).transpose(1, 2, 0)
        self._busy_s = from_s, until_s
        self._spans_s: list[list[Span]] = [
            list(zip(sails_s.tolist(), (free_s - standing.turnaround_s).tolist(), strict=True))
            for sails_s, free_s in zip(from_s, until_s, strict=True)
        ]
        self._able = [members(bits_where(job.able)) for job in jobs]
        self._ids = np.array([job.movement_id or n for n, job in enumerate(jobs)], dtype=object)
        firsts_s, lasts_s = from_s.min(axis=0), until_s.max(axis=0)
        reach_s = DAY_S if standing.limited else 0.0
        is_near = (firsts_s[:, None] < lasts_s + reach_s) & (firsts_s < lasts_s[:, None] + reach_s)
        # By job, the others whose tugs can decide which are free for it.
        self.near = [bits_where(row) & ~(1 << n) for n, row in enumerate(is_near)]
        self._rivals: dict[int, list[int]] = {}
        self._within_hours: dict[tuple[int, int, int], bool] = {}
        self._services: list[dict[int, Service]] = [{} for _ in jobs]

    def give(self, number: int, tugs: int) -> None:
        """Give a job these tugs in place of those that it has."""
        for tug in members(self.tugs_of[number] ^ tugs):
            self.jobs_of[tug] ^= 1 << number
        self.tugs_of[number] = tugs

    def give_all(self, all_tugs: Sequence[int]) -> None:
        for number, tugs in enumerate(all_tugs):
            if tugs != self.tugs_of[number]:
                self.give(number, tugs)

    def give_teams(self, teams: Sequence[Team | None]) -> None:
        self.give_all([bits_of(team.tugs) if team else 0 for team in teams])

    def free(self, number: int) -> int:
        """Find the tugs that a job could have, whether or not it has them."""
        if number not in self._rivals:
            self._rivals[number] = self._find_rivals(number)
        rivals, free = self._rivals[number], 0
        for tug in self._able[number]:
            if not self.jobs_of[tug] & rivals[tug] and self._has_hours(tug, number):
                free |= 1 << tug
        return free

    def team_from(self, number: int, tugs: int) -> Team | None:
        """Choose a job's best team out of some tugs."""
        return best_team(self.jobs[number], flags_of(tugs, self.size))

    def service(self, number: int, tugs: int) -> Service:
        """Say what the best team out of some tugs could give a job."""
        known = self._services[number]
        if tugs not in known:
            job = self.jobs[number]
            pulls = ((float(job.pulls_t[tug]), float(job.rated_t[tug])) for tug in members(tugs))
            strongest = sorted(pulls, reverse=True)[: 2 * job.most_per_end]
            known[tugs] = _service(tuple(job.needs), job.most_per_end, tuple(strongest))
        return known[tugs]

    def span_s(self, tug: int, number: int) -> Span:
        return self._spans_s[tug][number]

    def work_s(self, tug: int, among: int = -1) -> list[Span]:
        """List the spans of a tug's other work, and of its jobs `among` a set of them."""
        spans_s = self._spans_s[tug]
        return [*self._other_work_s[tug], *(spans_s[n] for n in members(self.jobs_of[tug] & among))]

    def _find_rivals(self, number: int) -> list[int]:
        """For each tug, find the other movements' jobs that it cannot do as well as this one."""
        from_s, until_s = self._busy_s
        overlaps = (from_s < until_s[:, [number]]) & (from_s[:, [number]] < until_s)
        return [bits_where(row) for row in overlaps & (self._ids != self._ids[number])]

    def _has_hours(self, tug: int, number: int) -> bool:
        if not self.hours[tug].has_limits:
            return True
        key = tug, number, self.jobs_of[tug] & self.near[number]
        if key not in self._within_hours:
            work_s, job_s = self.work_s(tug, self.near[number]), self._spans_s[tug][number]
            has_sailed = (tug, self.jobs[number].movement_id) in self._sailed
            self._within_hours[key] = has_sailed or self.hours[tug].allows(work_s, job_s)
        return self._within_hours[key]


@lru_cache(maxsize=16_384)
def _service(
    needs: tuple[JobNeed, ...], most_per_end: int, tugs: tuple[tuple[float, float], ...]
) -> Service:
    """`tugs` has what each can give the ship and its rating, with the strongest first."""
    pulls_t, rated_t = np.array([*tugs, (0.0, 0.0)]).T
    zeros, none = np.zeros(pulls_t.size), np.zeros(pulls_t.size, dtype=bool)
    job = Job(
        priority=1,
        needs=list(needs),
        most_per_end=most_per_end,
        able=rated_t > 0,
        rated_t=rated_t,
        pulls_t=pulls_t,
        from_s=zeros,
        until_s=zeros,
        cost=zeros.astype(np.intp),
        hired=none,
        placed=none,
        before=np.full(pulls_t.size, NOWHERE),
    )
    team = best_team(job, job.able)
    if team is None:
        return Service.NONE
    if needs[team.need].below_advice:
        return Service.REQUIRED
    in_worse = [
        replace(need, pull_t=(max(need.pull_t[0], fore_t), max(need.pull_t[1], aft_t)))
        for need in needs
        if not (need.below_advice or need.marginal)
        for fore_t, aft_t in [need.reserve_t]
    ]
    if needs[team.need] in in_worse:
        return Service.WITH_RESERVE
    has_reserve = best_team(replace(job, needs=in_worse), job.able)
    return Service.WITH_RESERVE if has_reserve else Service.ADVISED

"""One leg of a movement as a job for the fleet plan, and its best team among some tugs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.arrays import Flags
from tugcast.planning.fleet.jobs import Job, JobNeed, Team
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.grading import GradedNeed, Grader
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.suffices.rule import Demand


@dataclass(frozen=True, eq=False)
class Candidate:
    """A job, with the direction and the need behind each of its ways of being done.

    Each need has one start time. A job that is not worked from the weather has only its `job`.
    """

    job: Job
    directions: list[int] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)
    grader: Grader | None = None

    @classmethod
    def of(cls, job: Job, by_direction: Mapping[int, GradedNeed], grader: Grader) -> "Candidate":
        """Give a job the advice in each direction, and then what is required, to fall back on."""
        served = {number: each for number, each in by_direction.items() if each.tugs.enough[0]}
        advised, required = [], []
        for each in served.values():
            need, is_marginal = each.need, each.grade[0] != Grade.ENOUGH
            advised.append(job_need(grader.advised(need), need, grader, is_marginal))
            required.append(job_need(grader.required(need), need, grader, is_marginal))
        job_needs, directions = list(advised), list(served)
        if required != advised:
            job_needs += [replace(need, below_advice=True) for need in required]
            directions += list(served)
        needs = [served[number].need for number in directions]
        return cls(replace(job, needs=job_needs), directions, needs, grader)

    def is_below_advice(self, team: Team) -> bool:
        return self.job.needs[team.need].below_advice

    def best_among(self, free: Flags) -> Team | None:
        """Choose the team for the advice or, if the `free` tugs fall short, for the most of it."""
        job, grader = self.job, self.grader
        team = best_team(job, free)
        if not (team and grader and self.is_below_advice(team)):
            return team
        pool, teams = grader.pool((job.rated_t * (free & job.able))[None]), [team]
        for number, need in enumerate(self.needs):
            if job.needs[number].below_advice and pool.can(grader.required(need))[0]:
                most = job_need(grader.reachable(pool, need), need, grader, is_marginal=False)
                if found := best_team(replace(job, needs=[most]), free):
                    teams.append(replace(found, need=number))
        return min(teams, key=self.merit)

    def merit(self, team: Team) -> tuple[float, ...]:
        """Rank a team, lowest first: by how far it is from the advice, and then by its prices."""
        prices = self.job.prices[:, team.tugs].sum(axis=1).tolist()
        if not (self.grader and self.is_below_advice(team)):
            return False, 0.0, 0, *prices
        pulls, floor = self.grader.advised(self.needs[team.need])
        short_t = self.job.pulls_of(team.fore, team.aft).short_t(pulls, self.grader.ignore_t)
        short_t = max(short_t, float(floor.total_t[0] - self.job.pulls_t[team.tugs].sum()))
        return True, short_t, max(int(floor.tugs[0]) - len(team.tugs), 0), *prices


def job_need(demand: Demand, need: Need, grader: Grader, is_marginal: bool) -> JobNeed:
    """Put a demand at one start time in the form that the fleet plan takes."""
    pulls, floor = demand
    all_t = [each.for_tugs_t(grader.ignore_t)[0] for each in (pulls, *need.worse.values())]
    return JobNeed(
        tuple(all_t[0].tolist()),
        tuple(pulls.reversal[0].tolist()),
        least=int(floor.tugs[0]),
        strong=int(floor.strong[0]) if floor.each_t[0] else 0,
        each_t=float(floor.each_t[0]),
        reserve_t=tuple(np.max(all_t, axis=0).tolist()),
        marginal=bool(is_marginal),
        total_t=float(floor.total_t[0]),
    )

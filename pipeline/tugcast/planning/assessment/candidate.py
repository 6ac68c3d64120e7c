"""A movement as a job for the fleet plan, and the best team that some tugs make for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Flags
from tugcast.planning.fleet.jobs import Job, JobNeed, Team
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.needs.grading import GradedNeed, Grader, Target
from tugcast.planning.needs.need import Grade, Need


@dataclass(frozen=True, eq=False)
class Candidate:
    """A movement's job. `needs` go with the job's own, and each has one start time."""

    job: Job
    needs: list[Need]
    grader: Grader

    @classmethod
    def of(cls, job: Job, options: Sequence[GradedNeed], grader: Grader) -> "Candidate":
        """The job with the advice for each way to swing, and what is required to fall back on."""
        served = [option for option in options if option.tugs.enough[0]]
        advised, required = (
            [_job_need(target(o.need), o.need, Grade(o.grade[0]), grader) for o in served]
            for target in (grader.advised, grader.required)
        )
        fallbacks = [replace(need, below_advice=True) for need in required] * (required != advised)
        needs = [option.need for option in served] * (1 + bool(fallbacks))
        return cls(replace(job, needs=advised + fallbacks), needs, grader)

    def is_below_advice(self, team: Team) -> bool:
        return self.job.needs[team.need].below_advice

    def best_among(self, free: Flags) -> Team | None:
        """The team for the advice or, if the `free` tugs fall short, for the most of it."""
        job, grader = self.job, self.grader
        if (team := best_team(job, free)) is None or not self.is_below_advice(team):
            return team
        pool, teams = grader.pool((job.rated_t * (free & job.able))[None]), [team]
        for number, need in enumerate(self.needs):
            if job.needs[number].below_advice and pool.can(*grader.required(need))[0]:
                most = _job_need(grader.reachable(pool, need), need, Grade.ENOUGH, grader)
                if found := best_team(replace(job, needs=[most]), free):
                    teams.append(replace(found, need=number))
        return min(teams, key=self.merit)

    def merit(self, team: Team) -> tuple[float, ...]:
        """Lowest is best: by how far a team is from the advice, and then by its prices."""
        pulls, floor = self.grader.advised(self.needs[team.need])
        ends_t = [self.job.pulls_t[list(end)].tolist() for end in (team.fore, team.aft)]
        short_t = pulls.short_t(ends_t, self.grader.settings.method.ignore_below_t).sum()
        tugs = max(int(floor.tugs[0]) - len(team.tugs), 0)
        prices = self.job.prices[:, team.tugs].sum(axis=1).tolist()
        return self.is_below_advice(team), round(float(short_t), 3), tugs, *prices


def _job_need(target: Target, need: Need, grade: Grade, grader: Grader) -> JobNeed:
    (pulls, floor), ignore_t = target, grader.settings.method.ignore_below_t
    worse_t = [each.for_tugs_t(ignore_t)[0] for each in (pulls, *need.worse.values())]
    return JobNeed(
        tuple(worse_t[0].tolist()),
        tuple(pulls.reversal[0].tolist()),
        least=int(floor.tugs[0]),
        strong=int(floor.strong[0]) if floor.each_t[0] else 0,
        each_t=float(floor.each_t[0]),
        reserve_t=tuple(np.max(worse_t, axis=0).tolist()),
        marginal=grade is not Grade.ENOUGH,
        total_t=floor.total_t,
    )

"""Named tugs for every job: the most served, then the most as advised, then the fewest tugs.

Both counts go by priority. So one ship's advice never takes the tugs that another requires.

Each group of overlapping jobs starts from the last plan and a greedy one. Where that is not plainly
the best, a search improves or proves it. Large fleets and crowded groups go to the solver, whose
answer is taken only if it is better. A group too large for that is mended in parts.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tugcast.arrays import Flags
from tugcast.planning.fleet.exact_search import ExactSearch
from tugcast.planning.fleet.jobs import NOWHERE, PRICES, Job, Team
from tugcast.planning.fleet.milp import Milp
from tugcast.planning.fleet.teams import EXHAUSTIVE_UP_TO, best_team
from tugcast.planning.memo import Memo

Teams = list[Team | None]

# Partial plans that a search weighs for each job. Past the last, the solver is quicker.
_WIDTHS = (2000, 30_000, 1_000_000)
# Of a job and a tug that could do it. With more, the solver finds nothing within its time.
_MOST_PAIRS = 10_000


@dataclass(frozen=True)
class ChosenTeams:
    """The fleet plan's answer.

    A team or None for each job. `optimal` is false if the time limit cut the search short.
    """

    teams: Teams
    optimal: bool


def plan_fleet(jobs: Sequence[Job], time_limit_s: float, solved: Memo | None = None) -> ChosenTeams:
    """Choose a team for as many of the jobs as can have one.

    Among equals, the job that comes first in `jobs` is served. A job or a group of jobs that is
    already `solved` is not worked again.
    """
    solved = solved or Memo(0)
    alone = [solved.answer(job.key, partial(best_team, job, job.able)) for job in jobs]
    teams: Teams = [None] * len(jobs)
    groups = sorted(_overlapping(jobs, [n for n, team in enumerate(alone) if team]), key=len)
    deadline_s, optimal = time.monotonic() + time_limit_s, True
    for done, numbers in enumerate(groups):
        # Small groups go first, and none takes more than half of the time that others still need.
        left_s = deadline_s - time.monotonic()
        limit_s = left_s if done == len(groups) - 1 else left_s / 2
        own, best = [jobs[n] for n in numbers], [team for n in numbers if (team := alone[n])]
        key = tuple(job.key for job in own)
        chosen = solved.answer(key, partial(_plan_group, own, best, limit_s))
        optimal &= chosen.optimal
        for number, team in zip(numbers, chosen.teams, strict=True):
            teams[number] = team
    return ChosenTeams(teams, optimal)


def _plan_group(jobs: list[Job], alone: list[Team], limit_s: float) -> ChosenTeams:
    group = _Group(jobs, alone)
    optimal = group.optimise(limit_s)
    return ChosenTeams(group.teams, optimal)


def _overlapping(jobs: Sequence[Job], numbers: list[int]) -> Iterator[list[int]]:
    group, until_s = list[int](), -np.inf
    for number in sorted(numbers, key=lambda n: jobs[n].from_s.min()):
        if group and jobs[number].from_s.min() >= until_s:
            yield sorted(group)
            group = []
        group.append(number)
        until_s = max(until_s, jobs[number].until_s.max())
    if group:
        yield sorted(group)


class _Group:
    def __init__(self, jobs: list[Job], alone: list[Team]) -> None:
        self._jobs, self._alone = jobs, alone
        self._priorities = sorted({job.priority for job in jobs})
        self._tried: dict[tuple[int, bytes], Team | None] = {}
        self._spans_s = np.array([[job.from_s, job.until_s] for job in jobs])
        self._extents_s = self._spans_s[:, 0].min(axis=1), self._spans_s[:, 1].max(axis=1)
        self.teams: Teams = [None] * len(jobs)
        for number, job in enumerate(jobs):
            fore, aft = (tuple(np.flatnonzero(job.before == end).tolist()) for end in (0, 1))
            if (fore or aft) and self._free(number, self.teams)[[*fore, *aft]].all():
                self.teams[number] = job.team_of(fore, aft)
                if np.any(job.agreed):  # which may not have their ends yet
                    self.teams[number] = best_team(job, job.before != NOWHERE)
        self._improve()
        if None in self.teams and any(job.may_fall_back for job in jobs):
            self._serve_before_advising()

    def _serve_before_advising(self) -> None:
        """Start again from what each job requires, which holds even if time then runs out."""
        bare = [job.without_advice() for job in self._jobs]
        alone = [best_team(job, job.able) for job in bare]
        first, others = self.teams, _Group(bare, [team for team in alone if team]).teams
        self.teams = [
            job.team_of(team.fore, team.aft) if team else None
            for job, team in zip(self._jobs, others, strict=True)
        ]
        self._improve()
        self.teams = min(first, self.teams, key=self._merit)

    def optimise(self, limit_s: float) -> bool:
        """Whether the plan is proved to be the best."""
        bounds = self._merit(list(self._alone))
        guessed = any(job.able.sum() > EXHAUSTIVE_UP_TO for job in self._jobs) and any(
            np.ptp(job.prices, axis=1).any() for job in self._jobs
        )
        if self._merit(self.teams) == bounds and not guessed:
            return True
        deadline_s, first = time.monotonic() + limit_s, self._merit(self.teams)
        if self._search(deadline_s):
            return True
        if sum(int(job.able.sum()) for job in self._jobs) > _MOST_PAIRS:
            self._mend_in_parts(deadline_s)
            return False
        proved = self._solve(bounds, guessed, deadline_s)
        if self._merit(self.teams) < first and any(job.was_planned for job in self._jobs):
            self._stay_close(max(deadline_s - time.monotonic(), 0.01))
        return proved

    def _mend_in_parts(self, deadline_s: float) -> None:
        """Around each job that would do better alone, solve for the nearest and keep the rest."""
        starts_s, ends_s = self._extents_s
        priorities = np.array([job.priority for job in self._jobs])
        count = max(_MOST_PAIRS // (4 * self._spans_s.shape[2]), 2)
        untried = np.ones(len(self._jobs), dtype=bool)
        for number in sorted(range(len(self._jobs)), key=lambda n: self._jobs[n].priority):
            job, team = self._jobs[number], self.teams[number]
            is_met = team and job.rank(team)[0] == job.rank(self._alone[number])[0]
            if is_met or not untried[number] or time.monotonic() >= deadline_s:
                continue
            # First those that it overlaps, and of those the ones that should give way to it.
            gaps_s = np.maximum(starts_s - ends_s[number], starts_s[number] - ends_s).clip(min=0)
            is_other, apart_s = np.arange(gaps_s.size) != number, abs(starts_s - starts_s[number])
            near = np.lexsort((apart_s, priorities <= job.priority, gaps_s, is_other))[:count]
            untried[near[: count // 2]], part = False, sorted(near.tolist())
            kept = [None if n in part else team for n, team in enumerate(self.teams)]
            jobs = [replace(self._jobs[n], able=self._free(n, kept)) for n in part]
            found = plan_fleet(jobs, (deadline_s - time.monotonic()) / 2)
            for n, team in zip(part, found.teams, strict=True):
                kept[n] = team
            self.teams = min(self.teams, kept, key=self._merit)
        self._improve()

    def _search(self, deadline_s: float) -> bool:
        """A narrow search finds a good plan, which leaves a wide one little to look through."""
        if not ExactSearch.suits(self._jobs):
            return False
        search = ExactSearch(self._jobs)
        for width in _WIDTHS:
            merit, last = self._merit(self.teams), width == _WIDTHS[-1]
            teams, complete = search.better_than(self.teams, width, deadline_s, give_up=last)
            if teams and not (self._is_valid(teams) and self._merit(teams) <= merit):
                return False
            if teams:
                self.teams = teams
                self._improve()
            if complete:
                return True
        return False

    def _solve(self, bounds: list[int], guessed: bool, deadline_s: float) -> bool:
        program = Milp(self._jobs, easiest_only=True)
        may_fall_back = any(job.may_fall_back for job in self._jobs)
        proved, levels = True, 2 * len(self._priorities)
        for stage, objective in enumerate(program.objectives(self._priorities)):
            merit = self._merit(self.teams)
            # A job's price alone bounds its price here only while all that outranks it is the same.
            bounded = stage < levels or (merit[:stage] == bounds[:stage] and not guessed)
            is_settled = bounded and merit[stage] == bounds[stage]
            # With no job to fall back, those served as advised are just those served.
            is_settled |= levels // 2 <= stage < levels and not may_fall_back
            if objective.any() and not is_settled:
                if (left_s := deadline_s - time.monotonic()) <= 0:
                    return False
                teams, finished = program.solve(objective, left_s)
                proved &= finished
                if teams and self._is_valid(teams) and self._merit(teams) < merit:
                    self.teams = teams
                    self._improve()
            program.keep(objective, self._merit(self.teams)[stage])
        return proved

    def _stay_close(self, limit_s: float) -> None:
        """Of the plans that are as good, the one that keeps most tugs where they were."""
        program, merit = Milp(self._jobs, easiest_only=False), self._merit(self.teams)
        for objective, most in zip(program.objectives(self._priorities), merit, strict=True):
            program.keep(objective, most)
        teams, _ = program.solve(program.upheaval(), limit_s)
        if teams and self._is_valid(teams) and self._merit(teams) <= merit:
            self.teams = teams
            self._improve()

    def _merit(self, teams: Teams) -> list[int]:
        """Lowest is best: minus the jobs served, and as advised; then the sums of their prices."""
        served = [(job, team) for job, team in zip(self._jobs, teams, strict=True) if team]
        prices = sum(
            (job.prices[:, t.tugs].sum(axis=1) for job, t in served), np.zeros(PRICES, int)
        )
        advised = [(job, team) for job, team in served if not job.needs[team.need].below_advice]
        by_priority = (
            -sum(job.priority == priority for job, _ in those)
            for those in (served, advised)
            for priority in self._priorities
        )
        return [*by_priority, *prices.tolist()]

    def _free(self, number: int, teams: Teams) -> Flags:
        job = self._jobs[number]
        spans_s, free = self._spans_s, job.able.copy()
        (from_s, until_s), (firsts_s, lasts_s) = spans_s[number], self._extents_s
        near = np.flatnonzero((firsts_s < lasts_s[number]) & (lasts_s > firsts_s[number]))
        overlaps = (spans_s[near, 0] < until_s) & (spans_s[near, 1] > from_s)
        for other, overlap in zip(near.tolist(), overlaps, strict=True):
            team = teams[other]
            if team and other != number and not job.shares_tugs_with(self._jobs[other]):
                free[team.tugs] &= ~overlap[team.tugs]
        return free

    def _is_valid(self, teams: Teams) -> bool:
        """The solver works to a tolerance, so its answer is checked."""
        return all(
            job.is_served_by(team) and self._free(number, teams)[team.tugs].all()
            for number, (job, team) in enumerate(zip(self._jobs, teams, strict=True))
            if team
        )

    def _improve(self) -> None:
        """Until no job can be served, or served better, by tugs that are free."""
        improved = True
        while improved:
            improved = False
            for number in sorted(range(len(self._jobs)), key=lambda n: self._jobs[n].priority):
                job, now = self._jobs[number], self.teams[number]
                best = self._best(number, self._free(number, self.teams))
                if best and best != now and (now is None or job.rank(best) < job.rank(now)):
                    self.teams[number], improved = best, True

    def _best(self, number: int, free: Flags) -> Team | None:
        if free[self._alone[number].tugs].all():
            return self._alone[number]
        if (key := (number, free.tobytes())) not in self._tried:
            self._tried[key] = best_team(self._jobs[number], free)
        return self._tried[key]

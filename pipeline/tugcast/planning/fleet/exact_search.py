"""The best plan for a group of jobs on a small fleet, by dynamic programming over time.

A set of tugs is a bit mask. Jobs are taken as they start, and partial plans that keep the same tugs
from the jobs to come are merged. One that cannot beat the plan in hand, even if each job to come
had its pick of the tugs that are left, is dropped.
"""

import time
from collections.abc import Sequence
from itertools import accumulate, product
from operator import mul

import numpy as np
from numpy.typing import NDArray

from tugcast.arrays import Flags, Ints
from tugcast.planning.fleet.jobs import NOWHERE, Job, Team
from tugcast.planning.fleet.teams import EXHAUSTIVE_UP_TO, best_team
from tugcast.planning.suffices.rule import TOLERANCE_T

_NEVER = 2**62
# Keeps the table of partial plans against choices of tugs within some tens of megabytes.
_MOST_CARRIED = 100_000
# Every set of tugs is scored for every job, so a larger fleet suits only a few jobs.
_MOST_TUGS, _MOST_SETS = 16, 400_000


class ExactSearch:
    """A search through every plan for a group of jobs.

    Only for jobs that it `suits`. A score is one number that ranks plans, the lowest first.

    Of plans with the same merit, the one that brings the fewest new tugs to its jobs scores best.
    """

    @staticmethod
    def suits(jobs: Sequence[Job]) -> bool:
        size = _fleet(jobs).size
        is_small = size <= EXHAUSTIVE_UP_TO or (
            size <= _MOST_TUGS and len(jobs) << size <= _MOST_SETS
        )
        return is_small and _weights(jobs)[-1] < _NEVER

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs, self._fleet = jobs, _fleet(jobs)
        self._order = sorted(range(len(jobs)), key=lambda n: jobs[n].from_s.min())
        bits = 1 << np.arange(self._fleet.size)
        self._has: Flags = (np.arange(2**bits.size)[:, None] & bits) > 0
        moved, hire, cost, tug, promised, *by_level, _ = _weights(jobs)
        levels = sorted({job.priority for job in jobs}, reverse=True)
        self._prices = [np.array([promised, tug, cost, hire, moved]) @ _prices(job) for job in jobs]
        self._unadvised = [0] * len(jobs)
        if any(job.may_fall_back for job in jobs):
            self._unadvised = [by_level[levels.index(job.priority)] for job in jobs]
        self._unserved = [
            by_level[levels.index(job.priority) - len(levels)] + unadvised
            for job, unadvised in zip(jobs, self._unadvised, strict=True)
        ]

        # By job in order: its choices of tugs, their scores, and its least without some tugs.
        self._choices: list[tuple[Ints, Ints]] = []
        least = []
        for number in self._order:
            scores = self._has @ self._prices[number][self._fleet]
            advised, bare = (self._serves(jobs[number], below) for below in (False, True))
            scores[~advised] += self._unadvised[number]
            scores[~advised & ~bare] = self._unserved[number]
            within = _least_within(scores)
            masks = np.flatnonzero(scores == within)
            idle = (within[masks[:, None] ^ bits] == scores[masks, None]) & self._has[masks]
            masks = masks[~idle.any(axis=1)]
            self._choices.append((masks, scores[masks]))
            least.append(within[::-1])
        self._least_without = np.array(least)

        spans_s = np.array([[jobs[n].from_s, jobs[n].until_s] for n in self._order])
        from_s, until_s = spans_s[:, 0, self._fleet], spans_s[:, 1, self._fleet]
        self._shared = ((from_s[:, None] < until_s) & (from_s < until_s[:, None])) @ bits
        for first, second in product(range(len(jobs)), repeat=2):
            if first != second and jobs[self._order[first]].shares_tugs_with(
                jobs[self._order[second]]
            ):
                self._shared[first, second] = 0
        # By job, the last that shares a moment with it or with an earlier one.
        numbers = np.arange(len(jobs))
        self._last_met = np.maximum.accumulate(((self._shared > 0) * numbers).max(axis=1))
        self._last_met = np.maximum(self._last_met, numbers)

    def better_than(
        self, teams: Sequence[Team | None], width: int, deadline_s: float, *, give_up: bool
    ) -> tuple[list[Team | None] | None, bool]:
        """A better plan if one is found, and whether none was left out that might be better still.

        At most `width` partial plans are weighed for each job. If there are more, it goes on with
        the likeliest, unless it is to `give_up`.
        """
        to_beat = sum(self._score(number, team) for number, team in enumerate(teams))
        # By partial plan: the tugs kept from each of the next jobs, and its score with their least.
        kept = np.zeros((1, 1), dtype=np.uint16)
        bound = self._least_without[:, 0].sum(keepdims=True)
        trail, complete = [], True
        for n, (masks, scores) in enumerate(self._choices):
            if time.monotonic() >= deadline_s:
                return None, False
            kept = np.pad(kept, [(0, 0), (0, self._last_met[n] + 1 - n - kept.shape[1])])
            bound = bound - self._least_without[n, kept[:, 0]]
            fits = (kept[:, :1] & masks.astype(np.uint16)) == 0
            fits &= scores < to_beat - bound[:, None]
            weighed = np.searchsorted(np.count_nonzero(fits, axis=1).cumsum(), width) + 1
            complete &= bool(weighed >= len(fits))
            if give_up and not complete:
                return None, False
            parent, choice = np.nonzero(fits[:weighed])
            for later in range(1, kept.shape[1]):
                bound -= self._least_without[n + later, kept[:, later]]
            bound = bound[parent] + scores[choice]
            taken = (masks[:, None] & self._shared[n, n + 1 : n + kept.shape[1]]).astype(np.uint16)
            kept = kept[:, 1:][parent] | taken[choice]
            for later, column in enumerate(kept.T, n + 1):
                bound += self._least_without[later].take(column)
            best = _best_of_each(kept, bound, np.flatnonzero(bound < to_beat))
            if not best.size:
                return None, complete
            complete &= best.size <= _MOST_CARRIED
            best = best[:_MOST_CARRIED]
            kept, bound = kept[best], bound[best]
            trail.append((parent[best], masks[choice[best]]))
        return self._teams(trail), complete

    def _score(self, number: int, team: Team | None) -> int:
        if team is None:
            return self._unserved[number]
        score = int(self._prices[number][team.tugs].sum())
        if self._jobs[number].needs[team.need].below_advice:
            score += self._unadvised[number]
        return score

    def _teams(self, trail: list[tuple[Ints, Ints]]) -> list[Team | None]:
        teams: list[Team | None] = [None] * len(self._jobs)
        plan = 0
        for number, (parents, masks) in zip(self._order[::-1], trail[::-1], strict=True):
            free = np.zeros_like(self._jobs[number].able)
            free[self._fleet] = self._has[masks[plan]]
            teams[number], plan = best_team(self._jobs[number], free), parents[plan]
        return teams

    def _serves(self, job: Job, below_advice: bool) -> Flags:
        """For each set of tugs, whether all of them together meet a need of that sort."""
        if not (needs := [need for need in job.needs if need.below_advice == below_advice]):
            return np.zeros(len(self._has), dtype=bool)
        has, size = self._has, self._has.sum(axis=1)
        able = ~has[:, ~job.able[self._fleet]].any(axis=1)
        at_one_end = np.flatnonzero(able & (size <= job.most_per_end))
        pulls_t = np.where(has[at_one_end], job.pulls_t[self._fleet], np.inf)
        total_t = has[at_one_end] @ job.pulls_t[self._fleet]
        weakest_t = pulls_t.min(axis=1, initial=np.inf)
        serves = np.zeros(size.size, dtype=bool)
        for need in needs:
            ends = []
            for need_t, turns in zip(need.pull_t, need.reversal, strict=True):
                spare_t = (total_t - weakest_t if turns else total_t) - need_t + TOLERANCE_T
                # Sets with a tug to spare are found below, as those that hold a smaller one.
                ends.append(at_one_end[(spare_t >= 0) & (turns | (spare_t < weakest_t))])
            fore, aft = ends[0][:, None], ends[1]
            lacks = np.ones(size.size, dtype=np.int8)
            lacks[(fore | aft)[(fore & aft) == 0]] = 0
            strong = has[:, job.rated_t[self._fleet] >= need.each_t].sum(axis=1)
            meets = (_least_within(lacks) == 0) & (size >= need.least) & (strong >= need.strong)
            if need.total_t:
                meets &= has @ job.pulls_t[self._fleet] >= need.total_t - TOLERANCE_T
            serves |= meets
        return np.asarray(serves & able & (size <= 2 * job.most_per_end))


def _fleet(jobs: Sequence[Job]) -> Ints:
    return np.flatnonzero(np.any([job.able for job in jobs], axis=0))


def _prices(job: Job) -> Ints:
    return np.vstack([job.prices, (job.before == NOWHERE) & ~job.unpriced & job.was_planned])


def _weights(jobs: Sequence[Job]) -> list[int]:
    """Of a move, hire, unit of cost, tug, promised tug, job below its advice, and job left out.

    The last two have a weight for each priority from the last, the first of them only if any job
    may fall back. Each outweighs all that come before it. The list ends with a score that no plan
    reaches.
    """
    most = sum(_prices(job).sum(axis=1) for job in jobs)
    _, counts = np.unique([job.priority for job in jobs], return_counts=True)
    if any(job.may_fall_back for job in jobs):
        counts = np.tile(counts, 2)
    return list(accumulate((int(n) + 1 for n in np.append(counts, most)[::-1]), mul, initial=1))


def _least_within(by_set: Ints) -> Ints:
    """For each set, the least among its subsets."""
    least = by_set.copy()
    for bit in range(least.size.bit_length() - 1):
        halves = least.reshape(-1, 2, 2**bit)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 1])
    return least


def _best_of_each(rows: NDArray[np.uint16], scores: Ints, among: Ints) -> Ints:
    """The index of the lowest score for each distinct row, lowest first."""
    # Four columns to a key, since the sort makes one pass for each key.
    padded = np.pad(rows[among], [(0, 0), (0, -rows.shape[1] % 4 if rows.shape[1] else 4)])
    keys = np.ascontiguousarray(padded).view(np.uint64)
    order = np.lexsort((scores[among], *keys.T))
    among, keys = among[order], keys[order]
    first = among[np.append(True, (keys[1:] != keys[:-1]).any(axis=1))[: among.size]]
    return np.asarray(first[np.argsort(scores[first], kind="stable")])

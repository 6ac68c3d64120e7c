"""Keeping a plan within the crews' hours, and spreading its work among equal tugs.

Hours tie each day to the next, which is too much for an exact search. This one takes a few jobs
off their tugs, puts them back in another order, and anneals. Its seed and its rounds are fixed.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tugcast.planning.fleet.board import Board
from tugcast.planning.fleet.hours import merged
from tugcast.planning.fleet.jobs import NOWHERE, Job, Team
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.fleet.tug_sets import (
    Service,
    bits_of,
    bits_where,
    fewest_set,
    least_set,
    members,
)
from tugcast.units import HOUR_S

Teams = list[Team | None]

_ROUNDS_FOR_NEW_JOB, _ROUNDS_FOR_TROUBLE, _MOST_ROUNDS = 40, 20, 2500
# What the search weighs as it goes, in tugs. The plan that it keeps is chosen by `_merit`.
_LOSS = {
    Service.NONE: 15.0,
    Service.REQUIRED: 5.0,
    Service.ADVISED: 0.8,
    Service.WITH_RESERVE: 0.0,
}
_HOTTEST, _COOLEST = 1.5, 0.15


def with_crews(jobs: Sequence[Job], teams: Teams, standing: Roster) -> Teams:
    """Change the teams until no tug passes its hours, and then even out the work."""
    if not jobs:
        return teams
    board = Board(jobs, standing)
    board.give_teams(teams)
    if standing.limited and any(tugs & ~board.free(n) for n, tugs in enumerate(board.tugs_of)):
        teams = _HoursSearch(board).best_teams()
    return _spread(board, list(teams))


class _HoursSearch:
    """The board comes with the teams that would be best if there were no limit on hours."""

    def __init__(self, board: Board) -> None:
        jobs = board.jobs
        self._board, self._random, self._ideal = board, random.Random(0), list(board.tugs_of)
        self._hoped = [board.service(n, bits_where(job.able)) for n, job in enumerate(jobs)]
        self._before = [bits_where((job.before != NOWHERE) | job.unpriced) for job in jobs]
        self._prices = [job.prices.T.tolist() for job in jobs]
        self._strongest = [np.argsort(-job.pulls_t, kind="stable").tolist() for job in jobs]
        self._starts_s = [float(job.from_s.min()) for job in jobs]
        self._priorities = sorted({job.priority for job in jobs})
        self._is_agreed = [bool(np.any(job.agreed)) for job in jobs]
        self._numbers = [n for n, hoped in enumerate(self._hoped) if hoped]

    def best_teams(self) -> Teams:
        board = self._board
        board.give_all(min(self._start_from(self._before), self._start_from(self._ideal))[1])
        new = sum(not self._before[n] and self._ideal[n] > 0 for n in self._numbers)
        rounds = _ROUNDS_FOR_NEW_JOB * new + _ROUNDS_FOR_TROUBLE * len(self._troubled())
        board.give_all(self._anneal(min(rounds, _MOST_ROUNDS)))
        return [
            board.team_from(n, tugs) if board.service(n, tugs) else None
            for n, tugs in enumerate(board.tugs_of)
        ]

    def _start_from(self, all_tugs: Sequence[int]) -> tuple[list[int], list[int]]:
        """Keep those teams that fit in turn, and serve the other jobs from what is left."""
        board, left = self._board, []
        board.give_all([0] * len(all_tugs))
        for n in sorted(self._numbers, key=lambda n: (board.jobs[n].priority, self._starts_s[n])):
            tugs = all_tugs[n] & board.free(n)
            if board.service(n, tugs) >= min(self._hoped[n], Service.ADVISED):
                board.give(n, self._chosen(n, tugs, noise=0.0))
            else:
                left.append(n)
        for n in left:
            board.give(n, self._chosen(n, board.free(n), noise=0.0))
        return self._merit(self._services()), list(board.tugs_of)

    def _anneal(self, rounds: int) -> list[int]:
        board, services = self._board, self._services()
        best = self._merit(services), list(board.tugs_of)
        loss, troubled = self._loss(services), self._troubled()
        for done in range(rounds):
            if not troubled:
                break
            heat = _HOTTEST * (_COOLEST / _HOTTEST) ** (done / rounds)
            kept, allowed = list(board.tugs_of), loss - heat * math.log(1 - self._random.random())
            self._redo_around(self._random.choice(troubled))
            # Finding each job's reserve is the slow part, and can only add to the loss.
            if board.tugs_of == kept or self._loss(self._services(hoping=True)) > allowed:
                board.give_all(kept)
                continue
            services = self._services()
            if self._loss(services) > allowed:
                board.give_all(kept)
                continue
            loss, troubled = self._loss(services), self._troubled()
            best = min(best, (self._merit(services), list(board.tugs_of)), key=lambda b: b[0])
        return best[1]

    def _redo_around(self, centre: int) -> None:
        board, rng = self._board, self._random
        reach_s = rng.uniform(2, 24) * HOUR_S
        others = [n for n in members(board.near[centre]) if self._hoped[n]]
        others.sort(
            key=lambda n: rng.random() + abs(self._starts_s[n] - self._starts_s[centre]) / reach_s
        )
        taken = others[: rng.randint(2, 10)]
        for n in (centre, *taken):
            board.give(n, 0)
        if rng.random() < 0.5:
            taken.sort(key=lambda n: -self._ideal[n].bit_count())
        taken.insert(0 if rng.random() < 0.7 else len(taken), centre)
        for n in taken:
            board.give(n, self._chosen(n, board.free(n), noise=rng.choice((1.0, 4.0, 12.0))))

    def _chosen(self, number: int, free: int, noise: float) -> int:
        """Choose tugs that serve a job as well as the `free` ones can, with little more duty."""
        board, prices = self._board, self._prices[number]
        service = min(board.service(number, free), Service.ADVISED)
        if not service:
            return 0

        def cost(tug: int) -> float:
            promised, counted, _, hired = prices[tug]
            is_new = not self._before[number] >> tug & 1
            fixed = 24 * (promised + counted + hired) + is_new + (board.size - tug) / board.size
            return float(fixed + self._added_duty_h(tug, number) + noise * self._random.random())

        def will_do(tugs: int) -> bool:
            return board.service(number, tugs) >= service

        wanted = sorted(members(free), key=cost)
        if board.jobs[number].unpriced.any() or (noise and self._random.random() < 0.1):
            return least_set(0, wanted, will_do)
        return fewest_set(0, wanted, will_do, self._strongest[number])

    def _added_duty_h(self, tug: int, number: int) -> float:
        """Estimate the time for other ships that a tug loses: a new spell also costs it a break."""
        board, break_s = self._board, self._board.hours[tug].break_s
        if not break_s:
            return 0.0
        start_s, end_s = board.span_s(tug, number)
        spells = merged(board.work_s(tug, board.near[number]), break_s)
        gaps_s = (max(first_s - end_s, start_s - last_s, 0.0) for first_s, last_s in spells)
        return min([break_s, *gaps_s]) / HOUR_S / 2

    def _services(self, *, hoping: bool = False) -> list[Service]:
        """Say what each job is given. If `hoping`, take each to have the reserve that it could."""
        board, services = self._board, []
        for n, tugs in enumerate(board.tugs_of):
            service = board.service(n, tugs)
            if service is Service.ADVISED and self._hoped[n] > service:
                service = self._hoped[n] if hoping else board.service(n, board.free(n) | tugs)
            services.append(service)
        return services

    def _troubled(self) -> list[int]:
        """List the jobs that could do better, once for each step that they could go up."""
        counts = zip(self._board.tugs_of, self._ideal, strict=True)
        has_extra = [tugs.bit_count() > ideal.bit_count() for tugs, ideal in counts]
        return [
            n
            for n, service in enumerate(self._services())
            for _ in range(self._hoped[n] - service + has_extra[n])
        ]

    def _loss(self, services: Sequence[Service]) -> float:
        board = self._board
        return sum(
            _LOSS[service] * (10 - job.priority) / 5 + tugs.bit_count()
            for job, service, tugs in zip(board.jobs, services, board.tugs_of, strict=True)
        )

    def _merit(self, services: Sequence[Service]) -> list[int]:
        """Rank a plan as `plan_fleet` does, and then by its reserves and by how little changes."""
        board, count = self._board, len(self._priorities)
        lacking, prices = [0] * (2 * count), [0, 0, 0, 0]
        agreed_at_risk = at_risk = moved = 0
        for n, service in enumerate(services):
            level = self._priorities.index(board.jobs[n].priority)
            lacking[level] += service < Service.REQUIRED
            lacking[count + level] += service < Service.ADVISED
            at_risk += service < Service.WITH_RESERVE
            agreed_at_risk += service < Service.WITH_RESERVE and self._is_agreed[n]
            moved += (board.tugs_of[n] & ~self._before[n]).bit_count()
            for tug in members(board.tugs_of[n]):
                prices = [a + b for a, b in zip(prices, self._prices[n][tug], strict=True)]
        return [*lacking, agreed_at_risk, *prices, at_risk, moved]


def _spread(board: Board, teams: Teams) -> Teams:
    """Hand jobs to equal tugs that have less work. A tug that the last plan named stays."""
    board.give_teams(teams)
    work_s = [sum(b - a for a, b in merged(board.work_s(tug))) for tug in range(board.size)]
    swaps = [
        (n, tug)
        for n, (job, team) in enumerate(zip(board.jobs, teams, strict=True))
        for tug in (team.tugs if team else ())
        if job.before[tug] == NOWHERE and not job.unpriced[tug]
    ]
    has_changed = True
    while has_changed:
        has_changed = False
        for place, (n, tug) in enumerate(swaps):
            other, team = _less_busy_equal(board, n, tug, work_s), teams[n]
            if other is None or team is None or not _hand_over(board, n, tug, other):
                continue
            fore, aft = (
                tuple(sorted(other if each == tug else each for each in end))
                for end in (team.fore, team.aft)
            )
            teams[n], swaps[place], has_changed = (
                replace(team, fore=fore, aft=aft),
                (n, other),
                True,
            )
            work_s[tug] -= _length_s(board, tug, n)
            work_s[other] += _length_s(board, other, n)
    return teams


def _length_s(board: Board, tug: int, number: int) -> float:
    start_s, end_s = board.span_s(tug, number)
    return end_s - start_s


def _less_busy_equal(board: Board, number: int, tug: int, work_s: Sequence[float]) -> int | None:
    job = board.jobs[number]
    is_equal = (job.rated_t == job.rated_t[tug]) & (job.pulls_t == job.pulls_t[tug])
    is_equal &= (job.prices == job.prices[:, [tug]]).all(axis=0)
    less_busy = bits_of(
        other
        for other in np.flatnonzero(is_equal).tolist()
        if work_s[other] + _length_s(board, other, number) < work_s[tug] - 1
    )
    idle = less_busy and less_busy & board.free(number) & ~board.tugs_of[number]
    return min(members(idle), key=work_s.__getitem__, default=None)


def _hand_over(board: Board, number: int, tug: int, other: int) -> bool:
    """Give a job one tug for another, unless some ship would then have less to call on."""
    near, tugs = members(board.near[number]), board.tugs_of[number]
    were_free = [board.free(n) | board.tugs_of[n] for n in near]
    board.give(number, tugs & ~(1 << tug) | 1 << other)
    for n, was_free in zip(near, were_free, strict=True):
        free = board.free(n) | board.tugs_of[n]
        if was_free & ~free and board.service(n, free) < board.service(n, was_free):
            board.give(number, tugs)
            return False
    return True

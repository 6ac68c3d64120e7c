"""The best team for one job out of the tugs that are free, by trying them all."""

from functools import lru_cache
from itertools import combinations

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.fleet.jobs import NOWHERE, Job, Team
from tugcast.planning.suffices.rule import TOLERANCE_T

# With more free tugs than this, only the strongest and the likeliest are tried.
EXHAUSTIVE_UP_TO = 12

# Each outweighs all that follow it, as in `Job.rank`. A tug's cost is at most `MOST_COST`.
MOST_COST = 100_000
_UPHEAVAL = 30_001
_FRAGILE = 25 * _UPHEAVAL
_HIRE = 3 * _FRAGILE
_COST = 13 * _HIRE
_TUG = 13 * MOST_COST * _COST
_WEIGHTS = np.array([13 * _TUG, _TUG, _COST, _HIRE])


@lru_cache(maxsize=128)
def _subsets(count: int, size: int) -> tuple[Ints, Ints]:
    """Their members, shaped (subset, size) and in order, and each as a bit mask."""
    listed = list(combinations(range(count), size))
    members = np.array(listed, dtype=np.intp).reshape(len(listed), size)
    return members, (1 << members).sum(axis=1)


def best_team(job: Job, free: Flags) -> Team | None:
    """The team that `Job.rank` puts first among the `free` tugs, or None if none will do."""
    pool = _pool(job, free & job.able)
    return _best_for(job, pool, below_advice=False) or _best_for(job, pool, below_advice=True)


def _best_for(job: Job, pool: Ints, *, below_advice: bool) -> Team | None:
    needs = [(n, need) for n, need in enumerate(job.needs) if need.below_advice == below_advice]
    running_t = np.append(0.0, np.cumsum(-np.sort(-job.pulls_t[pool])))
    most, found = job.most_per_end, list[Team]()
    for total in range(min(pool.size, 2 * most) + 1):
        for number, need in needs:
            working = total - sum(need.reversal)
            if total < need.least or working < 0 or running_t[total] < need.total_t - TOLERANCE_T:
                continue
            if running_t[working] < sum(need.pull_t) - 2 * TOLERANCE_T:
                continue
            for fore in range(max(total - most, need.reversal[0]), min(total, most) + 1):
                sizes = fore, total - fore
                if all(
                    size >= turns and running_t[size - turns] >= need_t - TOLERANCE_T
                    for size, need_t, turns in zip(sizes, need.pull_t, need.reversal, strict=True)
                ):
                    found += filter(None, [_best_of_sizes(job, number, pool, sizes)])
        # Only tugs that are ordered, for it or for another, can make a larger team the better one.
        if found and not (job.unpriced.any() or job.prices[0].any()):
            break
    return found[0] if len(found) == 1 else min(found, key=job.rank, default=None)


def _pool(job: Job, free: Flags) -> Ints:
    tugs = np.flatnonzero(free)
    if tugs.size <= EXHAUSTIVE_UP_TO:
        return tugs
    strongest, rest = np.split(tugs, [2 * job.most_per_end])
    keys = (job.rated_t, job.hired, job.cost, job.before == NOWHERE, job.prices[0], ~job.unpriced)
    likeliest = rest[np.lexsort([key[rest] for key in keys])]
    return np.sort(np.append(strongest, likeliest)[:EXHAUSTIVE_UP_TO])


def _best_of_sizes(job: Job, number: int, pool: Ints, sizes: tuple[int, int]) -> Team | None:
    need = job.needs[number]
    base = _WEIGHTS @ job.prices + np.rint(10 * job.rated_t).astype(np.intp)
    teams, masks, scores = [], [], []
    for end, size in enumerate(sizes):
        members, bits = _subsets(pool.size, size)
        tugs = pool[members]
        # The fleet is strongest first, so the last of a subset is the one kept for a reversal.
        gives_t: Floats = job.pulls_t[tugs[:, : size - need.reversal[end]]].sum(axis=1)
        enough = gives_t >= need.pull_t[end] - TOLERANCE_T
        fragile = gives_t[enough] < need.reserve_t[end] - TOLERANCE_T
        teams.append(tugs := tugs[enough])
        masks.append(bits[enough])
        scores.append((base + _UPHEAVAL * job.upheaval[end])[tugs].sum(axis=1) + _FRAGILE * fragile)
    allowed = (masks[0][:, None] & masks[1]) == 0
    if need.strong:
        fore, aft = ((job.rated_t[tugs] >= need.each_t).sum(axis=1) for tugs in teams)
        allowed &= fore[:, None] + aft >= need.strong
    if need.total_t:
        fore_t, aft_t = (job.pulls_t[tugs].sum(axis=1) for tugs in teams)
        allowed &= fore_t[:, None] + aft_t >= need.total_t - TOLERANCE_T
    if not allowed.any():
        return None
    score = np.where(allowed, scores[0][:, None] + scores[1], np.iinfo(np.intp).max)
    best_fore, best_aft = divmod(int(score.argmin()), score.shape[1])
    return Team(number, tuple(teams[0][best_fore].tolist()), tuple(teams[1][best_aft].tolist()))

"""Whether a tug would have to change between push and pull faster than it safely can."""

import numpy as np

from tugcast.arrays import Flags, Floats


def reverses(side_n: Floats, seconds: Floats, threshold_n: float, within_s: float) -> Flags:
    """Whether the force goes from `threshold_n` one way to as much the other way in `within_s`.

    The last axis of `side_n` is the step. The force is taken as linear between steps, so a slow
    swing whose steps are more than `within_s` apart is checked as well.
    """
    found: Flags = (side_n.max(axis=-1) >= threshold_n) & (side_n.min(axis=-1) <= -threshold_n)
    if found.any():
        # Few swings change fast enough between any two steps, and only those are timed.
        least_n = 2 * threshold_n * np.diff(seconds) / (within_s + 1e-3)
        found &= (np.abs(np.diff(side_n)) >= least_n).any(axis=-1)
    if found.any():
        suspects = side_n[found] / threshold_n
        falls_s = _quickest_fall_s(np.concatenate([suspects, -suspects]), seconds)
        found[found] = falls_s.reshape(2, -1).min(axis=0) <= within_s + 1e-6
    return found


def _quickest_fall_s(force: Floats, seconds: Floats) -> Floats:
    """The least time in which each row falls from 1 to -1; infinite if it never does."""
    before, after = force[:, :-1], force[:, 1:]
    seconds_per_unit = np.diff(seconds) / np.where(before > after, before - after, np.inf)
    leaves_s = np.where(
        (before >= 1) & (after < 1), seconds[:-1] + (before - 1) * seconds_per_unit, -np.inf
    )
    arrives_s = np.where(
        (before > -1) & (after <= -1), seconds[:-1] + (before + 1) * seconds_per_unit, np.inf
    )
    quickest_s: Floats = (arrives_s - np.maximum.accumulate(leaves_s, axis=1)).min(axis=1)
    return quickest_s

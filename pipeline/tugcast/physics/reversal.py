"""Whether a tug would have to change between push and pull faster than it safely can."""

import numpy as np

from tugcast.arrays import Flags, Floats, Ints


def reverses(side_n: Floats, seconds: Floats, threshold_n: float, within_s: float) -> Flags:
    """Whether the force goes from `threshold_n` one way to as much the other way in `within_s`.

    The last axis of `side_n` is the step. The force is taken as linear between steps, so a slow
    swing whose steps are more than `within_s` apart is checked as well.
    """
    if np.isinf(threshold_n):
        return np.zeros(side_n.shape[:-1], dtype=bool)
    # Few swings change fast enough between any two steps, and only those are timed.
    change_n = side_n[..., 1:] - side_n[..., :-1]
    least_n = (seconds[1:] - seconds[:-1]) * (2 * threshold_n / (within_s + 1e-3))
    found = np.asarray((np.abs(change_n, out=change_n) > least_n.astype(side_n.dtype)).any(axis=-1))
    if found.any():
        found[found] = _crosses_in_time(side_n[found] / threshold_n, seconds, within_s + 1e-6)
    return found


def _crosses_in_time(force: Floats, seconds: Floats, within_s: float) -> Flags:
    """Whether each row goes from 1 to -1, or back, so quickly. One with a NaN does not."""
    flat, steps = force.ravel(), seconds.size
    beyond = np.flatnonzero(np.abs(flat) >= 1)
    sides = flat[beyond] > 0
    turns = np.flatnonzero(sides[1:] != sides[:-1])
    turns = turns[beyond[turns] // steps == beyond[turns + 1] // steps]
    last, first, side = beyond[turns], beyond[turns + 1], np.where(sides[turns], 1.0, -1.0)

    def reaches_s(level: Floats, after: Ints) -> Floats:
        share, step = (level - flat[after]) / (flat[after + 1] - flat[after]), after % steps
        return np.asarray(seconds[step] + share * (seconds[step + 1] - seconds[step]))

    quick = np.zeros(len(force), dtype=bool)
    quick[last[reaches_s(-side, first - 1) - reaches_s(side, last) <= within_s] // steps] = True
    quick[np.flatnonzero(np.isnan(flat)) // steps] = False
    return quick

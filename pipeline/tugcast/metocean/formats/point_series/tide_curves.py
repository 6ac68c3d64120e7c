"""Tables that list only a tide's turning points, filled in with the curve between them.

A straight line from slack water to the peak would miss up to a fifth of the stream.
"""

from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.metocean.formats.conversion import noting
from tugcast.metocean.reader import Patch, Quantity
from tugcast.units import HOUR_S

_STEP_S = 600.0
_SLACK_MS = 0.06
# Not zero, which elsewhere marks land or a step that was never written.
SLACK = 1e-9


def fill_turning_points(quantity: Quantity, patch: Patch) -> Patch:
    """The patch with a curve between its rows if they are turning points, else unchanged."""
    times_s, values = patch.times_s, patch.values.ravel()
    gaps_s, tidal = np.diff(times_s), quantity in (Quantity.LEVEL, Quantity.CURRENT)
    if not tidal or gaps_s.size < 2 or np.median(gaps_s) < 2 * HOUR_S:
        return patch
    if quantity is Quantity.LEVEL:
        rises = np.sign(np.diff(values.real))
        turns = rises[1:] * rises[:-1] < 0
        # A lost row leaves a gap of a whole tide.
        lost = gaps_s > 1.7 * np.median(gaps_s)
        is_table = turns.mean() > 0.8 and np.median(gaps_s) < 14 * HOUR_S
    else:
        slack = np.abs(values) < _SLACK_MS
        alternates = slack[1:] != slack[:-1]
        lost = (gaps_s > 2.2 * np.median(gaps_s)) | (slack[1:] & slack[:-1])
        lost |= ~alternates & ((values[1:] * values[:-1].conj()).real < 0)
        is_table = alternates.mean() > 0.6
    if not is_table:
        return patch

    marks_s = np.arange(np.ceil(times_s[0] / _STEP_S) * _STEP_S, times_s[-1], _STEP_S)
    dense_s = np.union1d(marks_s, times_s)
    before = np.minimum(np.searchsorted(times_s, dense_s, side="right") - 1, gaps_s.size - 1)
    share = (dense_s - times_s[before]) / gaps_s[before]
    earlier, later = values[before], values[before + 1]
    filled = earlier + (later - earlier) * _eased(quantity, share, earlier, later)
    filled = np.where(lost[before] & (share > 0) & (share < 1), np.nan, filled)
    patch = replace(patch, times_s=dense_s, values=filled.reshape(1, -1, 1, 1))
    return noting(patch, assumed="a sine curve is drawn between the table's turning points")


def _eased(quantity: Quantity, share: Floats, earlier: Vectors, later: Vectors) -> Floats:
    if quantity is Quantity.LEVEL:
        return np.asarray((1 - np.cos(np.pi * share)) / 2)
    quarter = np.pi / 2 * share
    return np.where(np.abs(later) > np.abs(earlier), np.sin(quarter), 1 - np.cos(quarter))


def keep_slack_water(patch: Patch) -> Patch:
    """The patch with zeros of up to an hour marked as slack water. Longer runs are filler."""
    values = patch.values.ravel()
    zero = values == 0
    run = np.cumsum(~zero)
    first_s, last_s = np.full(run.size + 1, np.inf), np.full(run.size + 1, -np.inf)
    np.minimum.at(first_s, run[zero], patch.times_s[zero])
    np.maximum.at(last_s, run[zero], patch.times_s[zero])
    brief = zero & ((last_s - first_s)[run] <= HOUR_S) & ~zero.all()
    return replace(patch, values=np.where(brief, SLACK, values).reshape(patch.values.shape))

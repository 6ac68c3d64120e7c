"""Tables that list only a tide's turning points, filled in with the curve between them.

A straight line from slack water to the peak would miss up to a fifth of the stream.
"""

from dataclasses import replace

import numpy as np

from tugcast.arrays import Flags, Floats, Vectors
from tugcast.metocean.formats.conversion import noting
from tugcast.metocean.reader import Patch, Quantity
from tugcast.units import HOUR_S

_STEP_S = 600.0
_SLACK_MS = 0.06
_SPARSE_S = 2 * HOUR_S
# The furthest apart that the two heads of a double high or low water are.
DOUBLE_TIDE_S = 4.5 * HOUR_S
# A tide twice a day that has lost two rows leaves about 18.6 h. Where some days have only one tide,
# a true rise or fall can take nearly as long.
_LONGEST_RISE_S, _LONGEST_DIURNAL_RISE_S = 15 * HOUR_S, 18 * HOUR_S
_LONGEST_QUARTER_S = 8.5 * HOUR_S
# Not zero, which elsewhere marks land or a step that was never written.
SLACK = 1e-9


def fill_turning_points(quantity: Quantity, patch: Patch, *, marked: bool) -> Patch:
    """The patch with a curve between its rows if they are turning points, else unchanged.

    `marked` is whether the file says that they are. Where one is lost, the curve is missing.
    """
    times_s, values = patch.times_s, patch.values.ravel()
    gaps_s, tidal = np.diff(times_s), quantity in (Quantity.LEVEL, Quantity.CURRENT)
    if not tidal or gaps_s.size < (1 if marked else 2) or np.median(gaps_s) < _SPARSE_S:
        return patch
    assumed = "a sine curve is drawn between the table's turning points"
    if quantity is Quantity.LEVEL:
        is_table, lost = _high_and_low(gaps_s, values.real)
    else:
        if _are_peaks(times_s, values, marked=marked):
            times_s, values = _with_slack_water(times_s, values)
            gaps_s, assumed = np.diff(times_s), f"{assumed}, with slack water midway between peaks"
        is_table, lost = _slack_and_peak(gaps_s, values)
    # Every row of an hourly table may be marked as flood or ebb, or as rising or falling.
    if not (is_table or (marked and not _is_regular(gaps_s)) or (marked and gaps_s.size < 3)):
        return patch

    dense_s = with_even_steps(times_s)
    before = np.minimum(np.searchsorted(times_s, dense_s, side="right") - 1, gaps_s.size - 1)
    share = (dense_s - times_s[before]) / gaps_s[before]
    earlier, later = values[before], values[before + 1]
    filled = earlier + (later - earlier) * _eased(quantity, share, earlier, later)
    filled = np.where(lost[before] & (share > 0) & (share < 1), np.nan, filled)
    filled = filled.reshape(1, -1, 1, 1)
    patch = replace(patch, times_s=dense_s, values=filled, turning_points_s=tuple(times_s.tolist()))
    return noting(patch, assumed=assumed)


def with_even_steps(times_s: Floats) -> Floats:
    """Add a time every few minutes between some that are far or unevenly apart."""
    marks_s = np.arange(np.ceil(times_s[0] / _STEP_S) * _STEP_S, times_s[-1], _STEP_S)
    return np.union1d(marks_s, times_s)


def _is_regular(gaps_s: Floats) -> bool:
    return bool((gaps_s == np.median(gaps_s)).mean() > 0.6)


def _high_and_low(gaps_s: Floats, levels_m: Floats) -> tuple[bool, Flags]:
    """Whether the levels look like high and low waters, and which gaps have lost a row."""
    rises_m = np.diff(levels_m)
    bends = rises_m[1:] * rises_m[:-1]
    share = (bends < 0).sum() / max(np.isfinite(bends).sum(), 1)
    # With a double high water, one row in three is no turn.
    is_table = share > (0.8 if _is_regular(gaps_s) else 0.45) and np.median(gaps_s) < 14 * HOUR_S
    # Beside a row that is no turn, the smaller change joins two high or two low waters.
    earlier_is_less = np.abs(rises_m[:-1]) <= np.abs(rises_m[1:])
    alike = np.append((bends >= 0) & earlier_is_less, False)
    alike |= np.append(False, (bends >= 0) & ~earlier_is_less)
    is_mixed = ((gaps_s > 9 * HOUR_S) & (gaps_s < _LONGEST_RISE_S) & ~alike).any()
    unequal = np.abs(levels_m[2:] - levels_m[:-2]) > 0.25 * np.abs(rises_m[1:])
    is_mixed |= unequal.sum() > unequal.size / 2
    longest_s = _LONGEST_DIURNAL_RISE_S if is_mixed else _LONGEST_RISE_S
    return bool(is_table), (gaps_s > longest_s) | (alike & (gaps_s > DOUBLE_TIDE_S))


def _reverses(values: Vectors) -> Flags:
    return np.asarray((values[1:] * values[:-1].conj()).real < 0)


def _are_peaks(times_s: Floats, values: Vectors, *, marked: bool) -> bool:
    """Whether the rows are peak streams alone. A model's six-hourly steps reverse too."""
    known = values[np.isfinite(values)]
    if known.size < 2 or (np.abs(known) < _SLACK_MS).mean() > 0.2:
        return False
    on_the_hour = not (times_s % HOUR_S).any()
    return bool(_reverses(known).mean() > 0.7 and (marked or not on_the_hour))


def _with_slack_water(times_s: Floats, values: Vectors) -> tuple[Floats, Vectors]:
    """The peaks with slack water between each two. Two that go the same way have lost one."""
    gaps_s = np.diff(times_s)
    is_whole = _reverses(values) & (gaps_s < max(1.7 * np.median(gaps_s), 9 * HOUR_S))
    between = np.arange(1, times_s.size)
    return (
        np.insert(times_s, between, np.round(times_s[:-1] + gaps_s / 2)),
        np.insert(values, between, np.where(is_whole, SLACK, np.nan)),
    )


def _slack_and_peak(gaps_s: Floats, values: Vectors) -> tuple[bool, Flags]:
    """Whether the streams look like slack and peak by turns, and which gaps have lost a row."""
    slack, known = np.abs(values) < _SLACK_MS, np.isfinite(values[1:] + values[:-1])
    alternates = slack[1:] != slack[:-1]
    lost = gaps_s > max(2.2 * np.median(gaps_s), _LONGEST_QUARTER_S)
    lost |= (slack[1:] & slack[:-1]) | (~alternates & _reverses(values))
    return bool((alternates & known).sum() > 0.6 * known.sum()), lost


def _eased(quantity: Quantity, share: Floats, earlier: Vectors, later: Vectors) -> Floats:
    if quantity is Quantity.LEVEL:
        return np.asarray((1 - np.cos(np.pi * share)) / 2)
    quarter = np.pi / 2 * share
    return np.where(np.abs(later) > np.abs(earlier), np.sin(quarter), 1 - np.cos(quarter))


def keep_slack_water(patch: Patch) -> Patch:
    """The patch with zeros of up to an hour marked as real. Longer runs of them are filler."""
    members = patch.values.copy()
    for values in members[:, :, 0, 0]:
        zero = values == 0
        run = np.cumsum(~zero)
        first_s, last_s = np.full(run.size + 1, np.inf), np.full(run.size + 1, -np.inf)
        np.minimum.at(first_s, run[zero], patch.times_s[zero])
        np.maximum.at(last_s, run[zero], patch.times_s[zero])
        values[zero & ((last_s - first_s)[run] <= HOUR_S) & ~zero.all()] = SLACK
    return replace(patch, values=members)

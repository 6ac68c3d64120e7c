"""The high waters in a series of levels, and the range of each rise and fall."""

from collections.abc import Iterator, Sequence

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.metocean.formats.point_series.tide_curves import DOUBLE_TIDE_S
from tugcast.metocean.reader import Tide
from tugcast.metocean.series import Probe, Series
from tugcast.units import HOUR_S

# A smaller change, as a share of the neap range, is a dip within one high or low water.
_LEAST_TURN = 0.2
# A smaller dip between the two heads of a high water is a gauge's noise.
_LEAST_DIP_M = 0.03


def find_tides(levels: Sequence[Series], neap_range_m: float) -> tuple[Tide, ...]:
    """Find each tide in the first series that has it. A tide table goes before a model."""
    tides: list[Tide] = []
    for series in sorted(levels, key=lambda series: series.ages):
        for tide in _tides_in(series, _LEAST_TURN * neap_range_m):
            same = [each for each in tides if abs(each.high_s - tide.high_s) < DOUBLE_TIDE_S]
            if not same:
                tides.append(tide)
            elif np.isnan(same[0].rise_m + same[0].fall_m) and np.isfinite(
                tide.rise_m + tide.fall_m
            ):
                tides[tides.index(same[0])] = tide
    return tuple(sorted(tides))


def _tides_in(series: Series, least_m: float) -> Iterator[Tide]:
    times_s = series.timeline.times_s
    if times_s.size < 3:
        return
    probe = Probe(np.zeros((1, 1), dtype=np.complex128), times_s[:, None])
    levels_m = np.median(series.sample_scalars(probe)[:, :, 0, 0], axis=0)
    listed = np.isin(times_s, series.turning_points_s)
    is_cut = series.timeline.holes | np.isnan(np.diff(levels_m))
    for run in np.split(np.arange(times_s.size), np.flatnonzero(is_cut) + 1):
        if run.size > 2:
            for high in _highs(times_s[run], levels_m[run], listed[run], least_m):
                yield Tide(*high, series.source.name)


def _highs(
    times_s: Floats, levels_m: Floats, listed: Flags, least_m: float
) -> Iterator[tuple[float, float, float]]:
    """Yield the time, rise and fall of each high water in levels that have no gap."""
    # A series may start or end halfway up a tide. Only a tide table's rows are sure to be turns.
    is_sure = listed | ((times_s > times_s[0] + HOUR_S) & (times_s < times_s[-1] - HOUR_S))
    turns = _turns(levels_m, least_m)

    def turn(at: int | None) -> tuple[float, float]:
        if at is None or not is_sure[at]:
            return np.nan, np.nan
        return (times_s[at], levels_m[at]) if listed[at] else _vertex(times_s, levels_m, at)

    for before, at, after in zip([None, *turns], turns, [*turns[1:], None], strict=False):
        beside = after if before is None else before
        if is_sure[at] and beside is not None and levels_m[at] > levels_m[beside]:
            high_s, _ = turn(_first_head(times_s, levels_m, listed, at, least_m))
            high_m = turn(at)[1]
            if np.isfinite(high_s):
                yield high_s, high_m - turn(before)[1], high_m - turn(after)[1]


def _first_head(times_s: Floats, levels_m: Floats, listed: Flags, top: int, least_m: float) -> int:
    """Find the first head of a double high water, which is the one that streams are timed from."""
    is_near = (times_s >= times_s[top] - DOUBLE_TIDE_S) & (levels_m > levels_m[top] - least_m)
    for at in np.flatnonzero(is_near[:top]).tolist():
        dips = levels_m[at] - levels_m[at:top].min() >= _LEAST_DIP_M
        if listed[at] or (dips and levels_m[at] > levels_m[at + 1]):
            return int(at)
    return top


def _turns(levels_m: Floats, least_m: float) -> list[int]:
    """Find the highest and lowest levels by turns, each at least `least_m` from the last."""
    turns: list[int] = []
    high = low = way = 0
    for at, level_m in enumerate(levels_m.tolist()):
        high = at if level_m > levels_m[high] else high
        low = at if level_m < levels_m[low] else low
        if way >= 0 and levels_m[high] - level_m >= least_m:
            turns.append(high)
            way, low = -1, at
        elif way <= 0 and level_m - levels_m[low] >= least_m:
            turns.append(low)
            way, high = 1, at
    return [*turns, high if way > 0 else low] if way else []


def _vertex(times_s: Floats, levels_m: Floats, at: int) -> tuple[float, float]:
    """Place a turn between hourly levels, or on a flat top, by a parabola through them."""
    near = np.abs(times_s - times_s[at]) <= HOUR_S
    near[at - 1 : at + 2] = True
    parabola = np.polyfit((times_s[near] - times_s[at]) / HOUR_S, levels_m[near], 2)
    shift_h = np.clip(-parabola[1] / (2 * parabola[0]), -1, 1) if parabola[0] else 0.0
    return float(times_s[at] + 60 * round(60 * shift_h)), float(np.polyval(parabola, shift_h))

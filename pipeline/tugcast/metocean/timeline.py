"""The time steps of a forecast: which file supplies each, and where it has holes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.metocean.reader import Patch


def newest_steps(patches: Sequence[Patch]) -> list[Flags]:
    """For each patch, the steps that no newer patch spans.

    A better kind of variable counts as newer than any worse. Then newer means a later model run
    where all say theirs, then a later first step. Of tiles or nests of one run, the one with water
    nearest wins, and then the later in `patches`.
    """
    all_dated = all(patch.issued_s is not None for patch in patches)
    ages = [
        (
            -patch.rank,
            patch.issued_s if all_dated else None,
            patch.span_s[0],
            -water_m(patch),
            position,
        )
        for position, patch in enumerate(patches)
    ]
    kept = [np.ones(patch.times_s.size, dtype=bool) for patch in patches]
    spans_s = np.empty((0, 2))
    for *_, position in sorted(ages, reverse=True):
        times_s = patches[position].times_s[:, None]
        kept[position] = ~np.any((times_s >= spans_s[:, 0]) & (times_s <= spans_s[:, 1]), axis=1)
        spans_s = np.vstack([spans_s, patches[position].span_s])
    return kept


def newest_issue_s(patches: Sequence[Patch]) -> float:
    """The time of the newest model run. Where a file gives none, its first step stands for it."""
    return max(patch.issued_s or patch.span_s[0] for patch in patches)


def water_m(patch: Patch) -> float:
    """The distance from the area's centre to the patch's nearest node that has any flow."""
    wet = (np.abs(patch.values) > 0).any(axis=(0, 1, 2))
    return float(np.abs(patch.grid.nodes_m[wet]).min(initial=np.inf))


def find_holes(times_s: Floats, longest_step_s: float) -> Flags:
    """Which intervals between steps are holes.

    Forecasts lengthen their step with lead time, so no one limit serves. A step is the forecast's
    own if it comes three times running, or twice at the very end. An interval half as long again
    as the forecast's own steps either side of it is a hole.
    """
    gaps_s = np.diff(times_s)
    if not gaps_s.size:
        return np.zeros(0, dtype=bool)
    run = np.cumsum(np.append(True, ~np.isclose(gaps_s[1:], gaps_s[:-1], rtol=0.05))) - 1
    repeats = np.bincount(run)[run]
    regular = np.flatnonzero((repeats >= 3) | ((repeats >= 2) & (run == run[-1])))
    usual_s = np.full(gaps_s.size, gaps_s.min())
    if regular.size:
        following = np.searchsorted(regular, np.arange(gaps_s.size))
        usual_s = np.maximum(
            gaps_s[regular[np.minimum(following, regular.size - 1)]],
            gaps_s[regular[np.maximum(following - 1, 0)]],
        )
    return np.asarray(gaps_s > np.minimum(1.5 * usual_s, 1.01 * longest_step_s))


@dataclass(frozen=True, eq=False)
class Timeline:
    """A forecast's rising times, at least one, and whether each interval between is a hole."""

    times_s: Floats
    holes: Flags

    def bracket(self, at_s: Floats) -> tuple[Ints, Ints, Floats]:
        """The steps before and after each time, and the later one's share: NaN with no cover.

        A time that is a step needs only that step, whatever its neighbours hold.
        """
        following = np.searchsorted(self.times_s, at_s, side="right")
        before = np.maximum(following - 1, 0)
        elapsed_s = at_s - self.times_s.take(before)
        on_step = elapsed_s == 0
        after = np.minimum(following - on_step, self.times_s.size - 1)
        return before, after, np.where(on_step, 0.0, elapsed_s / self._lengths_s.take(following))

    @cached_property
    def _lengths_s(self) -> Floats:
        """The length of the interval up to each step, and after the last: NaN with no cover."""
        lengths_s = np.where(self.holes, np.nan, np.diff(self.times_s))
        return np.concatenate([[np.nan], lengths_s, [np.nan]])

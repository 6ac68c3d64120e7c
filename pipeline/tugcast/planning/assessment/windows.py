"""Merging start times into windows, each of which shows the worst of its start times."""

from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from itertools import pairwise

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.needs.grading import GradedNeed
from tugcast.planning.needs.need import Grade
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Window, local_time


def merge_windows(
    swung: SwungMovement,
    options: Sequence[GradedNeed],
    chosen: Ints,
    free_tugs: Ints,
    end_s: float,
    zone: tzinfo,
    reason: Callable[[int], str],
) -> list[Window]:
    """A movement's windows.

    The last window ends at `end_s`. A time to be confirmed gets only its own day's.

    A window that is served has one tug count and a direction that works with it throughout. Each
    has one cause, and the reason of its worst start time.
    """
    each = np.arange(chosen.size)
    shown = swung.day if swung.booked.latest else slice(0, chosen.size)
    grades = np.array([option.grade for option in options])
    counts = np.array([option.tugs.total for option in options])
    grade, count = grades[chosen, each], counts[chosen, each]
    served = grade <= Grade.BELOW_ADVICE
    works = np.where(served, (grades <= grade) & (counts <= count), False)
    key = np.where(served, len(Grade) * count + grade, -grade)
    changes = shown.start + np.flatnonzero(np.diff(key[shown])) + 1
    bounds = sorted({shown.start, *changes.tolist(), shown.stop})
    firsts = np.array(
        [
            piece
            for first, stop in pairwise(bounds)
            for piece in (
                _one_direction_each(works, first, stop)
                if len(options) > 1 and served[first]
                else [first]
            )
        ],
        dtype=np.intp,
    )[: shown.stop - shown.start]
    if not firsts.size:
        return []

    def most(values: Floats | Ints, axis: int = 0) -> Floats:
        return np.maximum.reduceat(values.take(range(shown.stop), axis), firsts, axis)

    ends_t = np.array([option.need.pulls.pull_t for option in options])
    advised_t = np.array([option.need.advised.pull_t for option in options])
    totals_t = (each.sum(axis=2, keepdims=True) for each in (ends_t, advised_t))
    pulls_t = np.concatenate([ends_t, *totals_t], axis=2)
    usable = most(~works, axis=1) == 0
    in_any_usable_t = (most(pulls_t, axis=1) * usable[..., None]).max(axis=0)
    highest_t = np.maximum(most(pulls_t[chosen, each]), in_any_usable_t).round(1).tolist()
    depth_m = np.array([option.need.depth_m for option in options])[chosen, each]
    badness = np.select(
        [grade == Grade.TOO_SHALLOW, grade < Grade.TOO_SHALLOW],
        [-np.nan_to_num(depth_m, nan=np.inf), pulls_t[chosen, each, 2] - 1e4 * free_tugs],
    )
    stops = [*firsts[1:].tolist(), shown.stop]
    edges = [local_time(s, zone) for s in np.append(swung.starts_s, end_s)[[firsts[0], *stops]]]
    tug_counts, fewest_free = most(count).tolist(), (-most(-free_tugs)).tolist()
    sources, windows = swung.suppliers.of_spans(firsts, shown.stop), []
    for n, (first, stop) in enumerate(zip(firsts.tolist(), stops, strict=True)):
        kind = Grade(grade[first])
        ways = [o.need.direction.value for o, ok in zip(options, usable[:, n], strict=True) if ok]
        fore_t, aft_t, total_t, advice_t = highest_t[n] if kind.has_forces else (None,) * 4
        windows.append(
            Window(
                start=edges[n],
                end=edges[n + 1],
                status=kind.status,
                cause=kind.cause,
                reason=reason(first + int(badness[first:stop].argmax())) if kind else None,
                direction=next(iter(ways), None)
                if len(ways) < 2 and (swung.booked.is_free_choice or not ways)
                else "either",
                tug_count=tug_counts[n] if kind.has_forces else None,
                required_pull_t=total_t,
                fore_pull_t=fore_t,
                aft_pull_t=aft_t,
                sources=sources[n],
                free_tugs=fewest_free[n],
                advised_pull_t=advice_t,
            )
        )
    return windows


def _one_direction_each(works: Flags, first: int, stop: int) -> Iterator[int]:
    while first < stop:
        yield first
        first += int(np.logical_and.accumulate(works[:, first:stop], axis=1).sum(axis=1).max())

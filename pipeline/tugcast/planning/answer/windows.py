"""Merging start times into windows, each of which shows the worst of its start times."""

from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.physics.steps import Direction
from tugcast.planning.answer.verdict import GradedMovement, Verdict
from tugcast.planning.needs.need import Grade


@dataclass(frozen=True, eq=False)
class MergedStarts:
    """Consecutive start times with one grade, and the verdict on the worst unless it is `ENOUGH`.

    `directions` work throughout with its tugs. `pulls_t` are the highest: required fore, required
    aft, required in all, and advised in all.
    """

    start_s: float
    end_s: float
    grade: Grade
    worst: Verdict | None
    directions: list[Direction | None]
    tug_count: int
    pulls_t: list[float]
    free_tugs: int
    sources: dict[str, list[str]]


def merge_starts(graded: GradedMovement) -> list[MergedStarts]:
    """Merge a movement's start times into windows. A time to be confirmed gets only its own day's.

    A window that is served has one tug count, and a direction that works with it throughout.
    """
    needs, grades, horizon = graded.needs, graded.grades, graded.plan.horizon
    shown = slice(0, needs.starts_s.size) if graded.slot.when.is_confirmed else needs.day
    if shown.start >= shown.stop:
        return []
    served = grades.grade <= Grade.BELOW_ADVICE
    works = np.array(
        [
            served & (each.grade <= grades.grade) & (each.tugs.total <= grades.tugs)
            for each in grades.by_direction
        ]
    )
    firsts = _firsts(grades.grade, np.where(served, grades.tugs, -1), works, shown)
    stops = [*firsts[1:].tolist(), shown.stop]

    def most(values: Floats | Ints | Flags, axis: int = 0) -> Floats:
        return np.maximum.reduceat(values.take(np.arange(shown.stop), axis), firsts, axis)

    chosen = grades.chosen, np.arange(needs.starts_s.size)
    ends_t = np.array([need.pulls.pull_t for need in needs.by_start])
    advised_t = np.array([need.advised.pull_t for need in needs.by_start])
    pulls_t = np.dstack([ends_t, ends_t.sum(axis=2), advised_t.sum(axis=2)])
    usable = most(~works, axis=1) == 0
    in_any_usable_t = (most(pulls_t, axis=1) * usable[..., None]).max(axis=0)
    highest_t = np.maximum(most(pulls_t[chosen]), in_any_usable_t).round(1).tolist()

    # The worst start has the least water, or else the fewest free tugs and then the most pull.
    free_tugs = graded.access.free.sum(axis=1)
    depth_m = np.array([need.depth_m for need in needs.by_start])[chosen]
    badness = np.select(
        [grades.grade == Grade.TOO_SHALLOW, grades.grade < Grade.TOO_SHALLOW],
        [-np.nan_to_num(depth_m, nan=np.inf), pulls_t[chosen][:, 2] - 1e4 * free_tugs],
    )
    edges_s = np.append(needs.starts_s, horizon.starts_s[-1] + horizon.step_s)
    tug_counts, fewest_free = most(grades.tugs).tolist(), (-most(-free_tugs)).tolist()
    sources, windows = needs.suppliers.of_spans(firsts, shown.stop), []
    for n, (first, stop) in enumerate(zip(firsts.tolist(), stops, strict=True)):
        grade, worst = Grade(grades.grade[first]), None
        if grade is not Grade.ENOUGH:
            worst = graded.verdict_at(first + int(badness[first:stop].argmax()))
        windows.append(
            MergedStarts(
                start_s=float(edges_s[first]),
                end_s=float(edges_s[stop]),
                grade=grade,
                worst=worst,
                directions=list(compress(needs.directions, usable[:, n])),
                tug_count=tug_counts[n],
                pulls_t=highest_t[n],
                free_tugs=fewest_free[n],
                sources=sources[n],
            )
        )
    return windows


def _firsts(grade: Ints, tugs: Ints, works: Flags, shown: slice) -> Ints:
    """Start a window where the grade or the tugs change, or no one direction works any longer."""
    has_changed = (np.diff(grade[shown]) != 0) | (np.diff(tugs[shown]) != 0)
    changes = shown.start + 1 + np.flatnonzero(has_changed)
    firsts = []
    for first, stop in pairwise([shown.start, *changes.tolist(), shown.stop]):
        if len(works) == 1 or not works[:, first].any():
            firsts.append(first)
            continue
        while first < stop:
            firsts.append(first)
            first += int(np.logical_and.accumulate(works[:, first:stop], axis=1).sum(axis=1).max())
    return np.array(firsts, dtype=np.intp)

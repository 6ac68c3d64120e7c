"""Grading a movement again at only those start times whose free tugs have changed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.needs.grading import GradedNeed, Grader
from tugcast.planning.needs.need import Need, Worse
from tugcast.planning.suffices.pool import TugCounts


@dataclass(frozen=True, eq=False)
class PastGrades:
    """How a movement's needs were last graded, and the tugs that counted at each start.

    Each direction has a table, shaped (row, start), of the grade, the tugs fore and aft, whether
    they are enough, and then whether they hold in each `worse` weather.
    """

    starts_s: Floats
    counted: Flags
    tables: list[Ints]
    worse: list[list[Worse]]


def regrade(
    needs: Sequence[Need], starts_s: Floats, grader: Grader, past: PastGrades | None
) -> tuple[list[GradedNeed], PastGrades]:
    """Grade each direction's need as `grader.grade` does. `past` must be of the same needs."""
    counted = grader.tugs_that_count.reshape(starts_s.size, -1)
    if past is None:
        graded = [grader.grade(need) for need in needs]
        tables, worse = [_table(each) for each in graded], [list(each.reserves) for each in graded]
        return graded, PastGrades(starts_s, counted, tables, worse)

    same = np.searchsorted(past.starts_s, starts_s).clip(max=past.starts_s.size - 1)
    is_changed = (past.starts_s[same] != starts_s) | (past.counted[same] != counted).any(axis=1)
    changed, tables = np.flatnonzero(is_changed), [table[:, same] for table in past.tables]
    if changed.size:
        there = grader.with_access(grader.access[changed])
        for need, table in zip(needs, tables, strict=True):
            table[:, changed] = _table(there.grade(need.at(changed)))
    graded = [_graded(*each) for each in zip(needs, tables, past.worse, strict=True)]
    return graded, PastGrades(starts_s, counted, tables, past.worse)


def _table(graded: GradedNeed) -> Ints:
    tugs = graded.tugs
    rows = graded.grade, tugs.fore, tugs.aft, tugs.enough, *graded.reserves.values()
    return np.array(np.broadcast_arrays(*rows), dtype=np.int32)


def _graded(need: Need, table: Ints, worse: list[Worse]) -> GradedNeed:
    grade, fore, aft = table[:3].astype(np.intp)
    enough, *holds = table[3:].astype(bool)
    return GradedNeed(
        need, grade, TugCounts(fore, aft, enough), dict(zip(worse, holds, strict=True))
    )

"""What is kept of a movement's graded needs, for the NetCDF file and the charts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tugcast.physics.steps import Direction
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.needs.need import has_forces

Figures = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class ByStart:
    """One movement at the horizon's regular start times, in small types.

    Arrays are shaped (direction, start), and pulls and tugs (direction, start, end). Those are NaN
    where the grade has no forces. `spread_t` ends with the lowest and highest member's pull.
    `chosen`, which is the best of `directions`, and `free_pull_t` are shaped (start,).
    """

    directions: list[Direction | None]
    grade: NDArray[np.int8]
    required_t: Figures
    advised_t: Figures
    tugs: Figures
    spread_t: Figures
    wind_ms: Figures
    current_ms: Figures
    chosen: NDArray[np.int8]
    free_pull_t: Figures

    @classmethod
    def of(cls, graded: GradedMovement) -> "ByStart":
        regular = np.searchsorted(graded.needs.starts_s, graded.plan.horizon.starts_s)
        by_direction, chosen = graded.grades.by_direction, graded.grades.chosen
        free_pull_t = graded.grader.free_pull_t()

        def kept(each_direction: Iterable[Any]) -> Figures:
            return np.array([values[regular] for values in each_direction], dtype=np.float32)

        grade = np.array([each.grade[regular] for each in by_direction])
        needs = [each.need for each in by_direction]
        if_known = np.where(has_forces(grade), 1, np.nan).astype(np.float32)[..., None]
        return cls(
            graded.needs.directions,
            grade.astype(np.int8),
            kept(need.pulls.pull_t for need in needs) * if_known,
            kept(need.advised.pull_t for need in needs) * if_known,
            kept(np.column_stack([each.tugs.fore, each.tugs.aft]) for each in by_direction)
            * if_known,
            kept(need.spread_t for need in needs) * if_known,
            kept(need.wind_ms for need in needs),
            kept(need.current_ms for need in needs),
            chosen[regular].astype(np.int8),
            free_pull_t[regular].astype(np.float32),
        )

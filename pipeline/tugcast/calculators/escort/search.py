"""Powell's method under constraints, on variables that each run from 0 to 1."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from time import monotonic

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.answers import Progress

# One stiff penalty stalls Powell's method against a constraint; a rising one lets it slide along.
_PENALTIES = (1e1, 1e2, 1e3, 1e4)
# A squared penalty settles just outside its limit, so the search aims this far inside.
_CLEARANCE = 3e-4


@dataclass(frozen=True)
class Found:
    """The cheapest feasible point that was tried, or else the one nearest to feasible."""

    point: Floats
    evaluations: int
    finished: bool


class _OutOfTimeError(Exception):
    pass


def cheapest(
    cost_and_margins: Callable[[Floats], tuple[float, Iterable[float]]],
    starts: Floats,
    time_limit_s: float,
    progress: Progress | None,
) -> Found:
    """Search from each of `starts`, shaped (start, variable), for the cheapest feasible point.

    A point is feasible if none of its margins is negative.
    """
    from scipy.optimize import minimize

    deadline, scale = monotonic() + time_limit_s, cost_and_margins(starts[0])[0]
    best, best_point, evaluations = (np.inf, np.inf), starts[0], 0

    def penalised(angles: Floats, penalty: float) -> float:
        nonlocal best, best_point, evaluations
        point = np.sin(angles) ** 2
        cost, found = cost_and_margins(point)
        margins, evaluations = list(found), evaluations + 1
        if (merit := (sum(min(margin, 0) ** 2 for margin in margins), cost)) < best:
            best, best_point = merit, point
        if monotonic() > deadline:
            raise _OutOfTimeError
        return cost / scale + penalty * sum(min(margin - _CLEARANCE, 0) ** 2 for margin in margins)

    # The squared sine keeps the bounds without cutting short any of Powell's directions.
    angles = np.arcsin(np.sqrt(starts))
    options = {"xtol": 1e-2, "ftol": 1e-5, "maxfev": 2000}
    try:
        for done, (start, penalty) in enumerate(product(range(len(starts)), _PENALTIES)):
            if progress:
                progress("Searching", done, len(starts) * len(_PENALTIES))
            result = minimize(penalised, angles[start], (penalty,), "Powell", options=options)
            angles[start] = result.x
    except _OutOfTimeError:
        return Found(best_point, evaluations, finished=False)
    return Found(best_point, evaluations, finished=True)

"""A group of overlapping jobs as a mixed-integer program.

There is a 0/1 variable for each job and way of doing it, and one for each job, tug and role. The
roles are to pull fore or aft, or to stand by there for a reversal.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, product

import highspy
import numpy as np

from tugcast.arrays import Floats
from tugcast.planning.fleet.jobs import PRICES, Job, JobNeed, Team
from tugcast.planning.suffices.rule import TOLERANCE_T

Terms = Iterable[tuple[int, float]]

_OPTIONS: dict[str, bool | float] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # This hunt for a first solution takes longer than solving a small group does.
    "mip_heuristic_run_feasibility_jump": False,
}


def _easiest(needs: list[JobNeed]) -> list[int]:
    return [
        n
        for n, need in enumerate(needs)
        if not any(
            other.is_within(need) and (m < n or not need.is_within(other))
            for m, other in enumerate(needs)
        )
    ]


class Milp:
    """A group of jobs, set out for the solver.

    With `easiest_only`, a way that can save nothing over another is left out, for speed.
    """

    def __init__(self, jobs: Sequence[Job], *, easiest_only: bool) -> None:
        self._jobs, self._size = jobs, 0
        self._needs = [
            _easiest(j.needs) if easiest_only else list(range(len(j.needs))) for j in jobs
        ]
        self._rows: list[tuple[list[tuple[int, float]], float, float]] = []
        self._ways: list[list[int]] = []
        # By job: (variable, tug, end, whether it stands by).
        self._roles: list[list[tuple[int, int, int, bool]]] = []
        for job, numbers in zip(jobs, self._needs, strict=True):
            self._add_job(job, [job.needs[number] for number in numbers])
        self._add_one_place_each()

    def objectives(self, priorities: Sequence[int]) -> list[Floats]:
        """Minus the jobs served at each priority, and served as advised; then their `prices`."""
        served, advised = np.zeros((2, len(priorities), self._size))
        priced = np.zeros((PRICES, self._size))
        by_job = zip(self._jobs, self._needs, self._ways, self._roles, strict=True)
        for job, numbers, ways, roles in by_job:
            level = priorities.index(job.priority)
            served[level, ways] = -1
            advised[level, ways] = [job.needs[n].below_advice - 1 for n in numbers]
            for variable, tug, *_ in roles:
                priced[:, variable] = job.prices[:, tug]
        return [*served, *advised, *priced]

    def upheaval(self) -> Floats:
        objective = np.zeros(self._size)
        for job, roles in zip(self._jobs, self._roles, strict=True):
            for variable, tug, end, _ in roles:
                objective[variable] = job.upheaval[end, tug] - 2
        return objective

    def keep(self, objective: Floats, most: float) -> None:
        """Later solutions may not do worse on it. Every objective counts in whole numbers."""
        self._add(((int(v), objective[v]) for v in np.flatnonzero(objective)), high=most)

    def solve(self, objective: Floats, limit_s: float) -> tuple[list[Team | None] | None, bool]:
        """The best teams found, if any, and whether it is proved that there are none better."""
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (*_OPTIONS.items(), ("time_limit", limit_s)):
            solver.setOptionValue(name, value)
        solver.passModel(self._program(objective))
        solver.run()
        solution = solver.getSolution()
        if not solution.value_valid:
            return None, False
        taken = np.array(solution.col_value) > 0.5
        teams: list[Team | None] = []
        for needs, ways, roles in zip(self._needs, self._ways, self._roles, strict=True):
            fore, aft = (
                tuple(sorted(tug for v, tug, at, _ in roles if taken[v] and at == end))
                for end in (0, 1)
            )
            teams.append(
                Team(needs[taken[ways].argmax()], fore, aft) if taken[ways].any() else None
            )
        return teams, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def _program(self, objective: Floats) -> highspy.HighsLp:
        program, size = highspy.HighsLp(), self._size
        all_terms, lows, highs = zip(*self._rows, strict=True)
        program.num_col_, program.num_row_ = size, len(all_terms)
        program.col_cost_, program.integrality_ = objective, [highspy.HighsVarType.kInteger] * size
        program.col_lower_, program.col_upper_ = [0.0] * size, [1.0] * size
        program.row_lower_, program.row_upper_ = list(lows), list(highs)
        matrix = program.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = list(accumulate(map(len, all_terms), initial=0))
        matrix.index_ = [variable for terms in all_terms for variable, _ in terms]
        matrix.value_ = [float(value) for terms in all_terms for _, value in terms]
        return program

    def _add(self, terms: Terms, low: float = -np.inf, high: float = np.inf) -> None:
        self._rows.append((list(terms), low, high))

    def _new(self) -> int:
        self._size += 1
        return self._size - 1

    def _add_job(self, job: Job, needs: list[JobNeed]) -> None:
        ways = [self._new() for _ in needs]
        roles = [
            (self._new(), int(tug), end, stands_by)
            for end, stands_by in product((0, 1), (False, True))
            if not stands_by or any(need.reversal[end] for need in needs)
            for tug in np.flatnonzero(job.able)
        ]
        self._ways.append(ways)
        self._roles.append(roles)

        def against(terms: Terms, by_need: Iterable[float], **limits: float) -> None:
            """The terms, less the figure of the way that is chosen."""
            self._add([*terms, *((v, -n) for v, n in zip(ways, by_need, strict=True))], **limits)

        running_t = np.append(0.0, np.cumsum(-np.sort(-job.pulls_t[job.able])))

        def fewest(pull_t: float) -> int:
            return int(np.searchsorted(running_t, pull_t - 2 * TOLERANCE_T))

        self._add(((way, 1) for way in ways), high=1)
        for end in (0, 1):
            pulling = [(v, tug) for v, tug, at, idle in roles if at == end and not idle]
            standing = [(v, 1) for v, _, at, idle in roles if at == end and idle]
            counted = [(v, 1) for v, _ in pulling]
            pulls = ((v, job.pulls_t[tug]) for v, tug in pulling)
            against(pulls, (need.pull_t[end] for need in needs), low=-TOLERANCE_T)
            against(standing, (need.reversal[end] for need in needs), low=0, high=0)
            against(counted + standing, [job.most_per_end] * len(ways), high=0)
            # The pull implies this, but the solver is much faster for being told.
            against(counted, (fewest(need.pull_t[end]) for need in needs), low=0)
        least = (max(w.least, fewest(sum(w.pull_t)) + sum(w.reversal)) for w in needs)
        against(((v, 1) for v, *_ in roles), least, low=0)
        if any(totals_t := [need.total_t for need in needs]):
            against(((v, job.pulls_t[tug]) for v, tug, *_ in roles), totals_t, low=-TOLERANCE_T)
        for way, need in zip(ways, needs, strict=True):
            if need.strong:
                strong = [(v, 1.0) for v, tug, *_ in roles if job.rated_t[tug] >= need.each_t]
                self._add([*strong, (way, -need.strong)], low=0)

    def _add_one_place_each(self) -> None:
        """Jobs that overlap in pairs all hold at the start of the last, so starts are enough."""
        from_s, until_s = (
            np.array([getattr(job, edge) for job in self._jobs]).T for edge in ("from_s", "until_s")
        )
        by_tug: dict[int, dict[int, list[int]]] = {}
        for number, roles in enumerate(self._roles):
            for variable, tug, *_ in roles:
                by_tug.setdefault(tug, {}).setdefault(number, []).append(variable)
        for tug, by_job in by_tug.items():
            numbers = np.array(list(by_job))
            starts_s, ends_s = from_s[tug, numbers], until_s[tug, numbers]
            moments_s = np.unique(starts_s)
            at_once = (starts_s <= moments_s[:, None]) & (moments_s[:, None] < ends_s)
            # A moment adds nothing if all its jobs still hold at the next.
            loses_one = np.append((at_once[:-1] & ~at_once[1:]).any(axis=1), True)
            for jobs in sorted(numbers[row].tolist() for row in at_once[loses_one]):
                for rivals in self._one_leg_each(jobs):
                    self._add(((v, 1) for n in rivals for v in by_job[n]), high=1)

    def _one_leg_each(self, numbers: list[int]) -> Iterable[tuple[int, ...]]:
        """List every way to take one leg of each movement, whose own legs are not rivals."""
        legs: dict[str | int, list[int]] = {}
        for number in numbers:
            legs.setdefault(self._jobs[number].movement_id or number, []).append(number)
        return product(*legs.values())

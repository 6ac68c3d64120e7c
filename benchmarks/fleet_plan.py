"""How long the fleet plan takes: 100 bookings in a week on 12 tugs. See docs/performance.md."""

import platform
import statistics
import time
from dataclasses import replace

import numpy as np

from tugcast.planning.fleet.jobs import NOWHERE, Job, JobNeed
from tugcast.planning.fleet.plan import ChosenTeams, plan_fleet

PULLS_T = np.array([85.0, 80, 80, 70, 70, 65, 60, 60, 50, 45, 40, 30])
JOB_S = 80 * 60
SEEDS = range(10)


def week(seed: int, *, priced: bool, hardest_t: float, hours_a_day: float = 24) -> list[Job]:
    rng = np.random.default_rng(seed)
    starts_s = np.sort(86400 * rng.integers(0, 7, 100) + 3600 * rng.uniform(0, hours_a_day, 100))
    cost = np.rint(400 + 9 * PULLS_T + rng.uniform(0, 100, 12)).astype(np.intp) * priced
    jobs = []
    for start_s in starts_s:
        size_t = rng.uniform(10, hardest_t)
        needs = []
        for _ in range(2):
            fore_t, aft_t = np.round(size_t * rng.uniform(0.6, 1, 2), 1).tolist()
            reversal = (bool(rng.random() < 0.05), bool(rng.random() < 0.05))
            needs.append(JobNeed((fore_t, aft_t), reversal, reserve_t=(1.2 * fore_t, 1.2 * aft_t)))
        no_tug = np.zeros(12, dtype=bool)
        jobs.append(
            Job(
                priority=int(rng.choice([1, 5, 5, 5])),
                needs=needs,
                most_per_end=3,
                able=~no_tug,
                rated_t=PULLS_T,
                pulls_t=PULLS_T,
                from_s=np.full(12, start_s),
                until_s=np.full(12, start_s + JOB_S),
                cost=cost,
                hired=no_tug,
                placed=no_tug,
                before=np.full(12, NOWHERE),
            )
        )
    return jobs


def following(jobs: list[Job], plan: ChosenTeams) -> list[Job]:
    """The same week with 5% more pull wanted, and that plan as the last."""
    later = []
    for job, team in zip(jobs, plan.teams, strict=True):
        before = np.full(12, NOWHERE)
        for end, tugs in enumerate((team.fore, team.aft) if team else ()):
            before[list(tugs)] = end
        needs = [replace(w, pull_t=(1.05 * w.pull_t[0], 1.05 * w.pull_t[1])) for w in job.needs]
        later.append(replace(job, needs=needs, before=before))
    return later


def main() -> None:
    weeks = {
        "No costs": [week(s, priced=False, hardest_t=130) for s in SEEDS],
        "Costs by tug": [week(s, priced=True, hardest_t=130) for s in SEEDS],
        "Costs by tug, all in 12 h a day": [
            week(s, priced=True, hardest_t=130, hours_a_day=12) for s in SEEDS
        ],
    }
    weeks |= {
        f"{name}, after a new forecast": [following(jobs, plan_fleet(jobs, 10)) for jobs in cases]
        for name, cases in weeks.items()
    }
    print(f"Python {platform.python_version()} on {platform.machine()}, {len(SEEDS)} weeks each\n")
    print("| Week | Median, CPU s | Slowest, CPU s | Served | Proved best |\n" + "| --- " * 5 + "|")
    for name, cases in weeks.items():
        seconds, plans = [], []
        for jobs in cases:
            started = time.process_time()
            plans.append(plan_fleet(jobs, 10))
            seconds.append(time.process_time() - started)
        served = statistics.mean(sum(map(bool, plan.teams)) for plan in plans)
        print(
            f"| {name} | {statistics.median(seconds):.2f} | {max(seconds):.2f} | {served:.1f}% "
            f"| {sum(plan.optimal for plan in plans)} of {len(plans)} |"
        )


if __name__ == "__main__":
    main()

"""Counting tugs, and planning a fleet, against trying every possibility."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from tugcast.planning.fleet.jobs import NOWHERE, Job, JobNeed
from tugcast.planning.fleet.plan import plan_fleet
from tugcast.planning.suffices.pool import Pool
from tugcast.planning.suffices.rule import Demand, EndPulls, Floor
from tugcast.port.settings.port_file import MethodSettings


def placings(pulls, required, reversal, most, least=0):
    """Every way to put each tug fore, aft or nowhere that does the job."""
    for places in product((0, 1, None), repeat=len(pulls)):
        ends = [[p for p, at in zip(pulls, places, strict=True) if at == end] for end in (0, 1)]
        if sum(map(len, ends)) >= least and all(
            extra <= len(end) <= most and sum(sorted(end)[int(extra) :]) >= need_t
            for end, need_t, extra in zip(ends, required, reversal, strict=True)
        ):
            yield frozenset(n for n, at in enumerate(places) if at is not None)


@pytest.mark.parametrize("seed", range(30))
def test_counts_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    rated = rng.integers(20, 90, rng.integers(1, 7)).astype(float)
    swl, most = rng.choice([None, 50]), int(rng.integers(1, 4))
    pulls = EndPulls(np.round(rng.uniform(0, 13, (25, 2)) ** 2, 1), rng.random((25, 2)) < 0.15)
    free = rng.random((25, rated.size)) < 0.8
    method = MethodSettings(max_tugs_per_end=most)
    counts = Pool(rated * free, swl, method).count(Demand(pulls))
    whole = Pool(rated[None], swl, method).would_take(Demand(pulls))

    for start in range(25):
        free_t = np.minimum(rated[free[start]], swl or 100)
        required = [need * (need >= 2) for need in pulls.pull_t[start]]
        fewest = min(
            map(len, placings(free_t, required, pulls.reversal[start], most)), default=None
        )
        assert (counts.total[start] if counts.enough[start] else None) == fewest
        # One row of tugs may serve every start, and so may one demand.
        assert Pool(rated * free[[start]], swl, method).can(Demand(pulls))[start] == (
            fewest is not None
        )
        assert Pool(rated * free, swl, method).can(Demand(pulls[[start]]))[start] == (
            fewest is not None
        )
        if not whole.enough[start]:
            assert (
                whole.total[start] > rated.size or max(whole.fore[start], whole.aft[start]) > most
            )


@pytest.mark.parametrize(
    ("required", "floor", "expected"),
    [
        ((1.9, 2.0), {}, (0, 1, True, 0)),
        ((70.0, 80.0), {}, (1, 1, True, 0)),
        ((80.0, 70.1), {}, (1, 2, True, 0)),
        ((0, 0), {"tugs": 1}, (0, 1, True, 0)),
        ((0, 0), {"tugs": 2}, (1, 1, True, 0)),
        ((100, 0), {"tugs": 3}, (2, 1, True, 0)),
        ((0, 0), {"tugs": 4}, (2, 2, False, 0)),
        ((0, 0), {"total_t": 150}, (1, 1, True, 0)),
        ((0, 0), {"total_t": 151}, (1, 2, True, 0)),
        ((0, 0), {"total_t": 181}, (2, 2, False, 0)),
        # All three go aft, then 60 t tugs, the fleet's mean: one more aft and two fore.
        ((100, 200), {}, (2, 4, False, 120)),
        # The fleet has 180 t, but it splits no better than 80 and 100.
        ((90, 90), {}, (2, 2, False, 10)),
    ],
)
def test_counts_and_shortfalls(required, floor, expected):
    pool = Pool(np.array([[80.0, 70, 30]]), None, MethodSettings())
    pulls = EndPulls(np.array([required], dtype=float), np.zeros((1, 2), dtype=bool))
    counts = pool.would_take(Demand(pulls, Floor.of(**{"tugs": 0} | floor)))
    found = (counts.fore[0], counts.aft[0], counts.enough[0], round(pool.short_t(pulls)[0], 3))
    assert found == expected


@cache
def random_jobs(seed, tugs=5, jobs=4, span=200):
    """With a third of the seeds, more is advised than each need, and some have a least total.

    With a quarter, each two jobs are the legs of one movement.
    """
    rng = np.random.default_rng(seed)
    rated = -np.sort(-rng.choice([30.0, 45, 60, 70, 80], tugs))
    cost, transit = rng.integers(0, 9, tugs) * (seed % 2), rng.choice([0, 0, 30], tugs)
    hired = rng.random(tugs) < 0.2

    def need():
        pulls = np.round(rng.uniform(0, 10.5, 2) ** 2, 1).tolist()
        return JobNeed(
            tuple(pulls), tuple((rng.random(2) < 0.12).tolist()), int(rng.choice([0, 0, 3]))
        )

    def with_advice(needs):
        if seed % 3:
            return needs
        needs = [replace(each, total_t=float(rng.choice([0, 0, 110]))) for each in needs]
        advised = [replace(n, pull_t=tuple(n.pull_t + rng.uniform(0, 30, 2))) for n in needs]
        return advised + [replace(each, below_advice=True) for each in needs]

    return [
        Job(
            priority=int(rng.choice([1, 5, 5])),
            needs=with_advice([need() for _ in range(rng.integers(1, 3))]),
            most_per_end=2,
            able=rng.random(tugs) < 0.9,
            rated_t=rated,
            pulls_t=np.minimum(rated, rng.choice([100, 100, 50])),
            from_s=start - transit,
            until_s=start + 80 + transit,
            cost=cost,
            hired=hired,
            placed=np.zeros(tugs, dtype=bool),
            before=np.full(tugs, NOWHERE),
            movement_id=f"M{number // 2}" if seed % 4 == 1 else None,
        )
        for number, start in enumerate(rng.integers(0, span, jobs))
    ]


@cache
def possible_teams(job, as_advised=False):
    able = np.flatnonzero(job.able)
    return {
        frozenset(able[list(team)].tolist())
        for need in job.needs
        if not (as_advised and need.below_advice)
        for team in placings(
            job.pulls_t[able], need.pull_t, need.reversal, job.most_per_end, need.least
        )
        if job.pulls_t[able[list(team)]].sum() >= need.total_t
    }


def is_in_two_places(jobs, teams):
    return any(
        a.from_s[tug] < b.until_s[tug] and b.from_s[tug] < a.until_s[tug]
        for (a, first), (b, second) in combinations(zip(jobs, teams, strict=True), 2)
        if a.movement_id is None or a.movement_id != b.movement_id
        for tug in (first or set()) & (second or set())
    )


def merit(jobs, teams, advised=None):
    served = [(job, list(team)) for job, team in zip(jobs, teams, strict=True) if team is not None]
    if advised is None:
        advised = [job for job, team in served if frozenset(team) in possible_teams(job, True)]
    return (
        *(-sum(job.priority == priority for job, _ in served) for priority in (1, 5)),
        *(-sum(job.priority == priority for job in advised) for priority in (1, 5)),
        sum(len(team) for _, team in served),
        sum(job.cost[team].sum() for job, team in served),
        sum(job.hired[team].sum() for job, team in served),
    )


def every_plan(jobs, teams=()):
    if len(teams) == len(jobs):
        yield teams
        return
    for team in (None, *possible_teams(jobs[len(teams)])):
        if not is_in_two_places(jobs[: len(teams) + 1], (*teams, team)):
            yield from every_plan(jobs, (*teams, team))


@cache
def with_new_needs(seed):
    pairs = zip(random_jobs(seed), random_jobs(seed + 99), strict=True)
    return [replace(job, needs=fresh.needs) for job, fresh in pairs]


@cache
def best_merit(*jobs):
    return min(merit(jobs, plan) for plan in every_plan(jobs))


def checked(jobs, plan):
    """The plan's sets of tugs, once each is seen to do its job at the ends that it is given."""
    for job, team in zip(jobs, plan.teams, strict=True):
        if team:
            need = job.needs[team.need]
            assert job.able[team.tugs].all()
            assert len(set(team.tugs)) == len(team.tugs) >= need.least
            assert sum(job.rated_t[team.tugs] >= need.each_t) >= need.strong
            assert job.pulls_t[team.tugs].sum() >= need.total_t
            for end, need_t, extra in zip(
                (team.fore, team.aft), need.pull_t, need.reversal, strict=True
            ):
                assert extra <= len(end) <= job.most_per_end
                assert sum(sorted(job.pulls_t[list(end)])[int(extra) :]) >= need_t
    teams = [team and frozenset(team.tugs) for team in plan.teams]
    assert not is_in_two_places(jobs, teams)
    return teams


def after(jobs, plan):
    def ends(job, team):
        fore, aft = (team.fore, team.aft) if team else ((), ())
        return np.array(
            [0 if n in fore else 1 if n in aft else NOWHERE for n in range(job.able.size)]
        )

    return [replace(j, before=ends(j, team)) for j, team in zip(jobs, plan.teams, strict=True)]


@pytest.fixture(params=["search", "cramped search", "solver"])
def way(request, monkeypatch):
    """A search that has to leave plans out must hand over to the solver."""
    widths = {"cramped search": (1, 2), "solver": ()}
    if request.param in widths:
        monkeypatch.setattr("tugcast.planning.fleet.plan._WIDTHS", widths[request.param])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_plan_is_the_best_of_all_and_stays_as_it_is(seed, way):
    jobs = random_jobs(seed)
    plan = plan_fleet(jobs, 60)
    assert plan.optimal
    assert merit(jobs, checked(jobs, plan)) == best_merit(*jobs)
    assert plan_fleet(jobs, 60) == plan
    assert plan_fleet(after(jobs, plan), 60) == plan


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_a_plan_that_follows_another_is_still_the_best(seed, way):
    jobs = with_new_needs(seed)
    found = checked(jobs, plan_fleet(after(jobs, plan_fleet(random_jobs(seed), 60)), 60))
    assert merit(jobs, found) == best_merit(*jobs)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_search_and_solver_agree_on_a_fleet_too_large_to_try_in_full(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    jobs = [
        replace(
            job,
            most_per_end=3,
            placed=rng.random(10) < 0.08,
            needs=[replace(need, strong=int(rng.integers(3)), each_t=60) for need in job.needs],
        )
        for job in random_jobs(seed, tugs=10, jobs=8, span=300)
    ]

    def paid_for(plan):
        teams = checked(jobs, plan)
        assert plan.optimal
        return merit(
            jobs,
            [t and {n for n in t if not j.placed[n]} for j, t in zip(jobs, teams, strict=True)],
            [
                j
                for j, t in zip(jobs, plan.teams, strict=True)
                if t and not j.needs[t.need].below_advice
            ],
        )

    searched = paid_for(plan_fleet(jobs, 60))
    monkeypatch.setattr("tugcast.planning.fleet.plan._WIDTHS", ())
    assert searched == paid_for(plan_fleet(jobs, 60))


def test_a_group_too_large_for_the_solver_is_mended_in_parts(monkeypatch):
    """Greedily, the first of each pair takes the one tug that the second can use."""
    (like,) = random_jobs(0, tugs=3, jobs=1)
    rated, none = np.array([60.0, 50, 45]), np.zeros(3, dtype=bool)
    like = replace(like, needs=[JobNeed((40, 0))], hired=none, rated_t=rated, pulls_t=rated)

    def job(able, from_s, until_s):
        spans = {"from_s": np.full(3, from_s), "until_s": np.full(3, until_s)}
        return replace(like, able=np.isin(range(3), able), **spans)

    jobs = [job(able, s, s + 50) for s in np.arange(6) * 100.0 for able in ([0, 1], [1])]
    jobs.append(job([2], -500.0, 999.0))  # which makes them one group
    monkeypatch.setattr("tugcast.planning.fleet.plan._WIDTHS", ())
    monkeypatch.setattr("tugcast.planning.fleet.plan._MOST_PAIRS", 16)
    plans = [plan_fleet(jobs, limit_s) for limit_s in (0, 60)]
    assert [sum(map(bool, checked(jobs, plan))) for plan in plans] == [7, 13]
    assert not plans[1].optimal


def test_a_plan_that_must_change_moves_the_fewest_tugs(way):
    """The newcomer needs the strongest tug, so the first job alone gives one up."""
    rated, none = np.array([90.0, 60, 60, 60, 60]), np.zeros(5, dtype=bool)
    (job,) = random_jobs(0, jobs=1)
    job = replace(job, able=~none, hired=none, rated_t=rated, pulls_t=rated, priority=5)
    job = replace(job, from_s=np.zeros(5), until_s=np.ones(5))
    jobs = [
        replace(job, needs=[JobNeed((50, 50))], before=np.array([0, -1, -1, -1, 1])),
        replace(job, needs=[JobNeed((50, 0))], before=np.array([-1, -1, 0, -1, -1])),
        replace(job, needs=[JobNeed((85, 0))]),
    ]
    first, second, third = plan_fleet(jobs, 60).teams
    assert (first.aft, second.fore, third.fore) == ((4,), (2,), (0,))


@pytest.mark.parametrize("limit_s", [0, 0.02])
def test_a_plan_that_runs_out_of_time_is_valid_and_says_so(limit_s):
    jobs = random_jobs(1, tugs=12, jobs=80, span=1200)
    plan = plan_fleet(jobs, limit_s)
    assert not plan.optimal
    assert sum(team is not None for team in checked(jobs, plan)) > 30


def test_a_large_fleet_finds_its_cheapest_tugs_among_the_middling_ones():
    (job,) = random_jobs(0, tugs=30, jobs=1)
    rated = np.linspace(90, 32, 30)
    cost = np.where(rated >= 70, 9, np.where(rated >= 60, 5, 1))
    job = replace(
        job, needs=[JobNeed((60, 60))], able=rated > 0, rated_t=rated, pulls_t=rated, cost=cost
    )
    (team,) = plan_fleet([job], 60).teams
    assert cost[team.tugs].tolist() == [5, 5]

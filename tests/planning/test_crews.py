"""Crews' hours, the spread of work, and the choice of a direction."""

import random

import numpy as np
import pytest

from support.small_port import SmallPort, cautions, hours_of
from tugcast.planning.fleet.hours import CrewHours
from tugcast.port.loading import read_port

LIMITS = ",max_work_h,min_break_h"


def is_within(jobs_h, most_h, break_h):
    """By the minute: the work in every 24 h, and the longest rest in the 24 h from each sailing."""
    is_away = np.zeros(10 * 24 * 60, dtype=bool)
    sailings = [round(60 * start) + 24 * 60 for start, _ in jobs_h]
    for start, end in jobs_h:
        is_away[round(60 * start) + 24 * 60 : round(60 * end) + 24 * 60] = True
    so_far = np.cumsum(is_away)
    rests = (np.diff(np.flatnonzero([*is_away[n : n + 24 * 60], True])).max() - 1 for n in sailings)
    is_rested = all(minutes >= 60 * break_h for minutes in rests)
    return is_rested and (so_far[24 * 60 :] - so_far[: -24 * 60]).max() <= 60 * most_h


def jobs_h(tug):
    return [(hours_of(job["sails_at"]), hours_of(job["back_at"])) for job in tug["jobs"]]


@pytest.mark.parametrize(("most_h", "break_h"), [(8, 0), (24, 6), (14, 10), (7, 9)])
def test_the_hours_agree_with_a_count_by_the_minute(most_h, break_h):
    rng, hours, answers = random.Random(most_h), CrewHours(3600 * most_h, 3600 * break_h), set()
    for _ in range(12):
        jobs = []
        for _ in range(30):
            start = rng.randrange(72 * 2) / 2
            job = start, start + rng.choice([1, 1.5, 2, 4])
            if any(job[0] < end and begin < job[1] for begin, end in jobs):
                continue
            jobs_s = [(3600 * begin, 3600 * end) for begin, end in jobs]
            expected = is_within([*jobs, job], most_h, break_h)
            assert hours.allows(jobs_s, (3600 * job[0], 3600 * job[1])) == expected, (jobs, job)
            answers.add(expected)
            if expected:
                jobs.append(job)
    assert answers == {True, False}


@pytest.mark.parametrize(
    "headers",
    [
        "Max hours in 24,Min rest (h)",
        "max_work_h,min_break_h",
        "Maximum working hours,Rest period (hrs)",
        "Max duty (h),Minimum break",
        "Max hours per day,Hours of rest",
        "Max work,Min rest",
    ],
)
def test_the_usual_headers_are_read(tmp_path, headers):
    small = SmallPort(tmp_path)
    small.tugs("A,60,06:00-20:00,12,10", columns=f",Working hours,{headers}")
    small.book(("X", "Small", 3, "main"))
    (tug,) = read_port(small.file).tugs
    assert (tug.working_hours, tug.max_work_h, tug.min_break_h) == ("06:00-20:00", 12, 10)


def test_round_the_clock_work_is_shared_into_watches(tmp_path):
    """Two tugs go to each ship, every two hours. Only two pairs that take turns can serve them."""
    small = SmallPort(tmp_path, days=3)
    small.tugs(*(f"{name},60,14,10" for name in "ABCD"), columns=LIMITS)
    small.book(*((f"S{hour}", "Middle", hour, "main") for hour in range(2, 70, 2)))
    run = small.run()
    assert {each["status"] for each in run["movements"]} == {"adequate"}
    assert sum(len(tug["jobs"]) for tug in run["plan"]["tugs"]) == 2 * 34
    assert all(is_within(jobs_h(tug), 14, 10) for tug in run["plan"]["tugs"])
    assert small.run()["changes"] == []


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_passes_a_crews_hours(tmp_path, seed):
    rng, small = random.Random(seed), SmallPort(tmp_path, days=2)
    limits = {name: (rng.choice([3, 5, 24]), rng.choice([0, 6, 10])) for name in "ABCD"}
    limits["A"] = 3, 10
    if seed % 2:  # an order holds its tugs even where no pull can be worked out
        small.wind(lambda hour: "")
    rows = (f"{name},{rng.choice([50, 70])},{most},{rest}" for name, (most, rest) in limits.items())
    small.tugs(*rows, columns=LIMITS)
    cells = [("", ""), ("", ""), ("A", ""), ("3", ""), ("", "yes")]
    small.book(
        *(
            (
                f"S{n}",
                "Crude" if escort else "Small",
                rng.randrange(4, 90) / 2,
                "main",
                tugs,
                escort,
            )
            for n in range(24)
            for tugs, escort in [rng.choice(cells)]
        ),
        columns=",ordered_tugs,escort",
    )
    tugs = small.run()["plan"]["tugs"]
    assert sum(len(tug["jobs"]) for tug in tugs) > 5
    for tug in tugs:
        assert is_within(jobs_h(tug), *limits[tug["name"]]), tug["name"]


def test_a_ship_that_no_crew_has_the_hours_for_is_inadequate_and_says_so(tmp_path):
    small = SmallPort(tmp_path, days=1.5)
    small.tugs("A,60,2,", "B,60,2,", columns=LIMITS)
    rows = [
        ("X", "Middle", 1, "main", 1),
        ("Y", "Middle", 3, "main", 1),
        ("Z", "Middle", 5, "main", 5),
    ]
    small.book(*rows, columns=",priority")
    last = small.movements()["Z"]
    assert (last["status"], last["cause"]) == ("inadequate", "other_job")
    assert "A and B are short of crew's hours." in last["reason"]
    # Two jobs take 100 min. At 25:00 the 24 h up to her end hold 30 min of X's, so 130 in all.
    (later,) = (way for way in last["ways_out"] if way["kind"] == "later")
    assert hours_of(later["time"]) == 25


def test_work_that_is_over_still_counts(tmp_path):
    small = SmallPort(tmp_path)
    small.tugs("A,60,2,", "B,60,2,", columns=LIMITS)
    small.book(("X", "Middle", 1, "main"), ("Y", "Middle", 3, "main"))
    small.run()
    small.book(("Z", "Middle", 9, "main"))
    for hours in (5, 6):
        run = small.run(hours)
        assert run["movements"][0]["status"] == "inadequate"
        assert [len(tug["worked"]) for tug in run["plan"]["tugs"]] == [2, 2]


def test_an_order_for_a_tug_that_is_out_of_hours_is_not_taken_as_met(tmp_path):
    small = SmallPort(tmp_path)
    small.tugs("A,60,1,", "B,60,,", "C,60,,", columns=LIMITS)
    small.book(
        ("X", "Middle", 1, "main", "A+B"), ("Y", "Middle", 5, "main", "A+B"), columns=",tugs"
    )
    second = small.movements()["Y"]
    assert (second["placed"]["cannot_come"], cautions(second)) == (["A"], ["order_short"])


def test_equal_tugs_share_the_work_and_a_dearer_one_is_spared(tmp_path):
    small = SmallPort(tmp_path, days=1.5)
    small.tugs(*(f"{name},60,100" for name in "ABCD"), "E,60,900", columns=",cost_per_job")
    small.book(*((f"S{hour}", "Middle", hour, "main") for hour in range(2, 34, 4)))
    assert [len(tug["jobs"]) for tug in small.run()["plan"]["tugs"]] == [4, 4, 4, 4, 0]


def test_the_plan_never_turns_a_ship_the_marginal_way_if_the_other_is_adequate(tmp_path):
    small, mixed = SmallPort(tmp_path, days=2), 0
    small.tugs("A,70", "B,50", "C,40", "D,30")
    small.wind(lambda hour: 14 + hour / 3, from_deg=60)
    rows = [
        f"S{h},Big,2030-06-0{1 + h // 24} {h % 24:02}:00,main,{37 * h % 360},180"
        for h in range(1, 47)
    ]
    small.write("bookings", "id,vessel,time,basin,start_heading_deg,angle_deg", *rows)
    for movement in small.movements().values():
        statuses = {option["status"] for option in movement["options"]}
        if "adequate" in statuses:
            assert movement["status"] == "adequate", movement["id"]
            mixed += "marginal" in statuses
    assert mixed

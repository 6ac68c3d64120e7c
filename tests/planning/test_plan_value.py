"""A plan is a value: changing the port gives a new one, which is the one worked from nothing."""

import pytest

from support.builders import GOOD_BOOKING, START
from tugcast.planning.state.plan import apply, plan_port
from tugcast.port.loading import read_port
from tugcast.publish.record.run import assess_all, record_run
from tugcast.run import work_cycle

SECOND = "B2,Meridian Star,2030-06-01 09:00,main,0,180,starboard"


def published(plan):
    return record_run(assess_all(plan), None).model_dump(exclude={"created_at"})


@pytest.fixture
def plan(port, tmp_path):
    port.book(GOOD_BOOKING, SECOND)
    return work_cycle(port.file, START, tmp_path, None).order.plan


def changed(plan, port):
    return apply(plan, read_port(port.file, START), START.timestamp(), None)


def test_a_change_leaves_the_old_plan_as_it_was(plan, port):
    before = published(plan)
    port.book(GOOD_BOOKING, SECOND.replace("09:00", "06:10"))
    clashing = changed(plan, port)
    assert [each["cause"] for each in published(clashing)["movements"]].count("other_job") == 1
    assert published(plan) == before
    assert published(clashing) == published(
        plan_port(clashing.port, plan.weather, START.timestamp(), None)
    )


def test_only_the_needs_that_a_change_touches_are_worked_again(plan, port):
    rows = f"{SECOND.replace('09:00', '10:00')},", f"{GOOD_BOOKING},A/B"
    port.book(*rows, columns=",ordered_tugs")
    after = changed(plan, port).movements
    assert after["B1"].needs is plan.movements["B1"].needs
    assert after["B2"].needs is not plan.movements["B2"].needs


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("vessels.csv", "12500", "14000"),
        ("tugs.csv", "F,30", "F,60"),
        ("port.toml", "depth_m = 16.2", "depth_m = 15"),
        ("port.toml", "[[basin]]", "[method]\nsafety_margin = 0.3\n[[basin]]"),
    ],
)
def test_a_changed_ship_fleet_or_setting_is_not_answered_from_the_old_needs(
    plan, port, name, old, new
):
    port.edit(old, new, name)
    assert changed(plan, port).movements["B1"].needs is not plan.movements["B1"].needs

"""The order that was placed comes first, and counts only tugs that can come.

In a calm the test ship needs 53.1 t at each end, and is advised some 62 t.
"""

from datetime import date

import pytest

from support.builders import GOOD_BOOKING, START, towards
from tugcast.planning.explain.sentence import tugs_in_brief
from tugcast.publish.daily_order import FORMATS, daily_order
from tugcast.run import run_cycle, work_cycle

ORDER = ",ordered_fore,ordered_aft,ordered_tugs"


@pytest.fixture
def port(port):
    port.wind(1e-4)
    port.current(1e-4)
    port.add("[method]\nsafety_margin = 0.21")
    return port


def fleet(port, *pulls_t):
    rows = (f"{name},{pull_t}" for name, pull_t in zip("ABCDEF", pulls_t, strict=False))
    port.write("tugs.csv", "\n".join(["name,bollard_pull_t", *rows]))


def out(port, tug):
    port.add(f'[[outage]]\ntug = "{tug}"\nstart = "2030-06-01 00:00"\nreason = "arrested"')


def worked(port, previous=None):
    return work_cycle(port.file, START, port.folder / "runs", previous, fetch=False)


def second(minutes, order=",,"):
    return f"B2,Meridian Star,2030-06-01 06:{minutes},main,0,180,starboard,{order}"


def test_a_ship_whose_bow_tug_is_out_says_so_on_every_paper(port):
    fleet(port, 100, 95, 90)
    port.book(GOOD_BOOKING + ",C,B,", columns=ORDER)
    out(port, "C")
    done = worked(port)
    (movement,) = done.run.movements
    assert movement.look == "inadequate"
    assert movement.summary == (
        "Ordered C fore, B aft. C cannot come. Meridian Star has no bow tug. Send A fore."
    )
    assert tugs_in_brief(movement) == "Ordered C fore, B aft"
    order = daily_order(done.run, done.details(), date(2030, 6, 1), None, START)
    (line,) = order.lines
    assert (line.fore.tugs, line.fore.pull, line.aft.tugs) == ("C", "53.1 of 0 t", "B")
    assert line.limit.mean_kn == int(movement.placed.wind_limit.mean_kn) == 0
    assert line.clock == f"{movement.tugs_fast_at:%H:%M}" < "06:00"
    assert b"Arrested" in FORMATS["html"].render(order)
    assert "arrested" not in FORMATS["html"].render(order.for_towage()).decode().lower()


def test_a_tug_that_cannot_come_is_not_spare(port):
    port.book(GOOD_BOOKING + ",,,A/B/C", columns=ORDER)
    assert port.movement()["placed"]["spare_tugs"] == 1
    out(port, "C")
    assert port.movement()["placed"]["spare_tugs"] == 0


@pytest.mark.parametrize("order", [",,6", "3,3,", "A,,6"])
def test_six_tugs_in_a_port_of_three_are_not_enough(port, order):
    fleet(port, 100, 95, 90)
    port.book(f"{GOOD_BOOKING},{order}", columns=ORDER)
    movement = port.movement()
    assert (movement["placed"]["unfilled"], bool(movement["placed"]["enough"])) == (3, False)
    assert movement["cautions"]


def test_no_tug_is_counted_for_two_orders(port):
    fleet(port, 100, 95, 90, 85, 80)
    port.book(GOOD_BOOKING + ",,,3", second(30, ",,3"), columns=ORDER)
    first, other = (movement["placed"] for movement in port.run()["movements"])
    assert (first["enough"], other["enough"], other["unfilled"]) == (True, None, 1)
    assert not {*first["fore"], *first["aft"]} & {*other["fore"], *other["aft"]}


def test_a_breakdown_is_a_loss_and_not_a_smaller_need(port):
    fleet(port, 56, 56, 56)
    before = worked(port).run
    assert before.movements[0].tug_count == 3
    out(port, "C")
    changes = " ".join(change.text for change in worked(port, before).run.changes)
    assert "is left with 2 tugs of 3" in changes
    assert "loses C" in changes
    assert "needs 2" not in changes


def test_a_row_of_the_guideline_raises_one_alert_and_hides_no_order(port):
    port.book(GOOD_BOOKING, GOOD_BOOKING.replace("B1", "B2").replace("06:00", "09:00"))
    port.add("[[guideline]]\ntugs = 2\nbollard_pull_t = 40")
    run = worked(port).run
    assert [(alert.kind, alert.guideline_row) for alert in run.alerts] == [("guideline", 1)]
    assert [movement.look for movement in run.movements] == ["adequate"] * 2
    # Two tugs of 50 t lack 3.1 t at each end.
    port.edit("bollard_pull_t = 40", "bollard_pull_t = 50")
    run = worked(port).run
    assert (run.alerts, run.movements[0].guideline.short_t) == ([], 6.2)


@pytest.mark.parametrize("wind_kn", [1, 12])
def test_a_hire_holds_when_it_is_taken_though_another_ship_is_short_too(port, wind_kn):
    port.wind(towards(wind_kn, 210))
    fleet(port, 100, 95)
    port.book(GOOD_BOOKING + ",,,", second(20), second(40).replace("B2", "B3"), columns=ORDER)
    listed = (port.folder / "tugs.csv").read_text()
    offered = [
        (movement["id"], way)
        for movement in port.run()["movements"]
        for way in movement["ways_out"]
        if way["kind"] == "hire"
    ]
    assert offered
    for name, way in offered:
        hired = (f"\nHired {n},{way['hire_pull_t']}" for n in range(way["hire_tugs"]))
        port.write("tugs.csv", listed + "".join(hired))
        taken = run_cycle(port.file, at=START, out=port.folder / name).result["movements"]
        assert {each["id"]: each["status"] for each in taken}[name] == way["status"]


def order_of(done):
    return daily_order(done.run, done.details(), date(2030, 6, 1), None, START)


def test_a_tugs_own_job_and_the_outlook_follow_the_order_and_not_the_plan(port):
    fleet(port, 100, 40, 40)
    # The plan would put the two small tugs together at one end.
    port.book(GOOD_BOOKING + ",B,C,", columns=ORDER)
    done = worked(port)
    (movement,) = done.run.movements
    assert (movement.status, movement.look) == ("adequate", "inadequate")
    assert {"B", "C"} in ({*movement.fore.tugs}, {*movement.aft.tugs})
    order = order_of(done)
    places = {row[0][0]: row[-1] for row in order.for_towage().jobs.rows}
    assert (places["B"], places["C"]) == ("Fore, ordered", "Aft, ordered")
    table = order.outlook.by_day
    today = dict(zip((column.title for column in table.columns), table.rows[0], strict=True))
    assert (today["Tug jobs"], today["Inadequate"]) == (2, 1)


def test_an_order_by_count_prints_those_that_have_no_end_as_more(port):
    fleet(port, 100, 95)
    port.book(GOOD_BOOKING + ",,,4", columns=ORDER)
    (line,) = order_of(worked(port)).lines
    assert (line.fore.tugs, line.aft.tugs) == ("1 tug", "1 tug, and 2 more (either end)")


def test_a_ship_that_the_whole_fleet_cannot_hold_is_given_no_tugs(port):
    fleet(port, 20, 20)
    done = worked(port)
    assert tugs_in_brief(done.run.movements[0]) == "Do not move"
    assert "0 tug jobs" in order_of(done).subject


def test_tugs_on_another_job_are_not_called_a_lack_in_the_port(port):
    fleet(port, 100, 95)
    port.book(GOOD_BOOKING + ",A,B,", second(30), columns=ORDER)
    assert (
        worked(port)
        .run.movements[1]
        .summary.startswith(
            "This swing needs 2 tugs, but other jobs leave it short by 107 t and 2 tugs. Next adeq"
        )
    )


def test_a_ship_that_is_advised_a_tug_and_gets_none_is_not_said_to_need_none(port):
    fleet(port, 100, 95)
    out(port, "A")
    out(port, "B")
    port.add_vessel_columns(bow_thruster_t=150, stern_thruster_t=150)
    (movement,) = worked(port).run.movements
    assert (movement.status, tugs_in_brief(movement)) == ("marginal", "No tug is free")
    assert movement.summary.startswith("No tug is free, and it would be safer with")

"""One fleet for every job: berthings, escorts and orders for a time to be confirmed.

In a calm the test ship takes two of these tugs. They sail 25 min before a swing of 20.5 min, and
are free again 35 min after it, or after a berthing, which takes no time itself.
"""

from datetime import datetime, timedelta

import pytest

from support.browsing import PORT, texts
from support.builders import START, VESSELS, by_time, towards
from support.stepped import API
from tugcast.run import run_cycle

BREATH = 1e-4
RULES = """
[[swing]]
berth = "Quay"
swings = false
[[swing]]
basin = "main"
start_heading_deg = 0
direction = "starboard"
"""
TANKER = "Amber Crest,tanker,183,174,32.2,10.8,50000,1900,700\n"


def set_up(port):
    port.wind(BREATH)
    port.current(BREATH)
    port.add(RULES)
    port.write("vessels.csv", VESSELS + TANKER)
    port.write("tugs.csv", "name,BP\nA,80\nB,75\nC,70\n")
    return port


@pytest.fixture
def port(port):
    return set_up(port)


def book(port, *rows):
    """Each row is an id, a ship's initial, a time, a berth, and any order, escort and kind."""
    ships = {"M": "Meridian Star", "A": "Amber Crest", "U": "Unheard Of"}
    lines = ["id,vessel,time,berth,ordered_tugs,escort,kind"]
    for name, ship, time, *rest in (row.split(",") for row in rows):
        cells = [name, ships[ship], f"2030-06-01 {time}", *rest]
        lines.append(",".join(cells + [""] * (7 - len(cells))))
    port.write("bookings.csv", "\n".join(lines))


def jobs(run, movement):
    return {
        tug["name"]: job
        for tug in run["plan"]["tugs"]
        for job in tug["jobs"]
        if job["movement_id"] == movement
    }


def alerts(run):
    return [(alert["kind"], alert["movement_id"]) for alert in run["alerts"]]


@pytest.mark.parametrize("order", ["", "2", "A/C"])
def test_a_ship_that_does_not_swing_still_takes_tugs(port, order):
    book(port, f"Q,A,06:00,Quay,{order}", "S,M,10:00,Basin")
    run = port.run()
    (berthing,), (swing,) = run["berthings"], run["movements"]
    assert [each["cause"] for each in run["skipped"]] == ["no_swing"]
    assert (berthing["status"], berthing["berthing"]["basis"]) == ("adequate", "weather")
    assert sorted(berthing["berthing"]["tugs"]) == sorted(jobs(run, "Q"))
    assert sorted(job["end"] for job in jobs(run, "Q").values()) == ["aft", "fore"]
    held = [
        (w["start"][11:19], w["end"][11:16]) for w in swing["windows"] if w["cause"] == "other_job"
    ]
    assert held == [("04:39:31", "07:00")]


def test_a_berthing_follows_a_binding_guidelines_wind_and_is_not_assessed_without_one(port):
    port.write("tugs.csv", "name,BP\nA,80\nB,75\nC,70\nD,70\n")
    port.add("[order]\nguideline_is_floor = true\n[[guideline]]\nmax_wind_kn = 10\ntugs = 3")
    port.add("[[guideline]]\ntugs = 4")
    port.wind(by_time([towards(kn, 0) for kn in (9, 9, 12, 12)]), hours=range(4))
    book(port, *(f"Q{hour},A,{hour:02}:30,Quay" for hour in (0, 2, 10)))
    *worked, beyond = port.run()["berthings"]
    assert [each["berthing"]["tug_count"] for each in worked] == [3, 4]
    assert (beyond["status"], beyond["cause"]) == ("not_assessed", "forecast")


def test_a_berthing_whose_tugs_cannot_be_had_is_alerted(port):
    book(port, "Q,A,06:00,Quay,2", "S,M,06:10,Basin,A/B")
    run = port.run()
    (berthing,) = run["berthings"]
    assert (berthing["status"], berthing["cause"]) == ("inadequate", "other_job")
    assert alerts(run) == [("inadequate", "Q"), ("placed_order", "Q")]
    assert "A and B are held for Meridian Star (S)." in run["alerts"][0]["message"]
    book(port, "Q,A,06:00,Quay,A/B")
    port.add('[[outage]]\ntug = "A"')
    run = port.run()
    assert alerts(run) == [("placed_order", "Q")]
    assert "A is out of service. The plan has " in run["alerts"][0]["message"]


def test_with_no_size_it_is_not_assessed(port):
    book(port, "Q,A,06:00,Quay", "X,U,08:00,Quay")
    assert alerts(port.run()) == [("not_assessed", "X")]


@pytest.mark.parametrize("spoilt", ["X,U,06:00,Basin,2", "X,M,06:00,Basin,2"])
def test_tugs_ordered_by_count_are_held_even_for_a_swing_that_is_not_assessed(port, spoilt):
    port.wind(BREATH, hours=range(3))
    book(port, spoilt)
    run = port.run()
    assert (run["movements"][0]["status"], len(jobs(run, "X"))) == ("not_assessed", 2)


def test_a_berthing_is_on_the_dashboard_in_the_daily_order_and_among_the_alerts(service):
    set_up(service.port).add("[[guideline]]\ntugs = 2")
    book(service.port, "Q,A,06:00,Quay")
    service.step()
    assert texts(service.client.get(PORT), "verdict") == ["\N{CHECK MARK}Adequate, 2 tugs no swing"]
    assert texts(service.client.get(PORT), "strip") == ["2"]
    assert "Moves at Sat 06:00" in service.client.get(PORT).text
    assert "no tug is ordered" not in service.client.get(f"{PORT}/bookings").text
    page = service.client.get(f"{PORT}/movement?id=Q")
    assert "Lifting off and berthing needs" in texts(page, "answer")[0]
    lifting, berthing = texts(page, "berth")
    assert ("Lift her off" in lifting, "Stop her" in berthing) == (True, True)
    order = service.client.get(f"{API}/reports/2030-06-01.html").text
    assert "No swing" in order
    assert ">not known<" not in order.partition(">Exceptions<")[0]
    assert "B: Amber Crest (Q)" in service.client.get(f"{API}/jobs.ics").text
    service.call("PUT", "/orders/Q", {})
    for tug in "BA":
        service.call("POST", "/outages", {"tug": tug}, 201)
    service.step()
    assert {(a["kind"], a["movement_id"]) for a in service.alerts()} == {
        ("inadequate", "Q"),
        ("placed_order", "Q"),
    }


ESCORTS = "name,BP,steering_pull_t\nA,80,5\nB,75,5\nC,70,5\nE,60,150\n"


@pytest.mark.parametrize("berth", ["Quay", "Basin"])
def test_an_escort_is_a_job_in_the_plan(port, berth):
    port.write("tugs.csv", ESCORTS)
    book(port, f"T,A,06:00,{berth},,yes,arrival")
    run = port.run()
    (tanker,), job = run["movements"] + run["berthings"], jobs(run, "T")["E"]
    assert (tanker["escort"]["team"], alerts(run)) == (["E"], [])
    assert (job["escorts"], job["sails_at"][11:16]) == (True, "04:35")
    # Its escort is one of its two tugs.
    assert (len(jobs(run, "T")), bool(job["end"])) == (2, True)

    port.add('[[outage]]\ntug = "E"')
    run = port.run()
    (tanker,) = run["movements"] + run["berthings"]
    assert (tanker["escort"]["alone"], alerts(run)) == ([], [("escort", "T")])
    assert "E is out of service." in tanker["escort"]["text"]


def test_one_tug_does_not_escort_two_ships_and_others_leave_it_free(port):
    port.write("tugs.csv", ESCORTS)
    book(port, "S,A,05:00,Basin", "T,A,06:00,Quay,,yes,arrival", "U,A,06:30,Quay,,yes,arrival")
    run = port.run()
    assert "E" not in jobs(run, "S")
    ((kind, without),) = alerts(run)
    (escorted,) = {"T", "U"} - {without}
    assert (kind, jobs(run, escorted)["E"]["escorts"]) == ("escort", True)
    assert f"E are held for Amber Crest ({escorted})." in run["alerts"][0]["message"]


def test_an_escort_and_a_swing_share_a_small_fleet(port):
    port.write("tugs.csv", "name,BP,steering_pull_t\nA,80,5\nE,60,150\n")
    book(port, "T,A,06:00,Basin,,yes,departure")
    for at in (START, START + timedelta(hours=5, minutes=50)):
        run = run_cycle(port.file, at=at).result
        assert (run["movements"][0]["status"], alerts(run)) == ("adequate", [])
        assert [job["back_at"][11:16] for job in jobs(run, "T").values()] == ["06:45", "07:45"]


def test_tugs_ordered_for_a_time_to_be_confirmed_are_kept_free_where_others_will_do(port):
    port.write("tugs.csv", "name,BP,cost_per_job\nA,80,900\nB,75,900\nC,70,1\nD,70,1\n")
    book(port, "S,M,06:00,Basin", "W,M,TBC,Basin,C/D")
    assert sorted(jobs(port.run(), "S")) == ["A", "B"]
    port.add('[[outage]]\ntug = "A"')
    assert "B" in (tugs := jobs(port.run(), "S"))
    assert len(tugs) == 2


def test_a_way_out_takes_no_tug_that_is_ordered_for_another_ship(port):
    port.wind(by_time([towards(45 if 5 <= hour <= 7 else 0.1, 210) for hour in range(15)]))
    for order, kinds in (("", {"earlier", "later"}), ("A/B", set())):
        book(port, "S,M,06:00,Basin", f"W,A,TBC,Quay,{order}")
        ways = port.run()["movements"][0]["ways_out"]
        assert {way["kind"] for way in ways} & {"earlier", "later"} == kinds


@pytest.mark.parametrize("step_min", [10, 60])
def test_a_window_ends_when_its_tugs_stop_being_free(port, step_min):
    port.edit("horizon_days", f"start_step_min = {step_min}\nhorizon_days")
    port.add('[[outage]]\ntug = "A"\nstart = "2030-06-01 09:00"\n[[outage]]\ntug = "B"')
    book(port, "S,M,03:00,Basin")
    end = datetime.fromisoformat(port.movement()["windows"][0]["end"])
    assert f"{end:%H:%M:%S}" == "08:14:31"  # back 45.5 min after the start
    for seconds, status in ((-1, "adequate"), (29, "inadequate")):
        book(port, f"S,M,{end + timedelta(seconds=seconds):%H:%M:%S},Basin")
        assert port.movement()["status"] == status

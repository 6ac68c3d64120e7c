"""From a list of berths and times to swings: rules, unknowns and amendments."""

import pytest

from support.builders import GOOD_BOOKING, VESSELS, by_time, peaks, said, towards, write_grid

RULES = """
[[swing]]
berth = "North *"
kind = "arrival"
side = "port"
basin = "main"
start_heading_deg = 0
direction = "starboard"
offset_min = -30

[[swing]]
berth = ["North *", "Oil"]
kind = ["arr", "shift"]
swings = false

[[swing]]
kind = "departure"
berth = "North *"
basin = "main"
start_heading_deg = 200
angle_deg = 90
direction = "port"
offset_min = 15
"""
ANY_BERTH = '[[swing]]\nbasin = "main"\nstart_heading_deg = 0\ndirection = "starboard"\n'
HEADER = "Ship,Start Time,Move Type,Berth,Side To"


def listing(port, *rows, header=HEADER, rules=RULES):
    port.write("bookings.csv", "\n".join([header, *rows, ""]))
    if "[[swing]]" not in port.file.read_text():
        port.add(rules)
    return port.run()


def swing(movement):
    keys = ("start_heading_deg", "angle_deg", "direction")
    return (movement["time"][11:16], *(movement[key] for key in keys))


def pulls(movement):
    return [movement[end]["required_pull_t"] for end in ("fore", "aft")]


def test_rules_give_each_movement_its_swing_or_none(port):
    run = listing(
        port,
        "Meridian Star,2030-06-01 06:30,ARR,NORTH-2,PORTSIDE",
        "Meridian Star,2030-06-01 07:00,Inward,north 1,STBD",
        "Meridian Star,2030-06-01 08:00,Sailing,North 2,",
        "Meridian Star,2030-06-01 09:00,DEP,South,",
        "Stranger,2030-06-01 09:00,REM,Oil,",
    )
    arrival, departure, uncovered = run["movements"]
    assert (swing(arrival), swing(departure)) == (
        ("06:00", 0, 180, "starboard"),
        ("08:15", 200, 90, "port"),
    )
    assert peaks(arrival) == pytest.approx([83.259, 125.102], abs=0.2)
    assert arrival["booked_time"][11:16] == "06:30"
    assert (
        "row 5: no [[swing]] rule in the port file covers it (berth 'South'" in uncovered["reason"]
    )
    assert [(each["row"], each["cause"]) for each in run["skipped"]] == [
        ("row 3", "no_swing"),
        ("row 6", "no_swing"),
    ]


def test_a_bookings_own_columns_override_the_rules(port):
    run = listing(
        port,
        "Meridian Star,2030-06-01 06:30,ARR,North 2,P,45,,,either",
        "Meridian Star,2030-06-01 08:00,ARR,Oil,P,10,120,main,port",
        header=f"{HEADER},Heading,Angle,Basin,Direction",
    )
    first, second = run["movements"]
    assert (swing(first)[:3], len(first["options"])) == (("06:00", 45, 180), 2)
    assert swing(second) == ("08:00", 10, 120, "port")


def test_an_unknown_side_is_taken_to_swing(port):
    (movement,) = listing(port, "Meridian Star,2030-06-01 06:30,ARR,North 2,UNKNOWN")["movements"]
    assert swing(movement) == ("06:00", 0, 180, "starboard")
    assert "does not give its side, so it is taken to swing" in said(movement)


def test_an_unknown_kind_is_ordered_for_either_swing(port):
    rows = [f"Meridian Star,2030-06-01 06:30,{kind},North 2,P" for kind in ("ARR", "DEP", "Job 7")]
    arrival, departure, unknown = listing(port, *rows)["movements"]
    assert sum(pulls(arrival)) != sum(pulls(departure))
    assert pulls(unknown) == list(map(max, pulls(arrival), pulls(departure)))
    assert "covers 2 possible swings" in said(unknown)


def test_no_swing_at_one_berth_says_nothing_of_an_unknown_berth(port):
    rules = '[[swing]]\nberth = "Oil"\nswings = false'
    (movement,) = listing(port, "Meridian Star,2030-06-01 06:30,ARR,,", rules=rules)["movements"]
    assert "no [[swing]] rule" in movement["reason"]


def test_from_and_to_give_the_kind_and_the_berth(port):
    rows = [
        "Meridian Star,2030-06-01 06:30,Sea,North 1,P",
        "Meridian Star,2030-06-01 09:00,North 1,SEA,",
    ]
    run = listing(port, *rows, header="Vessel,POB,From,To,Side")
    assert [(m["kind"], m["berth"]) for m in run["movements"]] == [
        ("arrival", "North 1"),
        ("departure", "North 1"),
    ]


def test_a_call_is_two_movements_each_with_its_draft(port):
    run = listing(
        port,
        "V1,Meridian Star,2030-06-01 02:00,2030-06-01 09:00,14.2,11",
        "V2,Meridian Star,2030-06-01 10:00,,13,",
        header="id,Vessel,ETA,ETD,Arrival draught,Departure draught",
        rules=ANY_BERTH,
    )
    assert [(m["id"], m["time"][11:16], m["draft_m"]) for m in run["movements"]] == [
        ("V1-ARR", "02:00", 14.2),
        ("V1-DEP", "09:00", 11),
        ("V2-ARR", "10:00", 13),
    ]
    assert [(each["id"], each["cause"]) for each in run["skipped"]] == [("V2-DEP", "no_date")]


def test_a_kind_picks_its_own_time_column(port):
    rows = [f"Meridian Star,{kind},2030-06-01 02:00,2030-06-01 09:00" for kind in ("In", "Out")]
    run = listing(port, *rows, header="Vessel,Direction,ETA (UTC),ETD (UTC)", rules=ANY_BERTH)
    assert [m["time"][11:16] for m in run["movements"]] == ["02:00", "09:00"]


def test_times_in_a_column_marked_utc(port):
    port.edit('"UTC"', '"Europe/Amsterdam"')
    run = listing(
        port,
        "Meridian Star,2030-06-01 02:00,2030-06-01 09:00",
        header="Vessel,ETA (UTC),ETD",
        rules=ANY_BERTH,
    )
    assert [m["time"][11:] for m in run["movements"]] == ["04:00:00+02:00", "09:00:00+02:00"]


@pytest.fixture
def two_days(port):
    port.edit("horizon_days = 0.5", "horizon_days = 2.1")
    port.current(1e-4, hours=range(60))
    knots = [22 if hour == 39 else 30 if hour == 12 else 6 for hour in range(60)]
    port.wind(by_time([towards(speed, 210) for speed in knots]), hours=range(60))


@pytest.mark.slow
def test_a_time_to_be_confirmed_is_ordered_for_the_worst_of_its_day(tugcast, port, two_days):
    times = ["TBC", *(f"{hour}:{minute}0" for hour in (14, 15) for minute in range(6))]
    port.book(
        *(
            f"{t},Meridian Star,2030-06-02 {t},main,0,180,port".replace("TBC,M", "T,M")
            for t in times
        )
    )
    port.add("[fleet]\ntime_limit_s = 0")  # sharing tugs among them all is not the point
    port.tugs(*[100] * 4 * len(times))
    unconfirmed, *timed = port.run()["movements"]
    for end in ("fore", "aft"):
        worst = unconfirmed[end]
        assert worst["required_pull_t"] == max(each[end]["required_pull_t"] for each in timed)
        assert worst["tug_count"] >= max(each[end]["tug_count"] for each in timed)
        assert 1.2 * worst["peak"]["pull_t"] == pytest.approx(worst["required_pull_t"], abs=0.1)
    assert (unconfirmed["time_confirmed"], unconfirmed["booked_time"]) == (
        False,
        "2030-06-02T00:00:00Z",
    )
    windows = unconfirmed["windows"]
    assert (windows[0]["start"], windows[-1]["end"]) == (
        "2030-06-02T00:00:00Z",
        "2030-06-03T00:00:00Z",
    )
    assert len(windows) > 2
    assert "Sun 02 TBC" in tugcast("run", port.file, "--at=2030-06-01T00:00Z").out


def test_a_day_with_a_gap_in_its_forecast_is_not_assessed(port, two_days):
    port.current(1e-4, hours=range(45))
    port.book(GOOD_BOOKING.replace("01 06:00", "02 TBC"))
    assert port.movement()["cause"] == "forecast"


def test_a_day_that_is_partly_too_shallow_still_has_an_order(port, two_days):
    write_grid(
        port.folder / "level.nc",
        ["zos"],
        by_time([-3 if h == 30 else 0.1 for h in range(60)]),
        hours=range(60),
        units="m",
    )
    port.add('[[forecast]]\nprovides = "level"\nfiles = "level.nc"')
    port.book(GOOD_BOOKING.replace("01 06:00", "02 TBC"))
    movement = port.movement()
    assert (movement["status"], movement["cause"]) == ("inadequate", "depth")
    assert movement["fore"]["tug_count"]
    assert "For part of the day" in movement["reason"]


@pytest.mark.parametrize("draft", ["", "0", "0.00", "TBC", "n/a"])
def test_an_unknown_draft_takes_the_registers(port, draft):
    port.book(f"{GOOD_BOOKING},{draft}", columns=",draft_m")
    movement = port.movement()
    assert movement["draft_m"] == 13.5
    assert "the register's is used" in said(movement)


@pytest.mark.parametrize(
    ("ship_type", "drafts"), [("tanker", (7, 9, 12, 15.4)), ("container", (8, 11, 15.4))]
)
@pytest.mark.parametrize("knots", [1, 30])
def test_with_no_draft_at_all_no_real_draft_needs_more(port, ship_type, drafts, knots):
    port.wind(towards(knots, 210))
    port.current(1e-4)
    row = f",Stranger,2030-06-01 06:00,main,0,180,port,{ship_type},250,44"
    port.book(
        *(f"D{draft}{row},{draft}" for draft in ("TBC", *drafts)), columns=",type,LOA,Beam,Draft"
    )
    unknown, *known = port.run()["movements"]
    assert "No draft is known" in said(unknown)
    for movement in known:
        assert all(
            worst >= pull for worst, pull in zip(pulls(unknown), pulls(movement), strict=True)
        )


def test_with_no_type_the_worst_is_taken_unless_the_port_names_one(port):
    row = ",Stranger,2030-06-01 06:00,main,0,180,port,200,32,9"
    types = ("", "tanker", "container", "car carrier", "ferry", "general cargo")
    port.book(*(f"T{kind}{row},{kind}" for kind in types), columns=",LOA,Beam,Draft,Ship type")
    unknown, *known = port.run()["movements"]
    assert "The ship is not in the register. It is estimated from the booking." in said(unknown)
    assert pulls(unknown)[1] >= max(pulls(movement)[1] for movement in known)
    port.add('[lists]\ndefault_type = "tanker"')
    defaulted = port.run()["movements"][0]
    assert pulls(defaulted) == pulls(known[0])
    assert "taken as tanker from the port file" in said(defaulted)


def test_ships_match_by_imo_and_then_by_name(port):
    header, row = VESSELS.splitlines()
    port.write(
        "vessels.csv", f"imo,{header}\n9000001,{row}\n9000002,Meridian Star,tanker,180,,32,11\n"
    )
    ships = ["Old Name,IMO 9000001,", "Meridian Star,9000002,", "mv meridian-star (MS),,365.5"]
    ships += ["Meridian Star,9000003,", "Meridian Star,,", "Meridian Star,,100"]
    rows = [f"{n},{ship},2030-06-01 06:00" for n, ship in enumerate(ships, start=1)]
    movements = listing(port, *rows, header="id,Vessel,IMO No,LOA,ETA", rules=ANY_BERTH)[
        "movements"
    ]
    assert [m["draft_m"] for m in movements[:3]] == [13.5, 11, 13.5]
    assert "has another IMO number or length" in movements[3]["reason"]
    assert "two ships are named" in movements[4]["reason"]
    assert "estimated from the booking" in said(movements[5])


def test_a_port_needs_no_register(port):
    port.edit('vessels = "vessels.csv"\n', "")
    port.book(f"{GOOD_BOOKING},180", f"B2{GOOD_BOOKING[2:]},", columns=",Length")
    sized, unsized = port.run()["movements"]
    assert (sized["status"], unsized["status"]) == ("adequate", "not_assessed")
    assert "or its length to the booking" in unsized["reason"]


def test_a_retimed_movement_keeps_its_id_as_others_come_and_go(port):
    def ids(*times):
        rows = [f"Meridian Star,2030-06-01 {time}" for time in times]
        run = listing(port, *rows, header="Vessel,ETA", rules=ANY_BERTH)
        return [m["id"].removeprefix("MERIDIAN-STAR-") for m in run["movements"]]

    assert ids("02:00", "06:00") == ["ARR", "ARR#2"]
    assert ids("07:00", "03:00") == ["ARR#2", "ARR"]
    assert ids("06:30") == ["ARR#2"]
    assert ids("06:30", "11:00") == ["ARR#2", "ARR"]


def test_cancelled_and_repeated_rows_drop_out_and_are_listed(tugcast, port):
    rows = [
        "02:00,CANC",
        "04:00,Confirmed",
        "04:00,Confirmed",
        "06:00,Peruttu",
        "08:00,not cancelled",
    ]
    port.add('[values.status]\nPeruttu = "cancelled"')
    run = listing(
        port,
        *(f"Meridian Star,2030-06-01 {row}" for row in rows),
        header="Vessel,ETA,Status",
        rules=ANY_BERTH,
    )
    assert [m["row"] for m in run["movements"]] == ["row 3", "row 6"]
    assert [each["cause"] for each in run["skipped"]] == ["cancelled", "repeated", "cancelled"]
    assert (
        "Cancelled: MERIDIAN-STAR-ARR," in tugcast("run", port.file, "--at=2030-06-01T00:00Z").out
    )


def test_weeks_of_other_calls_make_one_alert_each_way(port):
    days = [f"{month}-{day:02}" for month in ("05", "07") for day in range(1, 11)]
    run = listing(
        port,
        *(f"Meridian Star,2030-{day} 06:00" for day in days),
        header="Vessel,ETA",
        rules=ANY_BERTH,
    )
    assert len(run["movements"]) == 20
    assert [alert["message"].partition(":")[0] for alert in run["alerts"]] == [
        "10 bookings have passed",
        "10 bookings are beyond the horizon",
    ]

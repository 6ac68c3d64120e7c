"""One fleet for several ships. In a calm the test ship needs 53.1 t at each end for 20.5 min.

By default a tug sails 25 min before a swing, and is free again 55.5 min after its start.
"""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from support.builders import START, by_time, said, towards
from tugcast.errors import InputError
from tugcast.port.working_hours import off_duty, read_hours
from tugcast.run import run_cycle

BREATH = 1e-4


@pytest.fixture
def port(port):
    port.wind(BREATH)
    port.current(BREATH)
    port.add(
        "[method]\nsafety_margin = 0.21"
    )  # the default puts the pull on the edge of a rounding
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\nC,60\n")
    return port


def book(port, *rows, columns=""):
    """Each row is an id, a time and any more cells."""
    cells = (row.split(",", 2) for row in rows)
    port.book(
        *(
            ",".join([name, "Meridian Star", f"2030-06-01 {time}", "main,0,180,starboard", *more])
            for name, time, *more in cells
        ),
        columns=columns,
    )


def tugs(movement):
    return sorted(movement["fore"]["tugs"] + movement["aft"]["tugs"])


def spans(movement):
    return [(w["start"][11:16], w["cause"]) for w in movement["windows"]]


def alerts(run, kind):
    return [alert["message"] for alert in run["alerts"] if alert["kind"] == kind]


def test_a_tug_is_not_in_two_places_and_windows_know_it(port):
    book(port, "B1,06:00", "B2,07:20", "B3,09:00", "B4,10:21")
    run = port.run()
    first, second, third, fourth = run["movements"]
    assert [m["status"] for m in (first, third, fourth)] == ["adequate"] * 3
    assert (second["status"], second["cause"], tugs(second)) == ("inadequate", "other_job", [])
    assert "B and C are held for Meridian Star (B1)." in second["reason"]
    assert (second["fore"]["tug_count"], second["aft"]["tug_count"]) == (1, 1)
    assert second["shortfall"] == {"pull_t": 53.1, "tugs": 1}
    assert spans(second) == [
        ("00:00", None),
        ("04:39", "other_job"),
        ("07:30", None),
        ("07:39", "other_job"),
        ("11:50", None),
    ]
    assert [w["free_tugs"] for w in second["windows"]] == [3, 1, 3, 1, 3]
    assert spans(first)[:2] == [("00:00", None), ("07:39", "other_job")]
    job = run["plan"]["tugs"][1]["jobs"][0]
    assert (job["sails_at"][11:19], job["back_at"][11:19]) == ("05:35:00", "06:45:30")


def test_job_times_by_booking_basin_and_port(port):
    def away():
        job = port.run()["plan"]["tugs"][1]["jobs"][0]
        return job["sails_at"][11:16], job["back_at"][11:16]

    port.add("[fleet]\nbefore_min = 30\nafter_min = 0\ntransit_min = 0")
    assert away() == ("05:30", "06:20")
    port.edit("depth_m", "transit_min = 20\nafter_min = 10\ndepth_m")
    assert away() == ("05:10", "06:50")
    book(port, "B1,06:00,1 h", columns=",After (min)")
    assert away() == ("05:10", "07:40")


@pytest.mark.parametrize("priority", ["1", "High", "P2"])
def test_priority_decides_who_is_served(port, priority):
    book(port, "B1,05:00,", f"B2,06:00,{priority}", "B3,07:00,", columns=",Priority")
    assert [m["cause"] for m in port.run()["movements"]] == ["other_job", None, "other_job"]
    book(port, "B1,05:00,", "B2,06:00,soon", "B3,07:00,", columns=",Priority")
    run = port.run()
    assert [m["cause"] for m in run["movements"]] == [None, "other_job", None]
    assert "row 3, column Priority: 'soon' is ignored" in alerts(run, "input")[0]


def test_the_cheapest_tugs_go_and_one_of_unknown_cost_is_not_free(port):
    port.write("tugs.csv", "Tug,BP,Hourly rate (EUR)\nA,80,€ 600\nB,70,\nC,60,1200\nD,55,900\n")
    run = port.run()
    assert tugs(run["movements"][0]) == ["A", "D"]
    assert run["plan"]["tugs"][0]["jobs"][0]["cost"] == 600 * 70.5 / 60


def test_a_new_forecast_keeps_the_tugs_while_they_will_do(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,95\nB,90\nC,65\nD,58\n")
    port.wind(towards(7, 270))
    windy = tugs(port.movement())
    port.wind(towards(0.01, 270))
    run = port.run()
    assert tugs(run["movements"][0]) == windy
    assert run["changes"] == []
    afresh = run_cycle(port.file, at=START, out=port.folder / "other").result["movements"][0]
    assert tugs(afresh) == ["C", "D"] != windy


def test_the_order_of_the_lists_changes_no_plan(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,60\nB,60\nC,60\nD,60\n")
    book(port, "B1,06:00", "B2,06:30")
    forward = {m["id"]: tugs(m) for m in port.run()["movements"]}
    port.write("tugs.csv", "name,bollard_pull_t\nD,60\nC,60\nB,60\nA,60\n")
    book(port, "B2,06:30", "B1,06:00")
    backward = run_cycle(port.file, at=START, out=port.folder / "other").result["movements"]
    assert {m["id"]: tugs(m) for m in backward} == forward


@pytest.mark.parametrize(
    ("outage", "expected"),
    [
        ('start = "2030-06-01 06:45"', ["A", "B"]),
        ('start = "2030-06-01 06:46"', ["B", "C"]),
        ("end = 2030-06-01T05:35:00", ["B", "C"]),
        ("start = 2030-05-20\nend = 2030-06-01", ["A", "B"]),
        ("", ["A", "B"]),
    ],
)
def test_an_outage_covers_the_job_from_berth_to_berth(port, outage, expected):
    port.add(f'[[outage]]\ntug = "c"\n{outage}')
    assert tugs(port.movement()) == expected


def test_tugs_out_of_service_are_named_as_the_cause(port):
    port.write("tugs.csv", "name,BP,Status\nAnvil,80,Active\nB,70,Dry dock\nCobalt,60,\nD,60,?x\n")
    port.add('[[outage]]\ntug = "Cobolt"\nreason = "engine"')
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["status"], movement["cause"]) == ("inadequate", "availability")
    assert "B and D are out of service. Cobalt is out of service (engine)." in movement["reason"]
    assert [text.split(": ", 1)[1][:39] for text in alerts(run, "input")] == [
        "'?x' is not understood, so the tug coun",
        "outage[1]: there is no tug 'Cobolt'. It",
    ]
    port.add('start = "2030-06-02 10:00"\nend = "2030-06-01"')
    with pytest.raises(InputError, match=r"outage\[1\]: it ends before it starts"):
        port.run()


def test_working_hours_are_local_and_hold_the_whole_job(port):
    port.edit('"UTC"', '"Europe/Berlin"')
    port.write("tugs.csv", "name,BP,Hours\nA,80,24h\nB,70,Sat 07:00-11:00\nC,60,Mon-Fri 0-24\n")
    movement = port.movement()
    assert "B and C are off duty" in movement["reason"]
    assert spans(movement) == [
        ("02:00", "availability"),
        ("07:30", None),
        ("10:14", "availability"),
    ]


@pytest.mark.parametrize(
    ("text", "hours_off"),
    [
        ("24/7", 0),
        ("06:00-22:00", 7 * 8 + 1),
        ("6am to 10pm", 7 * 8 + 1),
        ("0600\u20132200 LT", 7 * 8 + 1),
        ("22:00-06:00", 7 * 16),
        ("Mon-Fri 06:00-22:00; Sat 08-12", 169 - 84),
        ("weekdays 06-12, 13-18", 169 - 55),
        ("Sat, Sun 08:00-12:00", 169 - 8),
        ("Fri-Mon 10.00-11.30", 169 - 6),
    ],
)
def test_working_hours_as_people_write_them(text, hours_off):
    """In a week of 169 hours, since the clocks go back."""
    zone = ZoneInfo("Europe/Berlin")
    monday_s = datetime(2030, 10, 21, tzinfo=zone).timestamp()
    shifts = read_hours(text)
    off_s = sum(
        end - start for start, end in off_duty(shifts, monday_s, monday_s + 169 * 3600, zone)
    )
    assert off_s / 3600 == hours_off


@pytest.mark.parametrize("text", ["days", "06:00", "06:70-12:00", "6-25", "1200", "Mon-Fri", "8-5"])
def test_hours_that_cannot_be_read_cost_the_tug(port, text):
    port.write("tugs.csv", f"name,BP,working_hours\nA,80,\nB,70,\nC,60,{text}\n")
    run = port.run()
    assert tugs(run["movements"][0]) == ["A", "B"]
    assert "row 4, column working_hours" in alerts(run, "input")[0]


def test_a_hired_tug_needs_its_notice_unless_it_is_ordered(port):
    port.write("tugs.csv", "name,BP,notice_h,transit_min\nA,80,,\nH,70,4,60\n")
    run = port.run()
    assert spans(run["movements"][0]) == [("00:00", "availability"), ("05:20", None)]
    assert "Hire H by Sat 01 Jun 00:45." in alerts(run, "hire")[0]

    def later():
        return run_cycle(port.file, at=START + timedelta(hours=1)).result

    assert "H is not to be had at under 4 h notice" in later()["movements"][0]["reason"]
    book(port, "B1,06:00,A/H", columns=",Tugs")
    assert (later()["movements"][0]["status"], later()["alerts"]) == ("adequate", [])


def test_a_tug_is_hired_only_if_it_is_needed(port):
    port.write("tugs.csv", "name,BP,notice_h\nA,80,\nB,70,\nH,60,1\n")
    assert tugs(port.movement()) == ["A", "B"]


def test_a_swing_under_way_keeps_its_tugs(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\n")
    port.run()
    book(port, "B2,06:50")
    for minutes in (365, 375):
        (movement,) = run_cycle(port.file, at=START + timedelta(minutes=minutes)).result[
            "movements"
        ]
        assert "A and B are held for B1" in movement["reason"]


def test_tugs_that_have_sailed_stay_with_their_ship(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\n")
    port.run()
    book(port, "B1,06:00,9", "B2,06:40,1", columns=",priority")
    movements = run_cycle(port.file, at=START + timedelta(minutes=355)).result["movements"]
    assert [m["cause"] for m in movements] == [None, "other_job"]


def test_a_tug_that_cannot_get_there_is_not_planned(port):
    port.write("tugs.csv", "name,BP,transit_min\nA,80,\nFar,70,120\n")
    book(port, "B1,00:40")
    movement = port.movement()
    assert "Far is too far away" in movement["reason"]
    assert movement["ways_out"][0]["time"][11:16] == "02:20"


def test_a_direction_with_no_forecast_does_not_make_an_order_enough(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\nW,10\n")
    offsets_m, current = 40 * np.arange(-10, 11), np.full((15, 21, 21), towards(0.1, 0))
    current[7:, 13:, 13:] = complex(np.nan, np.nan)
    port.current(current, lats=50 + offsets_m / 111_200, lons=-7 + offsets_m / 71_500)
    port.book("B1,Meridian Star,2030-06-01 05:52,main,0,180,,W", columns=",Tugs")
    movement = port.movement()
    assert {option["status"] for option in movement["options"]} >= {"not_assessed"}
    assert (movement["fore"]["tug_count"], movement["placed"]["enough"]) == (1, False)


def test_two_swings_in_one_basin_at_once(port):
    port.write("tugs.csv", "name,bollard_pull_t\n" + "".join(f"{n},60\n" for n in "ABCDEF"))
    book(port, "B1,06:00", "B2,06:20", "B3,06:41")
    assert alerts(port.run(), "basin_clash") == [
        "Meridian Star (B1): It swings in main at the same time as Meridian Star (B2).",
        "Meridian Star (B2): It swings in main at the same time as Meridian Star (B1).",
    ]


def test_a_booking_that_is_not_assessed_may_still_want_tugs(port):
    book(port, "B1,06:00", "B2,06:30")
    port.edit("B2,Meridian Star", "B2,Stranger", "bookings.csv")
    assert (
        "B2 is not assessed, and may need tugs that are planned for B1." in port.run()["warnings"]
    )


def test_a_time_to_be_confirmed_holds_no_tug_and_is_marginal_beside_another_job(port):
    port.edit("horizon_days = 0.5", "horizon_days = 1")
    for write in (port.wind, port.current):
        write(BREATH, hours=range(27))
    book(port, "B1,06:00", "B2,TBC")
    timed, untimed = port.run()["movements"]
    assert spans(timed) == [("00:00", None)]
    assert (untimed["status"], untimed["cause"], tugs(untimed)) == ("marginal", "other_job", [])
    assert untimed["reason"].startswith("For part of the day")
    port.write("tugs.csv", "name,BP,notice_h,hours\nA,80,,20:00-10:00\nB,70,,\nH,60,1,\n")
    book(port, "B2,TBC,A/B", columns=",Tugs")
    placed = port.movement()["placed"]
    assert (placed["enough"], "But not all day. A is off duty." in placed["text"]) == (None, True)
    port.write("tugs.csv", "name,BP,notice_h\nA,80,\nH,60,1\n")
    assert "Confirm its time" in alerts(port.run(), "hire")[0]
    assert spans(untimed) == [("00:00", None), ("04:39", "other_job"), ("07:30", None)]


def test_a_tug_with_only_its_power_gets_a_low_estimate(port):
    """The specification's azimuth tug of 60 t has 3541.73 kW."""
    port.write("tugs.csv", "Name,Power (kW),Propulsion\nA,3541.73,ASD\nB,3541.73,ASD\n")
    run = port.run()
    assert [(t["bollard_pull_t"], t["pull_is_estimate"]) for t in run["plan"]["tugs"]] == [
        (int(60 * 0.88), True)
    ] * 2
    assert "The pull of A is estimated at 52 t" in said(run["movements"][0])
    assert run["movements"][0]["cause"] == "fleet"


@pytest.mark.parametrize(
    ("cells", "enough", "words"),
    [
        ("A / b,,", True, "Ordered A and B: enough."),
        ("Tug A + B + C,,", True, "enough, with 1 tug to spare."),
        ("A,,", False, "not enough, 54 t short."),
        ("A D,,", False, "not enough, 24 t short."),
        (",A & B,", False, "not enough, 54 t short."),
        (",A,B", True, "enough."),
        (",A,C", True, "enough for the forecast, but it would be safer with 2 t more."),
        ("2,,", True, "Ordered 2 tugs: enough. That takes them to be B and C."),
        ("1,,", False, "not enough, 54 t short."),
        ("2,1,1", True, "Ordered 2 tugs: enough."),
        ("A/D,1,1", False, "Ordered A and D: not enough"),
        ("14,,", None, "The list of tugs has no 14"),
        ("none,,", False, "Ordered no tug: not enough, 107 t short."),
        ("A/Zed,,", None, "The list of tugs has no Zed"),
    ],
)
def test_a_placed_order_is_checked(port, cells, enough, words):
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\nC,60\nD,30\n")
    book(port, f"B1,06:00,{cells}", columns=",Tugs ordered,Tugs fwd,Tugs aft")
    run = port.run()
    (movement,) = run["movements"]
    assert (movement["status"], movement["placed"]["enough"]) == ("adequate", enough)
    assert words in movement["placed"]["text"]
    assert len(alerts(run, "placed_order")) == (not enough)


def test_placed_tugs_are_kept_even_from_a_ship_of_higher_priority(port):
    book(port, "B1,06:00,A/B,9", "B2,06:30,,1", columns=",ordered_tugs,priority")
    first, second = port.run()["movements"]
    assert (tugs(first), second["cause"]) == (["A", "B"], "other_job")
    book(port, "B1,06:00,A/B,", "B2,06:30,B/C,", columns=",ordered_tugs,priority")
    placed = port.run()["movements"][1]["placed"]
    assert (placed["enough"], "B is held for Meridian Star (B1)." in placed["text"]) == (
        False,
        True,
    )


def test_tugs_ordered_for_a_ship_that_does_not_swing_are_busy(port):
    port.add('[[swing]]\nberth = "Oil"\nswings = false\n[[swing]]\nbasin = "main"')
    port.add("start_heading_deg = 0")
    port.write(
        "bookings.csv",
        "Ship,Time,Berth,Tugs\nOther,2030-06-01 06:00,Oil,C\n"
        "Meridian Star,2030-06-01 06:00,North,\n",
    )
    assert tugs(port.movement()) == ["A", "B"]
    port.write(
        "bookings.csv",
        "Ship,Time,Berth,Tugs,after_min\nOther,2030-06-01 03:00,Oil,C,180\n"
        "Third,2030-06-01 05:00,Oil,C,\nMeridian Star,2030-06-01 06:00,North,,\n",
    )
    run = port.run()
    assert tugs(run["movements"][0]) == ["A", "B"]
    assert alerts(run, "placed_order") == [
        "Third (THIRD-MOVE): Ordered C: not checked, as no pull could be worked out. C is held for "
        "Other (OTHER-MOVE)."
    ]


def test_what_changed_since_the_previous_run(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,80\nB,70\nC,60\nD,60\nE,60\nF,60\n")
    book(port, "B1,09:00,C/D", "B2,01:00,", "B3,03:00,", columns=",ordered_tugs")
    assert (port.run()["changes"], port.run()["changes"]) == ([], [])
    port.wind(by_time([BREATH] * 8 + [towards(16, 210)] * 7))
    book(port, "B1,09:00,C/D", "B2,01:30,", "B4,05:00,", columns=",ordered_tugs")
    run = port.run()
    changes = {(c["movement_id"], c["kind"]): c for c in run["changes"]}
    assert {key: change["worse"] for key, change in changes.items()} == {
        ("B1", "placed"): True,
        ("B1", "tug_count"): True,
        ("B1", "tugs"): False,
        ("B2", "time"): False,
        ("B3", "dropped"): False,
        ("B4", "new"): False,
    }
    assert changes["B1", "placed"]["text"].endswith("the placed order is no longer enough.")
    assert "wind 16 kn, was 0" in changes["B1", "tug_count"]["text"]
    assert "now at Sat 01 Jun 01:30, was Sat 01 Jun 01:00" in changes["B2", "time"]["text"]
    assert {"C", "D"} < set(tugs(run["movements"][0]))


def test_an_escorted_tanker_gets_its_steering_demand(port):
    """The specification gives 120.4 t for 100,000 DWT at 10 kn and 25 degrees."""
    port.write("vessels.csv", "name,type,loa_m,draft_m,DWT\nMeridian Star,tanker,245,13,100000\n")
    port.write("tugs.csv", "name,BP,steering_pull_t\nA,80,125\nB,70,70\nC,60,60\n")
    book(port, "B1,06:00,yes", "B2,09:00,", columns=",escorted")
    escorted, plain = port.run()["movements"]
    assert (escorted["escort"]["steering_demand_t"], escorted["escort"]["alone"]) == (120.4, ["A"])
    assert plain["escort"] is None
    port.write("tugs.csv", "name,BP,steering_pull_t\nB,70,70\nC,60,50\n")
    assert "No three tugs of the fleet meet it" in alerts(port.run(), "escort")[0]

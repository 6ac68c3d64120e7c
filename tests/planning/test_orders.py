"""Status, wind limits, ways out and the guideline. Each is checked by running what it says."""

from datetime import datetime, timedelta

import pytest

from support.builders import GOOD_BOOKING, START, VESSELS, by_time, said, towards, write_grid
from tugcast.errors import InputError
from tugcast.planning.single_swing import swing_case
from tugcast.port.swing_case import SwingCase
from tugcast.run import run_cycle

BREATH = 1e-7
SHIP = dict(zip(*(line.split(",") for line in VESSELS.splitlines()), strict=True))


@pytest.fixture
def port(port):
    port.wind(BREATH)
    port.current(BREATH)
    return port


def alone(wind_kn, from_deg, current_kn=0):
    """Each end's pull and reversal, from the single swing that the reference cases check."""
    case = {
        "vessel": SHIP,
        "swing": {"start_heading_deg": 0, "angle_deg": 180, "direction": "starboard"},
        "conditions": {"wind_kn": wind_kn, "wind_from_deg": from_deg, "depth_m": 16.2}
        | {"current_kn": current_kn, "current_to_deg": 180},
    }
    answer = swing_case(SwingCase.model_validate(case))
    return [(answer[end]["required_pull_t"], answer[end]["reversal"]) for end in ("fore", "aft")]


def holds(ends, *weather):
    return all(
        sum(sorted(tugs)[reversal:]) >= pull_t
        for tugs, (pull_t, reversal) in zip(ends, alone(*weather), strict=True)
    )


def ways(movement):
    return {way["kind"]: way for way in movement["ways_out"]}


@pytest.mark.parametrize(("wind_kn", "current_kn"), [(5, 0.01), (12, 0.5), (18, 0.2)])
def test_the_wind_limit_is_where_the_named_tugs_stop_being_enough(port, wind_kn, current_kn):
    port.wind(towards(wind_kn, 210))
    port.current(towards(current_kn, 180))
    run = port.run()
    (movement,) = run["movements"]
    pulls = {tug["name"]: tug["bollard_pull_t"] for tug in run["plan"]["tugs"]}
    ends = [[pulls[name] for name in movement[end]["tugs"]] for end in ("fore", "aft")]
    limit = movement["wind_limit"]
    assert (limit["from_deg"], limit["mean_kn"] >= wind_kn) == (30, True)
    for kn, from_deg in ((limit[f"{p}mean_kn"], limit[f"{p}from_deg"]) for p in ("", "worst_")):
        assert holds(ends, kn, from_deg, current_kn)
        assert not holds(ends, kn + 0.1, from_deg, current_kn)
    assert all(holds(ends, limit["worst_mean_kn"], deg, current_kn) for deg in range(0, 360, 10))
    assert limit["gust_kn"] == pytest.approx(limit["mean_kn"] * 1.26 / 0.88, abs=0.1)


def test_the_wind_limit_holds_in_every_members_current(port):
    port.wind(towards(5, 210))
    port.add("[method]\nreversal_t = 500")
    port.tugs(150, 150)
    currents, limits = [towards(0.5, 180), towards(0.45, 0)], []
    for current in currents:
        port.current(current)
        limits.append(port.movement()["wind_limit"]["mean_kn"])
    port.current(by_time(currents), extra=("number", [0, 1], {}))
    assert port.movement()["wind_limit"]["mean_kn"] == min(limits) < max(limits) - 2


def test_with_the_berth_unknown_windows_cover_every_swing_that_it_could_be(port):
    port.add('[[basin]]\nid = "creek"\nlat = 50.01\nlon = -7\ndiameter_m = 600\ndepth_m = 13.5')
    port.add('[[forecast]]\nprovides = ["level"]\nfiles = "level.nc"')
    write_grid(
        port.folder / "level.nc", ("zos",), by_time([0.1] * 5 + [9] * 3 + [0.1] * 7), units="m"
    )
    port.add('[[swing]]\nberth = "A"\nbasin = "main"\nstart_heading_deg = 0\nangle_deg = 360')
    port.add('[[swing]]\nberth = "B"\nbasin = "creek"\nstart_heading_deg = 0\nangle_deg = 10')
    port.write("bookings.csv", "Ship,Time,Berth\nMeridian Star,2030-06-01 06:00,\n")
    movement = port.movement()
    assert (movement["basin"], movement["status"]) == ("main", "adequate")
    assert [movement["windows"][n]["cause"] for n in (0, -1)] == ["depth", "depth"]


@pytest.mark.parametrize(
    ("from_deg", "more", "words"),
    [(30, (15, 30), "with 3 kn more wind"), (130, (12, 110), "with the wind backed 20 deg")],
)
def test_marginal_is_enough_now_but_not_in_a_slightly_worse_wind(port, from_deg, more, words):
    port.add_vessel_columns(windage_centre_x_m=0)
    port.add("[method]\nreversal_t = 500\nmax_tugs_per_end = 1\n[order]\ncover = 'forecast'")
    port.add("marginal_wind_kn = 0" if "backed" in words else "marginal_wind_deg = 0")
    port.wind(towards(12, from_deg + 180))
    now_t, worse_t = (max(pull_t for pull_t, _ in alone(*wind)) for wind in ((12, from_deg), more))
    assert worse_t > now_t + 0.3
    for pull_t, status in (
        (worse_t + 30, "adequate"),
        (worse_t - 0.2, "marginal"),
        (now_t - 0.2, "inadequate"),
    ):
        port.tugs(pull_t, pull_t)
        run = port.run()
        (movement,) = run["movements"]
        assert (
            [movement["status"]] == [window["status"] for window in movement["windows"]] == [status]
        )
        assert (words in movement["reason"]) == (status == "marginal")
        assert [alert["kind"] for alert in run["alerts"]] == [status] * (status != "adequate")
    assert (movement["cause"], movement["shortfall"]["pull_t"]) == ("weather", 0.2)


def test_an_ensemble_is_ordered_for_its_quantile(port):
    """The members blow at 1 to 20 kn, so nine tenths of them are the 18 lightest."""
    port.wind(
        by_time([towards(kn, 210) for kn in range(20, 0, -1)]), extra=("number", range(20), {})
    )
    port.add("[method]\nreversal_t = 500\n[order]\nmarginal_wind_kn = 0\nmarginal_wind_deg = 0")
    aft_t = {kn: alone(kn, 30)[1][0] for kn in (16, 18, 19, 20)}
    for pull_t, status, share in (
        (aft_t[20], "adequate", 1),
        (aft_t[19], "adequate", 0.95),
        (aft_t[18], "marginal", 0.9),
        (aft_t[18] - 0.2, "inadequate", None),
    ):
        port.tugs(pull_t, pull_t)
        movement = port.movement()
        assert (movement["status"], movement["ensemble"]["enough_share"]) == (status, share)
        assert (movement["aft"]["required_pull_t"], movement["wind_kn"]) == (aft_t[18], 18)
        assert ("in 95% of the ensemble's members" in movement["reason"]) == (status == "marginal")
    assert "the easiest 18 of 20 ensemble members" in said(movement)
    port.add("quantile = 0.8")
    assert port.movement()["aft"]["required_pull_t"] == aft_t[16]


def test_members_that_are_hard_at_different_ends_are_counted_together(port):
    """Each end's own 90% would serve only eight of these ten."""
    winds = [BREATH] * 8 + [towards(14, 90), towards(14, 270)]
    port.wind(by_time(winds), extra=("number", range(10), {}))
    (fore, aft), (other_fore, other_aft) = alone(14, 270), alone(14, 90)
    assert (fore[0] - other_fore[0]) * (aft[0] - other_aft[0]) < 0
    movement = port.movement()
    ordered = [movement[end]["required_pull_t"] for end in ("fore", "aft")]
    easier = min(([fore[0], aft[0]], [other_fore[0], other_aft[0]]), key=sum)
    assert sorted(ordered) == pytest.approx(sorted(easier), abs=0.11)


def rebooked(port, way):
    """The movement, with the way out taken."""
    time = (way["booked_time"] or "2030-06-01T06:00")[:16]
    port.book(
        f"B1,Meridian Star,{time},{way['basin'] or 'main'},0,{way['angle_deg'] or 180},"
        f"{way['direction']},{way['rate_deg_min'] or ''},{way['acceleration_deg_min2'] or ''}",
        columns=",rate_deg_min,acceleration_deg_min2",
    )
    return port.movement()


def test_every_way_out_works_when_it_is_taken(port):
    port.edit("depth_m = 16.2", 'depth_m = 16.2\nalternatives = "deep"')
    port.add('[[basin]]\nid = "deep"\nlat = 50.01\nlon = -7\ndiameter_m = 600\ndepth_m = 40')
    port.add("[method]\nreversal_t = 500")
    port.wind(by_time([towards(13 if 5 <= hour <= 7 else 1, 210) for hour in range(15)]))
    port.current(towards(0.4, 180))
    port.tugs(50, 50, 50)
    movement = port.movement()
    assert movement["status"] == "inadequate"
    found = ways(movement)
    assert set(found) == {"earlier", "later", "slower", "basin", "hire"}
    hire = found.pop("hire")
    for way in found.values():
        taken = rebooked(port, way)
        count = taken["fore"]["tug_count"] + taken["aft"]["tug_count"]
        assert (taken["status"], count) == (way["status"], way["tug_count"])
    for kind, minutes in (("earlier", 10), ("later", -10)):
        nearer = datetime.fromisoformat(found[kind]["time"]) + timedelta(minutes=minutes)
        assert (
            rebooked(port, found[kind] | {"booked_time": nearer.isoformat()})["status"]
            != "adequate"
        )
    port.book(GOOD_BOOKING)
    for less_t in (0, 5):
        port.tugs(50, 50, 50, *[hire["hire_pull_t"] - less_t] * hire["hire_tugs"])
        assert (port.movement()["status"] == "adequate") == (not less_t)


def test_the_other_direction_is_offered_unless_the_ports_rule_forbids_it(port):
    port.add_vessel_columns(windage_centre_x_m=-40)
    port.add("[method]\nreversal_t = 500")
    port.wind(towards(18, 270))
    port.book(GOOD_BOOKING.replace("starboard", ""))
    port.tugs(250, 250)
    easier, harder = sorted(
        port.movement()["options"], key=lambda o: max(o["fore_pull_t"], o["aft_pull_t"])
    )
    port.tugs(*[max(harder["fore_pull_t"], harder["aft_pull_t"]) - 1] * 2)
    port.book(GOOD_BOOKING.replace("starboard", harder["direction"]))
    way = ways(port.movement())["direction"]
    assert (way["direction"], rebooked(port, way)["status"]) == (easier["direction"], way["status"])
    port.add(
        f'[[swing]]\nbasin = "main"\nstart_heading_deg = 0\ndirection = "{harder["direction"]}"'
    )
    port.add("offset_min = -30")
    port.write("bookings.csv", "Ship,Time\nMeridian Star,2030-06-01 06:30\n")
    movement = port.movement()
    assert (movement["status"], "direction" in ways(movement)) == ("inadequate", False)


def test_a_way_out_avoids_another_swing_and_gives_the_time_to_book(port):
    port.tugs(*[60] * 4)
    port.wind(by_time([towards(40 if 5 <= hour <= 6 else 0.1, 210) for hour in range(15)]))
    port.add('[[swing]]\nbasin = "main"\nstart_heading_deg = 0\noffset_min = -30')
    port.write("bookings.csv", "Ship,Time\nMeridian Star,2030-06-01 06:00\n")
    free = ways(port.movement())["later"]
    assert datetime.fromisoformat(free["booked_time"]) - datetime.fromisoformat(
        free["time"]
    ) == timedelta(minutes=30)
    port.write("vessels.csv", VESSELS + "Dinghy,general_cargo,40,,,2,,,\n")
    port.write(
        "bookings.csv", f"Ship,Time\nMeridian Star,2030-06-01 06:00\nDinghy,{free['booked_time']}\n"
    )
    moved = ways(port.run()["movements"][0])["later"]
    assert datetime.fromisoformat(moved["time"]) - datetime.fromisoformat(
        free["time"]
    ) == timedelta(minutes=30)


def test_a_nearby_time_that_saves_a_tug(port):
    port.wind(by_time([towards(20 if 2 <= hour <= 7 else 0.1, 210) for hour in range(15)]))
    movement = port.movement()
    way = ways(movement)["saves_tug"]
    assert (movement["status"], "07:00" <= way["time"][11:16] <= "08:00") == ("adequate", True)
    assert way["tug_count"] < movement["fore"]["tug_count"] + movement["aft"]["tug_count"]
    port.add("[order]\nnearby_h = 0.9")
    assert port.movement()["ways_out"] == []


def test_no_way_out_is_sooner_than_the_tugs_can_get_there(port):
    port.wind(by_time([towards(55 if hour > 5 else 0.1, 210) for hour in range(15)]))
    assert "earlier" in ways(port.movement())
    (movement,) = run_cycle(port.file, at=START + timedelta(hours=4, minutes=55)).result[
        "movements"
    ]
    assert "earlier" not in ways(movement)


GUIDELINE = """
[[guideline]]
type = ["tanker", "LNG"]
tugs = 6
[[guideline]]
max_loa_m = 300
tugs = 1
[[guideline]]
max_wind_kn = 10
tugs = 4
[[guideline]]
max_wind_kn = 25
tugs = 2
bollard_pull_t = 70
[[guideline]]
swings = false
"""


def test_the_saving_against_the_guideline(port):
    """The specification's 60 t azimuth tug burns 109.3 kg/h, for 350 kg/h of CO2."""
    port.write("tugs.csv", "name,BP,drive\n" + "".join(f"{n},60,ASD\n" for n in "ABCDE"))
    port.add("[order]\nallowance_kn = 2")
    port.add(f'{GUIDELINE}[fleet]\ncost_per_job = 500\ncost_per_hour = 1200\ncurrency = "EUR"')
    run = port.run()
    answer, hours = run["movements"][0]["guideline"], 70.5 / 60
    assert (answer["row"], answer["tug_count"], answer["too_few"]) == (3, 4, False)
    expected = {
        "tugs": 2,
        "cost": 2 * (500 + 1200 * hours),
        "fuel_kg": 2 * 109.3 * hours,
        "co2_kg": 2 * 350 * hours,
    }
    assert answer["saved"] == run["guideline"]["saved"] == pytest.approx(expected, abs=1.5)
    assert "estimates" in run["guideline"]["basis"]
    port.add('[[outage]]\ntug = "D"\n[[outage]]\ntug = "E"')
    assert port.movement()["guideline"]["saved"]["tugs"] == 1


def test_a_guideline_that_gives_too_few_raises_an_alert(port):
    port.add(GUIDELINE)
    port.wind(towards(15, 210))
    run = port.run()
    (movement,) = run["movements"]
    needed = movement["fore"]["tug_count"] + movement["aft"]["tug_count"]
    assert max(pull_t for pull_t, _ in alone(15, 30)) > 70
    assert (movement["guideline"]["too_few"], run["guideline"]["too_few"]) == (True, ["B1"])
    assert (movement["guideline"]["saved"]["tugs"], movement["guideline"]["saved"]["cost"]) == (
        2 - needed,
        None,
    )
    assert "The guideline gives 2 tugs of 70 t: too few" in movement["guideline"]["text"]
    assert (movement["guideline"]["short_t"] < 10, run["alerts"]) == (True, [])
    port.wind(towards(18, 210))
    assert "gives 2 tugs of 70 t, which is too few" in port.run()["alerts"][-1]["message"]


def test_the_guideline_as_a_floor(port):
    port.add(f"{GUIDELINE}[order]\nguideline_is_floor = true")
    port.wind(by_time([towards(kn, 210) for kn in [1] * 8 + [10.5] * 3 + [25.5] * 4]))
    port.tugs(200, 200, 69, 69, 69, 69)
    movement = port.movement()
    assert [len(movement[end]["tugs"]) for end in ("fore", "aft")] == [2, 2]
    assert "The guideline's minimum is 4 tugs." in movement["reason"]
    assert [w["tug_count"] for w in movement["windows"]][:2] == [4, 2]
    assert movement["windows"][-1]["cause"] == "guideline"
    assert "Row 5 of the guideline allows no swing" in movement["windows"][-1]["reason"]
    port.book(GOOD_BOOKING.replace("06:00", "09:00"))
    assert [port.movement()[end]["named_pull_t"] for end in ("fore", "aft")] == [200, 200]
    port.tugs(200, 69, 69, 69)
    movement = port.movement()
    assert (movement["cause"], movement["shortfall"]) == ("guideline", {"pull_t": 0, "tugs": 1})


def test_a_floor_has_no_gap_between_whole_knots_and_caps_the_wind_limit(port):
    port.add("[[guideline]]\nmax_wind_kn = 10\ntugs = 3\n[[guideline]]\nmin_wind_kn = 11")
    port.add("max_wind_kn = 13\ntugs = 4\n[[guideline]]\nmin_wind_kn = 14\nswings = false")
    port.add("[order]\nguideline_is_floor = true")
    port.wind(towards(10.5, 210))
    movement = port.movement()
    assert (movement["guideline"]["tug_count"], movement["status"]) == (4, "marginal")
    assert "within the guideline, with 3 kn more wind" in movement["reason"]
    assert movement["wind_limit"]["mean_kn"] == 13


def test_the_tide_in_a_guideline_and_the_stricter_row_where_it_is_unknown(port):
    port.add('[[guideline]]\ntide = "flood"\ntugs = 2\n[[guideline]]\ntide = "Ebb"\ntugs = 3')
    port.book(*(f"{t},Meridian Star,2030-06-01 {t},main,0,180,port" for t in ("03:00", "09:00")))
    assert [m["guideline"]["tug_count"] for m in port.run()["movements"]] == [3, 3]
    port.add('[[forecast]]\nprovides = ["level"]\nfiles = "level.nc"')
    levels_m = by_time([1 - abs(hour - 6) / 10 for hour in range(15)])
    write_grid(port.folder / "level.nc", ("zos",), levels_m, units="m")
    assert [m["guideline"]["tug_count"] for m in port.run()["movements"]] == [2, 3]


def test_a_ship_that_the_guideline_does_not_cover(port):
    port.add("[[guideline]]\nmax_loa_m = 200\ntugs = 2")
    movement = port.movement()
    assert (movement["guideline"], "No row of the guideline" in said(movement)) == (None, True)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (
            "[[guideline]]\nmin_wind_kn = 15\ntugs = 3\n[[guideline]]\nmin_wind_kn = 25\ntugs = 4",
            r"guideline\[2\] never applies",
        ),
        ("[[guideline]]\nmax_wind_kn = 15", "either tugs or swings = false"),
        (
            "[[guideline]]\nmin_loa_m = 300\nmax_loa_m = 200\ntugs = 1",
            "min_loa_m is over max_loa_m",
        ),
        ('[[guideline]]\nbasin = "outer"\ntugs = 1', "there is no basin 'outer'"),
        ("[order]\nguideline_is_floor = true", r"there is no \[\[guideline\]\]"),
    ],
)
def test_a_guideline_that_cannot_be_meant_is_refused(port, toml, message):
    port.add(toml)
    with pytest.raises(InputError, match=message):
        port.run()

"""From files to an order. In the port's steady weather the swing cases give the right answers."""

from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest

from support.builders import GOOD_BOOKING, by_time, peaks, said, towards, write_grid

STEADY_PEAKS = pytest.approx([83.259, 125.102], abs=0.2)
CALM_PEAKS = pytest.approx([43.841, 43.841], abs=0.2)
BREATH = 1e-4
SOURCE = '[[forecast]]\nprovides = ["{}"]\nfiles = "{}"\n'


def spans(movement, *keys):
    return [(w["start"][11:16], *(w[key] for key in keys)) for w in movement["windows"]]


def becalm(port):
    port.wind(BREATH)
    port.current(BREATH)


def test_the_order_in_steady_weather(port):
    result = port.run()
    (movement,) = result["movements"]
    assert peaks(movement) == STEADY_PEAKS
    assert movement["fore"]["required_pull_t"] == pytest.approx(1.2 * 83.259, abs=0.3)
    assert movement["aft"]["required_pull_t"] == pytest.approx(1.2 * 125.102, abs=0.3)
    # Aft, 150.1 t is beyond the two strongest. Fore takes two and one for a reversal: less its
    # 22.1 t of inertia, the case's fore force passes -20 t at 156 s and +20 t at 263 s.
    # In the order's wind, the stern reverses too.
    assert (movement["fore"]["tug_count"], movement["aft"]["tug_count"]) == (3, 3)
    assert (movement["fore"]["reversal"], movement["aft"]["reversal"]) == (True, True)
    assert sorted(movement["fore"]["tugs"] + movement["aft"]["tugs"]) == list("ABCDEF")
    weather = ("wind_kn", "design_wind_kn", "wind_from_deg", "current_kn", "current_to_deg")
    assert [movement[key] for key in weather] == [19.8, 25, 30, 0.5, 180]
    assert spans(movement, "status", "tug_count") == [("00:00", "adequate", 6)]
    assert result["alerts"] == []


def test_published_method(port):
    port.add('[method]\nname = "published"')
    assert peaks(port.movement()) == pytest.approx([90.169, 85.992], abs=0.2)


def test_too_few_tugs_is_inadequate_and_still_counted(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,60\nB,60\n")
    result = port.run()
    (movement,) = result["movements"]
    assert (movement["status"], movement["cause"]) == ("inadequate", "weather")
    assert (movement["fore"]["tug_count"], movement["aft"]["tug_count"]) == (3, 3)
    assert movement["aft"]["tugs"] == []
    assert "The port has 2 tugs, giving 120 t" in movement["reason"]
    assert [(a["kind"], a["movement_id"]) for a in result["alerts"]] == [("inadequate", "B1")]


def test_weak_bollards_limit_each_tug(port):
    port.add_vessel_columns(bollard_swl_t=50)
    movement = port.movement()
    assert (movement["status"], movement["aft"]["tug_count"]) == ("inadequate", 4)
    assert "One end has room for 3 tugs" in movement["reason"]
    assert "safe load of 50 t" in said(movement)


def test_thruster_from_its_power_and_out_of_order(port):
    becalm(port)
    port.add_vessel_columns(bow_thruster_kw=3000)
    port.book(f"{GOOD_BOOKING},", f"B2{GOOD_BOOKING[2:]},bow", columns=",thrusters_out")
    working, broken = port.run()["movements"]
    thrust_t = 3000 * 0.13 * 0.75 / 9.80665
    assert peaks(working) == pytest.approx([43.841 - thrust_t, 43.841], abs=0.2)
    assert peaks(broken) == CALM_PEAKS
    assert "bow thruster is out of order" in said(broken)


def test_pace_by_booking_then_class_then_basin_then_port(port):
    def minutes():
        return port.movement()["duration_s"] / 60

    port.add("[method]\nrate_deg_min = 12\nacceleration_deg_min2 = 6")
    assert minutes() == 180 / 12 + 12 / 6
    port.edit("depth_m = 16.2", "depth_m = 16.2\nrate_deg_min = 9")
    assert minutes() == 180 / 9 + 9 / 6
    port.add('[[vessel_class]]\ntype = "tanker"\nrate_deg_min = 2')
    port.add("[[vessel_class]]\nmin_loa_m = 300\nrate_deg_min = 6\nacceleration_deg_min2 = 2")
    assert minutes() == 180 / 6 + 6 / 2
    port.book(f"{GOOD_BOOKING},5", columns=",rate_deg_min")
    assert minutes() == 180 / 5 + 5 / 2


def either_and_each_way(port, angle):
    for side in ("", "port", "starboard"):
        port.book(f"B1,Meridian Star,2030-06-01 06:00,main,0,{angle},{side}")
        yield port.movement()


def test_an_open_direction_is_the_easier_if_both_end_on_one_heading(port):
    open_, *fixed = either_and_each_way(port, 180)
    assert [len(m["options"]) for m in (open_, *fixed)] == [2, 1, 1]
    assert sum(peaks(fixed[0])) != pytest.approx(sum(peaks(fixed[1])), abs=2)
    expected = min(fixed, key=lambda m: (m["status"], m["options"][0]["tug_count"], sum(peaks(m))))
    assert (open_["direction"], peaks(open_)) == (expected["direction"], peaks(expected))


def test_an_open_direction_with_two_endings_is_ordered_for_both(port):
    port.current(BREATH)
    port.wind(towards(14, 270))
    open_, first, second = either_and_each_way(port, 135)
    assert (peaks(first)[0] - peaks(second)[0]) * (peaks(first)[1] - peaks(second)[1]) < -100
    assert peaks(open_) == list(map(max, peaks(first), peaks(second)))
    assert open_["reason"].startswith("Swinging either way")


def test_a_window_holds_to_one_direction(port):
    """With the wind on one side the turn toward it is the easier, and the wind changes sides."""
    port.add_vessel_columns(windage_centre_x_m=-40)
    port.current(BREATH)
    port.wind(by_time([towards(18, 270)] * 7 + [towards(18, 90)] * 8))
    port.book(
        *(f"B{s},Meridian Star,2030-06-01 02:00,main,0,180,{s}" for s in ("", "port", "starboard"))
    )
    open_, *fixed = port.run()["movements"]
    assert {"port", "starboard"} <= {window["direction"] for window in open_["windows"]}
    for window in open_["windows"]:
        for one_way in fixed:
            if window["direction"] in (one_way["direction"], "either"):
                within = [
                    w
                    for w in one_way["windows"]
                    if w["start"] < window["end"] and w["end"] > window["start"]
                ]
                assert max(w["tug_count"] for w in within) == window["tug_count"]


def test_weather_is_taken_at_each_steps_own_time(port):
    """A squall at 06:15 is missed by the start of a 06:00 swing, but not by its middle."""
    becalm(port)
    hours = np.arange(0, 14, 1 / 12)
    port.wind(by_time(np.where(np.isclose(hours, 6.25), towards(55, 20), BREATH)), hours=hours)
    movement = port.movement()
    assert 49 < movement["wind_kn"] <= 55
    assert spans(movement, "status") == [
        ("00:00", "adequate"),
        ("06:00", "inadequate"),
        ("06:20", "adequate"),
    ]


def test_current_is_taken_along_the_hull(port):
    """An eddy with no flow at midships, turning at the ship's own rate, cancels the hull's drag."""
    becalm(port)
    lats, lons = np.linspace(49.995, 50.005, 21), np.linspace(-7.008, -6.992, 21)
    position_m = 111_195 * ((lons + 7) * np.cos(np.radians(50)) + 1j * (lats[:, None] - 50))
    clockwise_rad_s = np.radians(10) / 60
    port.current(-1j * clockwise_rad_s * position_m + BREATH, lats=lats, lons=lons)
    peak = port.movement()["fore"]["peak"]
    # So the peak is at the stop: the whole drag, now of the eddy on a still hull, and the braking.
    assert (peak["turned_deg"], peak["pull_t"]) == (180, pytest.approx(43.841, abs=0.2))


def test_a_sudden_reversal_adds_a_tug(port):
    becalm(port)
    hours = np.arange(0, 13 * 60) / 60
    port.wind(by_time(np.where(hours < 6.15, towards(16, 0), towards(16, 180))), hours=hours)
    port.edit("diameter_m", "rate_deg_min = 8\ndiameter_m")
    port.write("tugs.csv", "name,bollard_pull_t\nA,200\nB,200\nC,200\nD,200\n")
    movement = port.movement()
    assert [(movement[e]["reversal"], len(movement[e]["tugs"])) for e in ("fore", "aft")] == [
        (True, 2)
    ] * 2
    assert [window["tug_count"] for window in movement["windows"]][::2] == [2, 2]


def test_planned_braking_is_no_reversal(port):
    """In a short swing the inertia flips from 22 t one way to 22 t the other at once."""
    becalm(port)
    port.add('[method]\nname = "published"')
    port.book("B1,Meridian Star,2030-06-01 06:00,main,0,20,port")
    fore = port.movement()["fore"]
    assert min(fore["peak"]["by_direction_t"][side] for side in ("to_port", "to_starboard")) > 20
    assert not fore["reversal"]


def test_windows_tile_the_horizon_and_show_their_worst(port):
    becalm(port)
    port.wind(by_time([towards(3 * hour + 1, 270) for hour in range(15)]))
    movements = []
    for time in (f"{hour:02}:{(0, 20, 50)[hour % 3]:02}" for hour in range(12)):
        port.book(f"B1,Meridian Star,2030-06-01 {time},main,0,180,port")
        movements.append(port.movement())
    windows = movements[0]["windows"]
    assert (windows[0]["start"], windows[-1]["end"]) == (
        "2030-06-01T00:00:00Z",
        "2030-06-01T12:10:00Z",
    )
    assert all(a["end"] == b["start"] for a, b in pairwise(windows))
    statuses = [window["status"] for window in windows]
    assert list(dict.fromkeys(statuses)) == ["adequate", "marginal", "inadequate"]
    for movement in movements:
        (window,) = (w for w in windows if w["start"] <= movement["time"] < w["end"])
        ends = movement["fore"], movement["aft"]
        assert window["status"] == movement["status"]
        assert window["tug_count"] >= sum(end["tug_count"] for end in ends)
        assert window["required_pull_t"] >= round(sum(end["required_pull_t"] for end in ends), 1)


def test_the_tide_opens_and_closes_the_basin(port):
    """The ship needs 14.175 m, which is 13 m charted, 1 m to mean sea level and 0.175 m of tide."""
    becalm(port)
    port.edit("depth_m = 16.2", "depth_m = 13\nmean_sea_level_m = 1")
    port.add(SOURCE.format("level", "level.nc"))
    write_grid(
        port.folder / "level.nc",
        ("zos",),
        by_time(2.2 - 0.5 * np.abs(np.arange(15) - 6)),
        units="m",
    )
    movement = port.movement()
    assert spans(movement, "cause")[:2] == [("00:00", "depth"), ("02:00", None)]
    assert spans(movement, "cause")[-1] == ("09:50", "depth")
    assert "too shallow: 13.20 m" in movement["windows"][0]["reason"]
    assert movement["depth_m"] == pytest.approx(16.2 - 0.5 * 20.5 / 60, abs=0.01)
    port.add('level_datum = "chart"')
    assert port.movement()["depth_m"] == pytest.approx(movement["depth_m"] - 1)


def test_a_ship_longer_than_the_basin(port):
    port.edit("diameter_m = 600", "diameter_m = 360")
    movement = port.movement()
    assert (movement["status"], movement["cause"], movement["fore"]) == (
        "inadequate",
        "basin",
        None,
    )


@pytest.mark.parametrize(
    ("gust_ms", "design_kn"), [(11, 25), (20, 34.2), (np.nan, 25), (400, None)]
)
def test_forecast_gusts(port, gust_ms, design_kn):
    gusts = by_time([gust_ms if hour in (6, 7) else 11 for hour in range(15)])
    write_grid(port.folder / "wind.nc", ("gust",), gusts, mode="a")
    movement = port.movement()
    assert movement["design_wind_kn"] == design_kn
    assert ("Gusts from wind*.nc are missing" in said(movement)) == np.isnan(gust_ms)
    assert ("gust from wind*.nc has an impossible value" in movement["reason"]) == (not design_kn)


def test_a_small_ensemble_is_ordered_for_its_worst_member(port):
    members = ("number", [0, 1, 2], {})
    port.wind(by_time([BREATH, towards(25 / 1.26, 210), towards(5, 210)]), extra=members)
    movement = port.movement()
    assert peaks(movement)[1] == pytest.approx(125.102, abs=0.2)
    assert "worst of 3 ensemble members" in said(movement)
    port.wind(by_time([np.nan, towards(25 / 1.26, 210), 5]), extra=members)
    movement = port.movement()
    assert peaks(movement)[1] == pytest.approx(125.102, abs=0.2)
    assert "1 of 3 members are missing" in said(movement)
    port.wind(by_time([5, np.nan, np.nan]), extra=members)
    assert port.movement()["status"] == "not_assessed"


def test_the_first_source_with_a_value_supplies_it(port):
    port.current(towards(0.5, 180), hours=range(5))
    port.current(towards(0.2, 180), name="coarse.nc")
    port.add(SOURCE.format("current", "coarse.nc"))
    port.book(
        *(f"{t},Meridian Star,2030-06-01 {t},main,0,180,port" for t in ("02:00", "03:50", "06:00"))
    )
    assert [(m["current_kn"], m["sources"]["current"]) for m in port.run()["movements"]] == [
        (0.5, ["current*.nc"]),
        (0.5, ["current*.nc", "coarse.nc"]),
        (0.2, ["coarse.nc"]),
    ]


def test_a_swing_that_outlasts_the_forecast_is_not_assessed(port):
    port.current(0.2, hours=range(7))
    result = port.run()
    (movement,) = result["movements"]
    assert (movement["status"], movement["fore"], movement["current_kn"]) == (
        "not_assessed",
        None,
        None,
    )
    assert movement["reason"] == "The current from current*.nc ends at 2030-06-01 06:00 UTC."
    assert spans(movement, "status")[-1] == ("05:40", "not_assessed")
    assert movement["windows"][-1]["tug_count"] is None
    assert [alert["kind"] for alert in result["alerts"]] == ["not_assessed"]


def test_a_damaged_file_costs_only_its_own_times(port):
    port.wind(5, hours=range(5))
    port.wind(5, name="wind-late.nc", hours=range(10, 15))
    port.write("wind-middle.nc", "<html>502 Bad Gateway</html>")
    result = port.run()
    (movement,) = result["movements"]
    assert "hole from 2030-06-01 04:00 UTC to 2030-06-01 10:00 UTC" in movement["reason"]
    assert [w["status"] == "not_assessed" for w in movement["windows"]] == [False, True, False]
    assert "wind-middle.nc: it is a web page" in result["alerts"][1]["message"]
    port.edit('"wind*.nc"', '"wind*.nc"\nmax_gap_h = 6')
    assert port.movement()["status"] == "adequate"


def test_no_current_is_never_assumed_unasked(port):
    port.wind(BREATH)
    port.current(0)
    assert "zeros_are_real" in port.movement()["reason"]
    port.add("zeros_are_real = true")
    assert peaks(port.movement()) == CALM_PEAKS
    (port.folder / "current.nc").unlink()
    assert "no file matches" in port.movement()["reason"]
    port.edit('["current"]', '["wind"]')
    assert "No [[forecast]] in the port file provides the current" in port.movement()["reason"]
    port.edit("diameter_m", "still_water = true\ndiameter_m")
    assert peaks(port.movement()) == CALM_PEAKS
    assert "still water" in said(port.movement())


def test_a_current_beyond_the_models_range_is_flagged(port):
    port.current(1.6)
    assert "reaches 3.1 kn at the booked time" in said(port.movement())


@pytest.mark.parametrize(("day", "cause"), [("05-31", "past"), ("06-02", "beyond_horizon")])
def test_a_booking_outside_the_horizon_keeps_its_windows(port, day, cause):
    port.book(GOOD_BOOKING.replace("06-01", day))
    movement = port.movement()
    assert (movement["status"], movement["cause"]) == ("not_assessed", cause)
    assert spans(movement, "tug_count") == [("00:00", 6)]


def test_an_old_forecast_is_pointed_out(port):
    port.wind(5, hours=range(-60, 15))
    assert "60 h ago" in port.run()["warnings"][0]


def test_times_carry_the_ports_offset(port):
    port.edit('"UTC"', '"Europe/Amsterdam"')
    time = port.movement()["time"]
    assert time == "2030-06-01T06:00:00+02:00"
    assert datetime.fromisoformat(time).utcoffset().seconds == 7200

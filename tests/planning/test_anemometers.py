"""What an anemometer's files do to a run. The forecast is a steady 12 kn from 030 deg."""

from datetime import timedelta

import numpy as np
import pytest

from support.builders import START, towards
from support.wind_files import readings_text
from tugcast.run import run_cycle

NOW_H = 1
HOURS = np.arange(-24, 7) / 6  # every ten minutes, up to now
RIPPLE_KN = np.resize([0.0, -0.2, -0.1], HOURS.size)


@pytest.fixture
def measure(port):
    """Runs at 01:00, with swings 1, 3, 5.5 and 7 h later, on readings of this speed or text."""
    port.wind(towards(12, 210))
    times = ("02:00", "04:00", "06:30", "08:00")
    port.book(*(f"B{n},Meridian Star,2030-06-01 {t},main,0,180,port" for n, t in enumerate(times)))
    port.add('[[anemometer]]\nname = "Pier"\nheight_m = 10\nfiles = "pier.*"')

    def run(readings):
        is_text = isinstance(readings, str)
        port.write("pier.txt", readings if is_text else readings_text(HOURS, readings + RIPPLE_KN))
        return run_cycle(port.file, at=START + timedelta(hours=NOW_H)).result

    return run


def pulls(run, name="advised_pull_t"):
    return np.array([[m[end][name] for end in ("fore", "aft")] for m in run["movements"]])


def kinds(run):
    return [(alert["kind"], alert["movement_id"]) for alert in run["alerts"]]


def test_a_wind_above_the_forecast_raises_the_advice_and_fades_in_six_hours(measure, port):
    as_forecast, raised = measure(12), measure(22)
    rises_t = (pulls(raised) - pulls(as_forecast)).sum(axis=1)
    assert rises_t[0] > rises_t[1] > rises_t[2] > rises_t[3] == 0
    assert (pulls(raised, "required_pull_t") == pulls(as_forecast, "required_pull_t")).all()
    assert [bool(m["raised_by_anemometer"]) for m in raised["movements"]] == [1, 1, 1, 0]
    assert "measured 22 kn from 030 deg" in " ".join(raised["movements"][0]["assumptions"])
    # After an hour, 0.7 of the 10 kn is left: the same as a forecast of 19 kn.
    port.wind(towards(19, 210))
    assert pulls(raised)[0] == pytest.approx(pulls(measure(19))[0], abs=0.11)


@pytest.mark.parametrize("from_deg", [30, 120, 210, ""])
def test_a_lighter_wind_from_any_side_never_lowers_an_order(measure, from_deg):
    light = measure(readings_text(HOURS, 2 + RIPPLE_KN, from_deg))
    assert light["anemometers"][0]["state"] == "working"
    assert (pulls(light) == pulls(measure(12))).all()


def test_a_high_anemometer_is_brought_down_to_10_m(measure, port):
    port.edit("height_m = 10", "height_m = 40")
    assert 16 < measure(20)["anemometers"][0]["wind"]["mean_kn"] < 18.5


def test_a_wind_over_the_limit_alerts_only_what_is_due_within_three_hours(measure):
    run = measure(48)
    assert [each for kind, each in kinds(run) if kind == "measured_wind"] == ["B0", "B1"]
    first = run["movements"][0]
    assert first["cautions"][0]["kind"] == "wind_over_limit"
    assert f"is {int(first['wind_limit']['mean_kn'])} kn" in first["cautions"][0]["text"]
    assert ("measured_wind", "B0") not in kinds(measure(14))


@pytest.mark.parametrize(
    ("readings", "state", "said"),
    [
        (readings_text(HOURS[:9], 30 + RIPPLE_KN[:9]), "silent", "silent since Fri 31 May 21:20"),
        (readings_text(HOURS, 30), "stuck", "stuck at 30 kn"),
        (readings_text(HOURS, 0), "zero", "has read zero"),
        (readings_text(HOURS, [*(12 + RIPPLE_KN[1:]), 95]), "jump", "jumped to 95 kn"),
        ("time (UTC),sky\n2030-06-01 00:50,grey\n", "silent", "no reading"),
    ],
    ids=["silent", "stuck", "zero", "jump", "unreadable"],
)
def test_a_failed_sensor_is_set_aside_and_said_to_be(measure, readings, state, said):
    run = measure(readings)
    assert run["anemometers"][0]["state"] == state
    assert said in next(a["message"] for a in run["alerts"] if a["kind"] == "anemometer")
    assert (pulls(run) == pulls(measure(12))).all()


NDBC = """\
#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES
#yr  mo dy hr mn degT m/s  m/s     m    hPa
2030 06 01 01 00  MM   MM   MM    MM 1011.0
2030 06 01 00 50 240 10.3 13.4    MM 1011.2
2030 06 01 00 40 999 99.0 99.0 99.00 1011.3
2030 06 01 00 30 230  9.1 11.0    MM 1011.4
"""
CO_OPS = """\
"Date","Time (GMT)","Wind Speed (kn)","Wind Dir (deg)","Wind Gust (kn)","Air Temp (°F)"
"2030/06/01","00:30","17.7","230","21.4","60.1"
"2030/06/01","00:48","20.0","240","26.0","60.1"
"2030/06/01","00:54","-","-","-","60.3"
"""
CO_OPS_API = """\
Date Time, Speed, Direction, Direction, Gust, X, R
2030-06-01 00:30,9.10,230.00,SW,11.00,0,0
2030-06-01 00:48,10.30,240.00,WSW,13.40,0,0
2030-06-01 00:54,,,,,1,1
"""


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (NDBC, ""),
        (CO_OPS, ""),
        (CO_OPS_API, 'timezone = "UTC"\nunits = { wind = "m/s" }'),
    ],
    ids=["NDBC", "CO-OPS page", "CO-OPS API"],
)
def test_public_stations_downloads(measure, port, text, settings):
    port.add(settings)
    (sensor,) = measure(text)["anemometers"]
    assert (sensor["state"], sensor["problems"]) == ("working", [])
    assert [sensor["wind"][key] for key in ("mean_kn", "from_deg", "gust_kn")] == [20, 240, 26]


def test_a_sensor_speaks_only_for_its_basins(measure, port):
    before = measure(12)
    port.add('basins = ["dock"]')
    port.add('[[basin]]\nid = "dock"\nlat = 50.01\nlon = -7.0\ndiameter_m = 600\ndepth_m = 16')
    run = measure(48)
    assert (pulls(run) == pulls(before)).all()
    assert not run["movements"][0]["cautions"]

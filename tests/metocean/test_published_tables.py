"""Tables in the layouts that their publishers use. Every value is invented."""

import gzip
import json
import math
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from support.builders import KNOT, said, vector
from tugcast.metocean.formats.point_series.wind_rows import read_wind_rows
from tugcast.metocean.hints import Hints

UTC = "--set=timezone=UTC"
HOURS = [f"2030-06-01T{hour:02}:00" for hour in range(20)]
# High water of 5 m at 01:00 and low water of 1 m at 07:00, so 4 m at 03:00 on a cosine.
TIDES = [("01:00", 5.0, "H"), ("07:00", 1.0, "L"), ("13:25", 5.2, "H"), ("19:30", 0.9, "L")]


def lines(form, rows=TIDES):
    return "".join(form.format(*row, ft=row[1] / 0.3048, cm=row[1] * 100) + "\n" for row in rows)


def notes(outcome):
    return " ".join(outcome.json["assumptions"] + outcome.json["recognised"])


def open_meteo(lat=50.02, offset_s=0, **hourly):
    units = {name: "°" if "direction" in name else "km/h" for name in hourly}
    return {
        **{"latitude": lat, "longitude": -7.0, "utc_offset_seconds": offset_s, "timezone": "GMT"},
        "current": {"time": HOURS[3], "wind_speed_10m": 1, "wind_direction_10m": 1},
        "hourly_units": {"time": "iso8601", **units},
        "hourly": {"time": HOURS, **{name: [value] * 20 for name, value in hourly.items()}},
        "daily_units": {"wind_gusts_10m_max": "km/h"},
        "daily": {"time": ["2030-06-01", "2030-06-02"], "wind_gusts_10m_max": [99, 99]},
    }


def as_csv(*places):
    several = len(places) > 1
    keys = ["latitude", "longitude", "utc_offset_seconds", "timezone"]
    rows = [["location_id"] * several + keys]
    rows += [[n] * several + [place[key] for key in keys] for n, place in enumerate(places)]
    for section in ("hourly", "daily"):
        units = places[0][f"{section}_units"]
        headers = [f"{name} ({units[name]})" for name in list(places[0][section])[1:]]
        rows += [[], ["location_id"] * several + ["time", *headers]]
        for n, place in enumerate(places):
            rows += [
                [n] * several + list(row) for row in zip(*place[section].values(), strict=True)
            ]
    return "\n".join(",".join(map(str, row)) for row in rows).replace("None", "NaN")


def as_json(*places):
    return json.dumps(places if len(places) > 1 else places[0])


@pytest.mark.parametrize("form", [as_csv, as_json])
def test_open_meteo_for_several_places_gives_the_nearest(sample, file, form):
    far = open_meteo(53, wind_speed_10m=90, wind_direction_10m=90)
    file.write_text(form(far, open_meteo(wind_speed_10m=36, wind_direction_10m=270)))
    outcome = sample("wind", hour=3)
    assert (vector(outcome), outcome.json["gust_ms"], outcome.json["warnings"]) == (10, None, [])
    assert "a place 2.2 km away" in notes(outcome)
    assert "is 165 km from the basin" in sample("wind", lat=51.5).refusal


@pytest.mark.parametrize("form", [as_csv, as_json])
@pytest.mark.parametrize(
    "suffixes", [("", "_member01", "_member02"), ("_icon_eu", "_gfs", "_ukmo")]
)
def test_open_meteos_members_and_models_are_all_swung(port, form, suffixes):
    hourly = {}
    for suffix, speed in zip(suffixes, (18.52, 55.56, None), strict=True):
        hourly |= {f"wind_speed_10m{suffix}": speed, f"wind_direction_10m{suffix}": speed and 30}
        hourly[f"wind_gusts_10m{suffix}"] = speed
    port.write("wind.nc", form(open_meteo(**hourly)))
    movement = port.movement()
    assert movement["wind_kn"] == 30
    assert "worst of 2 ensemble members" in said(movement)


@pytest.mark.parametrize(("zone", "warns"), [("UTC", True), ("Europe/London", False)])
def test_open_meteos_own_offset_holds_against_a_setting(sample, file, zone, warns):
    answer = open_meteo(offset_s=3600, wind_speed_10m=0, wind_direction_10m=270)
    answer["hourly"]["wind_speed_10m"] = [3.6 * hour for hour in range(20)]
    file.write_text(as_json(answer))
    outcome = sample("wind", f"--set=timezone={zone}", hour=3)
    assert vector(outcome) == 4
    assert ("utc_offset_seconds as 3600" in " ".join(outcome.json["warnings"])) == warns


@pytest.mark.parametrize(
    "text",
    [
        '{"error":true,"reason":"No data here"}',
        '{"error": {"message":"No data here."}}',
        "Date Time, Prediction\nError: No data here.",
    ],
)
def test_a_servers_error_is_quoted(sample, file, text):
    file.write_text(text)
    assert "a server's error (No data here)" in sample("level").refusal


NOAA = "Units: Feet and Centimeters\nTime Zone: GMT\nDatum: MLLW\n\n"
TIDE_TABLES = {
    "NOAA's annual table": NOAA
    + "Date \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n"
    + lines("2030/06/01\tSat\t{0}\t{ft:.3f}\t\t{cm:.0f}\t\t\t{2}"),
    "NOAA's web page": '"Date","Time (GMT)","Predicted (m)","Preliminary (m)","Verified (m)"\n'
    + lines('"2030/06/01","{0}","{1}","-","-"'),
    "NOAA's XML": "<datainfo><dataUnits>meters</dataUnits><Timezone>GMT</Timezone><data>"
    + lines("<item><date>2030/06/01</date><time>{0}</time><pred>{1}</pred></item>")
    + "</data></datainfo>",
    "EasyTide": json.dumps(
        {
            "tidalEventList": [
                {
                    "eventType": n % 2,
                    "dateTime": f"2030-06-01T{t}:00",
                    "height": h,
                    "date": "2030-06-01T00:00:00",
                }
                for n, (t, h, _) in enumerate(TIDES)
            ],
            "lunarPhaseList": [{"lunarPhaseType": 1, "dateTime": "2030-06-01T06:00:00"}],
        }
    ),
    "Canada's": "Date and time (UTC),Metres\n" + lines("2030-06-01 {0},{1}"),
    "a date in the first row only": "Date;Time (UT);Height (m)\n1 June 2030"
    + lines(";{0};{1}").replace(".", ","),
    "a date in a heading": "Times in GMT\nTime,Height,Type\nSaturday 1 June 2030\n"
    + lines("{0},{1} m,{2}W"),
    "spaces": "Date Time (GMT) Height (m)\n" + lines("01-Jun-2030  {0}   {1}"),
    "a web page": "<html><p>Heights in metres. Times are UTC.</p><table><tr><th>Date<th>Time"
    "<th>Height" + lines("<tr><td>1 Jun 2030<td>{0}<td>{1}") + "</table>",
    "a row a day, with a header": "Date,Time (UTC),Height (m),Time,Height,Time,Height,Sunset\n"
    "2030-06-01,01:00,5.0,07:00,1.0,13:25,5.2,20:10\n2030-06-02,01:50,5.1,,,,,20:11\n"
    "2030-06-03,02:40,5.1,08:50,1.0,,,20:12\n",
    "a row a day, as printed": "JUNE 2030\nTime zone UT (GMT)\nHeights in metres\n"
    "1 Sa 0100 5.0 0700 1.0 1325 5.2 1930 0.9\n2 Su 0150 5.1 0750 1.1 1415 5.1\n",
    "a row a day, in single cells": "Times in UTC\n"
    + "".join(
        f"Sat {day} Jun 2030|1:00 AM (5.0m)|7:00 AM (1.0m)|1:25 PM (5.2m)\n" for day in (1, 8)
    ),
    "a column an hour": f"Heights in cm; times in UTC\nDate,{','.join(map(str, range(24)))}\n"
    + f"2030-06-01,{','.join(str(370 + 10 * hour) for hour in range(24))}\n",
}


@pytest.mark.parametrize("name", TIDE_TABLES)
def test_tide_tables_need_no_settings(sample, file, name):
    file.write_text(TIDE_TABLES[name])
    answer = sample("level", hour=3).json
    assert (answer["level_m"], answer["warnings"]) == (pytest.approx(4, abs=0.002), [])


@pytest.mark.parametrize(
    ("stated", "level_m"),
    [("Time Zone: LST", 5), ("Time Zone: LST/LDT", 4.732), ("Local Std or Daylight Time", 4.732)],
)
def test_local_standard_time_has_no_summer(sample, file, stated, level_m):
    """01:00 is 06:00 UTC by New York's standard time, and 05:00 by its clocks in June."""
    file.write_text(f"{stated}\nDate,Time,Pred (m),Type\n" + lines("2030/06/01,{0},{1},{2}"))
    assert "Set timezone" in sample("level", hour=6).refusal
    answer = sample("level", "--set=timezone=America/New_York", hour=6).json
    assert (answer["level_m"], answer["warnings"]) == (level_m, [])


def tide_rows(pattern, lost=()):
    """Turning points from the hours between them and their heights."""
    time, rows = datetime(2030, 6, 1, 0, 7), []  # noqa: DTZ001
    for number, (hours, height_m) in enumerate(pattern):
        time += timedelta(hours=hours)
        rows += [f"{time},{height_m}"] * (number not in lost)
    return "\n".join(["time (UTC),level (m)", *rows])


MIXED = [(0, 2.0), (7, 0.1), (6.5, 1.5), (3.5, 1.3), (6, 2.1), (8.5, 0.0), (16, 2.0), (9, 0.2)]
DOUBLE_LOW = [(0, 2.0)] + [(5, 0.3), (3.5, 0.4), (3.9, 2.0)] * 4
TWICE_A_DAY = [(0, 5.0)] + [(6.1, 1.0), (6.3, 5.0)] * 5


@pytest.mark.parametrize("pattern", [MIXED, DOUBLE_LOW])
def test_every_rise_and_fall_of_an_uneven_tide_is_a_cosine(sample, file, pattern):
    file.write_text(tide_rows(pattern))
    start = 7 / 60
    for (_, first), (hours, second) in pairwise(pattern[:8]):
        expected = first + (second - first) * (1 - math.cos(math.pi / 3)) / 2
        found = sample("level", hour=start + hours / 3 + 1e-6).json["level_m"]
        assert found == pytest.approx(expected, abs=0.01)
        start += hours


@pytest.mark.parametrize("lost", [[3], [3, 4]])
def test_a_lost_tide_is_not_drawn(sample, file, lost):
    file.write_text(tide_rows(TWICE_A_DAY, lost))
    assert "missing value" in sample("level", hour=18).refusal
    assert sample("level", hour=3 + 10.01 / 60).json["level_m"] == pytest.approx(3, abs=0.01)


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["About these tides"])
    for name, (day, height_m) in sheets.items():
        sheet = book.create_sheet(name)
        for row in (["Heights in metres, times in UTC"], [], ["Date", "Time", "Height"]):
            sheet.append(row)
        for hour, level_m in ((1, height_m), (7, 1), (13, height_m), (19, 1)):
            time = datetime(2030, 6, day, hour)  # noqa: DTZ001
            sheet.append([time.date(), time.time(), level_m])
    book.save(path)


def test_a_workbooks_sheets_follow_each_other_or_one_is_chosen(sample, file):
    write_workbook(file, First=(1, 5), Second=(2, 5))
    assert sample("level", hour=23).json["level_m"] == 4
    write_workbook(file, Bar=(1, 5), Dock=(1, 9))
    assert 'Set sheet to "Bar" or "Dock"' in sample("level", hour=3).refusal
    assert sample("level", "--set=sheet=Dock", hour=3).json["level_m"] == 7


def test_noaas_current_predictions(sample, file):
    events = [("00:00", "slack", 0), ("03:00", "ebb", -2), ("06:00", "slack", 0.01)]
    ways = {"meanFloodDir": 20, "meanEbbDir": 180, "Bin": "9", "Depth": "30"}
    rows = [
        {"Type": e, "Time": f"2030-06-01 {t}", "Velocity_Major": v} | ways for t, e, v in events
    ]
    file.write_text(json.dumps({"current_predictions": {"units": "feet, knots", "cp": rows}}))
    outcome = sample("current", UTC, hour=1)
    assert vector(outcome) == pytest.approx(-1j * KNOT, abs=1e-3)
    assert "top layer is 9 m down" in notes(outcome)
    turned = sample("current", UTC, "--set=flood_to_deg=20", "--set=ebb_to_deg=270", hour=1)
    assert 'ebb_to_deg = "270" is used, but the file says 180' in turned.json["warnings"][0]


def test_of_several_bins_the_top_one_is_read(sample, file):
    rows = [f"{t}Z,{depth},{speed},90" for t in HOURS for depth, speed in ((12, 20), (3, 80))]
    file.write_text("\n".join(["time,depth (m),speed (cm/s),direction", *rows]))
    assert vector(sample("current", hour=1)) == 0.8


NDBC = """\
#YY  MM DD hh mm WDIR WSPD GST  WVHT MWD   PRES  TIDE
#yr  mo dy hr mn degT m/s  m/s     m degT   hPa    ft
2030 06 01 03 00  MM  7.0   MM    MM  MM 1010.0    MM
2030 06 01 02 00 999 99.0 99.0 99.00 999 9999.0 99.00
2030 06 01 01 00  99  6.0  8.0  1.20 180 1010.0 10.00
2030 06 01 00 00 270  5.0 99.0  1.20 180 1010.0  9.00
"""


def test_ndbcs_missing_values_are_missing(sample, file):
    file.write_text(NDBC)
    first, second = (sample("wind", hour=hour).json for hour in (0, 1))
    assert (first["gust_ms"], second["gust_ms"], second["from_deg"]) == (None, 8, 99)
    assert "missing value" in sample("wind", hour=2).refusal
    assert sample("level", hour=1).json["level_m"] == 3.048


def test_an_anemometers_own_rows(file):
    file.write_bytes(gzip.compress(NDBC.encode()))
    rows = read_wind_rows(file, Hints())
    np.testing.assert_array_equal(np.diff(rows.times_s), [3600] * 3)
    np.testing.assert_array_equal(
        [rows.speed_ms, rows.from_deg, rows.gust_ms],
        [[5, 6, np.nan, 7], [270, 99, np.nan, np.nan], [np.nan, 8, np.nan, np.nan]],
    )
    assert (rows.height_m, rows.set_aside) == (None, [])


@pytest.mark.parametrize(
    ("text", "hints", "height_m"),
    [
        ("YY MM DD hh WD WSPD GST\n30 06 01 00 999 5.0 99.0\n", Hints(), None),
        ("Anemometer height: 25 m\ntime,speed (km/h)\n2030-06-01T00:00Z,18\n", Hints(), 25),
        ("time (UTC),wind_speed (m/s),wind_from\n2030-06-01 00:00,5,\n", Hints(wind_height_m=4), 4),
        (
            '{"data": [{"t": "2030-06-01 00:00", "s": "5", "d": "", "dr": "", "g": ""}]}',
            Hints(timezone="UTC", units={"wind": "m/s"}),
            None,
        ),
    ],
)
def test_an_anemometer_with_no_direction_is_left_at_its_height(file, text, hints, height_m):
    file.write_text(text)
    rows = read_wind_rows(file, hints)
    assert (rows.times_s[0], rows.speed_ms[0], rows.height_m) == (1906502400, 5, height_m)
    assert np.isnan(rows.from_deg).all()

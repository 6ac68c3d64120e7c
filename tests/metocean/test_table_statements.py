"""What a table says of itself counts, and every remedy in a refusal works when it is followed."""

import re

import pytest

from support.builders import KNOT, said, vector

ROWS = "2030-06-01 00:00,{0}\n2030-06-01 01:00,{1}\n2030-06-01 02:00,{2}\n"
LEVELS, WINDS = ROWS.format(1, 2, 3), ROWS.format("10,270", "10,270", "10,270")


def notes(outcome):
    return " ".join(outcome.json["assumptions"] + outcome.json["recognised"])


@pytest.mark.parametrize(
    "head",
    [
        "time (UTC+01:00),level (m)",
        "time_cet,level_m",
        "Time [Europe/London],level (m)",
        "Printed 09:00 UTC\nAll times are GMT+1\ntime,level (m)",
        "Time zone,UTC+1\ntime,level (m)",
        "# timezone: Africa/Lagos\n# units: m\ntime,level",
        "time,level\nUTC+1,m",
    ],
)
def test_a_zone_wherever_it_is_stated(sample, file, head):
    file.write_text(f"{head}\n{LEVELS}")
    assert sample("level").json["level_m"] == 2
    overridden = sample("level", "--set=timezone=UTC").json
    assert overridden["level_m"] == 1
    assert 'timezone = "UTC" is used, but the file says' in overridden["warnings"][0]


@pytest.mark.parametrize(
    "text",
    [
        "time,zone,level (m)\n" + ROWS.format("UTC+1,1", "UTC+1,2", "UTC+1,3"),
        "time,level (m)\n" + LEVELS + "Times are in CET.",
        "time,level (m)\n" + LEVELS.replace(":00", ":00 CET"),
        "Local time,Time (UTC),level (m)\n2030-06-01 09:00,2030-06-01 00:00,2\n",
        "Year,Month,Day,Hour (UTC),Minute,level (m)\n2030,6,1,0,0,2\n",
        "start (UTC),end,level (m)\n2030-05-31 23:00,2030-06-01 01:00,2\n",
        "Tides for 2030\nDate (dd/mm/yyyy),Time (UTC),level (m)\n01/06,0000,2\n",
        "time (UTC),level (m)\n47635,2\n47635.04167,3\n47635.08333,4\n",
    ],
)
def test_other_ways_to_give_the_time(sample, file, text):
    file.write_text(text)
    assert sample("level").json["level_m"] == 2


@pytest.mark.parametrize(
    ("text", "level_m", "datum"),
    [
        ("Heights in feet above MLLW\ntime (UTC),height\n", 0.305, "chart datum"),
        ("Units,cm\nDatum,Mean Sea Level\ntime (UTC),height\n", 0.01, "mean sea level"),
        (
            "Chart Datum is 2.7 m above Ordnance Datum\nHeights above Chart Datum\nUTC,Ht (m)\n",
            1,
            "chart datum",
        ),
        ("time (UTC),Level (mCD)\n", 1, "chart datum"),
        ("time (UTC),Height in feet above MSL\n", 0.305, "mean sea level"),
        ("Datum: MSL\ntime (UTC),level (m above LAT)\n", 1, "chart datum"),
    ],
)
def test_units_and_datum_in_a_title_or_header(sample, file, text, level_m, datum):
    file.write_text(text + LEVELS)
    answer = sample("level").json
    assert (answer["level_m"], answer["recognised"][-1]) == (level_m, f"above {datum}")


@pytest.mark.parametrize(
    "head",
    [
        "time (UTC),wind_speed_80m (m/s),wind_direction_80m",
        "time (UTC),Wind speed (m/s) at 80 m,Wind direction",
        "time (UTC),80m Mean Wind Speed m/s,Wind Dir (deg true)",
        "Anemometer height (m): 80\nWind in m/s; tide in feet\ntime (UTC),speed,direction",
        "Wind measured at 262.47 ft\ntime (UTC),speed (m/s),direction",
    ],
)
def test_a_winds_height(sample, file, head):
    """10 m/s at 80 m is 10 ln(10 / 0.0002) / ln(80 / 0.0002) at 10 m."""
    file.write_text(f"{head}\n{WINDS}")
    assert vector(sample("wind")) == pytest.approx(8.388, abs=1e-3)


@pytest.mark.parametrize(
    "title",
    [
        "Latitude: 50.05\nLongitude: -7.0",
        "Bar buoy,50°03'N,7°00'W",
        "Lat 50.05 N Long 7.00 W",
        "Position: 50.05, -7.00",
        "lat,lon\n50.05,-7",
    ],
)
def test_a_position_in_a_title(sample, file, title):
    file.write_text(f"{title}\ntime (UTC),level (m)\n{LEVELS}")
    assert "a place 5.6 km away" in notes(sample("level"))
    assert "raise nearest_wet_km" in sample("level", lon=-6).refusal
    assert sample("level", "--nearest-wet-km=80", lon=-6).json["level_m"] == 1


def test_of_several_stations_the_nearest_is_read(sample, file):
    rows = ROWS.format(*["Bar,50.3,-7,9"] * 3) + ROWS.format(*["Dock,50,-7,2"] * 3)
    file.write_text(f"time (UTC),station,lat,lon,level (m)\n{rows}")
    assert sample("level").json["level_m"] == 2
    file.write_text(f"time (UTC),station,a,b,level (m)\n{rows}")
    assert "several stations, such as Bar and Dock" in sample("level").refusal


def stream(header, *cells):
    rows = (f"2030-06-01 {3 * n:02}:00,{cell}" for n, cell in enumerate(cells))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        stream("UTC,event,rate (kn)", "Slack,", "Max Ebb,2", "Slack; flood begins,", "Max Flood,1"),
        stream("UTC,rate (kn),F/E", "0,S", "2,E", "0,S", "1,F"),
        stream("UTC,rate (kn)", "slack", "2.0E", "slack", "1.0F"),
        stream("UTC,speed (kn),direction", "0,slack", "2,ebb", "0,slack", "1,flood"),
        stream("UTC,speed,tide", "0,", "2 kn,outgoing", "0,", "1 kn,incoming"),
        "Times in UTC; streams in knots\n2030-06-01,00:00,03:00,2.0E,06:00,09:00,1.0F\n",
    ],
)
def test_an_ebb_that_is_marked_goes_the_ebbs_way(sample, file, text):
    file.write_text(text)
    assert "set flood_to_deg and ebb_to_deg" in sample("current", hour=3).refusal
    ways = ("--set=flood_to_deg=90", "--set=ebb_to_deg=180")
    assert vector(sample("current", *ways, hour=1)) == pytest.approx(-1j * KNOT, abs=1e-3)
    file.write_text(f"Flood direction: 090\nMean Ebb Dir. 180° (T)\n{text}")
    assert vector(sample("current", hour=9)) == pytest.approx(KNOT, abs=1e-3)


@pytest.mark.parametrize(
    ("head", "east_kn"),
    [
        ("Positive values are ebb\nUTC,speed (kn)", -2),
        ("Flood is negative, ebb is positive\nUTC,speed (kn)", -2),
        ("Ebb (+) / flood (-)\nUTC,speed (kn)", -2),
        ("+ve ebb\nUTC,speed (kn)", -2),
        ("Positive = flood, negative = ebb\nUTC,speed (kn)", 2),
        ("Ebb is shown as minus\nUTC,speed (kn)", 2),
        ("Flood - 090\nUTC,speed (kn)", 2),
    ],
)
def test_the_sign_of_the_ebb_is_as_the_file_says(sample, file, head, east_kn):
    file.write_text(f"{head}\n{ROWS.format(1, 2, -1)}")
    found = vector(sample("current", "--set=flood_to_deg=90", hour=1))
    assert found == pytest.approx(east_kn * KNOT, abs=1e-3)


def test_beaufort_forces_are_not_taken_for_speeds(sample, file):
    file.write_text(f"UTC,wind_speed (Bft),wind_from\n{WINDS}")
    assert "Beaufort" in sample("wind", "--set=units.wind=kn").refusal


def test_a_tide_with_nothing_to_mark_its_ebb_is_refused(sample, file):
    file.write_text(stream("UTC,rate (kn)", 0, 2, 0, 1))
    assert "which rows are the ebb" in sample("current", "--set=flood_to_deg=90").refusal


def test_flood_to_deg_does_not_turn_rows_that_have_their_own_direction(sample, file):
    file.write_text(stream("UTC,rate (m/s),set", "1,90", "2,270"))
    outcome = sample("current", "--set=flood_to_deg=90", hour=3)
    assert vector(outcome) == -2
    assert "flood_to_deg is set, but applies to nothing" in outcome.json["warnings"][0]


@pytest.mark.parametrize(
    "bad",
    [
        "2030-06-01 08:00,strong,210",
        "2030-06-31 08:00,20,210",
        "2030-06-01 08:00,20,5,210",
        "2030-06-01 08:00,#VALUE!,210",
        "2030-06-01 08:00,-99,210",
        "2030-06-01 08:00,20,210\n2030-06-01 08:00,5,210",
    ],
)
def test_one_bad_row_costs_only_its_own_times(port, bad):
    rows = [bad if hour == 8 else f"2030-06-01 {hour:02}:00,20,210" for hour in range(15)]
    port.write("wind.nc", "\n".join(["time (UTC),wind_speed (kn),wind_direction", *rows]))
    run = port.run()
    (movement,) = run["movements"]
    assert movement["wind_kn"] == 20
    unassessed = [w for w in movement["windows"] if w["status"] == "not_assessed"]
    assert len(unassessed) == 1
    for text in (" ".join(run["warnings"]), said(movement), unassessed[0]["reason"]):
        assert re.search(r"a row is set aside: row 1[01]\b", text)


def test_minus_99_cm_is_believed_where_the_tide_passes_through_it(sample, file):
    file.write_text("time (UTC),level (cm)\n" + ROWS.format(-60, -99, -120))
    assert sample("level", hour=1).json["level_m"] == -0.99


def test_a_cell_in_its_own_unit(sample, file):
    file.write_text("time (UTC),level (m)\n" + ROWS.format("1", "150 cm", "6' 6\""))
    assert [sample("level", hour=hour).json["level_m"] for hour in (1, 2)] == [1.5, 1.981]


AT = "2030-06-01T00:00Z"


@pytest.mark.parametrize(
    ("kind", "text", "steps"),
    [
        ("level", "time,level (m)\n2030-06-01 00:00,2", ["timezone=UTC"]),
        ("level", "time (CST),level (m)\n2030-06-01 08:00,2", ["timezone=Asia/Shanghai"]),
        ("level", "time (UTC),level (m)\n01/06/2030 00:00,2", ["date_order=day_first"]),
        ("level", "time (UTC),level (m)\n2030:152:00,2", ["time_format=%Y:%j:%H"]),
        (
            "level",
            f"when,peil\n{AT},200",
            ["variables.level=peil", "units.level=cm"],
        ),
        (
            "level",
            f'[{{"at": "{AT}", "y": 2}}]',
            ["variables.level=y", "units.level=m"],
        ),
        (
            "level",
            f"<a><b at='{AT}' to='{AT}' level='2 m'/><b at='2030-06-01T01:00Z' level='2 m'/></a>",
            ["variables.time=at"],
        ),
        (
            "level",
            "date,klok,zon,level (m)\n2030-06-01,00:00Z,05:10,2",
            ["variables.time=date + klok"],
        ),
        ("level", f"time,timestamp,level (m)\n{AT},2030-05-01T00:00Z,2", ["variables.time=time"]),
        ("level", f"time,level (m),height (m)\n{AT},7,2", ["variables.level=height"]),
        ("level", f"Datum: NAP\ntime,level (m)\n{AT},1", ["level_offset_m=1"]),
        ("level", f"Datum: Old Dock Sill\ntime,level (m)\n{AT},1", ["level_offset_m=1"]),
        ("level", f"time,level (mOD)\n{AT},1", ["level_offset_m=1"]),
        ("level", f"time,level (fathoms)\n{AT},2", ["units.level=m"]),
        ("wind", f"time,speed,direction,gust\n{AT},2,270,3", ["units.wind=m/s"]),
        (
            "wind",
            f"time,speed (m/s),whence\n{AT},2,270",
            ["variables.wind_speed=speed;variables.wind_direction=whence"],
        ),
        ("wind", f"time,speed (m/s),dir (grads)\n{AT},2,270", ["units.direction=deg"]),
        (
            "wind",
            f"time,speed (m/s),dir,dir\n{AT},2,90,270",
            ["variables.wind_speed=speed;variables.wind_direction=dir 2"],
        ),
        ("wind", f"time,wind_speed_500m (m/s),dir\n{AT},2,270", ["wind_height_m=10"]),
        ("current", f"time,rate (m/s)\n{AT},2", ["flood_to_deg=90"]),
        (
            "current",
            f"time,a (m/s),b (m/s)\n{AT},2,0",
            ["variables.current_u=a;variables.current_v=b"],
        ),
    ],
)
def test_each_refusal_names_the_settings_that_settle_it(sample, file, kind, text, steps):
    file.write_text(text)
    settings = []
    for step in steps:
        refusal = sample(kind, *settings).refusal
        for pair in step.split(";"):
            assert pair.partition("=")[0] in refusal
            settings.append(f"--set={pair}")
    answer = sample(kind, *settings).json
    assert answer["level_m" if kind == "level" else "east_ms"] == 2

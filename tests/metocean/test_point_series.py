"""Tide tables and other series at a point, as plain CSV."""

import math

import pytest

from support.builders import KNOT, said, vector

STREAM = "time,speed (kn),direction\n2030-06-01T00:00Z,1.5,90\n2030-06-01T01:00Z,0.5,90\n"
UTC = "--set=timezone=UTC"


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))

    return write


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (STREAM, []),
        (STREAM.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), []),
        ("Streams at the bar\nDate;2030\n\n" + STREAM.replace(",90", ",E") + "\n\n", []),
        ("Date,Time (UTC),Rate_kn,Set\n2030-06-01,01:00,0.5,90\n2030-06-01,00:00,1.5,90\n", []),
        ("time,u,v\nUTC,knots,knots\n2030-06-01 00:00,1.5,0\n2030-06-01 01:00,0.5,0\n", []),
        (
            "time,current_speed_kn,current_from_deg\n"
            + STREAM.partition("\n")[2].replace("90", "270"),
            [],
        ),
        (
            "Tijd\tStroom\tRichting\n01-06-2030 02:00\t1,5\t90\n01-06-2030 03:00\t0,5\t90\n",
            [
                *("variables.time=Tijd", "variables.current_speed=Stroom", "units.current=kn"),
                *("variables.current_direction=Richting", "timezone=Europe/Amsterdam"),
                "time_format=%d-%m-%Y %H:%M",
            ],
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_ways_of_saving_one_stream(sample, table, text, settings, encoding):
    table(text, encoding)
    found = vector(sample("current", *(f"--set={pair}" for pair in settings), hour=0.5))
    assert found == pytest.approx(KNOT, abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("00Z", "00", "row 2: '2030-06-01T00:00' has no time zone"),
        ("2030-06-01T", "01/06/2030 ", "Set date_order"),
        (" (kn)", "", "Set units.current"),
        ("0.5", "0,5", "row 3 has 4 fields for 3 columns"),
        ("0.5,90\n", "0.", "row 3 has 2 fields"),
        ("0.5", "weak", "row 3, column speed (kn): 'weak' is not a number"),
        ("0.5", "", "missing value"),
        ("0.5,90", "0.5,999", "missing value"),
        ("0.5", "-0.5", "set flood_to_deg"),
        ("T01", "T00", "row 3 gives a second value"),
        ("2030-06-01T", "day 1 ", "set time_format"),
        ("direction", "remark", "not the other half"),
    ],
)
def test_what_is_doubtful_is_refused(sample, table, old, new, message):
    table(STREAM.replace(old, new))
    assert message in sample("current", hour=0.5).refusal


def test_slack_water_is_real_and_a_run_of_zeros_is_not(sample, table):
    speeds = [1, 0, 1, 0, 0, 0, 0, 1]
    rows = [f"2030-06-01 {hour:02}:00,{s},{90 if s else ''}" for hour, s in enumerate(speeds)]
    table("\n".join(["time,speed_ms,direction", *rows]))
    assert vector(sample("current", UTC, hour=0.5)) == 0.5
    assert "exactly zero" in sample("current", UTC, hour=4).refusal


def test_a_table_of_slack_and_peak_follows_the_tide_between_them(sample, table):
    rows = [f"2030-06-01 {3 * i:02}:00,{cm}" for i, cm in enumerate([0, 100, 0, -80, 0, 100, 0])]
    table("\n".join(["Time,Velocity_Major (cm/s)", *rows]))
    settings = (UTC, "--set=flood_to_deg=90", "--set=ebb_to_deg=180")
    assert vector(sample("current", *settings, hour=1.5)) == pytest.approx(0.5**0.5, abs=1e-3)
    expected = -0.8j * math.cos(math.pi / 6)
    assert vector(sample("current", *settings, hour=10)) == pytest.approx(expected, abs=1e-3)


def high_and_low(skipped=None):
    rows = [
        f"2030-06-{1 + 6 * i // 24:02} {6 * i % 24:02}:00,{(5, 1)[i % 2]}"
        for i in range(24)
        if i != skipped
    ]
    return "\n".join(["Date Time (GMT),Height (m)", *rows])


def test_high_and_low_water_are_joined_by_a_cosine(sample, table):
    table(high_and_low())
    assert sample("level", hour=4).json["level_m"] == pytest.approx(
        3 + 2 * math.cos(2 * math.pi / 3)
    )
    table(high_and_low(skipped=1))
    assert "missing value" in sample("level", hour=6).refusal


def test_a_tide_table_is_above_chart_datum_and_never_old(port):
    early = "2030-01-01 00:00,3\n2030-06-01 00:00"
    port.write("tide.csv", high_and_low().replace("2030-06-01 00:00", early))
    port.edit("depth_m = 16.2", "depth_m = 16.2\nmean_sea_level_m = 3")
    port.add('[[forecast]]\nprovides = "level"\nfiles = "tide.csv"')
    run = port.run()
    assert run["movements"][0]["depth_m"] == 17.2
    assert "taken as chart datum" in said(run["movements"][0])
    assert not [warning for warning in run["warnings"] if "tide.csv" in warning]


def test_the_hour_that_repeats_is_told_by_the_order_of_rows(tugcast, table, tmp_path):
    times = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    table("\n".join(["time,level_m", *(f"2030-10-27 {t},{i + 1}" for i, t in enumerate(times))]))
    place = ("--lat=50", "--lon=0", "--time=2030-10-27T01:30Z", "--set=timezone=Europe/London")
    assert (
        tugcast("sample", tmp_path / "table.csv", "--kind=level", *place, "--json").json["level_m"]
        == 5
    )


def test_a_series_from_a_distant_station_is_not_used(sample, table):
    table(
        "time,lat,lon,wind_speed_kn,wind_from_deg,gust_kn\n2030-06-01T00:00Z,50,-7.01,20,270,30\n"
    )
    answer = sample("wind").json
    assert (answer["speed_kn"], answer["from_deg"], answer["gust_ms"]) == (20, 270, 15.43)
    assert "within 2 km" in sample("wind", lon=-6).refusal


@pytest.mark.parametrize(
    ("header", "datum"),
    [
        ("Height above CD (m)", "chart datum"),
        ("Height (m above LAT)", "chart datum"),
        ("Level (m MSL)", "mean sea level"),
    ],
)
def test_a_datum_in_the_header(sample, table, header, datum):
    table(f"time,{header}\n2030-06-01T00:00Z,2.5\n")
    answer = sample("level").json
    assert (answer["level_m"], answer["recognised"][-1]) == (2.5, f"above {datum}")


def test_a_wind_table_with_its_own_words(sample, table):
    rows = "2030-06-01T00:00Z,10,90,12\n2030-06-01T01:00Z,10,90,30\n"
    table(f"time,Speed (m/s),Direction towards (deg),Max gust (m/s)\n{rows}")
    answer = sample("wind", hour=0.25).json
    assert (answer["east_ms"], answer["gust_ms"]) == (10, 30)


def test_a_slack_row_needs_no_speed(sample, table):
    events = ["slack,-", "flood,2", "slack,-", "ebb,-2", "slack,-"]
    rows = [f"2030-06-01 {3 * i:02}:00Z,{event}" for i, event in enumerate(events)]
    table("\n".join(["time,event,speed (m/s)", *rows]))
    found = vector(sample("current", "--set=flood_to_deg=90", hour=1))
    assert found == pytest.approx(1, abs=1e-3)

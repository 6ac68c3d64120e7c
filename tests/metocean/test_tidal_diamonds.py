"""A tidal diamond, timed and scaled by a tide table. Expected rates are worked out by hand."""

import math
from datetime import UTC, datetime

import pytest

import tugcast
from support.builders import said

HOURS = range(-6, 7)
SPRINGS = [0.2, 0.8, 1.6, 2.0, 1.6, 0.8, 0.0, 1.0, 2.0, 3.0, 2.0, 1.0, 0.4]
RANGES = ("--set=spring_range_m=4", "--set=neap_range_m=2")


def diamond(head="Hours from HW,Direction,Spring rate (kn),Neap rate (kn)", row="{0},{1},{2},{3}"):
    """The flood sets north and the ebb east, and neaps run at 0.4 of springs."""
    rows = (
        row.format(
            hour, 0 if hour <= 0 else 90, rate, round(0.4 * rate, 2), abs(hour), rate * 10, rate * 4
        )
        for hour, rate in zip(HOURS, SPRINGS, strict=True)
    )
    return "\n".join([head, *rows])


def tides(*events):
    rows = (f"2030-06-0{day} {clock},{kind},{level}" for day, clock, kind, level in events)
    return "\n".join(["time (UTC),event,height (m)", *rows])


def even_tides(range_m):
    return tides(
        *((1, "01:48", "LW", 1), (1, "08:00", "HW", 1 + range_m), (1, "14:12", "LW", 1)),
        *((1, "20:30", "HW", 1 + range_m), (2, "02:40", "LW", 1)),
    )


@pytest.fixture
def stream(sample, tmp_path):
    def call(hour, table=None, text=None, settings=RANGES):
        (tmp_path / "a.csv").write_text(text or diamond(), encoding="utf-8")
        (tmp_path / "b.csv").write_text(table or even_tides(4))
        return sample("current", *settings, hour=hour)

    return call


@pytest.mark.parametrize(
    ("range_m", "hour", "rate_kn", "to_deg"),
    [
        (4, 11, 3.0, 90),
        (2, 11, 1.2, 90),
        (3, 11, 2.1, 90),
        (5, 11, 3.9, 90),
        (1.5, 11, 0.75, 90),
        (4, 5, 2.0, 0),
        (4, 10.5, 2.5, 90),
        (4, 17.5, 2.0, 0),
        (4, 14.25, math.hypot(0.2, 0.1), 63.4),
    ],
)
def test_the_rate_follows_the_range_between_and_beyond(stream, range_m, hour, rate_kn, to_deg):
    answer = stream(hour, even_tides(range_m)).json
    assert answer["speed_kn"] == pytest.approx(rate_kn, abs=0.01)
    assert (round(answer["to_deg"] % 360, 1), answer["warnings"]) == (to_deg, [])


def test_slack_water_is_no_missing_value(stream):
    assert stream(8).json["speed_kn"] == 0


def test_the_flood_goes_by_the_rise_and_the_ebb_by_the_fall(stream):
    table = tides((1, "01:48", "LW", 3), (1, "08:00", "HW", 5), (1, "14:12", "LW", 1))
    assert [stream(hour, table).json["speed_kn"] for hour in (5, 11)] == [0.8, 3.0]


@pytest.mark.parametrize("heads_m", [(5, 4.8), (4.8, 5)])
def test_a_double_high_water_is_timed_from_the_first(stream, heads_m):
    table = tides(
        *((1, "01:48", "LW", 1), (1, "08:00", "HW", heads_m[0]), (1, "10:00", "HW", heads_m[1])),
        *((1, "14:12", "LW", 1), (1, "20:30", "HW", 5)),
    )
    assert stream(11, table).json["speed_kn"] == 3.0


def test_high_water_is_found_between_hourly_levels(stream):
    levels = (3 + 2 * math.cos(2 * math.pi * (hour - 8.5) / 12.42) for hour in range(24))
    table = "\n".join(
        ["UTC,level (m)", *(f"2030-06-01 {h:02}:00,{m:.3f}" for h, m in enumerate(levels))]
    )
    assert stream(11.5, table).json["speed_kn"] == pytest.approx(3.0, abs=0.01)


def test_no_stream_is_made_up_for_a_tide_that_the_table_lacks(stream):
    table = (
        even_tides(4)
        + "\n"
        + tides(
            (2, "21:20", "HW", 5),
            (3, "03:30", "LW", 1),
            (3, "09:45", "HW", 5),
            (3, "16:00", "LW", 1),
        ).partition("\n")[2]
    )
    assert "missing value" in stream(33, table).refusal
    assert "missing value" in stream(42, table).refusal
    assert stream(48 + 1 / 3, table).json["speed_kn"] == pytest.approx(3.0, abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        diamond("Vitesses en noeuds\nHeure;ME;VE;Cap", "PM{0:+};{3};{2};{1}").replace(".", ","),
        diamond("Diamond A 50°00'N 7°00'W\nHours Dir Sp(kn) Np(kn)", "{4} {1:03} {2} {3}"),
        diamond("Stunden,Richtung,Springzeit (0.1 kn),Nippzeit (0.1 kn)", "{0},{1},{5:g},{6:g}"),
        diamond("Hours,Set,Rates (kn)", "{4} h,{1},{2} {3}").replace("0 h,0,0.0 0.0", "HW,,slack"),
        diamond("Rates in knots\n,Hours,Set,Springs,Neaps", ",{0},{1},{2},{3}").replace(
            ",90,", ",E,"
        ),
    ],
)
def test_other_layouts_and_languages(stream, text):
    answer = stream(11, even_tides(3), text).json
    assert (answer["speed_kn"], answer["to_deg"]) == (2.1, 90)


@pytest.mark.parametrize(
    ("text", "settings", "refusal"),
    [
        (diamond(), (), "it is a tidal diamond, whose rates depend on each tide's range"),
        (diamond(), RANGES[:1], "go together"),
        (diamond(), (RANGES[0], "--set=neap_range_m=5"), "no more than neap_range_m"),
        (diamond().replace("\n3,90,3.0,1.2", ""), RANGES, "lacks an hour"),
        (diamond().replace("3,90,3.0", "3,,3.0"), RANGES, "row 11 lacks a direction"),
        (diamond().replace(" (kn)", ""), RANGES, "has no units"),
        (diamond().replace("HW", "LW"), RANGES, "timed from low water"),
        (diamond("h,A,Sp,Np,B,Sp,Np", "{0},{1},{2},{3},{1},{2},{3}"), RANGES, "6 columns"),
        ("UTC,rate (kn),set\n2030-06-01 11:00,1,90", RANGES, "it is no tidal diamond"),
    ],
)
def test_refusals_name_their_cause(stream, text, settings, refusal):
    assert refusal in stream(11, text=text, settings=settings).refusal


def test_ranges_that_do_not_fit_the_tide_table_are_doubted(stream):
    in_feet = ("--set=spring_range_m=13", "--set=neap_range_m=9")
    assert "far outside" in stream(11, settings=in_feet).json["warnings"][0]


def test_the_estuarys_diamond_and_its_tide_table_of_double_high_waters(shared):
    """High water is 4.6 m at 11:32 and low water 0.5 m, so 4 h on it runs at its spring rate."""
    folder = shared / "ports/estuary"
    answer = tugcast.sample(
        [folder / "diamond.csv", folder / "tides.csv"],
        "current",
        lat=50.838,
        lon=-1.322,
        time=datetime(2026, 12, 25, 15, 32, tzinfo=UTC),
        spring_range_m=4.1,
        neap_range_m=1.9,
    )
    assert (answer["speed_kn"], answer["to_deg"]) == (1.7, 140)


def test_a_port_runs_and_replays_on_a_diamond(port):
    port.write("diamond.csv", diamond())
    port.edit('"current*.nc"', '"diamond.csv"\nspring_range_m = 4\nneap_range_m = 2')
    assert "no high water is known to time it by" in port.movement()["reason"]
    port.write("tides.csv", even_tides(3))
    port.add('[[forecast]]\nprovides = ["level"]\nfiles = "tides.csv"')
    movement = port.movement()
    assert "estimated from a tidal diamond, timed from high water in tides.csv" in said(movement)
    assert 0.95 < movement["current_kn"] <= 1.12  # from 2 h before high water, for some minutes
    (ship,) = tugcast.run_hindcast(port.file, "2030-06-01", "2030-06-01")["ships"]
    assert sum(ship["hours"].values()) - ship["hours"]["no_data"] >= 11

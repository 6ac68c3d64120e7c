"""Numbers, dates and words as lists write them."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import Calendar
from tugcast.inputs.tables.numbers import read_number
from tugcast.inputs.tables.words import bare_ship_name
from tugcast.port.lists.words import meaning

ZONE = ZoneInfo("Europe/Amsterdam")
NOW = datetime(2026, 12, 30, tzinfo=UTC)


def read(text, *others, order=None, time=""):
    return Calendar([text, *others], order, NOW, {"ets": "departure"}).read(text, time, ZONE)


@pytest.mark.parametrize(
    "text",
    [
        *("2026-08-21 18:47", "2026/8/21 18:47:00", "2026-08-21T16:47:00.000+00:00"),
        *("20260821T164700Z", "21/08/2026 18:47", " 08/21/26 6:47 PM", "21.08.2026, 18.47"),
        *("21-AUG-2026 18:47", "Aug 21 2026  6:47PM", "Friday, 21st August 2026 at 1847 hrs"),
        *("21 Aug 26 18h47", "21/08/2026 18:47 ETS", "21/08/2026 16:47 UTC", "46255.782639"),
        *("viernes, 21 de agosto de 2026 a las 18:47", "ven. 21 août 2026 à 18h47", "1787330820"),
        *("Fr, 21.08.2026 18:47 Uhr", "2026年8月21日 18:47", "2026-Aug-21 18:47", "1787330820000"),
        *("22/08/2026 00:47 UTC+8", "21/08/2026 17:47 Europe/London", "21/ago/26 18:47"),
        *("21/08/2026 18:47 (LT)", "21/08/2026 18:47 CEST", "August 21, 2026 12:47 GMT-04:00"),
    ],
)
def test_one_time_in_many_spellings(text):
    assert read(text).start == datetime(2026, 8, 21, 16, 47, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "time", "local"),
    [
        ("21/08/2026", "930", "08-21 09:30"),
        ("21/08/2026", "24:00", "08-22 00:00"),
        ("21/08/2026", "12 am", "08-21 00:00"),
        ("21/08/2026", "12:15 pm", "08-21 12:15"),
        ("21/08/2026", "14.30", "08-21 14:30"),
        ("2026-08-21 00:00:00", "06:00:00", "08-21 06:00"),
        ("21/08/2026", "22/08/2026 03:00", "08-22 03:00"),
    ],
)
def test_a_date_and_a_time_in_two_cells(text, time, local):
    assert f"{read(text, time=time).start.astimezone(ZONE):%m-%d %H:%M}" == local


@pytest.mark.parametrize(
    ("others", "order", "month"),
    [
        (["28/05/2026"], None, 4),
        (["05/28/2026"], None, 3),
        ([], "day_first", 4),
        ([], "month_first", 3),
    ],
)
def test_the_day_order_comes_from_the_file_or_the_port(others, order, month):
    assert read("03/04/2026 12:00", *others, order=order).start.month == month


@pytest.mark.parametrize(
    ("text", "others", "order", "message"),
    [
        ("03/04/2026 12:00", [], None, "could be 3 Apr or 4 Mar. Write the year first"),
        ("03/04/2026 12:00", ["14.05"], None, "could be 3 Apr or 4 Mar"),
        ("03/04/2026 12:00", ["28/05/2026", "05/28/2026"], None, "disagree"),
        ("03/04/2026 12:00", ["05/28/2026"], "day_first", "disagree"),
        ("25/10/2026 02:30", [], None, "happens twice"),
        ("29/03/2026 02:30", [], None, "does not exist"),
        ("31/06/2026 02:30", [], None, "no such day"),
        ("21/08/2026 25:30", [], None, "not a real time"),
        ("21/08/2026 18:47 EST", [], None, "text after the time"),
        ("21/08/2026 06:00-18:00", [], None, "Give one time"),
        ("21/08/2026 06:00-08:00", [], None, "Give one time"),
        ("18:47", [], None, "no date that can be read"),
    ],
)
def test_what_is_ambiguous_is_named(text, others, order, message):
    with pytest.raises(InputError, match=message):
        read(text, *others, order=order)


def test_a_zones_own_name_settles_the_repeated_hour():
    hours = [read(f"25/10/2026 02:30 {name}").start.hour for name in ("CEST", "CET")]
    assert hours == [0, 1]


@pytest.mark.parametrize(("text", "year"), [("28/12 16:00", 2026), ("14 Jan 0630", 2027)])
def test_a_missing_year_is_the_nearest_and_is_said(text, year):
    stamp = read(text)
    assert stamp.start.year == year
    assert str(year) in stamp.assumption


@pytest.mark.parametrize(
    ("text", "time"), [("25/10/2026", "TBC"), ("25/10/2026 tba", ""), ("2026-10-25", "")]
)
def test_a_day_with_no_time_is_the_whole_local_day(text, time):
    stamp = read(text, time=time)
    assert (stamp.end - stamp.start).total_seconds() == 25 * 3600


@pytest.mark.parametrize(
    ("text", "field", "decimal", "expected"),
    [
        ("12,5 m", "draft_m", None, 12.5),
        ("9,50/10,50", "draft_m", None, 10.5),
        ("F 10.5m A 9.5m", "draft_m", None, 10.5),
        ("30/35 ft", "draft_m", None, 10.668),
        ("8,50 EK", "draft_m", None, 8.5),
        ("41' 6\"", "draft_m", None, 12.6492),
        ("1,200.5 ft", "loa_m", None, 365.9124),
        ("\uff11\uff12\uff0e\uff15", "draft_m", None, 12.5),
        ("155 000", "displacement_t", None, 155_000),
        ("155'000 t", "displacement_t", None, 155_000),
        ("155,000", "displacement_t", ".", 155_000),
        ("155.000", "displacement_t", ",", 155_000),
        ("1.155.000,5", "displacement_t", None, 1_155_000.5),
        ("12.125", "draft_m", None, 12.125),
        ("7500 m²", "lateral_windage_m2", None, 7500),
        ("686.5 kN", "bollard_pull_t", None, 70.0035),
        ("2000 hp", "bow_thruster_kw", None, 1491.4),
        ("\u22120,05", "cxy", None, -0.05),
        ("090°", "start_heading_deg", None, 90),
    ],
)
def test_numbers(text, field, decimal, expected):
    assert read_number(text, field, None, decimal) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "field"),
    [
        *(("12,500", "displacement_t"), ("about 12", "draft_m"), ("12 fathoms", "draft_m")),
        *(
            ("1.2.3", "draft_m"),
            ("2x1500", "bow_thruster_kw"),
            ("#N/A", "draft_m"),
            ("12?", "loa_m"),
        ),
    ],
)
def test_what_is_not_one_number_is_refused(text, field):
    with pytest.raises(InputError, match=r"could be 12500 or 12\.500|is not a number"):
        read_number(text, field, None, None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(("Container Ship", "container"), ("PCTC", "car_carrier"), ("Bulk Carrier", "bulker")),
        *(("Oil/Chemical Tanker", "tanker"), ("Ro-Pax", "ferry"), ("LNG Tanker", "lng_spherical")),
        *(("Vehicles Carrier", "car_carrier"), ("General Cargo Vessel", "general_cargo")),
    ],
)
def test_ship_types(text, expected):
    assert meaning("type", text) == expected


@pytest.mark.parametrize(
    ("name", "bare"),
    [("M/V HMM Hope (HOPE)", "HMM Hope"), ("m.t. Kiisla", "Kiisla"), ("MSC Togo", "MSC Togo")],
)
def test_ship_names(name, bare):
    assert bare_ship_name(name) == bare

"""A series is read by what it holds and what it says, whatever its headers are called."""

import pytest

from support.builders import KNOT


def series(head, *cells):
    return "\n".join([head, *(f"2030-06-01 {n:02}:00,{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("UTC,wind_speed (0.1 m/s),wind_from", "103,270"),
        ("UTC,wind speed in 1/10 m/s,wind_from", "103,270"),
        ("UTC,wind_speed (tenths of knots),wind_from (tens of degrees)", "200,27"),
        ("UTC,wind_speed,wind_from\n,0.1 m/s,10 deg", "103,27"),
        ("Wind speed in 0.1 m/s\nUTC,wind_speed,wind_from", "103,270"),
        ("Vitesse en dixièmes de m/s\nUTC,vent vitesse (m/s),vent dir", "103,270"),
        ("Dirección en decenas de grados\nUTC,wind_speed (kn),wind_from", "20,27"),
        ("Windrichtung in Zehnergrad\nUTC,wind_speed (kn),wind_from (deg)", "20,27"),
        ("Directions to the nearest 10 degrees\nUTC,wind_speed (kn),wind_from", "20,270"),
        ("Directions in tens of degrees\nUTC,wind_speed (kn),wind_from", "20,270"),
        ("Speeds in 0.1 m/s\nUTC,wind_speed,wind_from", "10.3,270"),
        ("Accuracy 0.1 kn\nUTC,wind_speed (kn),wind_from", "20,270"),
        ("Directions are those that the wind blows towards\nUTC,wind_speed (kn),dir", "20,90"),
        ("Directions run from north towards east\nUTC,wind_speed (kn),dir", "20,270"),
        ("UTC,wind_speed (kn),wind_dir_mag,wind_dir_true", "20,240,270"),
        ("Directions in radians\nUTC,wind_speed (kn),wind_from", "20,4.7124"),
        ("Bearings are magnetic. Variation 12° W\nUTC,wind_speed (kn),wind_from", "20,282"),
        ("Magnetic variation: 12 W. Directions true\nUTC,wind_speed (kn),wind_from", "20,270"),
        ("Electromagnetic compass directions\nUTC,wind_speed (kn),wind_from", "20,270"),
        ("Время (UTC),wind_speed (kn),wind_from", "20,270"),
        ("TIMEUTC,wind_speed (kn),wind_from", "20,270"),
        ("Station,Pier\nTime zone,UTC\nMérés ideje,wind_speed (kn),wind_from", "20,270"),
        ("UTC,Wind,\n,Speed (kn),Direction", "20,270"),
    ],
)
def test_20_knots_from_the_west(sample, file, head, cells):
    file.write_text(series(head, cells, cells), encoding="utf-8")
    answer = sample("wind").json
    assert (round(answer["speed_kn"], 1), answer["from_deg"], answer["warnings"]) == (20, 270, [])


@pytest.mark.parametrize(
    "head",
    [
        "UTC,wind_speed (kn),wind_from (°M)",
        "UTC,wind_speed (kn),wind_from (deg mag)",
        "UTC,wind_speed (kn),Wind Dir (M)",
        "North reference: magnetic\nUTC,wind_speed (kn),wind_from",
        "Directions are magnetic, not true\nUTC,wind_speed (kn),wind_from",
        "Direção do vento: norte magnético\nUTC,wind_speed (kn),wind_from",
    ],
)
def test_magnetic_bearings_are_doubted_until_the_variation_is_set(sample, file, head):
    file.write_text(series(head, "20,250", "20,250"), encoding="utf-8")
    assert "Set magnetic_variation_deg" in sample("wind").json["warnings"][0]
    answer = sample("wind", "--set=magnetic_variation_deg=20").json
    assert (answer["from_deg"], answer["warnings"]) == (270, [])


def test_a_magnetic_flood_in_a_title(sample, file):
    file.write_text(series("Flood 100° magnetic; variation 10 W\nUTC,speed (kn)", 1, -1))
    assert sample("current").json["to_deg"] == 90


@pytest.mark.parametrize(
    "head", ["UTC,wind_speed (m/s x 10),wind_from", "Wind in m/s x 10\nUTC,wind_speed,wind_from"]
)
def test_a_scale_that_could_be_either_way_round_needs_its_size(sample, file, head):
    file.write_text(series(head, "103,270"))
    for settings in ((), ("--set=units.wind=m/s",)):
        assert "what a value of 1 stands for" in sample("wind", *settings).refusal
    assert sample("wind", "--set=units.wind=0.1 m/s").json["speed_ms"] == 10.3


def test_beaufort_in_a_title_is_not_settled_by_a_unit(sample, file):
    file.write_text(series("Wind force in Beaufort\nUTC,wind_speed,wind_from", "7,270"))
    assert "Beaufort scale" in sample("wind", "--set=units.wind=kn").refusal


def test_directions_that_never_pass_36_are_doubted(sample, file):
    rows = (f"2030-06-0{1 + h // 24} {h % 24:02}:00,20,{24 + h % 5}" for h in range(30))
    file.write_text("\n".join(["UTC,wind_speed (kn),wind_from", *rows]))
    assert "may be in tens of degrees" in sample("wind").json["warnings"][0]
    answer = sample("wind", "--set=units.direction=10 deg").json
    assert (answer["from_deg"], answer["warnings"]) == (240, [])


MEANS = [12, 14, 13, 18, 22, 21, 25, 24, 19, 17, 20, 23, 26, 22]


@pytest.mark.parametrize(
    ("header", "of_mean", "is_doubted"),
    [
        ("FX", lambda kn: kn + 7, True),
        ("Порыв (m/s)", lambda kn: round(1.4 * kn * KNOT, 1), True),
        ("Vindkast (3 s)", lambda kn: 1.5 * kn, True),
        ("Pico (kn)", lambda kn: 40 if kn > 20 else 0, True),
        ("Min (kn)", lambda kn: kn - 4, False),
        ("Feuchte (%)", lambda kn: 2 * kn, False),
        ("Temp", lambda kn: 45 - kn / 2, False),
        ("Druck", lambda kn: 990 - kn, False),
        ("wind_speed_100m (kn)", lambda kn: 1.3 * kn, False),
    ],
)
def test_speeds_that_run_above_the_mean_wind(sample, file, header, of_mean, is_doubted):
    cells = (f"{kn},270,{of_mean(kn)}" for kn in MEANS)
    file.write_text(series(f"UTC,wind_speed (kn),wind_from,{header}", *cells), encoding="utf-8")
    assert ("as gusts do" in " ".join(sample("wind").json["warnings"])) == is_doubted


def test_letters_for_standard_time_hold_in_summer_once_the_place_is_known(sample, file):
    file.write_text(series("time (EST),level (m)", 1, 2, 3))
    assert sample("level", "--set=timezone=America/New_York", hour=5).json["level_m"] == 1


def test_the_ports_own_zone_says_what_its_letters_mean(port):
    port.edit('"UTC"', '"America/New_York"')
    port.write(
        "wind.nc", series("time (EST),wind_speed (kn),wind_from", *(f"{kn},210" for kn in MEANS))
    )
    assert port.movement()["wind_kn"] >= 21  # 06:00 in summer time is the row for 05:00
    assert port.movement()["wind_kn"] < 23


EVENTS = [("12:00 AM", 6.08, 185, "H"), ("06:10 AM", -0.2, -6, "L"), ("12:25 PM", 5.9, 180, "H")]
NOAA_TITLE = (
    "Product Type: Annual Tide Prediction\nFrom: 20300101 00:00 - 20301231 23:59\n"
    "Units: Feet and Centimeters\nTime Zone: GMT\nDatum: MLLW\nInterval Type: High/Low\n\n"
)


@pytest.mark.parametrize(
    "text",
    [
        f"{NOAA_TITLE}Date \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n"
        + "".join("2030/06/01\tSat\t{}\t{}\t\t{}\t\t\t{}\n".format(*each) for each in EVENTS),
        "<datainfo><Timezone>GMT</Timezone><Datum>MLLW</Datum><data>"
        + "".join(
            "<item><date>2030/06/01</date><day>Sat</day><time>{}</time><pred_in_ft>{}</pred_in_ft>"
            "<pred_in_cm>{}</pred_in_cm><highlow>{}</highlow></item>".format(*each)
            for each in EVENTS
        )
        + "</data></datainfo>",
        series("UTC,level (m),height (m)", "1.85,1.85", "1.7,1.7"),
        series("UTC,Hauteur (m),Hauteur (cm)", "1.85,185", "1.7,", "1.4,"),
    ],
)
def test_of_two_columns_that_agree_one_is_taken(sample, file, text):
    file.write_text(text)
    assert sample("level").json["level_m"] == pytest.approx(1.85, abs=0.005)


@pytest.mark.parametrize(
    "row", ["{} 00:00;1,85", "{}\t00:00\t1.85", "{} 00:00   1.85", "{}T00:00,1.85"]
)
def test_a_series_with_no_header_names_its_columns_by_number(sample, file, row):
    rows = (row.format("2030-06-01").replace("00:00", f"0{hour}:00") for hour in range(3))
    file.write_text("\n".join(["Heights in metres. Times UTC", *rows]))
    last = sample("level").refusal.partition(").")[0].rpartition(", ")[2]
    assert sample("level", f"--set=variables.level={last}").json["level_m"] == 1.85


@pytest.mark.parametrize(
    "text",
    [
        "Hora;01/06/2030;02/06/2030\n00:00;1,2;1,4\n01:00;1,5;1,7",
        ",lundi,mardi\nPM,04:10,04:55\nBM,10:30,11:12",
    ],
)
def test_a_column_for_each_day_is_named_as_not_read(sample, file, text):
    file.write_text(text)
    assert "a column for each day" in sample("level").refusal


def test_a_series_half_turned_into_dates_is_refused(sample, file):
    file.write_text("UTC,level (m)\n2030-12-06 00:00,1\n13/06/2030 00:00,2")
    assert "swapped day and month" in sample("level").refusal


def test_naming_one_of_two_wind_speeds_does_not_lose_the_higher(sample, file):
    file.write_text(series("UTC,Wind speed (kn),Wind speed (max),dir", "20,31,270"))
    named = ("--set=variables.wind_speed=Wind speed (kn)", "--set=variables.wind_direction=dir")
    assert "'Wind speed (max)' is not used" in sample("wind", *named).json["warnings"][0]

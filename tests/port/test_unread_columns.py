"""A list's columns are judged by their values, whatever language their headers are in."""

from datetime import UTC, datetime

import pytest

from tugcast.port.loading import read_port
from tugcast.port.setting_up import lines_to_paste, unread_in_lists

NEXT = "2026-07-15"


def pasted(listed, **lists):
    """The port once the lines that `check` would print are in its file."""
    port = listed(**lists)
    assert len(port.problems) >= 1
    return listed(lines_to_paste(unread_in_lists(port.path, port.settings), port.settings), **lists)


@pytest.mark.parametrize(
    "text",
    [
        f"Ship,ETA,Hareket\nHeron,DAY 06:00,{NEXT} 12:00",
        "Ship,ETA,出港予定\nHeron,14/07/2026 06:00,15/07/2026 12:00",
        f"Ship,ETA,Odjezd den,Odjezd čas\nHeron,DAY 06:00,{NEXT},12:00",
        "Ship,ETA,Avgår\nHeron,DAY 06:00,15 Jul 12:00",
        "Ship,ETA,Last line\nHeron,DAY 06:00,46218.5",
        f"Ship,Date,ETA,Απόπλους\nHeron,{NEXT},06:00,12:00",
        f"Ship,Date,ETA,Lähtee\nHeron,{NEXT},0600,1200",
        f"Ship,Érkezés,ETD\nHeron,DAY 06:00,{NEXT} 12:00",
    ],
)
def test_a_column_of_times_is_the_other_half_of_the_call(listed, text):
    port = pasted(listed, bookings=text)
    assert [(s.listed.kind, s.time) for s in port.swings] == [
        ("departure", datetime(2026, 7, 15, 10, tzinfo=UTC))
    ]
    assert (len(port.skipped), port.problems) == (1, [])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Su çekimi", "12.5"),
        ("흘수", "11.8/12.5"),
        ("Βύθισμα (dm)", "125"),
        ("Ponor (0.1 m)", "125"),
        ("Gaz", "41' 0\""),
        ("Draft fwd,Rufă", "9,12.5"),
    ],
)
def test_a_column_of_drafts(listed, header, cell):
    port = pasted(listed, bookings=f"Ship,ETD,{header}\nHeron,DAY 12:00,{cell}")
    assert (round(port.swings[0].draft_m, 1), port.problems) == (12.5, [])


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Liman", "Test", "Mersin"),
        ("Satama", "PORT OF TEST", "Kotka"),
        ("Kod", "ESVGO", "ESBIO"),
        ("Puerto", "Vigo", "Bilbao"),
        ("Ancho", "32.2", "40"),
        ("Sitio de atraque", "7", "12"),
        ("Nieuwe tijd", "DAY 14:00", "DAY 15:00"),
        ("Kl.", "0630", "0900"),
        ("Wyjście", "14 lipca 2026 18:00", "wg agenta"),
        ("Diepte", "125", "98"),
        ("Tiefe", "V 11.5 H 12.5", "9.5-10.5"),
        ("Liman", "Test Kuzey", "Mersin"),
        ("A,B", "9.5,12.5", "8.5,9.5"),
    ],
)
def test_what_is_unsure_raises_an_alert_until_it_is_ignored(listed, headers, first, second):
    text = f"Ship,Time,{headers}\nHeron,DAY 12:00,{first}\nHeron,DAY 13:00,{second}"
    assert all(
        f"'{h}' is not used" in " ".join(listed(bookings=text).problems) for h in headers.split(",")
    )
    ignore = f"[lists.bookings.columns]\nignore = {headers.split(',')}"
    assert listed(ignore, bookings=text).problems == []


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Ancho", "32.2", "40"), ("Destino final", "Test", "Vigo"), ("B,T", "22.4,9.5", "18.5,9.6")],
)
def test_a_guess_that_could_be_wrong_changes_nothing_when_pasted(listed, header, first, second):
    text = f"Ship,ETD,Draft fwd,{header}\nHeron,DAY 12:00,9,{first}\nHeron,DAY 18:00,9,{second}"
    port = pasted(listed, bookings=text)
    assert [swing.draft_m for swing in port.swings] == [9, 9]
    assert port.problems


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Nr", ("7", "8", "9")),
        ("Lotsen", ("1", "2", "2")),
        ("BRZ", ("54000", "9800", "141000")),
        ("Prędkość (kn)", ("12.5", "9.5", "14.0")),
        ("Air draft", ("22.5", "24.0", "19.5")),
        ("Bandera", ("Malta", "Panama", "Malta")),
        ("Acente", ("Baltic Shipping", "Inchcape", "Inchcape")),
        ("Gebaut", ("2011-05-01", "2019-02-11", "2004-11-30")),
        ("Cierre", ("2026-07-12 16:00",) * 3),
    ],
)
def test_other_columns_are_quiet(listed, header, cells):
    rows = (f"Heron,DAY 0{n}:30,DAY 1{n}:00,{cell}" for n, cell in enumerate(cells))
    assert listed(bookings="\n".join([f"Ship,ETA,ETD,{header}", *rows])).problems == []


def test_a_column_with_no_header_is_judged_too(listed):
    text = f"Ship,ETA,\nHeron,DAY 06:00,{NEXT} 12:00"
    assert "give column 3 a header" in listed(bookings=text).problems[0]
    assert listed('[lists.bookings.columns]\nignore = ["#1"]', bookings=text).problems == []


def test_the_estuarys_lists_are_quiet(shared):
    port = read_port(shared / "ports/estuary/port.toml", datetime(2026, 12, 24, 19, tzinfo=UTC))
    assert port.bookings
    assert port.problems == []


def test_a_column_of_ports_that_is_named_still_needs_this_ports_name(listed):
    text = "Ship,ETD,Locode\nHeron,DAY 12:00,ESVGO\nHeron,DAY 18:00,ESBIO"
    assert "Set lists.locode" in listed(bookings=text).problems[0]
    assert len(listed('[lists]\nlocode = "ESVGO"', bookings=text).swings) == 1


def test_a_timestamp_beside_other_times_is_not_the_movements(listed):
    port = listed(bookings="Ship,ETD,timestamp\nHeron,DAY 12:00,2026-07-13 08:15")
    assert [swing.time.hour for swing in port.swings] == [10]
    assert "'timestamp' is not used" in port.problems[0]


@pytest.mark.parametrize(
    "header", ["ETDUTC", "etdutc", "UTCSalida", "ETDZ", "离港时间UTC", "ZarpeGMT"]
)
def test_a_zone_that_runs_into_a_mapped_header(listed, header):
    toml = f'[lists.bookings.columns]\ndeparture_time = "{header}"'
    assert listed(toml, bookings=f"Ship,{header}\nHeron,DAY 12:00").swings[0].time.hour == 12


def test_est_is_no_zone_in_spain(listed):
    (booking,) = listed(bookings="Ship,ETD (EST)\nHeron,DAY 12:00").bookings
    assert "'EST' stands for several time zones" in booking.reason


@pytest.mark.parametrize(
    ("cells", "are_days"),
    [
        (("DAY 00:00", f"{NEXT} 00:00"), True),
        (("DAYT00:00:00Z", f"{NEXT}T00:00:00.000Z"), True),
        (("7/14/2026 12:00:00 AM", "7/15/2026 12:00:00 AM"), True),
        (("DAY 00:00", f"{NEXT} 10:00"), False),
    ],
)
def test_dates_that_are_all_midnight_are_days(listed, cells, are_days):
    swings = listed(bookings="Ship,ETD\n" + "".join(f"Heron,{cell}\n" for cell in cells)).swings
    assert [swing.listed.time_confirmed for swing in swings] == [not are_days] * 2


@pytest.mark.parametrize(
    ("cells", "is_questioned"),
    [
        (("2026-12-07 10:00", "13.07.2026 10:00"), True),
        (("2026-12-07 10:00", "7/13/2026 10:00"), True),
        (("DAY 10:00", "15/07/2026 10:00"), False),
    ],
)
def test_a_column_half_turned_into_dates(listed, cells, is_questioned):
    port = listed(bookings="Ship,ETD\n" + "".join(f"Heron,{cell}\n" for cell in cells))
    assert ("swapped day and month" in " ".join(port.problems)) == is_questioned


@pytest.mark.parametrize(
    "text",
    [
        "Ship,ETD,Draft (0.1 m)\nHeron,DAY 12:00,125",
        "Drafts in tenths of a metre\nShip,ETD,Draft\nHeron,DAY 12:00,125",
        "Calados en décimas de metro\nShip,ETD,Calados\nHeron,DAY 12:00,125",
        "Ship,ETD,Draft,Draft\nHeron,DAY 12:00,12.5,12.5",
    ],
)
def test_a_draft_in_a_scaled_unit_or_given_twice(listed, text):
    assert listed(bookings=text).swings[0].draft_m == 12.5

"""Each setting that a message about a list offers does what it says, and ends the message."""

import re

import pytest

from tugcast.errors import InputError
from tugcast.port.bookings.booked import UnusableMovement


def said(listed, toml, lists):
    """Every complaint about a port, and the port if it could be read."""
    try:
        port = listed(toml, **lists)
    except InputError as error:
        return str(error), None
    reasons = [each.reason for each in port.bookings if isinstance(each, UnusableMovement)]
    notes = [note for swing in port.swings for note in swing.assumptions if "[lists" in note]
    return " ".join([*port.problems, *reasons, *notes]), port


def booked(headers, cells):
    return {"bookings": f"Ship,{headers}\nHeron,{cells}"}


def draft(port):
    return round(port.swings[0].draft_m, 2)


def hour(port):
    return port.swings[0].time.hour


def kind(port):
    return port.swings[0].listed.kind


def out(port):
    return [outage.tug for outage in port.outages]


@pytest.mark.parametrize(
    ("lists", "setting", "read", "expected"),
    [
        (booked("1st line", "DAY 12:00"), 'time = "1st line"', hour, 10),
        (booked("ETD,Draft", "DAY 12:00,41"), 'draft_m = "ft"', draft, 12.5),
        (booked("ETD,Draft", 'DAY 12:00,"12,500"'), 'decimal = ","', draft, 12.5),
        (booked("ETD,Draft,Draft", "DAY 12:00,9,11"), 'draft_m = "Draft#2"', draft, 11),
        (booked("ETD,Drauht", "DAY 12:00,11"), 'draft_m = "Drauht"', draft, 11),
        (booked("ETD,Drauht", "DAY 12:00,11"), 'ignore = ["Drauht"]', draft, 12),
        (booked("ETD,Draft on sailing", "DAY 12:00,11"), 'draft_m = "Draft on sailing"', draft, 11),
        (booked("ETD,New ETD", "DAY 12:00,DAY 15:00"), 'departure_time = "New ETD"', hour, 13),
        (booked("ETA,Est. dep", "DAY 06:00,DAY 15:00"), 'departure_time = "Est. dep"', hour, 13),
        (booked("Time,Move", "DAY 12:00,Let go"), '"Let go" = "departure"', kind, "departure"),
        ({"bookings": "Ship,Time\nOff,\nHeron,DAY 12:00"}, 'Off = "departure"', kind, "departure"),
        (
            booked("ETD,Direction", "DAY 12:00,Red"),
            'Red = "port"',
            lambda p: p.swings[0].direction,
            "port",
        ),
        (
            {"tugs": "Tug,BP\nAtlas,784.532"},
            'bollard_pull_t = "kN"',
            lambda p: p.tugs[0].bollard_pull_t,
            80,
        ),
        (
            {"tugs": "Tug,Power\nAtlas,5000"},
            'power_kw = "hp"',
            lambda p: p.tugs[0].power_kw,
            3728.5,
        ),
        ({"tugs": "Tug,BP,Status\nAtlas,80,Green"}, 'Green = "available"', out, []),
        ({"tugs": "Tug,BP,Note\nAtlas,80,winch repaired"}, 'ignore = ["Note"]', out, []),
        ({"tugs": "Tug,BP\nBoreas,70\nCold,\nAtlas,80"}, 'Cold = "out"', out, ["Atlas"]),
        (
            {"tugs": "Tug,BP,Notice needed\nAtlas,80,6"},
            'notice_h = "Notice needed"',
            lambda p: p.tugs[0].notice_h,
            6,
        ),
    ],
)
def test_a_setting_under_the_section_that_is_named(listed, lists, setting, read, expected):
    message, _ = said(listed, "", lists)
    section = re.search(r"\[lists\.[\w.]+\]", message)[0]
    message, port = said(listed, f"{section}\n{setting}", lists)
    assert (message, read(port)) == ("", expected)


@pytest.mark.parametrize(
    ("lists", "setting", "expected"),
    [
        (booked("ETD", "07/08/2026 12:00"), 'date_order = "day_first"', "08-07 10:00"),
        (booked("ETD (IST)", "DAY 12:00"), 'timezone = "Asia/Kolkata"', "07-14 06:30"),
        (booked("ETA (UTC),ETD", "DAY 06:00,DAY 12:00"), 'timezone = "UTC"', "07-14 12:00"),
    ],
)
def test_a_key_of_the_lists_section(listed, lists, setting, expected):
    assert f"lists.{setting.split()[0]}" in said(listed, "", lists)[0]
    message, port = said(listed, f"[lists]\n{setting}", lists)
    assert (message, f"{port.swings[0].time:%m-%d %H:%M}") == ("", expected)


def test_a_setting_moved_to_its_own_list_leaves_the_others_alone(listed):
    lists = {
        "bookings": "Ship,ETD,Draft,Status\nHeron,DAY 12:00,41,Void",
        "vessels": "Name,LOA,Draft\nHeron,294,12",
        "tugs": "Tug,BP,Status\nAtlas,80,Dry dock",
    }
    shared = '[lists.units]\ndraft_m = "ft"\n[columns]\nignore = "Status"'
    units, columns = re.findall(r"\[lists\.[\w.]+\]", said(listed, shared, lists)[0])
    message, port = said(listed, f'{units}\ndraft_m = "ft"\n{columns}\nignore = "Status"', lists)
    assert (message, draft(port), port.vessels[0].draft_m, out(port)) == ("", 12.5, 12, ["Atlas"])


@pytest.mark.parametrize(
    ("toml", "bookings", "message"),
    [
        ('[lists]\ntimezone = "Asia/Tokyo"', "All times UTC\nShip,ETD", "gives its times in UTC"),
        ('[lists.bookings.units]\ndraft_m = "m"', "Drafts in ft\nShip,ETD,Draft", "Draft is in ft"),
        ('[lists.bookings.columns]\ndraft_m = "Tiefe"', "Ship,ETD", "the bookings do not have"),
        ('[lists.bookings.columns]\ndraft_m = "T (fm)"', "Ship,ETD,T (fm)", "names no known unit"),
        ('[lists.tugs.columns]\ndraft_m = "T"', "Ship,ETD", "is no field of the tugs"),
    ],
)
def test_a_setting_that_contradicts_the_file_or_cannot_apply(listed, toml, bookings, message):
    assert message in said(listed, toml, {"bookings": f"{bookings}\nHeron,DAY 12:00"})[0]

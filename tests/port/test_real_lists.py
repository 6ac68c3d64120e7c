"""Real ports' lists, read with only a port file's settings. Counts are from the raw files."""

import csv
import json
from collections import Counter
from datetime import UTC, datetime

import pytest

import outside_checks
from tugcast.port.bookings.booked import UnusableMovement
from tugcast.port.loading import read_port

ANY_BERTH = '[[swing]]\nbasin = "main"\nstart_heading_deg = 0\n'
ITAJAI = """
[columns]
date = "Data"
time = "Horário"
kind = "Manobra"
berth = "Berço"
side = "Bordo"
vessel = "Navio"
beam_m = "Boca"
draft_m = "Calado"

[values]
kind = { Entrada = "arrival", "Saída" = "departure" }
side = { BB = "port", BE = "starboard" }
"""


@pytest.fixture
def read(port, shared):
    def call(name, zone, settings=ANY_BERTH):
        port.edit('"bookings.csv"', json.dumps(str(shared / "bookings" / name)))
        port.edit('"UTC"', f'"{zone}"')
        port.add(settings)
        return read_port(port.file)

    return call


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def by_id(port):
    return {each.listed.id: each for each in (*port.bookings, *port.skipped)}


def raw_rows(shared, name, encoding="utf-8-sig", **dialect):
    with (shared / "bookings" / name).open(encoding=encoding, newline="") as file:
        return list(csv.reader(file, **dialect))[1:]


def test_itajai_planned(read):
    port = read("itajai_planned_2026-02.csv", "America/Sao_Paulo", ITAJAI + ANY_BERTH)
    assert (len(port.swings), len(port.bookings), port.skipped, port.problems) == (32, 32, [], [])
    assert sum(not swing.listed.time_confirmed for swing in port.swings) == 24
    guessed = [s for s in port.swings if "No draft is known" in " ".join(s.cases[0].assumptions)]
    assert len(guessed) == 22
    first = by_id(port)["IRENES-WISDOM-ARR"]
    assert (first.time, first.draft_m, first.vessel.loa_m) == (
        utc(2026, 2, 21, 15, 45),
        10.5,
        185.97,
    )
    assert by_id(port)["COSTA-DIADEMA-DEP"].draft_m == 8.5
    last = by_id(port)["REBOCADOR-TRITAO-DEP"]
    assert (last.time, last.draft_m, last.vessel.name) == (
        utc(2026, 3, 3, 21),
        3.4,
        "REBOCADOR TRITÃO",
    )


def test_itajai_completed_is_what_the_validation_page_uses(read, shared):
    name = "itajai_completed_2026-02.csv"
    port = read(name, "America/Sao_Paulo", ITAJAI + ANY_BERTH)
    tugs = [row[-1].count("/") + 1 for row in raw_rows(shared, name, "cp1252", delimiter=";")]
    sizes = [(swing.vessel.loa_m, swing.vessel.beam_m, swing.draft_m) for swing in port.swings]
    movements = sorted((*size, count) for size, count in zip(sizes, tugs, strict=True))
    assert movements == list(outside_checks.ITAJAI_MOVEMENTS)


def test_virginia(read, port, shared):
    port.write("vessels.csv", "name,type,loa_m,draft_m\nHMM Hope,container,366,13\n")
    listed = read("virginia_2026-08.csv", "America/New_York")
    assert len(by_id(listed)) == 2 * 186
    assert Counter(each.cause for each in listed.skipped) == {"no_date": 75}
    assert [(s.listed.id, s.time, s.listed.berth) for s in listed.swings] == [
        ("HMM-HOPE-061E-ARR", utc(2026, 8, 11, 16), "SB2"),
        ("HMM-HOPE-061E-DEP", utc(2026, 8, 13, 3), "SB2"),
    ]
    unusable = [each for each in listed.bookings if isinstance(each, UnusableMovement)]
    assert all("is not in the register" in each.reason for each in unusable)
    arrivals = [each.listed.time for each in listed.bookings if each.listed.kind == "arrival"]
    stated = (f"{row[3]} -0400" for row in raw_rows(shared, "virginia_2026-08.csv"))
    assert arrivals == [datetime.strptime(text, "%m/%d/%Y %H:%M %z") for text in stated]


def test_savannah(read, port, shared):
    name = "savannah_garden_city_2026-08.csv"
    rows = raw_rows(shared, name)
    ships = "".join(f"Ship {imo},{imo},container,330,13\n" for imo in {row[4] for row in rows})
    port.write("vessels.csv", f"name,imo,type,loa_m,draft_m\n{ships}")
    listed = read(name, "America/New_York")
    unusable = [each for each in listed.bookings if isinstance(each, UnusableMovement)]
    assert [(each.listed.vessel, each.listed.time) for each in unusable] == [
        (f"HMM {ship}", None) for ship in ("AMETHYST", "GARNET", "VICTORY")
    ]
    assert all("may have shifted" in each.reason for each in unusable)
    assert (listed.skipped, listed.problems) == ([], [])

    def time(row, expected, actual):
        at = actual if row[actual] else expected
        return datetime.strptime(f"{row[at]} {row[at + 1]} -0400", " %m/%d/%y %H:%M %z")

    assert [(s.vessel.imo, s.time, s.listed.berth) for s in listed.swings] == [
        (row[4], time(row, *columns), row[18] or None)
        for row in rows
        if row[6] != " INC"
        for columns in ((10, 12), (14, 16))
    ]


def test_digitraffic(read, port):
    port.write("vessels.csv", "name,imo,type,loa_m,draft_m\nRenamed,9267558,tanker,140,8\n")
    listed = read(
        "digitraffic_v1_2024-04.json", "Europe/Helsinki", f'[lists]\nlocode = "FINLI"\n{ANY_BERTH}'
    )
    assert [(s.listed.id, s.vessel.name, s.time, s.draft_m) for s in listed.bookings] == [
        ("3096463-ARR", "Renamed", utc(2024, 4, 12, 13), 8),
        ("3096463-DEP", "Renamed", utc(2024, 4, 12, 20, 59), 8),
    ]
    assert [each.cause for each in listed.skipped] == ["other_port"] * 4
    assert by_id(listed)["3096641-ARR"].listed.time == utc(2024, 4, 10, 16, 45)


def test_dcsa(read):
    (swing,) = read("dcsa_portcall_2.0_example.json", "Europe/Amsterdam").bookings
    assert (swing.vessel.name, swing.vessel.type) == ("King of the Seas", "container")
    assert (swing.vessel.loa_m, swing.vessel.beam_m, swing.draft_m) == (245.45, 37.33, 12.5)
    assert (swing.time, swing.listed.kind) == (utc(2025, 1, 23, 1, 23, 45), "arrival")

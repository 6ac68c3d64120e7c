"""Invented lists in the styles of ports, agents and towage companies, read with no settings."""

import io
import json
from datetime import UTC, datetime

import pytest
import xlsxwriter

NOON_IN_MADRID = datetime(2026, 7, 14, 10, tzinfo=UTC)


def table(*rows, caption=""):
    cells = ("".join(f"<td>{cell}</td>" for cell in row.split(",")) for row in rows)
    return f"<h3>{caption}</h3><table><tr>{'</tr><tr>'.join(cells)}</tr></table>"


@pytest.mark.parametrize(
    "text",
    [
        "Buque;Fecha;Hora;Maniobra;Muelle;Calado\nHeron;14/07/2026;12:00;Salida;Norte;12,5",
        "Navire;Date;Heure;Mouvement;Poste;Tirant d'eau\nHeron;14 juil. 2026;12h00;Sortie;N1;12,5",
        "Schiff;Datum;Uhrzeit;Bewegung;Tiefgang (m)\nHeron;Di, 14.07.2026;12:00 Uhr;Abgang;12,5",
        "Schip;Vertrek;Ligplaats;Diepgang (dm)\nHeron;14-07-2026 12:00;Kade 1;125",
        "Nave;Data;Ora;Movimento;Pescaggio\nHeron;14 lug 2026;12.00;Partenza;12,50",
        "船名,日期,时间,动态,吃水\nHeron,2026年7月14日,12:00,离泊,12.5",
        "Ship,ETA,Activity,Draft\nHeron,DAY 12:00,Departure,12.5",
        "Ship,Time,Type,Draft,Draft unit\nHeron,DAY 12:00,Unberthing,41.01,ft",
        "Ship,ETD,Draft (m),Draft (ft)\nHeron,DAY 12:00,,41.01",
        "All times GMT; drafts in feet\nShip,ETD,Draft\nHeron,DAY 10:00,41.01",
        "Ship,ETD,Draft\nHeron,DAY 10:00,12.5\n,,\nNote: all times are UTC,,",
        "Printed 13/07/2026 08:00 UTC\nShip,ETD,Draft\nHeron,DAY 12:00,12.5",
        "GMT Shipping Ltd\nShip,ETD (CET),Draft\nHeron,DAY 12:00,12.5",
        "Ship,ETD,Time zone,Draft\nHeron,DAY 07:00,UTC-3,12.5",
        "Ship,ETD (dd/mm/yyyy hh:mm),Draft\nHeron,14/07/2026 12:00,12.5",
        "Ship,ETD (UTC),ETD (LT),Draft\nHeron,DAY 10:00,DAY 12:00,12.5",
        "Departures for Tuesday 14 July 2026\nShip,Time,Draft\nHeron,12:00,12.5",
        "Date:,14/07/2026\nShip,ETD,Draft\nHeron,12:00,12.5",
        "Ship,Time,Draft\nArrivals,,\nSalidas previstas,,\nHeron,DAY 12:00,12.5",
        "Arrivals\nShip,ETA,Berth\nTiny,DAY 06:00,N1\nShip,ETD,Draft\nHeron,DAY 12:00,12.5",
        "Ship,Departure,,Draft,\n,Date,Time,Fwd,Aft\nHeron,DAY,12:00,9,12.5",
        ",Departure,,Draft,\nShip,Date,Time,Fwd,Aft\nHeron,DAY,12:00,9,12.5",
        "Ship,ETD,Berth,From,Draft\nHeron,DAY 12:00,Lay-by,North Quay,12.5",
        "Ship,ETD,Berth,Second berth,Draft\nHeron,DAY 12:00,Lay-by,North Quay,12.5",
        "Ship,Time,From,To,Draft\nHeron,DAY 12:00,Hampton Roads Terminal,Outer Anchorage,12.5",
        "Ship,ETD,Status,Draft\nHeron,DAY 12:00,Cancellation requested,12.5",
        "Ship,ETD,Status,Draft\nHeron,DAY 12:00,Cancelled tugs reinstated,12.5",
        "Ship,ETD,LOA,Loading,Draft\nHeron,DAY 12:00,see agent,part,12.5",
        table("Ship,Time", "Tiny,DAY 06:00", caption="Arrivals")
        + table("Ship,Time,Draft", "Heron,DAY 10:00,12.5", caption="Departures")
        + "<p>All times UTC</p>",
        '<list timezone="UTC"><arrival><ship>Tiny</ship><time>DAY 06:00</time></arrival>'
        '<departure><ship>Heron</ship><time>DAY 10:00</time><draft unit="ft">41.01</draft>'
        "</departure></list>",
        json.dumps(
            {
                "name": "Port",
                "generatedUtc": "2026-07-13 08:00",
                "events": [{"vessel": {"name": "Heron"}, "etd": 1784023200, "draught": 12.5}],
            }
        ),
    ],
)
def test_heron_leaves_at_noon(listed, text):
    port = listed(bookings=text)
    (swing,) = port.bookings
    assert (swing.time, swing.listed.kind) == (NOON_IN_MADRID, "departure")
    assert swing.draft_m == pytest.approx(12.5, abs=0.001)
    assert port.problems == []


@pytest.mark.parametrize(
    "text",
    [
        "Ship,ETA,Movement\nHeron,DAY 12:00,Let go",
        "Ship,ETA,Movement\nHeron,DAY 12:00,",
        "Ship,ETA,Type\nTiny,DAY 06:00,Arrival\nHeron,DAY 12:00,Let go",
        "Ship,Time\nArrivals,\nTiny,DAY 06:00\nOutbound traffic north,\nHeron,DAY 12:00",
        "Ship,Time\nCancelled,\nTiny,DAY 06:00\nExpected vessels,\nHeron,DAY 12:00",
        "Arrivals and departures\nShip,Time\nHeron,DAY 12:00",
        "Berthing schedule\nShip,Time\nHeron,DAY 12:00",
        "Ship,Time,Movement,Berth\nHeron,DAY 12:00,Shift,Lay-by",
        "Ship,Time,From,To\nHeron,DAY 12:00,Anchor Bay,Lay-by",
    ],
)
def test_what_may_be_a_swing_is_one(listed, text):
    assert [(s.vessel.name, s.time) for s in listed(bookings=text).swings] == [
        ("Heron", NOON_IN_MADRID)
    ]


@pytest.mark.parametrize(
    ("header", "cell", "works"),
    [
        *(("Bow thruster", cell, True) for cell in ("OK", "Yes", "", "3000 kW", "Working")),
        *(("Bow thruster", cell, False) for cell in ("U/S", "No", "50%", "not working", "ask")),
        *(
            ("B/T", "N", False),
            ("Hélice de proa", "Averiada", False),
            ("Stern thruster", "N", True),
        ),
        *(("Thruster defect", "Yes", False), ("Thruster defect", "No", True)),
        *(("Remarks", "B/T inop.", False), ("Remarks", "Dead ship", False)),
        *(("Remarks", "bow thruster OK", True), ("Remarks", "No bunkers", True)),
        *(("thrusters_out", "yes", False), ("thrusters_out", "aft", True)),
    ],
)
def test_a_thruster_in_doubt_is_not_counted_on(listed, header, cell, works):
    (swing,) = listed(bookings=f"Ship,ETD,{header}\nHeron,DAY 12:00,{cell}").swings
    assert ("bow 29.8 t" in " ".join(swing.cases[0].assumptions)) == works


@pytest.mark.parametrize(
    ("headers", "cells", "field", "expected"),
    [
        ("Bow thruster", "Yes", "bow_thruster_kw", None),
        ("Bow thruster", "2 x 1500 kW", "bow_thruster_kw", 3000),
        ("Bow thruster", "30 t", "bow_thruster_t", 30),
        ("Bow thruster (BHP)", "2.000", "bow_thruster_kw", 1491.4),
        ("Bow thruster", "3000 kW (4080 hp)", "bow_thruster_kw", 3000),
        ("DWT", '"68,000"', "deadweight_t", 68_000),
        ("DWT", "68", "deadweight_t", None),
        ("Type", "LPG/Chemical Tanker", "type", "lng_spherical"),
        ("Type", "General cargo / container", "type", None),
        ("Type", "Livestock carrier", "type", None),
        ("Type", "69", "type", "cruise"),
    ],
)
def test_a_register_is_read_as_far_as_it_can_be(listed, headers, cells, field, expected):
    port = listed(vessels=f"Name,LOA,Draft,{headers}\nHeron,294,9,{cells}\nOther,long,,")
    assert getattr(port.swings[0].vessel, field) == expected
    assert port.problems == []
    assert "1 row of the register cannot be used" in " ".join(port.warnings)


def test_a_registers_remark_takes_a_thruster_out(listed):
    text = "Name,Type,LOA,Bow thruster kW,Notes\nHeron,container,294,3000,Bow thruster defective"
    assert "bow thruster is out" in " ".join(listed(vessels=text).swings[0].cases[0].assumptions)


@pytest.mark.parametrize(
    "text",
    [
        "Tug,BP,Available\nBoreas,70,Yes\nAtlas,80,No",
        "Tug,BP,Out of service\nBoreas,70,No\nAtlas,80,until May",
        "Tug,BP,Remarks\nBoreas,70,FiFi 1\nAtlas,80,In dry dock until 20 July",
        "Tug,BP,Status,Crewed\nBoreas,70,Active,Y\nAtlas,80,Active,N",
        "Tug,BP,Next dry dock,Status\nBoreas,70,2028,\nAtlas,80,2029,TBC",
        "Remolcador;Tiro (t);Estado\nBoreas;70;Operativo\nAtlas;80;En dique",
        "Tug,BP\nLaid up,\nAtlas,80\nIn service,\nBoreas,70",
        "Tug,BP\nBoreas,70\nAtlas (laid up),80",
        "Tug,Bollard pull (short tons)\nBoreas,77.162\nOff hire,\nAtlas,88.5",
        "Bollard pull in kN\nTug,BP\nBoreas,686.47\nUnder repair,\nAtlas,780",
        "Tug,BP,Speed,Status\nBoreas,75/70,12-13 knots,\nAtlas,80,,Sold",
        table("Tug,BP", "Boreas,70") + table("Tug,BP", "Atlas,80", caption="Laid-up tugs"),
        table("Tug,BP", "Boreas,70", "<s>Atlas</s>,80"),
    ],
)
def test_only_boreas_is_in_service(listed, text):
    port = listed(tugs=text)
    out = {outage.tug for outage in port.outages}
    free = {tug.name: round(tug.bollard_pull_t, 2) for tug in port.tugs if tug.name not in out}
    assert (free, len(out)) == ({"Boreas": 70}, 1)


def test_a_tug_struck_out_or_hidden_in_a_workbook_is_out(listed):
    with xlsxwriter.Workbook(raw := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["Tug", "Atlas", "Boreas", "Castor"])
        sheet.write_column("B1", ["BP", 80, 70, 60])
        sheet.write("A2", "Atlas", book.add_format({"font_strikeout": True}))
        sheet.set_row(3, options={"hidden": True})
    port = listed(tugs=raw.getvalue())
    assert [outage.tug for outage in port.outages] == ["Atlas", "Castor"]
    assert "row 2: is hidden or struck through" in port.problems[0]


@pytest.mark.parametrize(
    ("lists", "problem"),
    [
        ({"tugs": "Tug,BP,Port\nAtlas,80,Vigo\nBoreas,70,Bilbao"}, "in several places"),
        ({"bookings": "Ship,ETA,Shifting at\nHeron,DAY 06:00,DAY 12:00"}, "time of a shift"),
        ({"bookings": "Ship,ETD,Berth\nHeron,DAY 06:00,N1\nHeron,DAY 06:00,N2"}, "list twice"),
        (
            {"bookings": table("Ship,ETA", "Heron,DAY 06:00") + table("Ship,Berth,Off", "A,N1,1")},
            "'table 2' is not read, because it has no column time",
        ),
    ],
)
def test_what_cannot_be_settled_is_a_problem(listed, lists, problem):
    assert problem in " ".join(listed(**lists).problems)

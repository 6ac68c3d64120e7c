"""Lists as people save them: each gives what the clean file gives, or says why not."""

import json
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter

from support.builders import BOOKING_HEADER, GOOD_BOOKING, TUGS, VESSELS, peaks
from tugcast.port.loading import read_port

CLEAN_PEAKS = pytest.approx([83.259, 125.102], abs=0.2)
SWING = {"basin": "main", "Heading": 0, "Angle": 180, "Direction": "Stbd"}


def workbook(path, **sheets):
    formats = {datetime: "dd/mm/yy hh:mm", date: "dd/mm/yy", time: "hh:mm"}
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(
                        r,
                        c,
                        value,
                        book.add_format({"num_format": formats.get(type(value), "General")}),
                    )


def typed(text):
    return [
        [float(c) if c[0].isdigit() else c for c in line.split(",")] for line in text.splitlines()
    ]


def naive(*parts):
    return datetime(*parts)  # noqa: DTZ001 (a spreadsheet has no zones)


def test_three_lists_in_one_workbook(port):
    bookings = [["June"], [], ["Ship Name", "Date", "Time", *SWING]]
    bookings.append(["M/V MERIDIAN STAR", date(2030, 6, 1), time(6), *SWING.values()])
    workbook(
        port.folder / "port.xlsx",
        Notes=[["x"]],
        Ships=typed(VESSELS),
        Tugs=typed(TUGS),
        Moves=bookings,
    )
    for name in ("vessels", "tugs", "bookings"):
        port.edit(f"{name}.csv", "port.xlsx")
    movement = port.movement()
    assert (movement["time"], movement["row"]) == ("2030-06-01T06:00:00Z", "row 4")
    assert peaks(movement) == CLEAN_PEAKS


def test_a_workbook_tells_midnight_from_no_time(port):
    rows = [["Ship", "ETA", "Draft", *SWING]]
    cells = ((naive(2030, 6, 1), 12.125), (date(2030, 6, 1), "12,5"))
    rows += [["Meridian Star", *each, *SWING.values()] for each in cells]
    workbook(port.folder / "bookings.csv", Sheet=rows)
    found = [(swing.listed.time_confirmed, swing.draft_m) for swing in read_port(port.file).swings]
    assert found == [(True, 12.125), (False, 12.5)]


def test_of_two_like_sheets_one_must_be_named(tugcast, port):
    workbook(port.folder / "tugs.xlsx", Old=typed(TUGS), New=typed("name,bollard_pull_t\nZ,90"))
    port.edit("tugs.csv", "tugs.xlsx")
    assert '"tugs.xlsx#Old"' in tugcast("check", port.file).refusal
    port.edit("tugs.xlsx", "tugs.xlsx#Nwe")
    assert "Did you mean 'New'?" in tugcast("check", port.file).refusal
    port.edit("Nwe", "New")
    assert [tug.name for tug in read_port(port.file).tugs] == ["Z"]


def test_coefficients_in_a_workbook(port):
    rows = [["Load", "Angle (deg)", "Cx", "Cy", "Cxy"]]
    rows += [["Wind", a, 1 - a / 90, 1.5 * (0 < a < 180), 0] for a in range(0, 181, 30)]
    workbook(port.folder / "own.xlsx", Sheet=rows)
    port.edit("horizon_days", 'coefficients = "own.xlsx"\nhorizon_days')
    assert max(read_port(port.file).swings[0].cases[0].ship.wind_table.cy) == 1.5


def test_a_small_workbook_that_unpacks_to_gigabytes_is_refused(tugcast, port):
    path = port.folder / "bookings.csv"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(2):
            archive.writestr(f"xl/worksheets/sheet{number}.xml", b" " * 60_000_000)
    assert path.stat().st_size < 10**6
    assert "unpacks to over 100 MB" in tugcast("check", port.file).refusal


def test_one_stray_cell_in_the_far_corner_costs_one_row(port):
    with xlsxwriter.Workbook(port.folder / "tugs.csv") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(typed(TUGS)):
            sheet.write_row(number, 0, row)
        sheet.write("XFD1048576", "x")
    listed = read_port(port.file)
    assert len(listed.tugs) == 6
    assert "row 1048576" in listed.problems[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [(BOOKING_HEADER + "\nx" * 10_100, "over 10,000 rows"), ("x" * 20_000_001, "over 20 MB")],
    ids=["rows", "bytes"],
)
def test_limits(tugcast, port, text, message):
    port.write("bookings.csv", text)
    assert message in tugcast("check", port.file).refusal


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Göteborg Fjärd", "cp1252"), ("Капитан Соколов", "cp1251"), ("Ægir", "utf-16-be")),
        *(("にっぽん丸さんふらわあ", "cp932"), ("Ægir", "utf-16-le"), ("Ægir", "utf-32")),
    ],
)
def test_encodings(port, name, encoding):
    (port.folder / "tugs.csv").write_bytes(f"name,bollard_pull_t\n{name},50\n".encode(encoding))
    assert read_port(port.file).tugs[0].name == name


def test_an_encoding_that_cannot_be_told_is_a_setting(port):
    (port.folder / "tugs.csv").write_bytes("name,bollard_pull_t\nŁoś,50\n".encode("cp1250"))
    assert "read as Windows-1252" in read_port(port.file).warnings[0]
    port.add('[lists]\nencoding = "cp1250"')
    listed = read_port(port.file)
    assert (listed.tugs[0].name, listed.warnings) == ("Łoś", [])


@pytest.mark.parametrize(
    "register",
    [
        "VESSEL_NAME;Ship Type;Length (ft);LBP;Breadth [m];Summer Draught;Displacement (t);"
        "Lateral windage (m²);Frontal area\nMeridian Star;Container Ship;1200,8;350 m;48,2;13,5;"
        "155.000;12.500;2.100\n",
        VESSELS.replace("\n", "\n,,ft,m,m,m,t,m2,m2\n", 1).replace("366", "1200.8"),
        VESSELS.replace("155000,12500", '"155,000","12,500"'),
    ],
)
def test_headers_and_units_of_a_register(port, register):
    port.write("vessels.csv", register)
    assert peaks(port.movement()) == CLEAN_PEAKS


def test_feet_with_no_label_are_caught_and_then_a_setting(port):
    port.book(f"{GOOD_BOOKING},44.29", columns=",Draft")
    assert 'set draft_m = "ft" under [lists.bookings.units]' in port.movement()["reason"]
    port.add('[lists.bookings.units]\ndraft_m = "ft"')
    assert port.movement()["draft_m"] == pytest.approx(13.5, abs=0.001)


@pytest.mark.parametrize("header", ["drfat_m", "Draugt (m)"])
def test_a_misspelt_column_is_an_alert_until_it_is_named(port, header):
    port.book(f"{GOOD_BOOKING},14,50", columns=f",{header},Air draft")
    (problem,) = read_port(port.file).problems
    assert "Did you mean 'draft_m'?" in problem
    port.add(f'[columns]\ndraft_m = "{header}"')
    assert port.movement()["draft_m"] == 14


def test_an_open_quote_costs_one_row(port):
    port.book(
        GOOD_BOOKING.replace("Meridian", '"Meridian'),
        f"B2{GOOD_BOOKING[2:]}",
        f"B3{GOOD_BOOKING[2:]}".replace("06:00", "09:00"),
    )
    movements = port.run()["movements"]
    assert [m["status"] for m in movements] == ["not_assessed", "adequate", "adequate"]
    assert "row 2: column vessel opens a quote" in movements[0]["reason"]


@pytest.mark.parametrize(
    ("row", "usable"),
    [
        ("Meridian Star,Acme,2030-05-20,2030-06-01 06:00,N1,late, call first", True),
        ("Meridian Star,Acme, Inc,2030-05-20,2030-06-01 06:00,N1,late", False),
        ("Meridian Star,2030-05-20,2030-06-01 06:00,N1,late", False),
        ("Meridian Star,Acme,2030-05-20,2030-06-01 06:00,N1", True),
    ],
)
def test_a_shifted_row_is_not_misread(port, row, usable):
    sound = "Meridian Star,Acme,2030-05-21,2030-06-01 08:00,N2,none"
    port.write("bookings.csv", f"Ship,Agent,Entered,ETA,Berth,Remark\n{sound}\n{row}\n")
    port.add('[[swing]]\nbasin = "main"\nstart_heading_deg = 0')
    (movement,) = (m for m in port.run()["movements"] if m["row"] == "row 3")
    assert movement["time"] == ("2030-06-01T06:00:00Z" if usable else None)
    assert ("may have shifted" in movement["reason"]) != usable


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('[columns]\nNavio = "vessel"', "Put Tugcast's name on the left"),
        ('[values.knd]\nEntrada = "arrival"', "Did you mean 'kind'?"),
        ('[lists]\nencoding = "klingon"', "not an encoding"),
        ('[lists]\nunits = { draft_m = "kW" }', "no unit of draft_m"),
        ('[[swing]]\nberth = "A"', "needs a basin and a start_heading_deg"),
        ('[[swing]]\nbasin = "inner"\nstart_heading_deg = 0', "swing[1].basin: there is no basin"),
    ],
)
def test_bad_settings(tugcast, port, toml, message):
    port.add(toml)
    assert message in tugcast("check", port.file).refusal


def event(minute, service="s1", classifier="EST", time="06:00", code="ARRI", **parts):
    return {
        "eventUpdatedDateTime": f"2030-05-30T10:{minute:02}:00Z",
        "portCall": {"portCallID": "C1", **parts.pop("portCall", {})},
        "portCallService": {
            "portCallServiceID": service,
            "portCallServiceTypeCode": "BERTH",
            "portCallServiceEventTypeCode": code,
            **parts.pop("portCallService", {}),
        },
        "timestamp": {
            "classifierCode": classifier,
            "serviceDateTime": f"2030-06-01T{time}:00Z",
            "remark": "Capt. Ahab",
        },
        **parts,
    }


SHIP = {
    "vesselName": "Nord",
    "vesselTypeCode": "TANK",
    "lengthOverall": 600,
    "vesselSizeUnit": "FOT",
}
FIRST = event(0, vessel=SHIP | {"draft": 30, "aftDraft": 32.5, "draftUnit": "FOT"})
OFF = {"portCallService": {"isCanceled": True}}


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([], {"C1-ARR": "06:00"}),
        ([event(9, time="09:00"), event(5, time="07:00")], {"C1-ARR": "09:00"}),
        ([event(5, classifier="REQ", time="07:00")], {"C1-ARR": "06:00"}),
        ([event(5, "s2", time="10:00", code="DEPA")], {"C1-ARR": "06:00", "C1-DEP": "10:00"}),
        ([event(5, **OFF)], {}),
        ([event(5, "s2", time="08:00"), event(6, **OFF)], {"C1-ARR": "08:00"}),
        ([event(5, portCall={"isOmitted": True})], {}),
    ],
)
def test_dcsa_events_amend_one_another(port, later, expected):
    port.write("bookings.csv", json.dumps({"events": [*later, FIRST]}))
    port.add('[[swing]]\nbasin = "main"\nstart_heading_deg = 0')
    run = port.run()
    assert {m["id"]: m["time"][11:16] for m in run["movements"]} == expected
    assert all(m["draft_m"] == pytest.approx(9.906) for m in run["movements"])
    assert len(run["skipped"]) == (not expected)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"events": [FIRST, 7, {"portCall": [], "vessel": "Capt. Ahab"}]}),
        json.dumps(
            {
                "portCalls": [
                    {"portCallId": 1, "shipMasterArrival": "Capt. Ahab", "vesselName": "Nord"}
                ]
            }
        ),
        f"Master,{BOOKING_HEADER}\nCapt. Ahab,{GOOD_BOOKING}\nAhab, Capt. Ahab,{GOOD_BOOKING}\n",
    ],
)
def test_peoples_names_are_never_stored(tugcast, port, text):
    port.write("bookings.csv", text)
    cycle = port.cycle()
    assert cycle.result["movements"]
    assert not [path for path in cycle.folder.iterdir() if b"ahab" in path.read_bytes().lower()]
    assert "ahab" not in tugcast("check", port.file, "--json").out.lower()


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"events": [', "not valid JSON"), ('{"a": 1}', "no visible sheet or records")],
)
def test_other_json_is_refused(tugcast, port, text, message):
    port.write("bookings.csv", text)
    assert message in tugcast("check", port.file).refusal
